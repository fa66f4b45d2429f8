//! Where pictures lie on the stage, and how large.

use edgewalk::Rectangle;
use egui::{Pos2, Rect, Vec2, pos2, vec2};

use super::exhibit::Sizing;
use super::view_state::Request;

/// Where a picture is in the window.
#[derive(Clone, Copy)]
pub(crate) struct Canvas {
    pub(crate) rect: Rect,
    /// In its own pixels.
    pub(crate) size: [u32; 2],
}

impl Canvas {
    /// The size of one pixel.
    pub(crate) fn cell(&self) -> Vec2 {
        self.rect.size() / vec2(self.size[0] as f32, self.size[1] as f32)
    }

    pub(crate) fn to_window(self, place: [f32; 2]) -> Pos2 {
        self.rect.min + Vec2::from(place) * self.cell()
    }

    pub(crate) fn to_picture(self, place: Pos2) -> [f32; 2] {
        ((place - self.rect.min) / self.cell()).into()
    }

    pub(super) fn pixel_at(&self, place: Pos2) -> Option<[u32; 2]> {
        let [x, y] = self.to_picture(place);
        Rect::from_min_max(Pos2::ZERO, pos2(self.size[0] as f32 - 1e-3, self.size[1] as f32 - 1e-3))
            .contains(pos2(x, y))
            .then_some([x as u32, y as u32])
    }
}

pub(super) fn in_points(
    Rectangle { x, y, width, height }: Rectangle,
    stage: Rect,
    scale: f32,
) -> Rect {
    Rect::from_min_size(
        stage.min + vec2(x as f32, y as f32) / scale,
        vec2(width as f32, height as f32) / scale,
    )
}

pub(super) fn whole([width, height]: [u32; 2]) -> Rectangle {
    Rectangle { x: 0, y: 0, width, height }
}

pub(super) fn shares(halves: usize, request: Request) -> [Rectangle; 2] {
    let whole = whole(request.size);
    let width =
        if halves > 1 { (request.split * whole.width as f32).round() as u32 } else { whole.width };
    [
        Rectangle { width, ..whole },
        Rectangle { x: width as i32, width: whole.width - width, ..whole },
    ]
}

/// The vertical angle that shows as much to the sides as `fov` does on a stage of 5 by 4.
pub(super) fn widened(fov: f64, [width, height]: [u32; 2]) -> f64 {
    let narrowness = 1.25 * f64::from(height) / f64::from(width);
    if narrowness <= 1.0 {
        return fov;
    }
    2.0 * libm::atan(libm::tan(fov.to_radians() / 2.0) * narrowness.min(4.0)).to_degrees()
}

/// `factor` is meant for a stage 720 pixels high.
pub(super) fn enlargement(factor: u32, stage: [u32; 2]) -> u32 {
    ((factor * stage[1] + 360) / 720).max(1)
}

fn centered([width, height]: [u32; 2], stage: [u32; 2]) -> Rectangle {
    Rectangle {
        x: (stage[0] as i32 - width as i32) / 2,
        y: (stage[1] as i32 - height as i32) / 2,
        width,
        height,
    }
}

pub(super) fn place(size: [u32; 2], sizing: Sizing, stage: [u32; 2]) -> Rectangle {
    match sizing {
        Sizing::Stage => whole(size),
        Sizing::Enlarged(factor) => whole(size.map(|side| side * enlargement(factor, stage))),
        Sizing::Own => fitted(size, stage),
    }
}

/// As large as fits: by a whole number if it grows, so that all its pixels are alike.
pub(super) fn fitted(size: [u32; 2], stage: [u32; 2]) -> Rectangle {
    let factor = (stage[0] as f32 / size[0] as f32).min(stage[1] as f32 / size[1] as f32);
    let factor = if factor >= 1.0 { factor.floor() } else { factor };
    centered(size.map(|side| ((side as f32 * factor) as u32).max(1)), stage)
}
