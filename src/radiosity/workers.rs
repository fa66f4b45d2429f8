//! Running the solver's jobs on threads, with a ray tracer for visibility tests.

use glam::{DMat4, Vec3};

use super::elements::SURFACE_OFFSET;
use super::hemicube::HemicubeTarget;
use super::ray_casting::RayCaster;
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::ray::{
    MaterialTerm, Ray, RayQuery, RaySegment, ShapeMode, Tracer, TracerCache, Workspace,
};
use crate::scene::Scene;
use crate::threads::{Spares, Threads};

pub(super) type Workspaces = Spares<(HemicubeTarget, Workspace)>;

/// A ray tracer for the scene, and the threads that use it.
pub(super) struct Workers<'a> {
    pub(super) tracer: Tracer<'a>,
    pub(super) threads: &'a Threads,
    /// With it, dense meshes gather by rays.
    pub(super) caster: Option<&'a RayCaster<'a>>,
}

impl Workers<'_> {
    /// Runs `job` for each index in parallel, and returns the results in order.
    pub(super) fn map<R: Send>(
        &self,
        workspaces: &Workspaces,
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

/// The reflectance and the relative emission under each viewpoint, with textures filtered over a
/// square of side `side`.
pub(super) fn sample_materials(
    scene: &Scene,
    view: DMat4,
    pipeline: &Pipeline,
    cache: &mut TracerCache,
    viewpoints: &[[Vec3; 2]],
    side: f32,
) -> Result<Vec<[Vec3; 2]>> {
    let probe =
        |&[point, normal]: &[Vec3; 2]| Ray::probe(point, normal, 2.0 * SURFACE_OFFSET, side);
    let mut sample = |term| {
        cache.sample_materials(pipeline.set, scene, view, term, viewpoints.iter().map(probe))
    };
    let terms = sample(MaterialTerm::Reflectance)?.into_iter().zip(sample(MaterialTerm::Emission)?);
    Ok(terms.map(Into::into).collect())
}

pub(super) fn with_workers<R>(
    scene: &Scene,
    view: DMat4,
    pipeline: &Pipeline,
    cache: &mut TracerCache,
    work: impl FnOnce(&Workers) -> Result<R>,
) -> Result<R> {
    cache.with_tracer(pipeline.set, scene, view, ShapeMode::Tessellated, |tracer, _| {
        work(&Workers { tracer, threads: &pipeline.threads, caster: None })
    })?
}
