//! The last unit: the alpha test, blending, rounding, and the write to the colour buffer.

use super::batch::Batch;
use super::depth_stencil::Tests;
use super::varying::Varying;
use super::{Clear, ColorFormat, ColorMask, Pass, State};
use crate::frame::{Band, quantize};
use crate::lighting::Blend;
use crate::simd::{Floats, InstructionSet, Ints, Mask, Rgba, Simd, lanes, vectorized, vectors};
use crate::texture::ColorSpace;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Output {
    alpha_cutoff: Option<f32>,
    pub(super) blend: Option<Blend>,
    mask: ColorMask,
    encoding: Encoding,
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

    #[inline(always)]
    fn unpack<S: Simd>(self, pixels: Ints<S>) -> Rgba<S> {
        let color = Rgba::unpack(pixels);
        Rgba { rgb: self.space.decode(color.rgb), ..color }
    }
}

impl Output {
    /// The two common cases. As constants, they compile to loops with no decisions in them.
    const OPAQUE: Self =
        Self { alpha_cutoff: None, blend: None, mask: ColorMask::ALL, encoding: Encoding::PLAIN };
    const TRANSLUCENT: Self = Self { blend: Some(Blend::ALPHA), ..Self::OPAQUE };

    pub(super) fn new(state: &State, pass: &Pass) -> Self {
        let material = &state.material;
        Self {
            alpha_cutoff: material.alpha_cutoff,
            blend: material.blending(),
            mask: state.color_mask,
            encoding: Encoding::of(pass),
        }
    }

    /// Returns how many fragments passed the tests, if those were left until now.
    pub(super) fn write(
        &self,
        set: InstructionSet,
        tests: &Tests,
        batch: &Batch,
        band: &mut Band,
    ) -> u64 {
        if *self == Self::OPAQUE {
            vectorized!(set, |simd| Self::OPAQUE.write_runs(simd, tests, batch, band))
        } else if *self == Self::TRANSLUCENT {
            vectorized!(set, |simd| Self::TRANSLUCENT.write_runs(simd, tests, batch, band))
        } else {
            vectorized!(set, |simd| self.write_runs(simd, tests, batch, band))
        }
    }

    /// Runs are written in order, so fragments of one batch that share a pixel blend as they should.
    #[inline(always)]
    fn write_runs<S: Simd>(self, simd: S, tests: &Tests, batch: &Batch, band: &mut Band) -> u64 {
        let (colors, mut passed) = (&batch.values[Varying::Primary].center, 0);
        for run in &batch.runs {
            for at in vectors(simd, run.fragments.clone()) {
                let (index, left) =
                    (run.pixel + at.index - run.fragments.start, run.fragments.end - at.index);
                let (color, mut covered) = (colors.rgba(at), Mask::first(simd, left));
                if let Some(cutoff) = self.alpha_cutoff {
                    covered = tests.apply(
                        band,
                        index,
                        batch.depths.get(at),
                        covered & color.alpha.saturate().at_least(cutoff),
                    );
                    passed += u64::from(covered.bits().count_ones());
                }
                if self.mask == ColorMask::NONE {
                    continue;
                }
                let stored = Ints::load(simd, band.colors, index);
                let mut pixels = self.encoding.pack(match &self.blend {
                    Some(blend) => blend.apply(color.saturate(), self.encoding.unpack(stored)),
                    // What is not blended covers the background, whatever its alpha.
                    None => Rgba { alpha: Floats::splat(simd, 1.0), ..color },
                });
                if self.mask != ColorMask::ALL {
                    pixels = stored ^ ((pixels ^ stored) & self.mask.bits());
                }
                covered.select_ints(pixels, stored).store(band.colors, index);
            }
        }
        passed
    }
}

/// Fills a band's buffers as the pass asks.
pub(super) fn clear(set: InstructionSet, pass: &Pass, band: &mut Band) {
    vectorized!(set, |simd| fill(simd, pass.clear, Encoding::of(pass), band));
}

#[inline(always)]
fn fill<S: Simd>(simd: S, clear: Clear, encoding: Encoding, band: &mut Band) {
    if let Some((color, alpha)) = clear.color {
        let color = Rgba::splat(simd, color.with_alpha(alpha)).saturate();
        let pixels = encoding.pack(Rgba { rgb: color.rgb * color.alpha, ..color });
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
