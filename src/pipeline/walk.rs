//! The edge walker, which turns a triangle into one span of pixels per scanline.
//!
//! With the corners sorted from top to bottom, one edge runs the whole height. The other two meet at
//! the middle corner. Going down a row moves each edge by a constant, which is kept as a whole number
//! of columns and a remainder, as in Bresenham's algorithm. So nothing is ever rounded.
//!
//! A span starts at the first sample on or right of the left edge, and stops before the first on or
//! right of the right edge; rows likewise. That is the *top-left rule*: of the triangles that share
//! an edge, exactly one gets a sample that lies on it.

use std::ops::Range;

use super::hardware::{PIXEL, SUBPIXEL_BITS};
use super::viewport::{Corner, Region, first_sample};

/// Where an edge crosses the current row.
struct Edge {
    /// The first column on or right of the edge.
    column: i32,
    /// From 0 up to `height`.
    remainder: i32,
    columns_per_row: i32,
    remainder_per_row: i32,
    height: i32,
}

impl Edge {
    /// `row` must lie from `top` up to `bottom`.
    #[inline(always)]
    fn new(top: Corner, bottom: Corner, row: i32) -> Self {
        let (width, height) = (bottom.x - top.x, bottom.y - top.y);
        // The crossing's x times the height, in sub-pixels: below 2^50.
        let crossing = i64::from(top.x) * i64::from(height)
            + i64::from(row * PIXEL - top.y) * i64::from(width);
        // Its column is crossing / (PIXEL * height), rounded up.
        let numerator = ((crossing - 1) >> SUBPIXEL_BITS) + i64::from(height);
        Self {
            column: numerator.div_euclid(height.into()) as i32,
            remainder: numerator.rem_euclid(height.into()) as i32,
            columns_per_row: width.div_euclid(height),
            remainder_per_row: width.rem_euclid(height),
            height,
        }
    }

    #[inline(always)]
    fn step_down(&mut self) {
        self.remainder += self.remainder_per_row;
        let carry = i32::from(self.remainder >= self.height);
        self.column += self.columns_per_row + carry;
        self.remainder -= self.height * carry;
    }
}

/// Calls `span` with each row of the triangle inside `region`, and its columns. They may be none.
#[inline(always)]
pub(super) fn walk(corners: &[Corner; 3], region: Region, mut span: impl FnMut(i32, Range<i32>)) {
    let ordered = |a: Corner, b: Corner| if a.y <= b.y { (a, b) } else { (b, a) };
    let (upper, lower) = ordered(corners[0], corners[1]);
    let (other, bottom) = ordered(lower, corners[2]);
    let (top, middle) = ordered(upper, other);

    let rows_between = |from: Corner, to: Corner| {
        first_sample(from.y).max(region.top)..first_sample(to.y).min(region.bottom)
    };
    let all_rows = rows_between(top, bottom);
    if all_rows.is_empty() {
        return;
    }
    let mut long = Edge::new(top, bottom, all_rows.start);
    for (from, to) in [(top, middle), (middle, bottom)] {
        let rows = rows_between(from, to);
        if rows.is_empty() {
            continue;
        }
        let mut short = Edge::new(from, to, rows.start);
        for row in rows {
            let (left, right) = (long.column.min(short.column), long.column.max(short.column));
            span(row, left.max(region.left)..right.min(region.right));
            long.step_down();
            short.step_down();
        }
    }
}
