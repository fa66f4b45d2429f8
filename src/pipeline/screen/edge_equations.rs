//! Edge equations: the coverage of narrow triangles, without the edge walker's divisions.
//!
//! An edge's equation is twice the area between the edge and a point: positive on the inside, and
//! linear in the point. A row of a narrow triangle fits in a vector or two, so all its pixels are
//! tested against all three edges at once. This gives exactly the spans of the edge walker.
//! The equations themselves are set up for a vector of triangles at a time.

use glam::IVec2;

use super::viewport::{Region, ScreenVertex, first_sample};
use crate::pipeline::state::hardware::{PIXEL, SUBPIXEL_BITS};
use crate::simd::{Floats, Ints, MOST_LANES, Mask, Simd, lanes};

/// The most columns and rows of a bounding box whose edge equations fit in 32 bits.
const SMALL_COLUMNS: i32 = 2 * MOST_LANES as i32;
const SMALL_ROWS: i32 = 255;

// An equation is the difference of two products of a width and a height.
const _: () = assert!(
    2 * ((SMALL_COLUMNS + 1) * PIXEL) as i64 * ((SMALL_ROWS + 1) * PIXEL) as i64 <= i32::MAX as i64
);

/// The vertices of one triangle per lane.
#[derive(Clone, Copy)]
pub(crate) struct TriangleLanes<S: Simd> {
    pub(crate) x: [Ints<S>; 3],
    pub(crate) y: [Ints<S>; 3],
}

/// For each lane, the samples in a triangle's bounding box that may be drawn.
#[derive(Clone, Copy)]
pub(crate) struct BoundingBoxes<S: Simd> {
    pub(crate) left: Ints<S>,
    pub(crate) top: Ints<S>,
    pub(crate) columns: Ints<S>,
    pub(crate) rows: Ints<S>,
    /// Where the edge equations fit in 32 bits.
    pub(crate) is_small: Mask<S>,
}

/// For each lane, the three edge equations of a small triangle.
pub(crate) struct EdgeEquations<S: Simd> {
    /// At the first sample of its box. They are negative outside.
    first: [Ints<S>; 3],
    per_column: [Ints<S>; 3],
    per_row: [Ints<S>; 3],
}

impl<S: Simd> TriangleLanes<S> {
    /// From `vertex(lane, corner)`. The vertices' depths come with it.
    #[inline(always)]
    pub(crate) fn load<'a>(
        simd: S,
        vertex: impl Fn(usize, usize) -> &'a ScreenVertex,
    ) -> (Self, [Floats<S>; 3]) {
        let zero = Ints::splat(simd, 0);
        let mut triangles = Self { x: [zero; 3], y: [zero; 3] };
        let mut depths = [zero.to_floats(); 3];
        for (corner, depths) in depths.iter_mut().enumerate() {
            let [x, y, depth, _] = Ints::from_records(
                simd,
                #[inline(always)]
                |lane| bytemuck::cast(*vertex(lane, corner)),
            );
            (triangles.x[corner], triangles.y[corner], *depths) = (x, y, depth.as_float_bits());
        }
        (triangles, depths)
    }

    /// As [`Region::around`].
    #[inline(always)]
    pub(crate) fn boxes(&self, region: Region, reach: i32) -> BoundingBoxes<S> {
        let ([ax, bx, cx], [ay, by, cy]) = (self.x, self.y);
        let left = first_sample(ax.min(bx).min(cx) - reach);
        let right = first_sample(ax.max(bx).max(cx) + reach);
        let top = first_sample(ay.min(by).min(cy) - reach);
        let bottom = first_sample(ay.max(by).max(cy) + reach);
        let is_small =
            (right - left).below(SMALL_COLUMNS + 1) & (bottom - top).below(SMALL_ROWS + 1);
        let (left, top) = (left.max(region.left), top.max(region.top));
        BoundingBoxes {
            left,
            top,
            columns: right.min(region.right) - left,
            rows: bottom.min(region.bottom) - top,
            is_small,
        }
    }

    /// From the first vertex to the other two, as (x, y).
    #[inline(always)]
    pub(crate) fn sides(&self) -> [[Ints<S>; 2]; 2] {
        [
            [self.x[1] - self.x[0], self.y[1] - self.y[0]],
            [self.x[2] - self.x[0], self.y[2] - self.y[0]],
        ]
    }

    /// Where a clockwise triangle of any size covers the centre of a pixel.
    #[inline(always)]
    pub(crate) fn cover(&self, column: Ints<S>, row: Ints<S>) -> Mask<S> {
        /// Each product is below 2^50, so floats miss an equation by far less than this. Beyond it
        /// their sign is right, and within it the wrapped integer is.
        const LARGE: f32 = (1 << 30) as f32;
        let mut is_inside = Mask::splat(column.simd(), true);
        for from in 0..3 {
            let (width, height) =
                (self.x[(from + 1) % 3] - self.x[from], self.y[(from + 1) % 3] - self.y[from]);
            let (across, down) = (column * PIXEL - self.x[from], row * PIXEL - self.y[from]);
            let wrapped = width * down - height * across - bias(width, height);
            let rough =
                width.to_floats() * down.to_floats() - height.to_floats() * across.to_floats();
            is_inside =
                is_inside & (rough.above(LARGE) | (rough.at_least(-LARGE) & !wrapped.below(0)));
        }
        is_inside
    }

    /// Right only for small triangles.
    #[inline(always)]
    pub(crate) fn doubled_areas(&self) -> Ints<S> {
        let [to_b, to_c] = self.sides();
        to_b[0] * to_c[1] - to_b[1] * to_c[0]
    }

    #[inline(always)]
    pub(crate) fn equations(&self, boxes: &BoundingBoxes<S>) -> EdgeEquations<S> {
        let (is_reversed, zero) =
            (self.doubled_areas().below(0), Ints::splat(boxes.left.simd(), 0));
        let mut equations =
            EdgeEquations { first: [zero; 3], per_column: [zero; 3], per_row: [zero; 3] };
        for from in 0..3 {
            let (width, height) =
                (self.x[(from + 1) % 3] - self.x[from], self.y[(from + 1) % 3] - self.y[from]);
            let (width, height) = (
                is_reversed.select_ints(zero - width, width),
                is_reversed.select_ints(zero - height, height),
            );
            let area = width * (boxes.top * PIXEL - self.y[from])
                - height * (boxes.left * PIXEL - self.x[from]);
            equations.first[from] = area - bias(width, height);
            (equations.per_column[from], equations.per_row[from]) =
                (height * -PIXEL, width * PIXEL);
        }
        equations
    }
}

/// 0 for a top or a left edge of a clockwise triangle. A sample on any other must come out negative.
#[inline(always)]
fn bias<S: Simd>(width: Ints<S>, height: Ints<S>) -> Ints<S> {
    (height.below(0) | (height.equals(0) & !width.below(1))).select_ints(0, 1)
}

impl<S: Simd> EdgeEquations<S> {
    /// Where a triangle covers the sample this far into its box.
    #[inline(always)]
    pub(crate) fn cover(&self, column: i32, row: i32) -> Mask<S> {
        let mut signs = Ints::splat(self.first[0].simd(), 0);
        for edge in 0..3 {
            signs = signs
                | (self.first[edge] + self.per_column[edge] * column + self.per_row[edge] * row);
        }
        !signs.below(0)
    }

    /// The equations of a sample that lies this many sub-pixels from its pixel's centre.
    #[inline(always)]
    pub(crate) fn shifted(&self, offset: IVec2) -> Self {
        let mut first = self.first;
        for (edge, first) in first.iter_mut().enumerate() {
            *first = *first
                + (self.per_column[edge] >> SUBPIXEL_BITS) * offset.x
                + (self.per_row[edge] >> SUBPIXEL_BITS) * offset.y;
        }
        Self { first, ..*self }
    }

    /// One lane's equations at some points, in sub-pixels from the centre of its box's first pixel.
    #[inline(always)]
    pub(crate) fn at_points(&self, lane: usize, [x, y]: [Ints<S>; 2]) -> EdgeRow<S, 1> {
        let mut edges = EdgeRow::unset(x.simd());
        for edge in 0..3 {
            let per_row = self.per_row[edge].lane(lane);
            edges.values[0][edge] = x * (self.per_column[edge].lane(lane) >> SUBPIXEL_BITS)
                + y * (per_row >> SUBPIXEL_BITS)
                + self.first[edge].lane(lane);
            edges.per_row[edge] = Ints::splat(x.simd(), per_row);
        }
        edges
    }

    /// Spreads one lane's equations along the first row of its box.
    #[inline(always)]
    pub(crate) fn of_lane<const VECTORS: usize>(
        &self,
        simd: S,
        lane: usize,
    ) -> EdgeRow<S, VECTORS> {
        let mut edges = EdgeRow::unset(simd);
        for edge in 0..3 {
            for (vector, values) in edges.values.iter_mut().enumerate() {
                let columns = Ints::counting(simd) + (vector * lanes::<S>()) as i32;
                values[edge] =
                    columns * self.per_column[edge].lane(lane) + self.first[edge].lane(lane);
            }
            edges.per_row[edge] = Ints::splat(simd, self.per_row[edge].lane(lane));
        }
        edges
    }
}

/// One triangle's edge equations along `VECTORS` vectors of one row.
#[derive(Clone, Copy)]
pub(crate) struct EdgeRow<S: Simd, const VECTORS: usize> {
    values: [[Ints<S>; 3]; VECTORS],
    per_row: [Ints<S>; 3],
}

impl<S: Simd, const VECTORS: usize> EdgeRow<S, VECTORS> {
    #[inline(always)]
    pub(crate) fn unset(simd: S) -> Self {
        let zeros = [Ints::splat(simd, 0); 3];
        Self { values: [zeros; VECTORS], per_row: zeros }
    }

    /// The pixels of one vector that are inside. That vector then moves down a row.
    #[inline(always)]
    pub(crate) fn next(&mut self, vector: usize) -> Mask<S> {
        let [a, b, c] = self.values[vector];
        self.values[vector] = [a + self.per_row[0], b + self.per_row[1], c + self.per_row[2]];
        !(a | b | c).below(0)
    }
}
