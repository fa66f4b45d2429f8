//! Face culling and small-triangle culling, a vector of triangles at a time.
//!
//! Most triangles of a detailed model end here. Half are back faces, and many of the rest are so small
//! that they fall between the samples. The unit is conservative: set-up decides the doubtful ones.

use crate::limits;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::counters::Counters;
use crate::pipeline::screen::edge_equations::TriangleLanes;
use crate::pipeline::screen::viewport::{Region, ScreenVertex};
use crate::pipeline::state::raster::{Cull, FrontFace, RasterBlock};
use crate::simd::{At, Ints, Mask, Row, Rows, Simd, vectors};

/// Writes the indices of the triangles that remain, as integers, and returns how many there are.
#[inline(always)]
pub(crate) fn cull_triangles<S: Simd>(
    simd: S,
    draw: &DrawSetup,
    screen_vertices: &[ScreenVertex],
    triangles: &[[u32; 3]],
    survivors: &mut Row,
    counters: &mut Counters,
) -> usize {
    let RasterBlock { front_face, cull, .. } = *draw.state.raster;
    let region = draw.state.region;
    let reach = draw.state.samples.reach;
    let words = bytemuck::cast_slice(screen_vertices);
    let mut indices = Rows::default();
    indices.fill_from::<3>(bytemuck::cast_slice(triangles));
    let mut count = 0;
    for at in vectors(simd, 0..triangles.len()) {
        // A screen vertex is four words, of which x and y come first.
        const {
            assert!(size_of::<ScreenVertex>() == 4 << 2 && limits::VERTICES <= i32::MAX as u32 >> 2)
        };
        let (ax, ay) = (indices[0].ints(at) << 2).gather_pairs(words);
        let (bx, by) = (indices[1].ints(at) << 2).gather_pairs(words);
        let (cx, cy) = (indices[2].ints(at) << 2).gather_pairs(words);
        let triangle_lanes = TriangleLanes { x: [ax, bx, cx], y: [ay, by, cy] };
        let used = Mask::first(simd, triangles.len() - at.index);
        let is_inside = used & !ax.min(bx).min(cx).equals(ScreenVertex::OUTSIDE);

        // The differences are exact as floats. Rounding may make the products equal, but never swaps them.
        let [to_b, to_c] = triangle_lanes.sides();
        let (ahead, behind) =
            (to_b[0].to_floats() * to_c[1].to_floats(), to_b[1].to_floats() * to_c[0].to_floats());
        let (mut front, mut back) =
            (is_inside & ahead.below(behind), is_inside & ahead.above(behind));
        if front_face == FrontFace::Clockwise {
            (front, back) = (back, front);
        }
        let (culled, kept) = match cull {
            Cull::Back => (back, front),
            Cull::Front => (front, back),
            Cull::None => (Mask::splat(simd, false), front | back),
        };
        let missed = kept & covers_nothing(&triangle_lanes, region, reach, kept);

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
fn covers_nothing<S: Simd>(
    triangle_lanes: &TriangleLanes<S>,
    region: Region,
    reach: i32,
    candidates: Mask<S>,
) -> Mask<S> {
    let boxes = triangle_lanes.boxes(region, reach);
    let is_empty = boxes.columns.min(boxes.rows).below(1);
    let is_tiny = candidates & boxes.is_small & boxes.columns.max(boxes.rows).below(3);
    // The edge equations are evaluated only at pixel centres.
    if reach > 0 || !is_tiny.any() {
        return is_empty;
    }
    let equations = triangle_lanes.equations(&boxes);
    is_empty
        | (is_tiny
            & !(equations.cover(0, 0)
                | equations.cover(1, 0)
                | equations.cover(0, 1)
                | equations.cover(1, 1)))
}
