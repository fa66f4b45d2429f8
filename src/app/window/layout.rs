//! The position and size of pictures in the viewport.

use egui::{Pos2, Rect, Vec2, pos2, vec2};

use super::view_request::{Sizing, Split, ViewRequest};
use super::view_state::ViewState;
use crate::{Camera, Rectangle};

/// A picture's rectangle in the window, for converting between its pixels and egui points.
#[derive(Clone, Copy)]
pub(crate) struct PictureArea {
    pub(crate) rect: Rect,
    /// The picture's resolution.
    pub(crate) size: [u32; 2],
}

impl PictureArea {
    /// The size of one of the picture's pixels, in points.
    pub(crate) fn pixel_size(&self) -> Vec2 {
        self.rect.size() / vec2(self.size[0] as f32, self.size[1] as f32)
    }

    pub(crate) fn to_window(self, position: [f32; 2]) -> Pos2 {
        self.rect.min + Vec2::from(position) * self.pixel_size()
    }

    pub(crate) fn to_picture(self, position: Pos2) -> [f32; 2] {
        ((position - self.rect.min) / self.pixel_size()).into()
    }

    pub(super) fn pixel_at(&self, position: Pos2) -> Option<[u32; 2]> {
        let [x, y] = self.to_picture(position);
        Rect::from_min_max(Pos2::ZERO, pos2(self.size[0] as f32 - 1e-3, self.size[1] as f32 - 1e-3))
            .contains(pos2(x, y))
            .then_some([x as u32, y as u32])
    }
}

pub(super) fn to_points(
    Rectangle { x, y, width, height }: Rectangle,
    viewport: Rect,
    scale: f32,
) -> Rect {
    Rect::from_min_size(
        viewport.min + vec2(x as f32, y as f32) / scale,
        vec2(width as f32, height as f32) / scale,
    )
}

/// A pane's part of the viewport.
#[derive(Clone, Copy)]
pub(super) struct PaneRectangles {
    /// What its picture is made to fit.
    pub(super) area: Rectangle,
    /// Where that picture shows.
    pub(super) clip: Rectangle,
}

pub(super) fn pane_rectangles(request: &ViewRequest, state: ViewState) -> Vec<PaneRectangles> {
    let whole = Rectangle::of_size(state.size);
    let count = request.panes.len() as u32;
    let columns = count.min(2);
    let rows = count.div_ceil(2);
    let divider = match request.split {
        Split::Wipe => (state.split * whole.width as f32).round() as u32,
        Split::Tiles => whole.width / 2,
    };
    let rectangles = |pane: u32| {
        let (left, right) = match pane % 2 {
            _ if columns == 1 => (0, whole.width),
            0 => (0, divider),
            _ => (divider, whole.width),
        };
        let [top, bottom] = [pane / 2, pane / 2 + 1].map(|edge| edge * whole.height / rows);
        let clip =
            Rectangle { x: left as i32, y: top as i32, width: right - left, height: bottom - top };
        let tile = Rectangle { width: clip.width.max(1), height: clip.height.max(1), ..clip };
        PaneRectangles { area: if request.split == Split::Wipe { whole } else { tile }, clip }
    };
    (0..count).map(rectangles).collect()
}

/// Widens the camera's view until it covers what it would at an aspect ratio of `min_aspect`.
pub(super) fn widen(camera: &mut Camera, min_aspect: f64, [width, height]: [u32; 2]) {
    let widening = (min_aspect * f64::from(height) / f64::from(width)).min(4.0);
    if widening > 1.0 {
        let widened =
            |fov: f64| 2.0 * libm::atan(libm::tan(fov.to_radians() / 2.0) * widening).to_degrees();
        camera.fov = camera.fov.map(widened);
        camera.ortho_height = camera.ortho_height.map(|height| height * widening);
    }
}

/// Scales `factor`, which is given for an area 720 pixels high, to this one.
pub(super) fn upscale_factor(factor: u32, area: Rectangle) -> u32 {
    ((factor * area.height + 360) / 720).max(1)
}

/// Where a picture of this size lies in a pane's area.
pub(super) fn placement(size: [u32; 2], sizing: Sizing, area: Rectangle) -> Rectangle {
    let factor = match sizing {
        Sizing::Viewport => 1,
        Sizing::Upscaled(factor) => upscale_factor(factor, area),
        Sizing::Native => return scaled_to_fit(size, area),
    };
    Rectangle { width: size[0] * factor, height: size[1] * factor, ..area }
}

/// Centres a picture at the largest size that fits. It is scaled up only by integer factors, so
/// that all its pixels have the same size.
pub(super) fn scaled_to_fit(size: [u32; 2], area: Rectangle) -> Rectangle {
    let factor = (area.width as f32 / size[0] as f32).min(area.height as f32 / size[1] as f32);
    let factor = if factor >= 1.0 { factor.floor() } else { factor };
    let [width, height] = size.map(|side| ((side as f32 * factor) as u32).max(1));
    Rectangle {
        x: area.x + (area.width as i32 - width as i32) / 2,
        y: area.y + (area.height as i32 - height as i32) / 2,
        width,
        height,
    }
}
