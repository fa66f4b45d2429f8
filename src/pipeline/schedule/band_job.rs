//! One visit to a band: load its samples, clear, draw, and resolve.

use super::band_worker::{BandWork, BandWorker};
use super::replay::replay_pixel;
use crate::error::Result;
use crate::frame::{BAND_ROWS, Band, ChangedColumns, Loaded, Msaa, Rectangle, SampleBuffers};
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::list::{ClearCommand, Section, clears_of};
use crate::pipeline::command::run_mode::RunMode;
use crate::pipeline::counters::Counters;
use crate::pipeline::output::clear::clear_band;
use crate::pipeline::screen::viewport::Region;
use crate::pipeline::stage_times::{StageTimes, Stopwatch};
use crate::pipeline::state::hardware::TargetFormat;

/// What a visit to each band is to do.
#[derive(Clone, Copy)]
pub(crate) struct BandVisit<'a> {
    pub(crate) format: TargetFormat,
    pub(crate) mode: RunMode,
    pub(crate) msaa: Msaa,
    /// Those whose clears come before the draws.
    pub(crate) cleared: &'a [Section],
    pub(crate) changed: &'a ChangedColumns,
    pub(crate) work: BandWork<'a>,
}

/// One thread's memory.
#[derive(Default)]
pub(crate) struct Workspace {
    worker: BandWorker,
    /// For samples that last only as long as one visit, as in a tile-based GPU's on-chip memory.
    transient_samples: SampleBuffers,
}

/// A band, and what drawing it took. Two threads never write to one cache line.
#[repr(align(128))]
pub(crate) struct BandJob<'a> {
    band: Band<'a>,
    stored_samples: Option<&'a mut SampleBuffers>,
    pub(crate) counters: Counters,
    pub(crate) times: StageTimes,
}

impl<'a> BandJob<'a> {
    pub(crate) fn new(band: Band<'a>, stored_samples: Option<&'a mut SampleBuffers>) -> Self {
        Self { band, stored_samples, counters: Counters::default(), times: StageTimes::default() }
    }

    pub(crate) fn run(&mut self, visit: &BandVisit, workspace: &mut Workspace) -> Result<()> {
        let Self { band, stored_samples, counters, times } = self;
        let Workspace { worker, transient_samples } = workspace;
        if matches!(visit.mode, RunMode::Replay(replayed) if replayed.pixel[1] as usize / BAND_ROWS != band.number())
        {
            return Ok(());
        }
        let only_clears = visit.mode.skips_hidden_work() && !visit.has_triangles_in(band);
        if only_clears && !visit.clears_some_of(band) {
            return Ok(());
        }
        // A clear treats all samples alike, so it need not be the first to give them memory.
        let needs_no_samples = only_clears
            && band.wide.is_empty()
            && stored_samples.as_deref().is_some_and(SampleBuffers::is_unused);
        if visit.msaa == Msaa::Off || needs_no_samples {
            return visit.draw(worker, band, counters, times);
        }
        transient_samples.loaded = Loaded::Nothing;
        let samples = stored_samples.as_deref_mut().unwrap_or(transient_samples);
        samples.resize(band, visit.msaa)?;
        if visit.clears().any(|clear| clear.is_complete(!band.stencils.is_empty())) {
            samples.loaded = Loaded::Everything;
        }
        samples.load(band);
        visit.draw(worker, &mut samples.attach(band), counters, times)?;
        let mut stopwatch = Stopwatch::start();
        samples.resolve(visit.work.binned.set, visit.format.space, visit.changed, band);
        times.shading += stopwatch.lap();
        Ok(())
    }
}

impl BandVisit<'_> {
    fn clears(&self) -> impl Iterator<Item = &ClearCommand> {
        clears_of(self.cleared)
    }

    fn clears_some_of(&self, band: &Band) -> bool {
        let is_inside = |scissor| !Region::from(band.area().within(scissor)).is_empty();
        self.clears().any(|clear| clear.scissor.is_none_or(is_inside))
    }

    fn has_triangles_in(&self, band: &Band) -> bool {
        self.work.binned.bins.iter().any(|bins| !bins.in_band(band.number()).is_empty())
    }

    fn draw(
        &self,
        worker: &mut BandWorker,
        band: &mut Band,
        counters: &mut Counters,
        times: &mut StageTimes,
    ) -> Result<()> {
        for clear in self.clears() {
            let mut stopwatch = Stopwatch::start();
            clear_band(self.work.binned.set, self.format, clear, band);
            times.clear += stopwatch.lap();
        }
        worker.prepare(band);
        if let RunMode::Replay(replayed) = self.mode {
            replay_pixel(worker, &self.work, replayed, band);
            return Ok(());
        }
        worker.draw(&self.work, band, counters, times)
    }
}

/// The columns in which some clears and draws may write depths and stencil values. A program may use a
/// corner of a large framebuffer, and the resolve then copies only that.
pub(crate) fn changed_columns(
    frame: Rectangle,
    cleared: &[Section],
    states: &[DerivedState],
) -> ChangedColumns {
    let mut changed = ChangedColumns::default();
    let mut add = |region: Region, writes: [bool; 2]| {
        let columns = region.left as usize..region.right as usize;
        for (known, is_written) in
            [&mut changed.depths, &mut changed.stencils].into_iter().zip(writes)
        {
            if is_written && !region.is_empty() {
                let start =
                    if known.end == 0 { columns.start } else { known.start.min(columns.start) };
                *known = start..known.end.max(columns.end);
            }
        }
    };
    for clear in clears_of(cleared) {
        let region = frame.within(clear.scissor.unwrap_or(frame)).into();
        add(region, [clear.depth.is_some(), clear.stencil.is_some()]);
    }
    for state in states {
        add(state.region, [true, state.depth_stencil.stencil.is_some()]);
    }
    changed
}
