//! Lines and points, as the quadrilaterals that cover their pixels.
//!
//! A line is widened straight up and down if it is flat, and sideways if it is steep. A line one
//! pixel wide then has exactly one pixel in each column or row that it crosses, as Bresenham's has.

use super::clip::Clipped;
use super::hardware::PIXEL;

/// The offsets from a centre to both sides of a stroke, in sub-pixels.
fn sides(width: f32) -> [i32; 2] {
    let width = (width * PIXEL as f32).round() as i32;
    [-width / 2, width - width / 2]
}

fn shifted(mut end: Clipped, x: i32, y: i32) -> Clipped {
    end.corner.x += x;
    end.corner.y += y;
    end
}

pub(super) fn line([from, to]: [Clipped; 2], width: f32) -> [Clipped; 4] {
    let is_flat = (to.corner.x - from.corner.x).abs() >= (to.corner.y - from.corner.y).abs();
    let [before, after] = sides(width);
    [(from, before), (to, before), (to, after), (from, after)].map(|(end, offset)| {
        if is_flat { shifted(end, 0, offset) } else { shifted(end, offset, 0) }
    })
}

pub(super) fn point(center: Clipped, size: f32) -> [Clipped; 4] {
    let [before, after] = sides(size);
    [(before, before), (after, before), (after, after), (before, after)]
        .map(|(x, y)| shifted(center, x, y))
}
