//! The phases of a command list, and the memory that they keep from one list to the next.
//!
//! This is a sort-middle architecture. A group of draws goes through the vertex unit in parallel over
//! vertices, through set-up in parallel over primitives, and through all the rest in parallel over
//! bands of scanlines.

use super::band_worker::{BandWork, BandWorker};
use super::replay::replay_pixel;
use crate::error::Result;
use crate::frame::{BAND_ROWS, Band, Frame};
use crate::memory::{self, Advice, Shortage};
use crate::pipeline::command::derived::{DerivedState, RunMode, derive_states};
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::list::{ClearCommand, CommandList};
use crate::pipeline::counters::Counters;
use crate::pipeline::debug::geometry_capture::GeometryCapture;
use crate::pipeline::debug::observer::Observer;
use crate::pipeline::geometry::jobs::Geometry;
use crate::pipeline::output::clear::clear_band;
use crate::pipeline::stage_times::{StageTimes, Stopwatch};
use crate::recycle::recycle;
use crate::simd::InstructionSet;
use crate::threads::{Spares, Threads};

/// One run of a command list.
#[derive(Clone, Copy)]
pub(crate) struct Submission<'a> {
    pub(crate) list: &'a CommandList,
    pub(crate) set: InstructionSet,
    pub(crate) threads: &'a Threads,
    pub(crate) mode: RunMode,
    pub(crate) observer: Option<&'a dyn Observer>,
}

/// A band, and what drawing it took. Two threads never write to one cache line.
#[repr(align(128))]
struct BandJob<'a> {
    band: Band<'a>,
    counters: Counters,
    times: StageTimes,
}

#[derive(Default)]
pub(crate) struct Machine {
    pub(crate) times: StageTimes,
    draws: Vec<DrawSetup<'static>>,
    bands: Vec<BandJob<'static>>,
    geometry: Geometry,
    workers: Spares<BandWorker>,
}

impl Machine {
    pub(crate) fn run(&mut self, submission: Submission, frame: &mut Frame) -> Result<Counters> {
        let Submission { list, set, threads, mode, observer } = submission;
        let mut stopwatch = Stopwatch::start();
        let states = derive_states(list, set, mode, frame.size())?;
        let mut draws = self.set_up_draws(list, &states, threads)?;
        let mut bands = recycle(std::mem::take(&mut self.bands));
        bands.extend(frame.bands().map(|band| BandJob {
            band,
            counters: Counters::default(),
            times: StageTimes::default(),
        }));

        let mut counters = Counters::default();
        for section in &list.sections {
            let mut clear = section.clear.as_ref();
            let mut rest = &mut draws[section.draws.clone()];
            while clear.is_some() || !rest.is_empty() {
                let group;
                (group, rest) = rest.split_at_mut(next_group(rest, &mut counters));
                self.geometry.transform(threads, group)?;
                self.times.vertex += stopwatch.lap();
                let binned = self.geometry.set_up(set, &states, threads, group, bands.len())?;
                counters += binned.bins.iter().map(|bins| bins.counters).sum();
                if let Some(observer) = observer {
                    observer.geometry(&GeometryCapture(binned));
                }
                self.times.setup += stopwatch.lap();
                let work = BandWork { binned, observer };
                let shortage = Shortage::default();
                threads.for_each_with(&mut bands, &self.workers, |worker, job| {
                    shortage.allows(job.run(submission, clear, &work, worker));
                });
                shortage.into_result()?;
                let spent = bands.iter_mut().map(|job| std::mem::take(&mut job.times));
                self.times.add_bands(stopwatch.lap(), spent);
                clear = None;
            }
        }
        counters += bands.iter().map(|job| job.counters).sum();
        self.draws = recycle(draws);
        self.bands = recycle(bands);
        Ok(counters)
    }

    fn set_up_draws<'a>(
        &mut self,
        list: &'a CommandList,
        states: &'a [DerivedState<'a>],
        threads: &Threads,
    ) -> Result<Vec<DrawSetup<'a>>> {
        let mut draws = recycle(std::mem::take(&mut self.draws));
        let count = list.draws.len();
        memory::check(
            memory::shortfall(&draws, count),
            format_args!("drawing {count} meshes"),
            Advice::Model,
        )?;
        let shortage = Shortage::default();
        threads.map_into(&list.draws, &mut draws, |draw| {
            DrawSetup::new(draw, &states[draw.state as usize], &shortage)
        });
        shortage.into_result().map(|()| draws)
    }
}

impl BandJob<'_> {
    fn run(
        &mut self,
        submission: Submission,
        clear: Option<&ClearCommand>,
        work: &BandWork,
        worker: &mut BandWorker,
    ) -> Result<()> {
        let Self { band, counters, times } = self;
        if let Some(clear) = clear {
            let mut stopwatch = Stopwatch::start();
            clear_band(submission.set, submission.list.format, clear, band);
            times.clear += stopwatch.lap();
        }
        worker.prepare(band);
        match submission.mode {
            RunMode::Replay(pixel) if pixel[1] as usize / BAND_ROWS == band.number() => {
                replay_pixel(worker, work, pixel, band)
            }
            RunMode::Replay(_) => {}
            _ => worker.draw(work, band, counters, times)?,
        }
        Ok(())
    }
}

/// How many of the draws go through the pipeline together, which it also counts. Thousands of copies
/// of a large mesh then need no more memory than a few.
fn next_group(draws: &[DrawSetup], counters: &mut Counters) -> usize {
    const ELEMENTS: usize = 1 << 22;
    let mut elements = 0;
    for (number, draw) in draws.iter().enumerate() {
        if elements >= ELEMENTS {
            return number;
        }
        let submitted = draw.mesh.primitives().len();
        elements += draw.vertex_count + draw.primitive_count;
        counters.vertices += draw.vertex_count as u64;
        counters.triangles += submitted as u64;
        counters.triangles_missed += (submitted - draw.primitive_count) as u64;
    }
    draws.len()
}
