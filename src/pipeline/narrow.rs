//! Coverage of narrow triangles, without the edge walker's divisions.
//!
//! An edge's equation is twice the area between the edge and a point: positive on the inside, and
//! linear in the point. A row of a narrow triangle fits in a vector or two, so all its pixels are
//! tested against all three edges at once. This gives exactly the spans of [`walk`](super::walk).
//! The equations themselves are set up for a vector of triangles at a time.

use super::hardware::PIXEL;
use super::viewport::{Region, first_sample};
use crate::simd::{Ints, MOST_LANES, Mask, Simd, lanes};

/// The corners of one triangle per lane.
#[derive(Clone, Copy)]
pub(super) struct Outlines<S: Simd> {
    pub(super) x: [Ints<S>; 3],
    pub(super) y: [Ints<S>; 3],
}

/// For each lane, the samples in a triangle's bounding box that may be drawn.
#[derive(Clone, Copy)]
pub(super) struct Boxes<S: Simd> {
    pub(super) left: Ints<S>,
    pub(super) top: Ints<S>,
    pub(super) columns: Ints<S>,
    pub(super) rows: Ints<S>,
    /// Where the equations fit in 32 bits: each is below 2 * (33 * 2^8) * (256 * 2^8), about 2^30.
    pub(super) is_small: Mask<S>,
}

/// For each lane, the three edge equations of a small triangle.
pub(super) struct Equations<S: Simd> {
    /// At the first sample of its box. They are negative outside.
    first: [Ints<S>; 3],
    per_column: [Ints<S>; 3],
    per_row: [Ints<S>; 3],
}

impl<S: Simd> Outlines<S> {
    #[inline(always)]
    pub(super) fn boxes(&self, region: Region) -> Boxes<S> {
        let ([ax, bx, cx], [ay, by, cy]) = (self.x, self.y);
        let (left, right) = (first_sample(ax.min(bx).min(cx)), first_sample(ax.max(bx).max(cx)));
        let (top, bottom) = (first_sample(ay.min(by).min(cy)), first_sample(ay.max(by).max(cy)));
        let is_small = (right - left).below(2 * MOST_LANES as i32 + 1) & (bottom - top).below(256);
        let (left, top) = (left.max(region.left), top.max(region.top));
        Boxes {
            left,
            top,
            columns: right.min(region.right) - left,
            rows: bottom.min(region.bottom) - top,
            is_small,
        }
    }

    /// From the first corner to the other two, as (x, y).
    #[inline(always)]
    pub(super) fn sides(&self) -> [[Ints<S>; 2]; 2] {
        [
            [self.x[1] - self.x[0], self.y[1] - self.y[0]],
            [self.x[2] - self.x[0], self.y[2] - self.y[0]],
        ]
    }

    /// Right only for small triangles.
    #[inline(always)]
    pub(super) fn doubled_areas(&self) -> Ints<S> {
        let [to_b, to_c] = self.sides();
        to_b[0] * to_c[1] - to_b[1] * to_c[0]
    }

    #[inline(always)]
    pub(super) fn equations(&self, boxes: &Boxes<S>) -> Equations<S> {
        let (is_reversed, zero) =
            (self.doubled_areas().below(0), Ints::splat(boxes.left.simd(), 0));
        let mut equations =
            Equations { first: [zero; 3], per_column: [zero; 3], per_row: [zero; 3] };
        for from in 0..3 {
            let (width, height) =
                (self.x[(from + 1) % 3] - self.x[from], self.y[(from + 1) % 3] - self.y[from]);
            let (width, height) = (
                is_reversed.select_ints(zero - width, width),
                is_reversed.select_ints(zero - height, height),
            );
            // A sample on any other edge must come out negative.
            let is_top_or_left = height.below(0) | (height.equals(0) & zero.below(width));
            let area = width * (boxes.top * PIXEL - self.y[from])
                - height * (boxes.left * PIXEL - self.x[from]);
            equations.first[from] = area - is_top_or_left.select_ints(0, 1);
            (equations.per_column[from], equations.per_row[from]) =
                (height * -PIXEL, width * PIXEL);
        }
        equations
    }
}

impl<S: Simd> Equations<S> {
    /// Where a triangle covers the sample this far into its box.
    #[inline(always)]
    pub(super) fn cover(&self, column: i32, row: i32) -> Mask<S> {
        let mut signs = Ints::splat(self.first[0].simd(), 0);
        for edge in 0..3 {
            signs = signs
                | (self.first[edge] + self.per_column[edge] * column + self.per_row[edge] * row);
        }
        !signs.below(0)
    }

    /// Spreads one lane's equations along the first row of its box.
    #[inline(always)]
    pub(super) fn of_lane<const VECTORS: usize>(&self, simd: S, lane: usize) -> Edges<S, VECTORS> {
        let zero = Ints::splat(simd, 0);
        let mut edges = Edges { values: [[zero; 3]; VECTORS], per_row: [zero; 3] };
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
pub(super) struct Edges<S: Simd, const VECTORS: usize> {
    values: [[Ints<S>; 3]; VECTORS],
    per_row: [Ints<S>; 3],
}

impl<S: Simd, const VECTORS: usize> Edges<S, VECTORS> {
    /// The pixels of one vector that are inside. That vector then moves down a row.
    #[inline(always)]
    pub(super) fn next(&mut self, vector: usize) -> Mask<S> {
        let [a, b, c] = self.values[vector];
        self.values[vector] = [a + self.per_row[0], b + self.per_row[1], c + self.per_row[2]];
        !(a | b | c).below(0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pipeline::viewport::{Corner, doubled_area};
    use crate::pipeline::walk::walk;
    use crate::simd::{InstructionSet, vectorized};

    fn tested<S: Simd>(simd: S, corners: &[Corner; 3], samples: Region) -> Vec<(i32, i32)> {
        let outlines = Outlines {
            x: corners.map(|corner| Ints::splat(simd, corner.x)),
            y: corners.map(|corner| Ints::splat(simd, corner.y)),
        };
        let boxes = outlines.boxes(samples);
        assert!(boxes.is_small.any());
        let (mut edges, mut pixels) =
            (outlines.equations(&boxes).of_lane::<8>(simd, 1), Vec::new());
        for row in samples.top..samples.bottom {
            for vector in 0..2 * MOST_LANES / lanes::<S>() {
                let (inside, left) =
                    (edges.next(vector).bits(), samples.left + (vector * lanes::<S>()) as i32);
                pixels.extend(
                    (0..64).filter(|lane| inside >> lane & 1 == 1).map(|lane| (left + lane, row)),
                );
            }
        }
        pixels
    }

    fn point() -> impl Strategy<Value = (i32, i32)> {
        let on_samples = (0..9, 0..9).prop_map(|(x, y)| (x * PIXEL / 2, y * PIXEL / 2));
        prop_oneof![3 => on_samples, 3 => (0..1500, 0..1500), 1 => (0..32 * PIXEL, 0..255 * PIXEL)]
    }

    proptest! {
        #![proptest_config(crate::seeded(10_000))]
        #[test]
        fn the_edge_equations_give_the_walkers_pixels(points in [point(), point(), point()], shift in -16_000..16_000) {
            let corners = points.map(|(x, y)| Corner { x: x + shift * PIXEL, y: y - shift * PIXEL, ..Corner::default() });
            let (samples, mut walked) = (Region::around(&corners), Vec::new());
            prop_assume!(doubled_area(&corners) != 0);

            walk(&corners, samples, |row, columns| walked.extend(columns.map(|column| (column, row))));
            for set in InstructionSet::all() {
                prop_assert_eq!(&vectorized!(set, |simd| tested(simd, &corners, samples)), &walked);
            }
        }
    }
}
