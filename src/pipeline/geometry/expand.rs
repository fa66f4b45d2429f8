//! Line and point expansion: each becomes the quadrilateral that covers its pixels.
//!
//! An x-major line is widened vertically, and a y-major one horizontally. A line one pixel wide then
//! has exactly one pixel in each column or row that it crosses, as Bresenham's has.

use super::clip::ClipVertex;
use crate::pipeline::state::hardware::PIXEL;

/// The offsets from a centre to both sides of a line or point, in sub-pixels.
fn sides(width: f32) -> [i32; 2] {
    let width = (width * PIXEL as f32).round() as i32;
    [-width / 2, width - width / 2]
}

fn shifted(mut end: ClipVertex, x: i32, y: i32) -> ClipVertex {
    end.screen.x += x;
    end.screen.y += y;
    end
}

pub(crate) fn expand_line([from, to]: [ClipVertex; 2], width: f32) -> [ClipVertex; 4] {
    let is_x_major = (to.screen.x - from.screen.x).abs() >= (to.screen.y - from.screen.y).abs();
    let [before, after] = sides(width);
    [(from, before), (to, before), (to, after), (from, after)].map(|(end, offset)| {
        if is_x_major { shifted(end, 0, offset) } else { shifted(end, offset, 0) }
    })
}

pub(crate) fn expand_point(center: ClipVertex, size: f32) -> [ClipVertex; 4] {
    let [before, after] = sides(size);
    [(before, before), (after, before), (after, after), (before, after)]
        .map(|(x, y)| shifted(center, x, y))
}
