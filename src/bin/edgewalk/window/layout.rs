//! The position and size of pictures in the viewport.

use edgewalk::Rectangle;
use egui::{Pos2, Rect, Vec2, pos2, vec2};

use super::view_request::Sizing;
use super::view_state::ViewState;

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

pub(super) fn whole([width, height]: [u32; 2]) -> Rectangle {
    Rectangle { x: 0, y: 0, width, height }
}

pub(super) fn pane_rectangles(panes: usize, state: ViewState) -> [Rectangle; 2] {
    let whole = whole(state.size);
    let width =
        if panes > 1 { (state.split * whole.width as f32).round() as u32 } else { whole.width };
    [
        Rectangle { width, ..whole },
        Rectangle { x: width as i32, width: whole.width - width, ..whole },
    ]
}

/// The vertical field of view that keeps the horizontal coverage that `fov` has at an aspect ratio
/// of 5:4.
pub(super) fn widened_fov(fov: f64, [width, height]: [u32; 2]) -> f64 {
    let widening = 1.25 * f64::from(height) / f64::from(width);
    if widening <= 1.0 {
        return fov;
    }
    2.0 * libm::atan(libm::tan(fov.to_radians() / 2.0) * widening.min(4.0)).to_degrees()
}

/// Scales `factor`, which is given for a viewport 720 pixels high, to this viewport.
pub(super) fn upscale_factor(factor: u32, viewport: [u32; 2]) -> u32 {
    ((factor * viewport[1] + 360) / 720).max(1)
}

fn centered([width, height]: [u32; 2], viewport: [u32; 2]) -> Rectangle {
    Rectangle {
        x: (viewport[0] as i32 - width as i32) / 2,
        y: (viewport[1] as i32 - height as i32) / 2,
        width,
        height,
    }
}

pub(super) fn placement(size: [u32; 2], sizing: Sizing, viewport: [u32; 2]) -> Rectangle {
    match sizing {
        Sizing::Viewport => whole(size),
        Sizing::Upscaled(factor) => whole(size.map(|side| side * upscale_factor(factor, viewport))),
        Sizing::Native => scaled_to_fit(size, viewport),
    }
}

/// Centres a picture at the largest size that fits. It is scaled up only by integer factors, so
/// that all its pixels have the same size.
pub(super) fn scaled_to_fit(size: [u32; 2], viewport: [u32; 2]) -> Rectangle {
    let factor = (viewport[0] as f32 / size[0] as f32).min(viewport[1] as f32 / size[1] as f32);
    let factor = if factor >= 1.0 { factor.floor() } else { factor };
    centered(size.map(|side| ((side as f32 * factor) as u32).max(1)), viewport)
}
