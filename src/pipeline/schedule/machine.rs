//! The phases of a command list, and the memory that they keep from one list to the next.
//!
//! This is a sort-middle architecture. A group of draws goes through the vertex unit in parallel over
//! vertices, through set-up in parallel over primitives, and through all the rest in parallel over
//! bands of scanlines.

use std::ops::Range;

use super::band_job::{BandJob, BandVisit, Workspace, changed_columns};
use super::band_worker::BandWork;
use super::depth_pass;
use crate::error::Result;
use crate::frame::{BAND_ROWS, ChangedColumns, Frame, Loaded, Msaa, Rectangle};
use crate::limits;
use crate::memory::{self, Advice, Shortage};
use crate::pipeline::command::derived::{DerivedState, derive_states};
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::extents::{Extent, Extents, count_submitted};
use crate::pipeline::command::list::{CommandList, SampleStore};
use crate::pipeline::command::run_mode::{RunMode, RunSettings};
use crate::pipeline::counters::Counters;
use crate::pipeline::debug::geometry_capture::GeometryCapture;
use crate::pipeline::debug::observer::Observer;
use crate::pipeline::geometry::depth_tiles::{TileSorter, sort_into_tiles};
use crate::pipeline::geometry::feedback::FeedbackPrimitive;
use crate::pipeline::geometry::jobs::Geometry;
use crate::pipeline::stage_times::{StageTimes, Stopwatch};
use crate::pipeline::state::binned_depths::BinnedDepths;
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

#[derive(Default)]
pub(crate) struct Machine {
    pub(crate) times: StageTimes,
    states: Vec<DerivedState<'static>>,
    draws: Vec<DrawSetup<'static>>,
    extents: Vec<Extent>,
    bands: Vec<BandJob<'static>>,
    geometry: Geometry,
    workspaces: Spares<Workspace>,
    tile_sorters: Spares<TileSorter>,
}

impl Machine {
    pub(crate) fn run(&mut self, submission: Submission, frame: &mut Frame) -> Result<Counters> {
        let Submission { list, set, threads, mode, observer } = submission;
        let mut stopwatch = Stopwatch::start();
        let msaa = frame.msaa();
        let states = self.derive_states(submission, frame.size(), msaa)?;
        let mut draws = self.set_up_draws(list, &states, threads)?;
        let extents = Extents::measure(&draws, threads, &mut self.extents);
        let is_one_visit =
            list.visits().count() == 1 && next_group(extents, 0..draws.len()).end == draws.len();
        let area = Rectangle::of_size(frame.size());
        let is_transient = list.sample_store == SampleStore::Discard
            && is_one_visit
            && !frame.has_stored_samples();
        let stores_samples = msaa != Msaa::Off && !is_transient;
        if stores_samples {
            frame.store_samples()?;
        }
        let mut bands = recycle(std::mem::take(&mut self.bands));
        bands.extend(
            frame
                .bands_and_samples()
                .map(|(band, samples)| BandJob::new(band, samples.filter(|_| stores_samples))),
        );

        let mut counters = count_submitted(&draws, threads);
        for mut cleared in list.visits() {
            let mut rest = cleared[cleared.len() - 1].draws.clone();
            while !cleared.is_empty() || !rest.is_empty() {
                let numbers = next_group(extents, rest.clone());
                rest.start = numbers.end;
                let (group, extents) = (&mut draws[numbers.clone()], extents.of(numbers));
                self.geometry.transform(threads, group, extents)?;
                self.times.vertex += stopwatch.lap();
                let binned =
                    self.geometry.set_up(set, &states, threads, group, extents, bands.len())?;
                counters += binned.bins.iter().map(|bins| bins.counters).sum();
                if let Some(observer) = observer {
                    observer.geometry(&GeometryCapture(binned));
                }
                self.times.setup += stopwatch.lap();
                let changed = &match msaa {
                    Msaa::Off => ChangedColumns::default(),
                    _ => changed_columns(area, cleared, states_of(group, &states)),
                };
                let visit = BandVisit {
                    format: list.format,
                    mode,
                    msaa,
                    cleared,
                    changed,
                    work: BandWork { binned, observer },
                };
                let shortage = Shortage::default();
                threads.for_each_with(&mut bands, &self.workspaces, |workspace, job| {
                    shortage.allows(job.run(&visit, workspace));
                });
                shortage.into_result()?;
                let spent = bands.iter_mut().map(|job| std::mem::take(&mut job.times));
                self.times.add_bands(stopwatch.lap(), spent);
                cleared = &[];
            }
        }
        counters += bands.iter().map(|job| job.counters).sum();
        self.draws = recycle_on(threads, draws);
        self.states = recycle_on(threads, states);
        self.bands = recycle(bands);
        if list.sample_store == SampleStore::Discard {
            frame.forget_samples(Loaded::Nothing);
        }
        Ok(counters)
    }

    /// Runs only the geometry of a depth-only pass into a z-buffer of this size. Returns false if
    /// `depths` cannot stand for that z-buffer.
    pub(crate) fn bin_depths(
        &mut self,
        submission: Submission,
        size: [u32; 2],
        depths: &mut BinnedDepths,
    ) -> Result<bool> {
        let Submission { list, set, threads, .. } = submission;
        let states = self.derive_states(submission, size, Msaa::Off)?;
        if !depth_pass::describe(list, &states, size, depths) {
            return Ok(false);
        }
        let mut draws = self.set_up_draws(list, &states, threads)?;
        let extents = Extents::measure(&draws, threads, &mut self.extents);
        let is_one_group = next_group(extents, 0..draws.len()).end == draws.len();
        if is_one_group {
            self.geometry.transform(threads, &mut draws, extents)?;
            let bands = (size[1] as usize).div_ceil(BAND_ROWS);
            let binned = self.geometry.set_up(set, &states, threads, &draws, extents, bands)?;
            sort_into_tiles(&binned, threads, &self.tile_sorters, depths)?;
        }
        self.draws = recycle_on(threads, draws);
        self.states = recycle_on(threads, states);
        Ok(is_one_group)
    }

    /// Runs only the vertex unit and the clipper, on the calling thread.
    pub(crate) fn feed_back(
        &mut self,
        list: &CommandList,
        set: InstructionSet,
        take: &mut dyn FnMut(FeedbackPrimitive),
    ) -> Result<()> {
        let threads = &Threads::Caller;
        let submission = Submission { list, set, threads, mode: RunMode::Feedback, observer: None };
        let states = self.derive_states(submission, [limits::PICTURE_SIDE; 2], Msaa::Off)?;
        let mut draws = self.set_up_draws(list, &states, threads)?;
        let extents = Extents::measure(&draws, threads, &mut self.extents);
        self.geometry.transform(threads, &mut draws, extents)?;
        self.geometry.feed_back(&draws, take);
        self.draws = recycle(draws);
        self.states = recycle(states);
        Ok(())
    }

    fn derive_states<'a>(
        &mut self,
        Submission { list, set, threads, mode, .. }: Submission<'a>,
        frame_size: [u32; 2],
        msaa: Msaa,
    ) -> Result<Vec<DerivedState<'a>>> {
        let memory = recycle(std::mem::take(&mut self.states));
        derive_states(list, RunSettings { set, mode, frame_size, msaa }, threads, memory)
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
            DrawSetup::new(draw, list.mesh_of(draw), &states[draw.state as usize], &shortage)
        });
        shortage.into_result().map(|()| draws)
    }
}

/// The first of some draws, which go through the pipeline together. Thousands of copies of a large
/// mesh then need no more memory than a few.
fn next_group(extents: Extents, draws: Range<usize>) -> Range<usize> {
    const ELEMENTS: usize = 1 << 22;
    let fitting =
        extents.of(draws.clone()).count_while(|sum| sum.vertices + sum.primitives < ELEMENTS);
    draws.start..draws.end.min(draws.start + fitting + 1)
}

fn recycle_on<Old: Send, New>(threads: &Threads, mut list: Vec<Old>) -> Vec<New> {
    threads.clear(&mut list);
    recycle(list)
}

/// The states of some neighbouring draws.
fn states_of<'a>(draws: &[DrawSetup], states: &'a [DerivedState]) -> &'a [DerivedState<'a>] {
    let ends = draws.first().zip(draws.last());
    ends.map_or(&[], |(first, last)| {
        &states[first.command.state as usize..=last.command.state as usize]
    })
}
