//! Coverage of narrow triangles, without the edge walker's divisions.
//!
//! An edge's equation is twice the area between the edge and a point: positive on the inside, and
//! linear in the point. A row of a narrow triangle fits in a vector or two, so all its pixels are
//! tested against all three edges at once. This gives exactly the spans of [`walk`](super::walk).

use super::hardware::PIXEL;
use super::viewport::{Corner, Region, doubled_area};
use crate::simd::{Ints, MOST_LANES, Mask, Simd, lanes};

/// The three edge equations along `VECTORS` vectors of one row.
pub(super) struct Edges<S: Simd, const VECTORS: usize> {
    values: [[Ints<S>; 3]; VECTORS],
    per_row: [Ints<S>; 3],
}

/// Whether the equations fit in 32 bits: each is below 2 * (33 * 2^8) * (256 * 2^8), about 2^30.
#[inline(always)]
pub(super) fn is_small(around: Region) -> bool {
    (around.right - around.left <= 2 * MOST_LANES as i32) & (around.bottom - around.top < 256)
}

impl<S: Simd, const VECTORS: usize> Edges<S, VECTORS> {
    /// Starts at the top left of `samples`, which lie in the bounding box of a small triangle.
    #[inline(always)]
    pub(super) fn new(simd: S, corners: &[Corner; 3], samples: Region) -> Self {
        let inwards = if doubled_area(corners) > 0 { 1 } else { -1 };
        let zero = Ints::splat(simd, 0);
        let mut edges = Self { values: [[zero; 3]; VECTORS], per_row: [zero; 3] };
        for edge in 0..3 {
            let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
            let (width, height) = ((to.x - from.x) * inwards, (to.y - from.y) * inwards);
            // A sample on any other edge must come out negative.
            let is_top_or_left = (height < 0) | ((height == 0) & (width > 0));
            let first =
                width * (samples.top * PIXEL - from.y) - height * (samples.left * PIXEL - from.x);
            let first = Ints::splat(simd, first - i32::from(!is_top_or_left));
            for (vector, values) in edges.values.iter_mut().enumerate() {
                values[edge] = first
                    - (Ints::counting(simd) + (vector * lanes::<S>()) as i32) * (height * PIXEL);
            }
            edges.per_row[edge] = Ints::splat(simd, width * PIXEL);
        }
        edges
    }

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
    use crate::pipeline::walk::walk;
    use crate::simd::{InstructionSet, vectorized};

    fn tested<S: Simd>(simd: S, corners: &[Corner; 3], samples: Region) -> Vec<(i32, i32)> {
        let (mut edges, mut pixels) = (Edges::<S, 8>::new(simd, corners, samples), Vec::new());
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
            prop_assert!(is_small(samples));
            walk(&corners, samples, |row, columns| walked.extend(columns.map(|column| (column, row))));
            for set in InstructionSet::all() {
                prop_assert_eq!(&vectorized!(set, |simd| tested(simd, &corners, samples)), &walked);
            }
        }
    }
}
