//! The last unit: the alpha test, blending, rounding, and the write to the colour buffer.

use std::ops::Range;

use super::encoding::Encoding;
use crate::frame::Band;
use crate::lighting::Blend;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::raster::batch::{Batch, runs_in_batch};
use crate::pipeline::raster::depth_stencil::DepthStencilUnit;
use crate::pipeline::state::hardware::DepthFormat;
use crate::pipeline::state::output::{AlphaTest, ColorMask, OutputBlock, StoredAlpha};
use crate::simd::{
    At, Floats, InstructionSet, Ints, Mask, Rgba, Row, Simd, lanes, plain, vectorized, vectors,
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Merger {
    alpha_test: Option<AlphaTest>,
    stored_alpha: StoredAlpha,
    pub(crate) blend: Option<Blend>,
    mask: ColorMask,
    encoding: Encoding,
    kernel: Kernel,
}

/// The loop that does the writing. The two common cases have one with no decisions in it.
#[derive(Clone, Copy, PartialEq)]
enum Kernel {
    Opaque,
    Translucent,
    General,
}

impl Merger {
    const OPAQUE: Self = Self {
        alpha_test: None,
        stored_alpha: StoredAlpha::One,
        blend: None,
        mask: ColorMask::ALL,
        encoding: Encoding::PLAIN,
        kernel: Kernel::General,
    };
    const TRANSLUCENT: Self = Self { blend: Some(Blend::ALPHA), ..Self::OPAQUE };

    pub(crate) fn of(state: &DerivedState) -> Self {
        let OutputBlock { alpha_test, blend, stored_alpha, color_mask, .. } = *state.output;
        let general = Self {
            alpha_test,
            blend,
            stored_alpha,
            mask: color_mask,
            encoding: Encoding::of(state.format),
            kernel: Kernel::General,
        };
        let special = [(Self::OPAQUE, Kernel::Opaque), (Self::TRANSLUCENT, Kernel::Translucent)];
        special
            .into_iter()
            .find(|(output, _)| *output == general)
            .map_or(general, |(_, kernel)| Self { kernel, ..general })
    }

    /// Returns how many fragments passed the tests, if those were left until now, and marks them in
    /// `verdicts`.
    pub(crate) fn write(
        &self,
        set: InstructionSet,
        tests: &DepthStencilUnit,
        batch: &mut Batch,
        band: &mut Band,
        verdicts: Option<&mut Row>,
    ) -> u64 {
        match self.kernel {
            Kernel::Opaque => vectorized!(set, |simd| replace(simd.paired(), batch, band)),
            Kernel::Translucent => {
                vectorized!(set, |simd| Self::TRANSLUCENT.write_runs(
                    simd.paired(),
                    tests,
                    batch,
                    band,
                    None
                ))
            }
            Kernel::General => {
                vectorized!(set, |simd| self.write_runs(simd, tests, batch, band, verdicts))
            }
        }
    }

    /// Writes one run of neighbouring pixels after another, so that fragments of one batch that share
    /// a pixel blend in order.
    #[inline(always)]
    fn write_runs<S: Simd>(
        self,
        simd: S,
        tests: &DepthStencilUnit,
        batch: &Batch,
        band: &mut Band,
        mut verdicts: Option<&mut Row>,
    ) -> u64 {
        let (colors, band, mut passed) =
            (&batch.values[Varying::Primary].center, &mut band.reborrow(), 0);
        for_each_vector(
            simd,
            batch,
            #[inline(always)]
            |at, index, used| {
                let (color, mut covered) = (colors.rgba(at), used);
                if let Some(test) = self.alpha_test {
                    covered = tests.apply(
                        &mut band.depths[index..],
                        band.stencils,
                        index,
                        batch.depths.get(at),
                        covered
                            & test
                                .function
                                .holds(color.alpha.saturate(), Floats::splat(simd, test.reference)),
                    );
                    passed += u64::from(covered.bits().count_ones());
                    if let Some(verdicts) = &mut verdicts {
                        verdicts.set(at, covered.select(1.0, 0.0));
                    }
                }
                if self.mask != ColorMask::NONE {
                    let stored = Ints::load(simd, band.colors, index);
                    covered
                        .select_ints(self.merge(color, stored), stored)
                        .store(band.colors, index);
                }
            },
        );
        passed
    }

    /// Writes the same fragments, one at a time, to a frame's wide buffer.
    #[inline(never)]
    pub(crate) fn write_wide(&self, batch: &Batch, verdicts: &Row, band: &mut Band) {
        let has_passed =
            |&fragment: &usize| self.alpha_test.is_none() || verdicts.0[fragment] != 0.0;
        for fragment in (0..batch.count).filter(has_passed) {
            let [x, y] = batch.pixels.get(fragment);
            let stored = &mut band.wide[band.index(x as i32, y as i32) as usize];
            let color =
                Rgba::splat(plain(), batch.values[Varying::Primary].center.item(fragment).into());
            let mixed = self.mix(color, || Rgba::splat(plain(), *stored));
            *stored = self.mask.select(self.encoding.widen(mixed), *stored);
        }
    }

    #[inline(always)]
    fn mix<S: Simd>(&self, color: Rgba<S>, stored: impl FnOnce() -> Rgba<S>) -> Rgba<S> {
        match &self.blend {
            Some(blend) => blend.apply(color.saturate(), stored()),
            None if self.stored_alpha == StoredAlpha::One => covering(color),
            None => color,
        }
    }

    #[inline(always)]
    fn merge<S: Simd>(&self, color: Rgba<S>, stored: Ints<S>) -> Ints<S> {
        let pixels = self.encoding.pack(self.mix(
            color,
            #[inline(always)]
            || self.encoding.unpack(stored),
        ));
        if self.mask == ColorMask::ALL {
            pixels
        } else {
            stored ^ ((pixels ^ stored) & self.mask.bits())
        }
    }
}

/// What is not blended covers the background, whatever its alpha.
#[inline(always)]
fn covering<S: Simd>(color: Rgba<S>) -> Rgba<S> {
    Rgba { alpha: Floats::splat(color.alpha.simd(), 1.0), ..color }
}

/// Calls `write` with each vector of each run, its place in the band, and its lanes that are in the run.
#[inline(always)]
fn for_each_vector<S: Simd>(simd: S, batch: &Batch, mut write: impl FnMut(At<S>, usize, Mask<S>)) {
    for (fragments, index) in runs_in_batch(&batch.runs, 0) {
        let Range { start, end } = fragments;
        for at in vectors(simd, fragments) {
            write(at, index + (at.index - start), Mask::first(simd, end - at.index));
        }
    }
}

/// Opaque fragments need nothing from the buffer, so they are packed in whole vectors wherever they go.
/// Inside a large triangle those can be stored as they are; elsewhere they are then dealt out by run.
#[inline(always)]
fn replace<S: Simd>(simd: S, batch: &mut Batch, band: &mut Band) -> u64 {
    let (colors, pixels) = (&batch.values[Varying::Primary].center, &mut *band.colors);
    if batch.runs.iter().all(|run| (run.length as usize).is_multiple_of(lanes::<S>())) {
        for (fragments, index) in runs_in_batch(&batch.runs, 0) {
            let pixels = pixels[index..][..fragments.len()].chunks_exact_mut(lanes::<S>());
            for (at, pixels) in vectors(simd, fragments).zip(pixels) {
                covering(colors.rgba(at)).pack().store(pixels, 0);
            }
        }
        return 0;
    }
    for at in vectors(simd, 0..batch.count) {
        batch.packed.set_ints(at, covering(colors.rgba(at)).pack());
    }
    for_each_vector(
        simd,
        batch,
        #[inline(always)]
        |at, index, used| batch.packed.ints(at).store_where(used, pixels, index),
    );
    0
}

/// Writes the depth of the sorted fragments that nothing shows through.
pub(crate) fn write_solid_depths(format: DepthFormat, batch: &Batch, band: &mut Band) {
    /// It rounds to the highest of 256 levels.
    const SOLID: f32 = 254.5 / 255.0;
    let alphas = &batch.values[Varying::Primary].center[3];
    for (fragments, index) in runs_in_batch(&batch.runs, 0) {
        for (fragment, stored) in fragments.zip(&mut band.depths[index..]) {
            if alphas.0[fragment] >= SOLID {
                let depth =
                    Floats::apply_to_one(batch.depths.0[fragment], |depth| format.round(depth));
                *stored = stored.min(depth);
            }
        }
    }
}
