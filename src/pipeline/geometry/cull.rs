//! Face culling and small-triangle culling, a vector of triangles at a time.
//!
//! Most triangles of a detailed model end here. Half are back faces, and many of the rest are so small
//! that they fall between the samples. The unit is conservative: set-up decides the doubtful ones.

use std::ops::Range;

use crate::frame::BAND_ROWS;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::Side;
use crate::pipeline::counters::Counters;
use crate::pipeline::screen::edge_equations::{BoundingBoxes, TriangleLanes};
use crate::pipeline::screen::sample_positions::SamplePositions;
use crate::pipeline::screen::viewport::ScreenVertex;
use crate::pipeline::state::raster::{Cull, FrontFace, RasterBlock};
use crate::simd::{At, BATCH, Ints, MOST_LANES, Mask, Row, Simd, lanes, vectors};

/// The triangles of a batch that remain. One is *accepted* unless it needs the clipper or its area is
/// in doubt. Its side and its bands are then known.
#[derive(Default)]
pub(super) struct Survivors {
    pub(super) count: usize,
    /// Each one's index in the batch, and if it is accepted one of the flags below.
    indices: Row,
    /// Its first band, and its last in the upper half.
    bands: Row,
}

/// Every integer up to this is an `f32`.
const EXACT_FLOATS: f32 = (1 << f32::MANTISSA_DIGITS) as f32;

const FRONT: i32 = BATCH as i32;
const BACK: i32 = 2 * FRONT;

impl Survivors {
    #[inline(always)]
    pub(super) fn index(&self, place: usize) -> usize {
        self.indices.0[place].to_bits() as usize % BATCH
    }

    #[inline(always)]
    pub(super) fn side(&self, place: usize) -> Side {
        if self.indices.0[place].to_bits() as i32 & BACK == 0 { Side::Front } else { Side::Back }
    }

    #[inline(always)]
    pub(super) fn bands(&self, places: Range<usize>) -> &[[u16; 2]] {
        bytemuck::cast_slice(&self.bands.0[places])
    }

    /// The first place from `start` on that holds no accepted triangle.
    #[inline(always)]
    pub(super) fn end_of_accepted<S: Simd>(&self, simd: S, start: usize) -> usize {
        for at in vectors(simd, start..self.count) {
            let others = self.indices.ints(at).below(FRONT).bits();
            if others != 0 {
                return self.count.min(at.index + others.trailing_zeros() as usize);
            }
        }
        self.count
    }
}

#[inline(always)]
pub(super) fn cull_triangles<S: Simd>(
    simd: S,
    draw: &DrawSetup,
    screen_vertices: &[ScreenVertex],
    triangles: &[[u32; 3]],
    survivors: &mut Survivors,
    counters: &mut Counters,
) {
    let RasterBlock { front_face, cull, .. } = *draw.state.raster;
    let samples = &draw.state.samples;
    let mut padded = [[0; 3]; MOST_LANES];
    let mut count = 0;
    for at in vectors(simd, 0..triangles.len()) {
        let rest = &triangles[at.index..];
        let indices = rest.get(..lanes::<S>()).unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded[..lanes::<S>()]
        });
        let (triangle_lanes, _) = TriangleLanes::load(
            simd,
            #[inline(always)]
            |lane, corner| &screen_vertices[indices[lane][corner] as usize],
        );
        let TriangleLanes { x: [ax, bx, cx], y: [ay, by, cy] } = triangle_lanes;
        let used = Mask::first(simd, rest.len());
        let is_inside = used & !ax.min(bx).min(cx).equals(ScreenVertex::OUTSIDE);
        let is_beyond_one_plane =
            used & ax.max(bx).max(cx).equals(ScreenVertex::OUTSIDE) & !(ay & by & cy).equals(0);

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
        let boxes = triangle_lanes.boxes(draw.state.region, samples.reach);
        // Products this small are not rounded, so if they are equal the area is zero.
        let is_degenerate = is_inside & ahead.equals(behind) & ahead.abs().below(EXACT_FLOATS);
        let missed = is_beyond_one_plane
            | is_degenerate
            | (kept & covers_nothing(&triangle_lanes, &boxes, samples, kept));

        let remaining = used & !(culled | missed);
        let flags = front.select_ints(FRONT, 0) | back.select_ints(BACK, 0);
        let first_band = boxes.top >> BAND_ROWS.ilog2();
        let last_band = (boxes.top + boxes.rows - 1) >> BAND_ROWS.ilog2();
        let end = At { simd, index: count };
        let words = (Ints::counting(simd) + at.index as i32) | flags;
        survivors.indices.set_ints(end, words.compress(remaining));
        survivors.bands.set_ints(end, (first_band | (last_band << 16)).compress(remaining));
        count += remaining.bits().count_ones() as usize;
        counters.triangles_culled += u64::from(culled.bits().count_ones());
        counters.triangles_missed += u64::from(missed.bits().count_ones());
    }
    survivors.count = count;
}

/// Among `candidates`: where the box holds no pixel, or at most 2x2 and the triangle misses their samples.
#[inline(always)]
fn covers_nothing<S: Simd>(
    triangle_lanes: &TriangleLanes<S>,
    boxes: &BoundingBoxes<S>,
    samples: &SamplePositions,
    candidates: Mask<S>,
) -> Mask<S> {
    let is_empty = boxes.columns.min(boxes.rows).below(1);
    let mut is_missed =
        candidates & !is_empty & boxes.is_small & boxes.columns.max(boxes.rows).below(3);
    if !is_missed.any() {
        return is_empty;
    }
    let at_centers = triangle_lanes.equations(boxes);
    for sample in 0..if samples.reach > 0 { samples.count } else { 1 } {
        let equations = at_centers.shifted(samples.offset(sample));
        is_missed = is_missed
            & !(equations.cover(0, 0)
                | equations.cover(1, 0)
                | equations.cover(0, 1)
                | equations.cover(1, 1));
    }
    is_empty | is_missed
}
