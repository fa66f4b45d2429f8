//! Late Z: the tests that need a fragment's alpha, and the stencil and depth tests that must follow them.

use crate::frame::Band;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::geometry::bin::Binned;
use crate::pipeline::raster::batch::{Batch, runs_in_batch};
use crate::pipeline::raster::depth_stencil::DepthStencilUnit;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::sample_positions::SamplePositions;
use crate::pipeline::state::depth_stencil::Compare;
use crate::pipeline::state::output::AlphaTest;
use crate::pipeline::state::pixels::PixelImage;
use crate::simd::{Floats, Ints, Mask, Simd, vectorized, vectors};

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
pub(crate) fn test_late(
    state: &DerivedState,
    binned: &Binned,
    batch: &mut Batch,
    band: &mut Band,
) -> u64 {
    let image = state.pixels.map(|pixels| &pixels.image);
    let tests = LateTests {
        alpha_test: state.output.alpha_test,
        alpha_to_coverage: state.output.alpha_to_coverage && state.is_multisampled,
        alpha_to_one: state.output.alpha_to_one && state.is_multisampled,
        has_kept: state.refines_coverage || matches!(image, Some(PixelImage::Bitmap(_))),
        has_depths: matches!(image, Some(PixelImage::DepthStencil(Some(_), _))),
        has_references: matches!(image, Some(PixelImage::DepthStencil(_, Some(_)))),
        depth_stencil: DepthStencilUnit::of(state),
        discards: true,
    };
    tests.run(state, binned, batch, band)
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
                        let mut covered = Mask::from_bits(simd, *mask >> offset)
                            & self.keeps(alphas.get(at).saturate(), sample, positions.count);
                        if self.has_kept {
                            covered = covered & !batch.kept.ints(at).equals(0);
                        }
                        let passes = self.depth_stencil.apply_with(
                            &mut band.depths[place..],
                            band.stencils,
                            place,
                            depth,
                            reference,
                            covered,
                        );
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

    /// Where alpha lets one of `count` samples through.
    #[inline(always)]
    fn keeps<S: Simd>(&self, alpha: Floats<S>, sample: usize, count: usize) -> Mask<S> {
        let least = if self.alpha_to_coverage { (sample as f32 + 0.5) / count as f32 } else { 0.0 };
        let is_covered = alpha.at_least(least);
        match self.alpha_test {
            Some(test) if self.alpha_to_one => {
                is_covered & test.passes(Floats::splat(alpha.simd(), 1.0))
            }
            Some(test) => is_covered & test.passes(alpha),
            None => is_covered,
        }
    }
}
