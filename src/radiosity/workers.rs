//! Running the solver's jobs on threads, with a ray tracer for visibility tests.

use glam::{DMat4, Vec3};

use super::hemicube::HemicubeTarget;
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::ray::{RayQuery, RaySegment, ShapeMode, Tracer, TracerCache, Workspace};
use crate::scene::Scene;
use crate::threads::{Spares, Threads};

/// A ray tracer for the scene, and the threads that use it.
pub(super) struct Workers<'a> {
    pub(super) tracer: Tracer<'a>,
    pub(super) threads: &'a Threads,
}

impl Workers<'_> {
    /// Runs `job` for each index in parallel, and returns the results in order.
    pub(super) fn map<R: Send>(
        &self,
        workspaces: &Spares<(HemicubeTarget, Workspace)>,
        indices: std::ops::Range<usize>,
        job: impl Fn(&mut HemicubeTarget, &mut Workspace, usize) -> R + Sync,
    ) -> Vec<R> {
        let mut jobs: Vec<_> = indices.map(|index| (index, None)).collect();
        self.threads.for_each_with(&mut jobs, workspaces, |(target, work), (index, result)| {
            *result = Some(job(target, work, *index))
        });
        jobs.into_iter().filter_map(|(_, result)| result).collect()
    }

    /// For each pair of points, whether an opaque surface lies between them.
    pub(super) fn occluded(&self, pairs: impl Iterator<Item = [Vec3; 2]>) -> Vec<bool> {
        let segments: Vec<_> = pairs.map(|[from, to]| RaySegment::between(from, to)).collect();
        self.tracer
            .world
            .intersect(self.tracer.set, RayQuery::AnyOpaque, &segments)
            .iter()
            .map(Option::is_some)
            .collect()
    }
}

pub(super) fn with_workers<R>(
    scene: &Scene,
    view: DMat4,
    pipeline: &Pipeline,
    cache: &mut TracerCache,
    work: impl FnOnce(&Workers) -> Result<R>,
) -> Result<R> {
    cache.with_tracer(pipeline.set, scene, view, ShapeMode::Tessellated, |tracer, _| {
        work(&Workers { tracer, threads: &pipeline.threads })
    })?
}
