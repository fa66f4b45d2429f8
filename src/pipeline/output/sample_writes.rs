//! Writing a batch into compressed multisample colour buffers.
//!
//! A pixel whose samples stay alike is written once, a vector of pixels at a time. The others lie on
//! edges, a few together, so they are written a [`Stamp`] at a time.

use crate::bits::{flip_bits, read_bits};
use crate::frame::{Band, Stamp};
use crate::pipeline::raster::batch::{Batch, runs_in_batch};
use crate::simd::{
    At, BLOCK_LANES, Block, Floats, Ints, Mask, Rgba, Row, Rows, Simd, Vector, block_at, prefetch,
    vectors,
};

/// The fragments whose colours a vector takes.
#[derive(Clone, Copy)]
pub(super) enum Source<S: Simd> {
    /// One for each lane.
    Pixels(At<S>),
    /// The same four for each sample.
    Stamp(At<S>),
}

impl<S: Simd> Source<S> {
    #[inline(always)]
    pub(super) fn read(self, row: &Row) -> Floats<S> {
        match self {
            Self::Pixels(at) => row.get(at),
            Self::Stamp(at) => row.repeated_block(at),
        }
    }

    #[inline(always)]
    pub(super) fn rgba(self, rows: &Rows) -> Rgba<S> {
        let rgb = Vector { x: self.read(&rows[0]), y: self.read(&rows[1]), z: self.read(&rows[2]) };
        Rgba { rgb, alpha: self.read(&rows[3]) }
    }
}

/// From a mask of pixels for each sample: the pixels of which any sample is covered, and all are.
#[inline(always)]
fn any_and_all(masks: &[u64]) -> (u64, u64) {
    masks.iter().fold((0, u64::MAX), |(any, all), mask| (any | mask, all & mask))
}

/// Asks for the samples at both ends of each run that has an edge. They arrive while the batch is shaded.
pub(crate) fn prefetch_edges(batch: &Batch, band: &Band) {
    for (number, run) in batch.runs.iter().enumerate() {
        let masks = batch.coverage.of_run(number);
        let (any, all) = any_and_all(masks);
        if any != all {
            for plane in
                (0..masks.len()).map(|sample| sample * band.plane_length + run.index as usize)
            {
                prefetch(band.sample_colors, plane);
                prefetch(band.sample_colors, plane + run.length as usize);
            }
        }
    }
}

/// Writes `merged` of each covered sample's stored colour. If that `replaces` the stored colour, a
/// fragment that covers a whole pixel compresses it again.
#[inline(always)]
pub(super) fn write_samples<S: Simd>(
    simd: S,
    batch: &Batch,
    band: &mut Band,
    replaces: bool,
    merged: impl Fn(Source<S>, Ints<S>) -> Ints<S>,
) {
    // With a constant count, the loops over the samples unroll.
    match band.samples {
        4 => write_runs(simd, 4, batch, band.reborrow(), replaces, merged),
        samples => write_runs(simd, samples, batch, band.reborrow(), replaces, merged),
    }
}

#[inline(always)]
fn write_runs<S: Simd>(
    simd: S,
    samples: usize,
    batch: &Batch,
    band: Band,
    replaces: bool,
    merged: impl Fn(Source<S>, Ints<S>) -> Ints<S>,
) {
    for (run, (fragments, index)) in runs_in_batch(&batch.runs, 0).enumerate() {
        let masks = &batch.coverage.of_run(run)[..samples];
        let (any, all) = any_and_all(masks);
        let was_expanded = read_bits(band.expanded, index);
        let per_sample = any & if replaces { !all } else { !all | was_expanded };
        let mut rest = per_sample;
        while rest != 0 {
            let offset = rest.trailing_zeros() as usize;
            let source = Source::Stamp(At { simd, index: fragments.start + offset });
            let compressed = Ints::repeating(simd, pixels_at(band.colors, index + offset));
            // The stamp may reach past the run, and past the bits of `was_expanded`.
            let expanded = read_bits(band.expanded, index + offset);
            for number in 0..Stamp::vectors::<S>(samples) {
                let stamp =
                    Stamp::new::<S>(number, samples, band.plane_length).at((index + offset) as u32);
                let stored = stamp
                    .mask(simd, |_| expanded)
                    .select_ints(stamp.load(simd, band.sample_colors), compressed);
                let covered = stamp.mask(simd, |sample| masks[sample] >> offset);
                stamp
                    .store(covered.select_ints(merged(source, stored), stored), band.sample_colors);
            }
            rest &= !(Stamp::PIXELS << offset);
        }
        let whole = all & !per_sample;
        if whole != 0 {
            for at in vectors(simd, fragments.clone()) {
                let offset = at.index - fragments.start;
                let stored = Ints::load(simd, band.colors, index + offset);
                Mask::from_bits(simd, whole >> offset)
                    .select_ints(merged(Source::Pixels(at), stored), stored)
                    .store(band.colors, index + offset);
            }
        }
        flip_bits(band.expanded, index, (was_expanded ^ per_sample) & any);
    }
}

/// Four pixels, with zeros past the band's end.
#[inline(always)]
fn pixels_at(colors: &[u32], index: usize) -> Block {
    if index + BLOCK_LANES <= colors.len() {
        return block_at(colors, index);
    }
    std::hint::cold_path();
    std::array::from_fn(|offset| colors.get(index + offset).copied().unwrap_or(0))
}
