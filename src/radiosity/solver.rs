//! The solver's state, and the order of its phases.

use glam::{DMat4, Vec3};

use super::direct::DirectLighting;
use super::elements::Elements;
use super::hemicube::{Hemicube, HemicubeTarget};
use super::irradiance::Irradiance;
use super::irradiance_cache::IrradianceCache;
use super::leaks::CrossingElement;
use super::patches::PatchSystem;
use super::workers::with_workers;
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::ray::{TracerCache, Workspace};
use crate::scene::Scene;
use crate::threads::Spares;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    FormFactors,
    Caching,
    /// The final gather, with the number of rounds of subdivision so far.
    Gathering(u32),
    Solved,
}

/// A solution in progress. `view` maps the scene into the unit sphere, where all the work is done.
pub(crate) struct Solver {
    pub(super) view: DMat4,
    pub(super) elements: Elements,
    pub(super) patch_side: f32,
    pub(super) direct_lighting: DirectLighting,
    pub(super) hemicube: Hemicube,
    pub(super) crossings: Vec<CrossingElement>,
    pub(super) irradiance_cache: IrradianceCache,
    pub(super) system: PatchSystem,
    pub(super) phase: Phase,
    pub(super) residual: f64,
    pub(super) viewpoints: Vec<Option<[Vec3; 2]>>,
    /// One for each node that has gathered so far.
    pub(super) irradiances: Vec<Irradiance>,
    /// How many of the irradiances are from earlier rounds of subdivision.
    pub(super) settled: usize,
    pub(super) workspaces: Spares<(HemicubeTarget, Workspace)>,
}

impl Solver {
    /// From 0 to 1. The amount of subdivision that remains is a guess.
    pub(crate) fn progress(&self) -> f64 {
        let fraction = |done: usize, all: usize| done as f64 / all.max(1) as f64;
        match self.phase {
            Phase::FormFactors => {
                0.25 * fraction(self.system.form_factors.len(), self.system.patches.len())
            }
            Phase::Caching => 0.25,
            Phase::Gathering(0) => {
                0.25 + 0.35 * fraction(self.irradiances.len(), self.elements.nodes.len())
            }
            Phase::Gathering(round) => {
                1.0 - 0.4
                    / (f64::from(round)
                        + fraction(self.irradiances.len(), self.elements.nodes.len()))
            }
            Phase::Solved => 1.0,
        }
    }

    /// Whether every node has its light, as it has after each round.
    pub(crate) fn has_solution(&self) -> bool {
        !matches!(self.phase, Phase::FormFactors | Phase::Caching)
            && self.irradiances.len() == self.elements.nodes.len()
    }

    /// Works until `keep_going` is false or there is a new solution.
    pub(crate) fn advance(
        &mut self,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
        keep_going: &dyn Fn() -> bool,
    ) -> Result<()> {
        with_workers(scene, self.view, pipeline, cache, |workers| {
            loop {
                let batch_size = 16 * workers.threads.count();
                match self.phase {
                    Phase::FormFactors => {
                        self.add_form_factors(workers, batch_size, scene.radiosity.residual)?
                    }
                    Phase::Caching => self.fill_cache(workers, batch_size)?,
                    Phase::Gathering(round) if self.has_solution() => {
                        self.subdivide(round, scene.radiosity.subdivisions)?
                    }
                    Phase::Gathering(_) => self.gather(workers, 4 * batch_size)?,
                    Phase::Solved => {}
                }
                if self.has_solution() || !keep_going() {
                    return Ok(());
                }
            }
        })
    }
}
