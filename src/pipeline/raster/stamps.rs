//! Multisampled scan conversion of narrow triangles, in [stamps](Stamp) four pixels wide.
//!
//! Most triangles of a detailed model are a few pixels across. A vector along a row would be mostly
//! idle, and each sample would need one. A stamp's vector holds several samples of its four pixels, so
//! with 16 lanes one round of the edge equations and the tests serves a whole row under 4x MSAA.

use super::batch::Pixels;
use super::depth_stencil::Samples;
use super::multisample::SampleTarget;
use super::queue::SpanMask;
use super::scan::{NarrowSetup, ScanMode};
use crate::frame::{Band, MOST_SAMPLES, Stamp};
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::edge_equations::EdgeRow;
use crate::pipeline::screen::sample_positions::SamplePositions;
use crate::pipeline::state::hardware::PIXEL;
use crate::simd::{BLOCK_LANES, Floats, Ints, Mask, Simd, lanes};

/// A wider triangle is drawn faster in [tiles](super::multisample).
pub(super) const STAMP_TRIANGLE_WIDTH: i32 = 2 * BLOCK_LANES as i32;

/// One of the vectors that make up a row of a stamp.
#[derive(Clone, Copy)]
struct StampVector<S: Simd> {
    stamp: Stamp,
    /// From the centre of the stamp's first pixel to each lane's sample, in sub-pixels.
    offsets: [Ints<S>; 2],
    /// Where the sample mask lets a sample be drawn.
    is_drawn: Mask<S>,
    /// These three follow the current triangle.
    edges: EdgeRow<S, 1>,
    column_terms: Floats<S>,
    may_be_covered: Mask<S>,
}

pub(super) struct StampScanner<S: Simd, Mode> {
    simd: S,
    mode: Mode,
    vectors: [StampVector<S>; MOST_SAMPLES],
}

impl<S: Simd, Mode: Fn() -> ScanMode + Copy> StampScanner<S, Mode> {
    #[inline(always)]
    pub(super) fn new(simd: S, mode: Mode, positions: &SamplePositions, band: &Band) -> Self {
        let mut vectors = [StampVector::new(simd, 0, mode().samples, positions, band); _];
        for (number, vector) in
            vectors[..Stamp::vectors::<S>(mode().samples)].iter_mut().enumerate().skip(1)
        {
            *vector = StampVector::new(simd, number, mode().samples, positions, band);
        }
        Self { simd, mode, vectors }
    }

    #[inline(always)]
    pub(super) fn draw(&mut self, setup: &NarrowSetup<S>, lane: usize, target: &mut SampleTarget) {
        const PER_SUBPIXEL: f32 = 1.0 / PIXEL as f32;
        let mode = (self.mode)();
        let vectors = &mut self.vectors[..Stamp::vectors::<S>(mode.samples)];
        let plane = setup.planes.of_lane(lane);
        let (left, top) = (setup.boxes.left.lane(lane), setup.boxes.top.lane(lane));
        let (width, rows) = (setup.widths.lane(lane), setup.boxes.rows.lane(lane));
        let columns = Ints::counting(self.simd) & (BLOCK_LANES as i32 - 1);
        let mut covered_rows = 0_u32;
        let mut first = 0;
        while first < width {
            let x = left + first;
            for vector in vectors.iter_mut() {
                let [across, down] = vector.offsets;
                vector.edges = setup.equations.at_points(lane, [across + first * PIXEL, down]);
                vector.column_terms =
                    plane.column_term(across.to_floats() * PER_SUBPIXEL + x as f32);
                vector.may_be_covered = vector.is_drawn & columns.below(width - first);
            }
            let mut index = target.band.index(x, top);
            for row in 0..rows {
                let y = top + row;
                let (mut covered_bits, mut passed_bits) = (0, 0);
                for (number, vector) in vectors.iter_mut().enumerate() {
                    let covered = vector.edges.next(0) & vector.may_be_covered;
                    let row_terms =
                        plane.row_term(vector.offsets[1].to_floats() * PER_SUBPIXEL + y as f32);
                    let depth = DepthPlane::sum(vector.column_terms, row_terms);
                    let samples = &mut StampSamples {
                        depths: target.band.depths,
                        stencils: target.band.stencils,
                        stamp: vector.stamp.at(index),
                    };
                    let passed = mode.test(samples, depth, covered, &mut target.counts);
                    covered_bits |= covered.bits() << (number * lanes::<S>());
                    passed_bits |= passed << (number * lanes::<S>());
                }
                covered_rows |= u32::from(covered_bits != 0) << row;
                target.counts.tested += u64::from(any_sample(covered_bits, mode).count_ones());
                let passed = any_sample(passed_bits, mode);
                push(
                    mode,
                    SpanMask { pixel: Pixels::pack(x, y), index, passed },
                    passed_bits,
                    target,
                );
                index += target.band.width as u32;
            }
            first += BLOCK_LANES as i32;
        }
        target.counts.spans += u64::from(covered_rows.count_ones());
    }
}

impl<S: Simd> StampVector<S> {
    #[inline(always)]
    fn new(
        simd: S,
        number: usize,
        samples: usize,
        positions: &SamplePositions,
        band: &Band,
    ) -> Self {
        let stamp = Stamp::new::<S>(number, samples, band.plane_length);
        let mut offsets = [Ints::splat(simd, 0); 2];
        for (axis, offsets) in offsets.iter_mut().enumerate() {
            *offsets = Ints::from_blocks(
                simd,
                #[inline(always)]
                |block| [positions.offset(stamp.sample(block))[axis] as u32; BLOCK_LANES],
            );
        }
        offsets[0] = offsets[0] + (Ints::counting(simd) & (BLOCK_LANES as i32 - 1)) * PIXEL;
        let is_drawn = stamp.mask(
            simd,
            #[inline(always)]
            |sample| u64::from(positions.mask >> sample & 1) * Stamp::PIXELS,
        );
        let column_terms = Floats::splat(simd, 0.0);
        Self {
            stamp,
            offsets,
            is_drawn,
            edges: EdgeRow::unset(simd),
            column_terms,
            may_be_covered: is_drawn,
        }
    }
}

/// From four bits for each sample to a bit for each pixel.
#[inline(always)]
fn any_sample(mut bits: u64, mode: ScanMode) -> u64 {
    if mode.samples > 4 {
        bits |= bits >> (4 * BLOCK_LANES);
    }
    bits |= bits >> (2 * BLOCK_LANES);
    (bits | bits >> BLOCK_LANES) & Stamp::PIXELS
}

#[inline(always)]
fn push(mode: ScanMode, span: SpanMask, mut passed_bits: u64, target: &mut SampleTarget) {
    target.counts.passed += u64::from(span.passed.count_ones());
    if mode.is_queued {
        let number = target.counts.span_masks;
        target.span_masks[number] = span;
        for mask in &mut target.sample_masks[number * mode.samples..][..mode.samples] {
            *mask = passed_bits & Stamp::PIXELS;
            passed_bits >>= BLOCK_LANES;
        }
        target.counts.span_masks += usize::from(span.passed != 0);
    }
}

struct StampSamples<'a> {
    depths: &'a mut [f32],
    stencils: &'a mut [u8],
    stamp: Stamp,
}

impl<S: Simd> Samples<S> for StampSamples<'_> {
    #[inline(always)]
    fn depths(&self, simd: S) -> Floats<S> {
        self.stamp.load(simd, bytemuck::cast_slice(self.depths)).as_float_bits()
    }

    #[inline(always)]
    fn set_depths(&mut self, depths: Floats<S>) {
        self.stamp.store(depths.to_bits(), bytemuck::cast_slice_mut(self.depths));
    }

    #[inline(always)]
    fn stencils(&self, simd: S) -> Ints<S> {
        self.stamp.load_bytes(simd, self.stencils)
    }

    #[inline(always)]
    fn set_stencils(&mut self, stencils: Ints<S>) {
        self.stamp.store_bytes(stencils, self.stencils);
    }
}
