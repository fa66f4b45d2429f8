//! The second half of a frame: one band, from its bins to its finished pixels.

use std::ptr;

use super::a_buffer::{ABuffer, SortGroup};
use super::batch::{Batch, Filled, Run};
use super::bin::LOOK_AHEAD;
use super::context::Route;
use super::fragment::FragmentUnits;
use super::geometry::Binned;
use super::placement::Placement;
use super::queue::Queue;
use super::scan::Rules;
use super::stage_times::Stopwatch;
use super::visibility::{Work, enqueue};
use super::{Counters, StageTimes, output};
use crate::error::Result;
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{BATCH, Simd, vectorized};

/// A band, and what drawing it took. Two threads never write to one cache line.
#[repr(align(128))]
pub(super) struct BandJob<'a> {
    pub(super) band: Band<'a>,
    pub(super) counters: Counters,
    pub(super) times: StageTimes,
}

/// All that one thread needs to draw bands.
#[derive(Default)]
pub(super) struct Rasterizer {
    queue: Queue,
    a_buffer: ABuffer,
    batch: Batch,
    units: FragmentUnits,
}

impl Rasterizer {
    pub(super) fn draw(
        &mut self,
        binned: Binned,
        clears: bool,
        BandJob { band, counters, times }: &mut BandJob,
    ) -> Result<()> {
        let mut stopwatch = Stopwatch::start();
        if clears {
            output::clear(binned.context.set, binned.context.pass, band);
            times.clear += stopwatch.lap();
        }
        // What waits in the queue, and in the A-buffer if it belongs to a sort group, is drawn.
        let mut flush = |this: &mut Self,
                         group: Option<SortGroup>,
                         band: &mut Band,
                         counters: &mut Counters| {
            times.visibility += stopwatch.lap();
            if group.is_some() {
                this.requeue_sorted(&binned, band, counters)?;
            }
            this.shade_queue(&binned, band, counters);
            times.shading += stopwatch.lap();
            Ok(())
        };
        let number = band.top as usize / BAND_ROWS;
        // A band that ran out of memory has left its fragments behind.
        self.queue.clear();
        self.a_buffer.clear();
        self.queue.prepare(band);
        if let Some((observer, pixel)) =
            binned.context.pass.observer.zip(binned.context.pass.traced_pixel())
        {
            self.trace(binned, observer, pixel, band);
            return Ok(());
        }
        let mut group = None;
        for (job, bins) in binned.bins.iter().enumerate() {
            if let Some(next) = binned.bins.get(job + 1) {
                next.in_band(number)
                    .iter()
                    .take(LOOK_AHEAD)
                    .for_each(|&index| next.prefetch(index));
            }
            let mut rest = bins.in_band(number);
            while let Some((state, indices)) = bins.first_run(rest) {
                let work = Work {
                    program: &binned.context.programs[state],
                    bins,
                    job: job as u32,
                    indices,
                };
                let route = work.program.route;
                if route.sort_group() != group {
                    flush(self, group, band, counters)?;
                    group = route.sort_group();
                }
                rest = &rest[self.test(binned, work, band, counters)..];
                // Late tests write the z-buffer, which the next triangles must see.
                if route == Route::AlphaTested || Queue::is_full(self.queue.length) {
                    match group {
                        Some(_) => self.a_buffer.take(&binned, &mut self.queue)?,
                        None => flush(self, None, band, counters)?,
                    }
                }
            }
        }
        flush(self, group, band, counters)
    }

    /// Puts a sort group's fragments back into the queue in their order, and shades it whenever it fills.
    fn requeue_sorted(
        &mut self,
        binned: &Binned,
        band: &mut Band,
        counters: &mut Counters,
    ) -> Result<()> {
        self.a_buffer.take(binned, &mut self.queue)?;
        let mut a_buffer = std::mem::take(&mut self.a_buffer);
        for (triangle, piece) in a_buffer.sorted(band) {
            self.queue.push(triangle, piece);
            if Queue::is_full(self.queue.length) {
                self.shade_queue(binned, band, counters);
            }
        }
        a_buffer.clear();
        self.a_buffer = a_buffer;
        Ok(())
    }

    pub(super) fn shade_queue(
        &mut self,
        binned: &Binned,
        band: &mut Band,
        counters: &mut Counters,
    ) {
        vectorized!(binned.context.set, |simd| self.fill_batches(simd, binned, band, counters));
        self.queue.clear();
    }

    /// Returns how many of the triangles it took.
    pub(super) fn test(
        &mut self,
        binned: Binned,
        work: Work,
        band: &mut Band,
        counters: &mut Counters,
    ) -> usize {
        let (set, queue, passed) = (binned.context.set, &mut self.queue, counters.fragments_passed);
        let is_late = work.program.route == Route::AlphaTested;
        let tests = if is_late { work.program.tests.preview() } else { work.program.tests };
        let rules = Rules { tests, is_queued: work.program.route != Route::DepthOnly };
        macro_rules! enqueue_under {
            ($rules:expr) => {
                vectorized!(set, |simd| enqueue(simd, work, || $rules, band, queue, counters))
            };
        }
        let taken = match rules {
            Rules::SOLID => enqueue_under!(Rules::SOLID),
            Rules::BLENDED => enqueue_under!(Rules::BLENDED),
            Rules::SHADOW => enqueue_under!(Rules::SHADOW),
            _ => enqueue_under!(rules),
        };
        if is_late {
            // They are counted when they pass in earnest.
            counters.fragments_passed = passed;
        }
        taken
    }

    /// Packs the visible fragments into batches, each shaded when it is full or the state changes.
    /// A batch mixes triangles, so that its lanes are full however small they are.
    #[inline(always)]
    fn fill_batches<S: Simd>(
        &mut self,
        simd: S,
        binned: &Binned,
        band: &mut Band,
        counters: &mut Counters,
    ) {
        let Self { queue, batch, units, .. } = self;
        queue.drop_hidden();
        let Some(first) = queue.triangles.first() else { return };
        let (mut placement, mut start) = (binned.placement(binned.triangle(first.triangle)), 0);
        let mut filled = Filled::default();
        for (number, waiting) in queue.triangles.iter().enumerate() {
            if let Some(ahead) = queue.triangles.get(number + LOOK_AHEAD) {
                binned.bins[ahead.triangle.job as usize].prefetch(ahead.triangle.index);
            }
            let triangle = binned.triangle(waiting.triangle);
            if !placement.shares_batches_with(binned.placement(triangle)) {
                units.shade(binned, placement, batch, band, counters);
                filled = Filled::default();
            }
            placement = binned.placement(triangle);
            binned.prefetch_registers(triangle);
            for piece in &queue.pieces[start..waiting.end as usize] {
                let mut left = piece.passed;
                while left != 0 {
                    let offset = left.trailing_zeros();
                    let length = (left >> offset).trailing_ones() as usize;
                    if filled.fragments + length > BATCH {
                        std::hint::cold_path();
                        batch.close(waiting.triangle, filled);
                        units.shade(binned, placement, batch, band, counters);
                        filled = Filled::default();
                    }
                    let run = Run { index: piece.index + offset, length: length as u32 };
                    filled = batch.push(simd, filled, piece.pixel + offset as i32, run);
                    // The carry clears the lowest run of ones.
                    left &= left.wrapping_add(1 << offset);
                }
            }
            batch.close(waiting.triangle, filled);
            start = waiting.end as usize;
        }
        units.shade(binned, placement, batch, band, counters);
    }
}

impl Placement<'_> {
    #[inline(always)]
    fn shares_batches_with(&self, other: &Self) -> bool {
        ptr::eq(self, other)
            || (ptr::eq(self.program, other.program) && self.layout == other.layout)
    }
}
