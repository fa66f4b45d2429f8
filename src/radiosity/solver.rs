//! The solver's state, and the order of its phases.

use glam::{DMat4, Vec3};

use super::direct::DirectLighting;
use super::elements::Elements;
use super::hemicube::Hemicube;
use super::irradiance::Irradiance;
use super::irradiance_cache::IrradianceCache;
use super::leaks::CrossingElement;
use super::patch_mesh::PatchMesh;
use super::shooting::PatchSystem;
use super::workers::{Workers, Workspaces};
use crate::error::Result;
use crate::scene::RadiositySettings;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    FormFactors,
    Shooting,
    Caching,
    /// The final gather, with the number of rounds of subdivision so far.
    Gathering(u32),
    Solved,
}

/// A solution in progress. `view` maps the scene into the unit sphere, where all the work is done.
pub(super) struct Solver {
    pub(super) view: DMat4,
    pub(super) elements: Elements,
    pub(super) patch_side: f32,
    pub(super) direct_lighting: DirectLighting,
    pub(super) hemicube: Hemicube,
    pub(super) crossings: Vec<CrossingElement>,
    pub(super) irradiance_cache: IrradianceCache,
    pub(super) system: PatchSystem,
    pub(super) patch_mesh: PatchMesh,
    pub(super) phase: Phase,
    pub(super) viewpoints: Vec<Option<[Vec3; 2]>>,
    /// One for each node that has gathered so far.
    pub(super) irradiances: Vec<Irradiance>,
    /// How many of the irradiances are from earlier rounds of subdivision.
    pub(super) settled: usize,
    pub(super) workspaces: Workspaces,
}

impl Solver {
    /// From 0 to 1. The amount of subdivision that remains is a guess.
    pub(super) fn progress(&self) -> f64 {
        let fraction = |done: usize, all: usize| done as f64 / all.max(1) as f64;
        match self.phase {
            Phase::FormFactors => 0.25 * fraction(self.system.rows(), self.system.patches.len()),
            Phase::Shooting | Phase::Caching => 0.25,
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
    pub(super) fn has_solution(&self) -> bool {
        matches!(self.phase, Phase::Gathering(_) | Phase::Solved)
            && self.irradiances.len() == self.elements.nodes.len()
    }

    /// Does one batch of the current phase.
    pub(super) fn step(&mut self, workers: &Workers, settings: &RadiositySettings) -> Result<()> {
        let batch_size = 16 * workers.threads.count();
        match self.phase {
            Phase::FormFactors => self.add_form_factors(workers, batch_size)?,
            Phase::Shooting => self.shoot(settings.residual),
            Phase::Caching => self.fill_cache(workers, batch_size)?,
            Phase::Gathering(round) if self.has_solution() => {
                self.subdivide(round, settings.subdivisions)?
            }
            Phase::Gathering(_) => self.gather(workers, 4 * batch_size)?,
            Phase::Solved => {}
        }
        Ok(())
    }
}
