//! A triangle's depth as a function of the pixel.
//!
//! After the perspective division, depth is linear on the screen. So a triangle's depth is a plane,
//! and a pixel's depth follows from its position alone, with no running sum to gather errors.

use std::ops::{Div, Mul, Sub};

use glam::Vec2;

use super::viewport::{ScreenVertex, doubled_area};
use crate::pipeline::state::hardware::PIXEL;
use crate::simd::{Broadcast, Floats, Simd, plain};

/// One plane, or with `T` as [`Floats`] one per lane.
#[derive(Clone, Copy)]
pub(crate) struct DepthPlane<T = f32> {
    /// A vertex's position in pixels, and its depth.
    pub(crate) anchor: [T; 3],
    pub(crate) per_column: T,
    pub(crate) per_row: T,
}

impl<T: Copy + Sub<Output = T> + Mul<Output = T> + Mul<f32, Output = T> + Div<Output = T>>
    DepthPlane<T>
{
    /// From the vertices as (x, y, depth), with x and y in sub-pixels, which floats hold exactly.
    #[inline(always)]
    pub(crate) fn through([a, b, c]: [[T; 3]; 3], doubled_area: T) -> Self {
        const PER_SUBPIXEL: f32 = 1.0 / PIXEL as f32;
        let (to_b, to_c, area) = (b[2] - a[2], c[2] - a[2], doubled_area * PER_SUBPIXEL);
        Self {
            anchor: [a[0] * PER_SUBPIXEL, a[1] * PER_SUBPIXEL, a[2]],
            per_column: (to_b * (c[1] - a[1]) - to_c * (b[1] - a[1])) / area,
            per_row: (to_c * (b[0] - a[0]) - to_b * (c[0] - a[0])) / area,
        }
    }
}

impl<S: Simd> DepthPlane<Floats<S>> {
    #[inline(always)]
    pub(crate) fn of_lane(&self, lane: usize) -> DepthPlane {
        let [x, y, depth] = &self.anchor;
        DepthPlane {
            anchor: [x.lane(lane), y.lane(lane), depth.lane(lane)],
            per_column: self.per_column.lane(lane),
            per_row: self.per_row.lane(lane),
        }
    }
}

impl<T> DepthPlane<T> {
    #[inline(always)]
    pub(crate) fn at<S: Simd>(&self, column: Floats<S>, row: Floats<S>) -> Floats<S>
    where
        T: Broadcast<S, Floats<S>>,
    {
        DepthPlane::sum(self.column_term(column), self.row_term(row))
    }

    /// [`at`](Self::at) in three parts, for a loop that reuses the first two.
    #[inline(always)]
    pub(crate) fn column_term<S: Simd>(&self, column: Floats<S>) -> Floats<S>
    where
        T: Broadcast<S, Floats<S>>,
    {
        (column - self.anchor[0]) * self.per_column
    }

    #[inline(always)]
    pub(crate) fn row_term<S: Simd>(&self, row: Floats<S>) -> Floats<S>
    where
        T: Broadcast<S, Floats<S>>,
    {
        (row - self.anchor[1]) * self.per_row + self.anchor[2]
    }
}

impl DepthPlane {
    #[inline(always)]
    pub(crate) fn new(vertices: &[ScreenVertex; 3]) -> Self {
        Self::through(
            vertices.map(|vertex| [vertex.x as f32, vertex.y as f32, vertex.depth]),
            doubled_area(vertices) as f32,
        )
    }

    #[inline(always)]
    pub(crate) fn steepest(&self) -> f32 {
        self.per_column.abs().max(self.per_row.abs())
    }

    #[inline(always)]
    pub(crate) fn sum<S: Simd>(column_term: Floats<S>, row_term: Floats<S>) -> Floats<S> {
        (column_term + row_term).saturate()
    }

    /// The depth at one sample, which lies `offset` from its pixel's centre.
    pub(crate) fn at_sample(&self, [x, y]: [u32; 2], offset: Vec2) -> f32 {
        let row = Floats::splat(plain(), y as f32 + offset.y);
        Floats::apply_to_one(x as f32 + offset.x, |column| self.at(column, row))
    }
}
