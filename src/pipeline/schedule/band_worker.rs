//! The second half of a frame: one band, from its bins to its finished pixels.

use crate::error::Result;
use crate::frame::Band;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::z_mode::{SortGroup, ZMode};
use crate::pipeline::counters::Counters;
use crate::pipeline::debug::batch_view::BatchView;
use crate::pipeline::debug::observer::Observer;
use crate::pipeline::fragment::units::FragmentUnits;
use crate::pipeline::geometry::bin::{Binned, PREFETCH_DISTANCE, TriangleId, TriangleList};
use crate::pipeline::output::late_z::{test_late, write_opaque_depths};
use crate::pipeline::output::merge::Merger;
use crate::pipeline::output::sample_writes::prefetch_edges;
use crate::pipeline::raster::a_buffer::ABuffer;
use crate::pipeline::raster::batch::{Batch, BatchCursor, PixelRun};
use crate::pipeline::raster::early_z::{Rasterized, rasterize};
use crate::pipeline::raster::queue::FragmentQueue;
use crate::pipeline::stage_times::{StageTimes, Stopwatch};
use crate::simd::{BATCH, Simd, vectorized};

/// What all bands are to do.
#[derive(Clone, Copy)]
pub(crate) struct BandWork<'a> {
    pub(crate) binned: Binned<'a>,
    pub(crate) observer: Option<&'a dyn Observer>,
}

/// All that one thread needs to draw bands.
#[derive(Default)]
pub(crate) struct BandWorker {
    queue: FragmentQueue,
    a_buffer: ABuffer,
    back_end: BackEnd,
}

/// The units after the queue.
#[derive(Default)]
struct BackEnd {
    batch: Batch,
    units: FragmentUnits,
    /// The state whose fragments in the queue need late Z. It is the last that was queued.
    late_state: Option<u32>,
}

impl BandWorker {
    /// Makes it ready for a band. One that ran out of memory may have left fragments behind.
    pub(crate) fn prepare(&mut self, band: &Band) {
        self.queue.clear();
        self.a_buffer.clear();
        self.queue.prepare(band);
        self.back_end.late_state = None;
    }

    pub(crate) fn draw(
        &mut self,
        work: &BandWork,
        band: &mut Band,
        counters: &mut Counters,
        times: &mut StageTimes,
    ) -> Result<()> {
        let binned = &work.binned;
        let mut stopwatch = Stopwatch::start();
        // Shades what waits in the queue, and in the A-buffer if it belongs to a sort group.
        let mut flush = |this: &mut Self,
                         group: Option<SortGroup>,
                         band: &mut Band,
                         counters: &mut Counters| {
            times.visibility += stopwatch.lap();
            if group.is_some() {
                this.requeue_sorted(work, band, counters)?;
            }
            this.shade_queue(work, band, counters);
            times.shading += stopwatch.lap();
            Ok(())
        };
        let number = band.number();
        let mut group = None;
        for (job, bins) in binned.bins.iter().enumerate() {
            if let Some(next) = binned.bins.get(job + 1) {
                next.in_band(number)
                    .iter()
                    .take(PREFETCH_DISTANCE)
                    .for_each(|&index| next.prefetch(index));
            }
            let mut rest = bins.in_band(number);
            while let Some((state, indices)) = bins.leading_with_one_state(rest) {
                let state = &binned.states[state];
                if state.z_mode.sort_group() != group {
                    flush(self, group, band, counters)?;
                    group = state.z_mode.sort_group();
                }
                let list = TriangleList { state, bins, job: job as u32, indices };
                rest = &rest[self.rasterize(list, band, counters)..];
                // Late tests write the z-buffer, which the next triangles must see.
                if self.back_end.late_state.is_some() || FragmentQueue::is_full(self.queue.length) {
                    match group {
                        Some(_) => self.a_buffer.take(binned, &mut self.queue)?,
                        None => flush(self, None, band, counters)?,
                    }
                }
            }
        }
        flush(self, group, band, counters)
    }

    /// Takes one triangle through all the units, and returns whether a fragment of it passed its tests.
    pub(crate) fn draw_alone(&mut self, work: &BandWork, id: TriangleId, band: &mut Band) -> bool {
        let state = work.binned.draw(work.binned.triangle(id)).state;
        let bins = &work.binned.bins[id.job as usize];
        let list = TriangleList { state, bins, job: id.job, indices: &[id.index] };
        let mut counters = Counters::default();
        self.rasterize(list, band, &mut counters);
        self.shade_queue(work, band, &mut counters);
        counters.fragments_passed > 0
    }

    /// What the units left of the latest batch.
    pub(crate) fn latest_batch(&self) -> &Batch {
        &self.back_end.batch
    }

    /// Queues the fragments of some of the triangles, and returns how many those are.
    fn rasterize(&mut self, list: TriangleList, band: &mut Band, counters: &mut Counters) -> usize {
        let Rasterized { count, needs_late_z } = rasterize(list, band, &mut self.queue, counters);
        self.back_end.late_state =
            needs_late_z.then(|| list.bins.triangles[list.indices[0] as usize].state);
        count
    }

    /// Puts a sort group's fragments back into the queue in their order, and shades it whenever it fills.
    fn requeue_sorted(
        &mut self,
        work: &BandWork,
        band: &mut Band,
        counters: &mut Counters,
    ) -> Result<()> {
        self.a_buffer.take(&work.binned, &mut self.queue)?;
        let mut a_buffer = std::mem::take(&mut self.a_buffer);
        for (triangle, span, masks) in a_buffer.sorted(band) {
            self.queue.push(triangle, span, &masks);
            if FragmentQueue::is_full(self.queue.length) {
                self.shade_queue(work, band, counters);
            }
        }
        a_buffer.clear();
        self.a_buffer = a_buffer;
        Ok(())
    }

    fn shade_queue(&mut self, work: &BandWork, band: &mut Band, counters: &mut Counters) {
        vectorized!(work.binned.set, |simd| self.fill_batches(simd, work, band, counters));
        self.queue.clear();
        self.back_end.late_state = None;
    }

    /// Packs the visible fragments into batches, each shaded when it is full or the state changes.
    /// A batch mixes triangles, so that its lanes are full however small they are.
    #[inline(always)]
    fn fill_batches<S: Simd>(
        &mut self,
        simd: S,
        work: &BandWork,
        band: &mut Band,
        counters: &mut Counters,
    ) {
        let Self { queue, back_end, .. } = self;
        let binned = &work.binned;
        queue.drop_hidden();
        let Some(first) = queue.triangles.first() else { return };
        let mut draw = binned.draw(binned.triangle(first.triangle));
        let mut start = 0;
        let mut cursor = BatchCursor::default();
        for (number, queued) in queue.triangles.iter().enumerate() {
            if let Some(ahead) = queue.triangles.get(number + PREFETCH_DISTANCE) {
                binned.bins[ahead.triangle.job as usize].prefetch(ahead.triangle.index);
            }
            let triangle = binned.triangle(queued.triangle);
            if !draw.shares_batches_with(binned.draw(triangle)) {
                back_end.flush(work, draw, band, counters);
                cursor = BatchCursor::default();
            }
            draw = binned.draw(triangle);
            binned.prefetch_registers(triangle);
            for (span, span_number) in
                queue.span_masks[start..queued.end as usize].iter().zip(start..)
            {
                let mut left = span.passed;
                while left != 0 {
                    let offset = left.trailing_zeros();
                    let length = (left >> offset).trailing_ones() as usize;
                    if cursor.fragments + length > BATCH {
                        std::hint::cold_path();
                        back_end.batch.close(queued.triangle, cursor);
                        back_end.flush(work, draw, band, counters);
                        cursor = BatchCursor::default();
                    }
                    let run = PixelRun { index: span.index + offset, length: length as u32 };
                    if band.samples > 1 {
                        back_end.batch.coverage.set(
                            cursor,
                            run,
                            queue.masks_of(span_number),
                            offset,
                        );
                    }
                    cursor = back_end.batch.push(simd, cursor, span.pixel + offset as i32, run);
                    // The carry clears the lowest run of ones.
                    left &= left.wrapping_add(1 << offset);
                }
            }
            back_end.batch.close(queued.triangle, cursor);
            start = queued.end as usize;
        }
        back_end.flush(work, draw, band, counters);
    }
}

impl BackEnd {
    /// Shades the batch, merges it into the band, shows it to the observer, and empties it.
    #[inline(never)]
    fn flush(
        &mut self,
        work: &BandWork,
        draw: &DrawSetup,
        band: &mut Band,
        counters: &mut Counters,
    ) {
        let Self { batch, units, late_state } = self;
        if batch.count == 0 {
            return;
        }
        let state = draw.state;
        if band.samples > 1 {
            prefetch_edges(batch, band);
        }
        units.shade(&work.binned, draw, batch);
        let shaded = counters.fragments_shaded as usize;
        band.prefetch_below(shaded..shaded + batch.count);
        counters.fragments_shaded += batch.count as u64;
        let is_usual = state.z_mode.writes_all_shaded();
        if band.samples == 1 && !(is_usual && band.wide.is_empty() && !state.mode.is_observed()) {
            batch.cover_fully();
        }
        match state.z_mode {
            ZMode::Late => {
                let needs_late_z = *late_state == Some(draw.command.state);
                counters.fragments_passed +=
                    test_late(state, needs_late_z, &work.binned, batch, band);
            }
            ZMode::EarlySorted(_) => write_opaque_depths(state, &work.binned, batch, band),
            _ => {}
        }
        if state.is_merged() {
            Merger::merge(state, batch, band);
        }
        if let Some(observer) = work.observer {
            observer.batch(&BatchView { binned: &work.binned, draw, batch, units });
        }
        batch.clear();
    }
}
