//! The edge equations of a triangle of any size, within one tile.
//!
//! From pixel to pixel an equation changes by a multiple of a pixel's sub-pixels, so dividing it by
//! that and rounding down keeps its sign everywhere. That lets the largest triangle's fit in 32 bits,
//! and gives exactly the pixels that the edge walker would.

use glam::IVec2;

use super::viewport::{LONGEST_EDGE, ScreenVertex, doubled_area};
use crate::frame::BAND_ROWS;
use crate::pipeline::state::hardware::SUBPIXEL_BITS;

/// An equation that starts this far from zero cannot change its sign within a tile.
pub(crate) const FAR: i32 = 1 << 30;

const _: () = assert!(LONGEST_EDGE * (Edge::COLUMNS + BAND_ROWS as i32) < FAR);

/// One edge's equation. It is negative outside.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    from: IVec2,
    pub(crate) per_column: i32,
    pub(crate) per_row: i32,
    /// 1 unless it is a top or a left edge, so that a sample on it comes out negative.
    bias: i64,
}

impl Edge {
    /// The widest tile. It is as high as a band.
    pub(crate) const COLUMNS: i32 = 64;

    #[inline(always)]
    pub(crate) fn all(vertices: &[ScreenVertex; 3]) -> [Self; 3] {
        let sign = if doubled_area(vertices) < 0 { -1 } else { 1 };
        let [a, b, c] = vertices.map(|vertex| IVec2::new(vertex.x, vertex.y));
        [Self::new(a, (b - a) * sign), Self::new(b, (c - b) * sign), Self::new(c, (a - c) * sign)]
    }

    #[inline(always)]
    fn new(from: IVec2, direction: IVec2) -> Self {
        debug_assert!(direction.abs().max_element() <= LONGEST_EDGE);
        let is_top_or_left = (direction.y < 0) | ((direction.y == 0) & (direction.x > 0));
        Self {
            from,
            per_column: -direction.y,
            per_row: direction.x,
            bias: i64::from(!is_top_or_left),
        }
    }

    /// At a position in sub-pixels.
    #[inline(always)]
    pub(crate) fn at(&self, position: IVec2) -> i32 {
        let offset = position - self.from;
        let area = i64::from(self.per_column) * i64::from(offset.x)
            + i64::from(self.per_row) * i64::from(offset.y);
        ((area - self.bias) >> SUBPIXEL_BITS).clamp((-FAR).into(), FAR.into()) as i32
    }
}
