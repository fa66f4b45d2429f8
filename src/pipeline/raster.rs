//! The second half of a frame: one band, from its bins to its finished pixels.

use std::ptr;

use super::Counters;
use super::batch::Batch;
use super::context::Route;
use super::depth_stencil::Tests;
use super::fragment::FragmentUnits;
use super::geometry::Binned;
use super::placement::Placement;
use super::visibility::{Queue, Work};
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{Simd, vectorized};

/// All that one thread needs to draw bands.
#[derive(Default)]
pub(super) struct Rasterizer {
    queue: Queue,
    batch: Batch,
    units: FragmentUnits,
}

impl Rasterizer {
    pub(super) fn draw(&mut self, binned: Binned, band: &mut Band) -> Counters {
        /// These bound the queue's memory under any overdraw.
        const TRIANGLES_AT_ONCE: usize = 256;
        const LONGEST_QUEUE: usize = 1 << 16;

        let (set, mut counters) = (binned.context.set, Counters::default());
        self.queue.prepare(band);
        for (job, bins) in binned.bins.iter().enumerate() {
            let program_of = |index: u32| binned.placement(&bins.triangles[index as usize]).program;
            let runs = bins
                .in_band(band.top as usize / BAND_ROWS)
                .chunk_by(|&a, &b| ptr::eq(program_of(a), program_of(b)));
            for indices in runs.flat_map(|run| run.chunks(TRIANGLES_AT_ONCE)) {
                let work = Work { program: program_of(indices[0]), bins, job: job as u32, indices };
                let is_late = work.program.route == Route::AlphaTested;
                let tests = if is_late { work.program.tests.preview() } else { work.program.tests };
                let found = if tests == Tests::USUAL {
                    vectorized!(set, |simd| self.queue.add(simd, work, Tests::USUAL, band))
                } else {
                    vectorized!(set, |simd| self.queue.add(simd, work, tests, band))
                };
                counters += if is_late { Counters { fragments_passed: 0, ..found } } else { found };
                // Late tests write the z-buffer, which the next triangles must see.
                if is_late || self.queue.pieces.len() > LONGEST_QUEUE {
                    counters += self.shade_queue(binned, band);
                }
            }
        }
        counters += self.shade_queue(binned, band);
        counters
    }

    fn shade_queue(&mut self, binned: Binned, band: &mut Band) -> Counters {
        let counters =
            vectorized!(binned.context.set, |simd| self.fill_batches(simd, &binned, band));
        self.queue.clear();
        counters
    }

    /// Packs the visible fragments into batches, each shaded when it is full or the state changes.
    /// A batch mixes triangles, so that its lanes are full however small they are.
    #[inline(always)]
    fn fill_batches<S: Simd>(&mut self, simd: S, binned: &Binned, band: &mut Band) -> Counters {
        let Self { queue, batch, units } = self;
        let (mut counters, mut start) = (Counters::default(), 0);
        let mut current: Option<&Placement> = None;
        for waiting in &queue.triangles {
            let placement = binned.placement(binned.triangle(waiting.triangle));
            if let Some(previous) = current.replace(placement)
                && !previous.shares_batches_with(placement)
            {
                units.shade(binned, previous, batch, band, &mut counters);
            }
            for &piece in &queue.pieces[start..waiting.end] {
                let mut visible = match waiting.owner {
                    Some(owner) => queue.still_owned(simd, band, piece, owner),
                    None => piece.passed,
                };
                while visible != 0 {
                    let offset = visible.trailing_zeros();
                    let length = (visible >> offset).trailing_ones() as usize;
                    // The carry runs through the lowest run of ones, and clears it.
                    visible &= visible.wrapping_add(1 << offset);
                    if !batch.has_room_for(length) {
                        batch.close(waiting.triangle);
                        units.shade(binned, placement, batch, band, &mut counters);
                    }
                    let x = piece.x + offset as i32;
                    batch.push(simd, band.index(x, piece.y), [x, piece.y], length);
                }
            }
            batch.close(waiting.triangle);
            start = waiting.end;
        }
        if let Some(last) = current {
            units.shade(binned, last, batch, band, &mut counters);
        }
        counters
    }
}

impl Placement<'_> {
    #[inline(always)]
    fn shares_batches_with(&self, other: &Self) -> bool {
        ptr::eq(self, other)
            || (ptr::eq(self.program, other.program) && self.layout == other.layout)
    }
}
