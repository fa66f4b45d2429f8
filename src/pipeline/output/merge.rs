//! The merge: blending, rounding, the colour mask, and the write to the colour buffer.
//!
//! Runs of neighbouring pixels are written one after another, so that fragments of one batch that share
//! a pixel blend in order.

use super::encoding::Encoding;
use super::sample_writes::write_samples;
use crate::bits::set_bits;
use crate::frame::Band;
use crate::lighting::{Blend, BlendFactor, BlendFunction, LogicOp};
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::command::z_mode::ZMode;
use crate::pipeline::raster::batch::{Batch, runs_in_batch};
use crate::pipeline::state::output::{ColorMask, OutputBlock, StoredAlpha};
use crate::simd::{Floats, Ints, Mask, Rgba, Simd, lanes, plain, vectorized, vectors};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Merger {
    blend: Option<Blend>,
    logic_op: Option<LogicOp>,
    stored_alpha: StoredAlpha,
    mask: ColorMask,
    encoding: Encoding,
}

impl Merger {
    /// The common cases. As constants, they compile to loops with no decisions in them.
    const OPAQUE: Self = Self {
        blend: None,
        logic_op: None,
        stored_alpha: StoredAlpha::One,
        mask: ColorMask::ALL,
        encoding: Encoding::PLAIN,
    };
    const TRANSLUCENT: Self = Self { blend: Some(Blend::ALPHA), ..Self::OPAQUE };
    const INTERPOLATING: Self =
        Self::blending(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);
    const ADDING: Self = Self::blending(BlendFactor::One, BlendFactor::One);
    const MULTIPLYING: Self = Self::blending(BlendFactor::DestinationColor, BlendFactor::Zero);

    const fn blending(source: BlendFactor, destination: BlendFactor) -> Self {
        Self { blend: Some(Blend::new(BlendFunction::new(source, destination))), ..Self::OPAQUE }
    }

    /// Writes a shaded batch. Its coverage is read under multisampling, late Z or 16 bits.
    pub(crate) fn merge(state: &DerivedState, batch: &mut Batch, band: &mut Band) {
        let OutputBlock { blend, logic_op, stored_alpha, color_mask, .. } = *state.output;
        let merger = Self {
            blend,
            logic_op,
            stored_alpha,
            mask: color_mask,
            encoding: Encoding::of(state.format),
        };
        let set = state.set;
        let is_late = state.z_mode == ZMode::Late;
        if color_mask == ColorMask::NONE {
            return;
        }
        if state.output.alpha_to_one && state.is_multisampled {
            batch.values[Varying::Primary].center[3].0.fill(1.0);
        }
        macro_rules! samples {
            ($merger:expr) => {
                vectorized!(set, |simd| $merger.merge_samples(simd, batch, band))
            };
        }
        macro_rules! pixels {
            ($merger:expr) => {
                vectorized!(set, |simd| $merger.merge_pixels(simd.paired(), is_late, batch, band))
            };
        }
        // Blending ignores the stored alpha, and replacing takes it as an argument.
        match (Self { stored_alpha: StoredAlpha::One, ..merger }, band.samples > 1) {
            (Self::OPAQUE, true) => {
                vectorized!(set, |simd| replace_samples(simd, stored_alpha, batch, band));
            }
            (Self::INTERPOLATING, true) => samples!(Self::INTERPOLATING),
            (Self::ADDING, true) => samples!(Self::ADDING),
            (_, true) => samples!(merger),
            (Self::OPAQUE, _) if !is_late => {
                vectorized!(set, |simd| replace_pixels(simd.paired(), stored_alpha, batch, band));
            }
            (Self::TRANSLUCENT, _) => pixels!(Self::TRANSLUCENT),
            (Self::INTERPOLATING, _) => pixels!(Self::INTERPOLATING),
            (Self::ADDING, _) => pixels!(Self::ADDING),
            (Self::MULTIPLYING, _) => pixels!(Self::MULTIPLYING),
            _ => vectorized!(set, |simd| merger.merge_pixels(simd, is_late, batch, band)),
        }
        if !band.wide.is_empty() {
            merger.merge_wide(batch, band);
        }
    }

    #[inline(always)]
    fn merge_pixels<S: Simd>(self, simd: S, reads_coverage: bool, batch: &Batch, band: &mut Band) {
        let colors = &batch.values[Varying::Primary].center;
        let pixels = &mut *band.colors;
        if !reads_coverage && fills_whole_vectors::<S>(batch) {
            return write_whole_vectors(
                simd,
                batch,
                pixels,
                #[inline(always)]
                |color, stored| self.merged(color, stored),
            );
        }
        for (run, (fragments, index)) in runs_in_batch(&batch.runs, 0).enumerate() {
            for at in vectors(simd, fragments.clone()) {
                let offset = at.index - fragments.start;
                let covered = match reads_coverage {
                    true => Mask::from_bits(simd, batch.coverage.of_run(run)[0] >> offset),
                    false => Mask::first(simd, fragments.end - at.index),
                };
                let stored = Ints::load(simd, pixels, index + offset);
                covered
                    .select_ints(self.merged(colors.rgba(at), stored), stored)
                    .store(pixels, index + offset);
            }
        }
    }

    #[inline(always)]
    fn merge_samples<S: Simd>(self, simd: S, batch: &Batch, band: &mut Band) {
        let colors = &batch.values[Varying::Primary].center;
        let replaces =
            self.blend.is_none() && self.logic_op.is_none() && self.mask == ColorMask::ALL;
        write_samples(
            simd,
            batch,
            band,
            replaces,
            #[inline(always)]
            |source, stored| self.merged(source.rgba(colors), stored),
        );
    }

    /// Writes the same samples, one at a time, to a frame's wide buffer.
    #[inline(never)]
    fn merge_wide(&self, batch: &Batch, band: &mut Band) {
        let colors = &batch.values[Varying::Primary].center;
        for (fragment, (index, samples)) in batch.written_samples().enumerate() {
            let color = Rgba::splat(plain(), colors.item(fragment).into());
            for sample in set_bits(samples.into()) {
                let stored = &mut band.wide[sample as usize * band.plane_length + index];
                let blended = self.blended(color, || Rgba::splat(plain(), *stored));
                *stored = self.mask.select(self.encoding.widen(blended), *stored);
            }
        }
    }

    #[inline(always)]
    fn blended<S: Simd>(&self, color: Rgba<S>, stored: impl FnOnce() -> Rgba<S>) -> Rgba<S> {
        match &self.blend {
            Some(blend) => blend.apply(color.saturate(), stored()),
            None => unblended(color, self.stored_alpha),
        }
    }

    #[inline(always)]
    fn merged<S: Simd>(&self, color: Rgba<S>, stored: Ints<S>) -> Ints<S> {
        let mut pixels = self.encoding.pack(self.blended(
            color,
            #[inline(always)]
            || self.encoding.unpack(stored),
        ));
        if let Some(logic_op) = self.logic_op {
            pixels = logic_op.apply(pixels, stored);
        }
        if self.mask == ColorMask::ALL {
            pixels
        } else {
            stored ^ ((pixels ^ stored) & self.mask.bits())
        }
    }
}

#[inline(always)]
fn unblended<S: Simd>(color: Rgba<S>, stored_alpha: StoredAlpha) -> Rgba<S> {
    match stored_alpha {
        StoredAlpha::One => Rgba { alpha: Floats::splat(color.alpha.simd(), 1.0), ..color },
        StoredAlpha::Fragment => color,
    }
}

/// Whether every run is a whole number of vectors, as inside a large triangle. No mask is then needed.
#[inline(always)]
fn fills_whole_vectors<S: Simd>(batch: &Batch) -> bool {
    batch.runs.iter().all(|run| (run.length as usize).is_multiple_of(lanes::<S>()))
}

/// `merged` is given the fragments' colours and the pixels that are stored.
#[inline(always)]
fn write_whole_vectors<S: Simd>(
    simd: S,
    batch: &Batch,
    pixels: &mut [u32],
    merged: impl Fn(Rgba<S>, Ints<S>) -> Ints<S>,
) {
    let colors = &batch.values[Varying::Primary].center;
    for (fragments, index) in runs_in_batch(&batch.runs, 0) {
        let pixels = pixels[index..][..fragments.len()].chunks_exact_mut(lanes::<S>());
        for (at, pixels) in vectors(simd, fragments).zip(pixels) {
            merged(colors.rgba(at), Ints::load(simd, pixels, 0)).store(pixels, 0);
        }
    }
}

/// Opaque fragments need nothing from the buffer, so they are packed in whole vectors, across runs.
#[inline(always)]
fn pack_opaque<S: Simd>(simd: S, stored_alpha: StoredAlpha, batch: &mut Batch) {
    let colors = &batch.values[Varying::Primary].center;
    for at in vectors(simd, 0..batch.count) {
        batch.packed.set_ints(at, unblended(colors.rgba(at), stored_alpha).pack());
    }
}

#[inline(always)]
fn replace_pixels<S: Simd>(simd: S, stored_alpha: StoredAlpha, batch: &mut Batch, band: &mut Band) {
    let pixels = &mut *band.colors;
    if fills_whole_vectors::<S>(batch) {
        return write_whole_vectors(
            simd,
            batch,
            pixels,
            #[inline(always)]
            |color, _| unblended(color, stored_alpha).pack(),
        );
    }
    pack_opaque(simd, stored_alpha, batch);
    for (fragments, index) in runs_in_batch(&batch.runs, 0) {
        for at in vectors(simd, fragments.clone()) {
            let used = Mask::first(simd, fragments.end - at.index);
            batch.packed.ints(at).store_where(used, pixels, index + (at.index - fragments.start));
        }
    }
}

#[inline(always)]
fn replace_samples<S: Simd>(
    simd: S,
    stored_alpha: StoredAlpha,
    batch: &mut Batch,
    band: &mut Band,
) {
    pack_opaque(simd.paired(), stored_alpha, batch);
    write_samples(
        simd,
        batch,
        band,
        true,
        #[inline(always)]
        |source, _| source.read(&batch.packed).to_bits(),
    );
}
