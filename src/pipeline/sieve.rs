//! The first step of set-up, a vector of triangles at a time.
//!
//! Most triangles of a detailed model end here. Half face away, and many of the rest are so small
//! that they fall between the samples. The sieve drops only those whose fate it is sure of.

use super::narrow::Outlines;
use super::placement::Placement;
use super::viewport::{Corner, Region};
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
        let (outlines, used) = (
            Outlines { x: [ax, bx, cx], y: [ay, by, cy] },
            Mask::first(simd, triangles.len() - at.index),
        );
        let is_inside = used & !ax.min(bx).min(cx).equals(Corner::OUTSIDE);

        // The differences are exact as floats. Rounding may make the products equal, but never swaps them.
        let [to_b, to_c] = outlines.sides();
        let (ahead, behind) =
            (to_b[0].to_floats() * to_c[1].to_floats(), to_b[1].to_floats() * to_c[0].to_floats());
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
        let missed = kept & covers_nothing(&outlines, region, kept);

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

/// Among `candidates`: where the box holds no sample, or at most 2x2 and the triangle misses those.
#[inline(always)]
fn covers_nothing<S: Simd>(outlines: &Outlines<S>, region: Region, candidates: Mask<S>) -> Mask<S> {
    let boxes = outlines.boxes(region);
    let is_empty = boxes.columns.min(boxes.rows).below(1);
    let is_tiny = candidates & boxes.is_small & boxes.columns.max(boxes.rows).below(3);
    if !is_tiny.any() {
        return is_empty;
    }
    let equations = outlines.equations(&boxes);
    is_empty
        | (is_tiny
            & !(equations.cover(0, 0)
                | equations.cover(1, 0)
                | equations.cover(0, 1)
                | equations.cover(1, 1)))
}
