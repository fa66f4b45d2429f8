//! The first step of set-up, a vector of triangles at a time.
//!
//! Most triangles of a detailed model end here. Half face away, and many of the rest are so small
//! that their bounding box holds no sample. The sieve drops only those whose fate it is sure of.

use super::placement::Placement;
use super::viewport::{Corner, first_sample};
use super::{Counters, Cull};
use crate::simd::{At, Ints, Mask, Row, Rows, Simd, vectors};

/// Writes the places of the triangles that remain, as integers, and returns how many there are.
#[inline(always)]
pub(super) fn sieve<S: Simd>(
    simd: S,
    placement: &Placement,
    corners: &[Corner],
    triangles: &[[u32; 3]],
    survivors: &mut Row,
    counters: &mut Counters,
) -> usize {
    let (region, cull, words) =
        (placement.program.region, placement.program.state.cull, bytemuck::cast_slice(corners));
    let mut vertices = Rows::default();
    vertices.fill_from::<3>(bytemuck::cast_slice(triangles));
    let mut count = 0;
    for at in vectors(simd, 0..triangles.len()) {
        // A corner is four words, of which x and y come first.
        let (ax, ay) = (vertices[0].ints(at) << 2).gather_pairs(words);
        let (bx, by) = (vertices[1].ints(at) << 2).gather_pairs(words);
        let (cx, cy) = (vertices[2].ints(at) << 2).gather_pairs(words);
        let (left, top) = (ax.min(bx).min(cx), ay.min(by).min(cy));
        let used = Mask::first(simd, triangles.len() - at.index);
        let is_inside = used & !left.equals(Corner::OUTSIDE);

        // The differences are exact as floats. Rounding may make the products equal, but never swaps them.
        let (ahead, behind) = (
            (bx - ax).to_floats() * (cy - ay).to_floats(),
            (by - ay).to_floats() * (cx - ax).to_floats(),
        );
        let (mut front, mut back) =
            (is_inside & ahead.below(behind), is_inside & ahead.above(behind));
        if placement.is_mirrored {
            (front, back) = (back, front);
        }
        let (culled, kept) = match cull {
            Cull::Back => (back, front),
            Cull::Front => (front, back),
            Cull::None => (Mask::splat(simd, false), front | back),
        };
        let has_column = first_sample(left)
            .max(region.left)
            .below(first_sample(ax.max(bx).max(cx)).min(region.right));
        let has_row = first_sample(top)
            .max(region.top)
            .below(first_sample(ay.max(by).max(cy)).min(region.bottom));
        let missed = kept & !(has_column & has_row);

        let remaining = used & !(culled | missed);
        survivors.set_ints(
            At { simd, index: count },
            (Ints::counting(simd) + at.index as i32).compress(remaining),
        );
        count += remaining.bits().count_ones() as usize;
        counters.triangles_culled += u64::from(culled.bits().count_ones());
        counters.triangles_missed += u64::from(missed.bits().count_ones());
    }
    count
}
