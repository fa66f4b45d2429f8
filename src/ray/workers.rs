//! Running a tracer's jobs on threads, and adding up what they cost.

use std::sync::{Mutex, PoisonError};

use glam::DMat4;

use super::cache::TracerCache;
use super::tracer::{GlobalIllumination, Tracer, Workspace};
use super::world::ShapeMode;
use crate::error::Result;
use crate::pipeline::{Counters, Pipeline, StageTimes, Stopwatch};
use crate::scene::Scene;
use crate::threads::{Spares, Threads};

/// The sums over the jobs so far.
#[derive(Default)]
struct Cost {
    counters: Counters,
    times: StageTimes,
}

/// A tracer, and the threads that use it.
#[derive(Clone, Copy)]
pub(crate) struct Workers<'a> {
    pub(crate) tracer: Tracer<'a>,
    pub(crate) threads: &'a Threads,
    workspaces: &'a Spares<Workspace>,
    cost: &'a Mutex<Cost>,
}

impl TracerCache {
    /// Calls `work` with workers for the scene. Returns their counters, and adds their times to the
    /// pipeline's.
    pub(crate) fn with_workers(
        &mut self,
        scene: &Scene,
        view: DMat4,
        pipeline: &mut Pipeline,
        work: impl FnOnce(&Workers) -> Result<()>,
    ) -> Result<Counters> {
        let mut stopwatch = Stopwatch::start();
        let cost = Mutex::default();
        self.with_tracer(pipeline.set, scene, view, ShapeMode::Analytic, |tracer, workspaces| {
            work(&Workers { tracer, threads: &pipeline.threads, workspaces, cost: &cost })
        })??;
        let Cost { counters, times } = cost.into_inner().unwrap_or_else(PoisonError::into_inner);
        pipeline.add_times(stopwatch.lap(), [times].into_iter());
        Ok(counters)
    }
}

impl<'a> Workers<'a> {
    pub(crate) fn with_global(self, global: &'a dyn GlobalIllumination) -> Self {
        Self { tracer: Tracer { global: Some(global), ..self.tracer }, ..self }
    }

    pub(crate) fn for_each<Job: Send>(
        &self,
        jobs: &mut [Job],
        run: impl Fn(&mut Workspace, &mut Job) + Sync,
    ) {
        self.threads.for_each_with(jobs, self.workspaces, |work, job| {
            (work.counters, work.times) = Default::default();
            let mut stopwatch = Stopwatch::start();
            run(work, job);
            work.times.shading = stopwatch.lap().saturating_sub(work.times.visibility);
            let mut cost = self.cost.lock().unwrap_or_else(PoisonError::into_inner);
            cost.counters += work.counters;
            cost.times.visibility += work.times.visibility;
            cost.times.shading += work.times.shading;
        });
    }
}
