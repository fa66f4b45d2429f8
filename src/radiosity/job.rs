//! A radiosity solution in progress: its stages, and how they share a time slice.

use super::discontinuities::DiscontinuityMesher;
use super::irradiance::Irradiance;
use super::ray_casting::ItemScene;
use super::setup::{Setup, default_patch_side};
use super::shadow_probe::Resolution;
use super::solution::Solution;
use super::solver::{Phase, Solver};
use super::workers::{Workers, with_workers};
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::ray::TracerCache;
use crate::scene::Scene;

#[derive(Default)]
enum Stage {
    #[default]
    Unstarted,
    SettingUp(Box<Setup>),
    Solving(Box<Solver>, Option<Box<ItemScene>>),
    Meshing(Box<Solver>, Box<DiscontinuityMesher>),
    Done,
}

#[derive(Default)]
pub(crate) struct RadiosityJob(Stage);

impl RadiosityJob {
    /// From 0 to 1.
    pub(crate) fn progress(&self) -> f64 {
        match &self.0 {
            Stage::Unstarted | Stage::SettingUp(_) => 0.0,
            Stage::Solving(solver, _) => 0.9 * solver.progress(),
            Stage::Meshing(_, mesher) => 0.9 + 0.1 * mesher.progress(),
            Stage::Done => 1.0,
        }
    }

    /// Takes at least one step, and more until `keep_going` is false or there is a new solution.
    /// After an error, the work starts over.
    pub(crate) fn advance(
        &mut self,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
        keep_going: &dyn Fn() -> bool,
    ) -> Result<Option<Solution>> {
        let mut solution = None;
        self.0 = match std::mem::take(&mut self.0) {
            Stage::Unstarted => Stage::SettingUp(Setup::new(scene)?.into()),
            Stage::SettingUp(setup) if setup.is_ready() => {
                let (solver, items) = setup.finish(scene, pipeline);
                Stage::Solving(solver.into(), items.map(Box::new))
            }
            Stage::SettingUp(mut setup) => {
                setup.advance(scene, pipeline, cache, keep_going)?;
                Stage::SettingUp(setup)
            }
            Stage::Solving(solver, _) if solver.phase == Phase::Solved => {
                with_workers(scene, solver.view, pipeline, cache, |workers| {
                    Ok(start_meshing(solver, scene, workers))
                })?
            }
            Stage::Solving(mut solver, mut items) => {
                let caster = items.as_mut().map(|items| items.caster(pipeline.set)).transpose()?;
                let lit = with_workers(scene, solver.view, pipeline, cache, |workers| {
                    let workers = &Workers { caster: caster.as_ref(), ..*workers };
                    solver.step(workers, &scene.radiosity)?;
                    while !solver.has_solution() && keep_going() {
                        solver.step(workers, &scene.radiosity)?;
                    }
                    let is_new = solver.has_solution() && solver.phase != Phase::Solved;
                    Ok(is_new.then(|| solver.corner_lights(workers, Irradiance::total)))
                })?;
                solution = lit
                    .map(|lit| solver.solution(solver.with_lights(lit), scene, pipeline, cache))
                    .transpose()?;
                Stage::Solving(solver, items)
            }
            Stage::Meshing(solver, mesher) if mesher.is_done() => {
                solution = mesher
                    .lit_elements()
                    .map(|lit| solver.solution(lit, scene, pipeline, cache))
                    .transpose()?;
                if let Some(solution) = solution.as_mut().filter(|_| mesher.has_skipped_cuts) {
                    let cause = "there are too many elements to follow the shadows' edges, so those are jagged; use a model with fewer triangles";
                    solution.warnings.push(cause.to_owned());
                }
                Stage::Done
            }
            Stage::Meshing(solver, mut mesher) => {
                with_workers(scene, solver.view, pipeline, cache, |workers| {
                    loop {
                        mesher.step(workers, &solver.workspaces, &solver.direct_lighting)?;
                        if mesher.is_done() || !keep_going() {
                            return Ok(());
                        }
                    }
                })?;
                Stage::Meshing(solver, mesher)
            }
            Stage::Done => Stage::Done,
        };
        Ok(solution)
    }
}

fn start_meshing(solver: Box<Solver>, scene: &Scene, workers: &Workers) -> Stage {
    let lights = solver.direct_lighting.hard_lights();
    if lights.is_empty() {
        return Stage::Done;
    }
    let finest = |side: f32, subdivisions: u32| side / (2 << subdivisions) as f32;
    let subdivisions = scene.radiosity.subdivisions;
    let resolution = Resolution {
        // The whole scene is searched, so no setting makes this finer than the default.
        spacing: finest(
            solver.patch_side.max(default_patch_side(&solver.elements)),
            subdivisions.min(4),
        ),
        min_length: finest(solver.patch_side, subdivisions),
    };
    let soft = solver.corner_lights(workers, Irradiance::soft);
    let mesher = DiscontinuityMesher::new(&solver.elements, &soft, lights, resolution);
    Stage::Meshing(solver, mesher.into())
}
