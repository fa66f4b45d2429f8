//! Late Z: the tests that need a fragment's alpha, and the stencil and depth tests that must follow them.

use crate::bits::read_bits;
use crate::frame::{Band, MOST_SAMPLES};
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::geometry::bin::Binned;
use crate::pipeline::raster::batch::{Batch, runs_in_batch};
use crate::pipeline::raster::depth_stencil::{DepthStencilUnit, SampleRun};
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::sample_positions::SamplePositions;
use crate::pipeline::state::depth_stencil::Compare;
use crate::pipeline::state::output::AlphaTest;
use crate::pipeline::state::pixels::PixelImage;
use crate::simd::{At, BATCH, Floats, Ints, Mask, Row, Simd, vectorized, vectors};

/// The tests on one batch.
#[derive(Clone, Copy)]
struct LateTests {
    alpha_test: Option<AlphaTest>,
    alpha_to_coverage: bool,
    alpha_to_one: bool,
    /// Which of the batch's `kept`, `depths` and `references` hold values.
    has_kept: bool,
    has_depths: bool,
    has_references: bool,
    depth_stencil: DepthStencilUnit,
    /// Whether a sample that fails is taken out of the batch's coverage.
    discards: bool,
}

/// Removes the samples that fail from the batch's coverage, and returns how many fragments keep any.
/// The stencil and depth tests are left out if the early ones were final.
pub(crate) fn test_late(
    state: &DerivedState,
    needs_late_z: bool,
    binned: &Binned,
    batch: &mut Batch,
    band: &mut Band,
) -> u64 {
    let image = state.pixels.map(|pixels| &pixels.image);
    let tests = LateTests {
        alpha_test: state.output.alpha_test,
        alpha_to_coverage: state.output.alpha_to_coverage && state.is_multisampled,
        alpha_to_one: state.output.alpha_to_one && state.is_multisampled,
        has_kept: state.has_coverage_mask(),
        has_depths: matches!(image, Some(PixelImage::DepthStencil(Some(_), _))),
        has_references: matches!(image, Some(PixelImage::DepthStencil(_, Some(_)))),
        depth_stencil: DepthStencilUnit::of(state),
        discards: true,
    };
    if needs_late_z {
        tests.run(state, binned, batch, band)
    } else {
        vectorized!(state.set, |simd| tests.discard(simd, state.samples.count, batch))
    }
}

/// Writes the depths of those sorted fragments that nothing shows through.
pub(crate) fn write_opaque_depths(
    state: &DerivedState,
    binned: &Binned,
    batch: &mut Batch,
    band: &mut Band,
) {
    /// It rounds to the highest of 256 levels.
    const OPAQUE: f32 = 254.5 / 255.0;
    let tests = LateTests {
        alpha_test: Some(AlphaTest::new(Compare::GreaterOrEqual, OPAQUE)),
        alpha_to_coverage: false,
        alpha_to_one: false,
        has_kept: false,
        has_depths: false,
        has_references: false,
        depth_stencil: DepthStencilUnit { format: state.format.depth, ..DepthStencilUnit::USUAL },
        discards: false,
    };
    tests.run(state, binned, batch, band);
}

impl LateTests {
    fn run(self, state: &DerivedState, binned: &Binned, batch: &mut Batch, band: &mut Band) -> u64 {
        vectorized!(state.set, |simd| self.run_segments(simd, &state.samples, binned, batch, band))
    }

    #[inline(always)]
    fn run_segments<S: Simd>(
        self,
        simd: S,
        positions: &SamplePositions,
        binned: &Binned,
        batch: &mut Batch,
        band: &mut Band,
    ) -> u64 {
        let alphas = &batch.values[Varying::Primary].center[3];
        let reference = self.depth_stencil.reference();
        let mut passed_fragments = 0;
        for segment in &batch.segments {
            let plane = DepthPlane::new(&binned.triangle(segment.triangle).vertices);
            let runs = runs_in_batch(&batch.runs[segment.runs.clone()], segment.fragments.start);
            for (run, (fragments, index)) in segment.runs.clone().zip(runs) {
                let mut any_passed = 0;
                for (sample, mask) in batch.coverage.of_run_mut(run).iter_mut().enumerate() {
                    let sample_offset = positions.offset_in_pixels(sample);
                    let mut passed = 0;
                    for at in vectors(simd, fragments.clone()) {
                        let offset = at.index - fragments.start;
                        let place = sample * band.plane_length + index + offset;
                        let [columns, rows] = batch.pixels.positions(at);
                        let depth = if self.has_depths {
                            batch.depths.get(at)
                        } else {
                            plane.at(columns + sample_offset.x, rows + sample_offset.y)
                        };
                        let reference = if self.has_references {
                            batch.references.ints(at)
                        } else {
                            Ints::splat(simd, reference)
                        };
                        let covered = Mask::from_bits(simd, *mask >> offset)
                            & self.keeps(at, alphas, &batch.kept, sample, positions.count);
                        let depths = &mut band.depths[place..];
                        let samples =
                            &mut SampleRun { depths, stencils: band.stencils, index: place };
                        let passes = self
                            .depth_stencil
                            .apply_with(samples, depth, reference, covered)
                            .passed;
                        passed |= passes.bits() << offset;
                    }
                    if self.discards {
                        *mask = passed;
                    }
                    any_passed |= passed;
                }
                passed_fragments += u64::from(any_passed.count_ones());
            }
        }
        passed_fragments
    }

    /// [`run_segments`](Self::run_segments) without the stencil and depth tests. It needs no triangle,
    /// so it takes whole vectors, across runs.
    #[inline(always)]
    fn discard<S: Simd>(self, simd: S, samples: usize, batch: &mut Batch) -> u64 {
        let alphas = &batch.values[Varying::Primary].center[3];
        let mut bitmaps = [[0; BATCH / 64 + 1]; MOST_SAMPLES];
        let distinct = if self.alpha_to_coverage { samples } else { 1 };
        for (sample, bitmap) in bitmaps[..distinct].iter_mut().enumerate() {
            for at in vectors(simd, 0..batch.count) {
                let kept = self.keeps(at, alphas, &batch.kept, sample, samples);
                bitmap[at.index / 64] |= kept.bits() << (at.index % 64);
            }
        }
        let mut passed_fragments = 0;
        for (run, (fragments, _)) in runs_in_batch(&batch.runs, 0).enumerate() {
            let mut kept = read_bits(&bitmaps[0], fragments.start);
            let mut any_passed = 0;
            for (mask, bitmap) in batch.coverage.of_run_mut(run).iter_mut().zip(&bitmaps) {
                if self.alpha_to_coverage {
                    kept = read_bits(bitmap, fragments.start);
                }
                *mask &= kept;
                any_passed |= *mask;
            }
            passed_fragments += u64::from(any_passed.count_ones());
        }
        passed_fragments
    }

    /// Where the coverage unit and alpha let one of `count` samples through.
    #[inline(always)]
    fn keeps<S: Simd>(
        &self,
        at: At<S>,
        alphas: &Row,
        kept: &Row,
        sample: usize,
        count: usize,
    ) -> Mask<S> {
        let alpha = alphas.get(at).saturate();
        let least = if self.alpha_to_coverage { (sample as f32 + 0.5) / count as f32 } else { 0.0 };
        let mut is_covered = alpha.at_least(least);
        if self.has_kept {
            is_covered = is_covered & !kept.ints(at).equals(0);
        }
        match self.alpha_test {
            Some(test) if self.alpha_to_one => {
                is_covered & test.passes(Floats::splat(alpha.simd(), 1.0))
            }
            Some(test) => is_covered & test.passes(alpha),
            None => is_covered,
        }
    }
}
