//! The last unit: the alpha test, blending, rounding, and the write to the colour buffer.

use std::ops::Range;

use glam::{BVec4, Vec4};

use super::batch::{Batch, placed};
use super::depth_stencil::Tests;
use super::varying::Varying;
use super::{Clear, ColorFormat, ColorMask, Pass, State};
use crate::frame::{Band, quantize};
use crate::lighting::Blend;
use crate::simd::{
    At, Floats, InstructionSet, Ints, Mask, Rgba, Row, Simd, lanes, plain, vectorized, vectors,
};
use crate::texture::ColorSpace;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Output {
    alpha_cutoff: Option<f32>,
    pub(super) blend: Option<Blend>,
    mask: ColorMask,
    encoding: Encoding,
    kernel: Kernel,
}

/// How a colour is stored.
#[derive(Clone, Copy, PartialEq)]
struct Encoding {
    space: ColorSpace,
    format: ColorFormat,
}

impl Encoding {
    const PLAIN: Self = Self { space: ColorSpace::Stored, format: ColorFormat::Rgb888 };

    fn of(pass: &Pass) -> Self {
        Self { space: pass.lighting.space, format: pass.hardware.color_format }
    }

    #[inline(always)]
    fn pack<S: Simd>(self, color: Rgba<S>) -> Ints<S> {
        let mut rgb = self.space.encode(color.rgb);
        if self.format == ColorFormat::Rgb565 {
            rgb = quantize(rgb, [32, 64, 32], Floats::splat(color.alpha.simd(), 0.5));
        }
        Rgba { rgb, ..color }.pack()
    }

    /// For the wide buffer. A format of few levels is meant to show them.
    #[inline(always)]
    fn widen<S: Simd>(self, color: Rgba<S>) -> Vec4 {
        if self.format == ColorFormat::Rgb888 {
            color.saturate()
        } else {
            self.unpack(self.pack(color))
        }
        .first()
    }

    #[inline(always)]
    fn unpack<S: Simd>(self, pixels: Ints<S>) -> Rgba<S> {
        let color = Rgba::unpack(pixels);
        Rgba { rgb: self.space.decode(color.rgb), ..color }
    }
}

/// The loop that does the writing. The two common cases have one with no decisions in it.
#[derive(Clone, Copy, PartialEq)]
enum Kernel {
    Opaque,
    Translucent,
    General,
}

impl Output {
    const OPAQUE: Self = Self {
        alpha_cutoff: None,
        blend: None,
        mask: ColorMask::ALL,
        encoding: Encoding::PLAIN,
        kernel: Kernel::General,
    };
    const TRANSLUCENT: Self = Self { blend: Some(Blend::ALPHA), ..Self::OPAQUE };

    pub(super) fn new(state: &State, pass: &Pass) -> Self {
        let (alpha_cutoff, blend) = (state.material.alpha_cutoff, state.material.blending());
        let general = Self {
            alpha_cutoff,
            blend,
            mask: state.color_mask,
            encoding: Encoding::of(pass),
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
    pub(super) fn write(
        &self,
        set: InstructionSet,
        tests: &Tests,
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
        tests: &Tests,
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
                if let Some(cutoff) = self.alpha_cutoff {
                    covered = tests.apply(
                        &mut band.depths[index..],
                        (band.stencils, index),
                        batch.depths.get(at),
                        covered & color.alpha.saturate().at_least(cutoff),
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
    pub(super) fn write_wide(&self, batch: &Batch, verdicts: &Row, band: &mut Band) {
        let ColorMask { red, green, blue, alpha } = self.mask;
        let has_passed =
            |&fragment: &usize| self.alpha_cutoff.is_none() || verdicts.0[fragment] != 0.0;
        for fragment in (0..batch.count).filter(has_passed) {
            let [x, y] = batch.pixels.get(fragment);
            let stored = &mut band.wide[band.index(x as i32, y as i32) as usize];
            let color =
                Rgba::splat(plain(), batch.values[Varying::Primary].center.item(fragment).into());
            let mixed = self.mix(color, || Rgba::splat(plain(), *stored));
            *stored = Vec4::select(
                BVec4::new(red, green, blue, alpha),
                self.encoding.widen(mixed),
                *stored,
            );
        }
    }

    #[inline(always)]
    fn mix<S: Simd>(&self, color: Rgba<S>, stored: impl FnOnce() -> Rgba<S>) -> Rgba<S> {
        match &self.blend {
            Some(blend) => blend.apply(color.saturate(), stored()),
            None => covering(color),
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
    for (fragments, index) in placed(&batch.runs, 0) {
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
        for (fragments, index) in placed(&batch.runs, 0) {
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

/// Fills a band's buffers as the pass asks.
pub(super) fn clear(set: InstructionSet, pass: &Pass, band: &mut Band) {
    vectorized!(set, |simd| fill(simd, pass.clear, Encoding::of(pass), band));
}

#[inline(always)]
fn fill<S: Simd>(simd: S, clear: Clear, encoding: Encoding, band: &mut Band) {
    if let Some((color, alpha)) = clear.color {
        let color = Rgba::splat(simd, color.with_alpha(alpha)).saturate();
        let color = Rgba { rgb: color.rgb * color.alpha, ..color };
        if !band.wide.is_empty() {
            band.wide.fill(encoding.widen(color));
        }
        let pixels = encoding.pack(color);
        for index in (0..band.colors.len()).step_by(lanes::<S>()) {
            pixels.store(band.colors, index);
        }
    }
    if let Some(depth) = clear.depth {
        band.depths.fill(depth);
    }
    if let Some(stencil) = clear.stencil {
        band.stencils.fill(stencil);
    }
}
