//! Progressive rendering: a time slice per frame keeps the window responsive.
//!
//! A slow picture starts as a [draft](super::draft), and restarts whenever the camera moves. A
//! radiosity solution is view-independent, so it is kept and rasterized.

use std::collections::VecDeque;
use std::time::Duration;

use super::draft::{RasterCost, RayCost};
use super::strips::Strips;
use super::view_request::{Pane, SolutionView};
use crate::inspect::FirstHits;
use crate::{RadiositySettings, Refinement, Renderer, RendererKind, Result, Scene, Unit};

/// How long to refine before handling input again.
pub(super) const TIME_SLICE: Duration = Duration::from_millis(25);

/// What improves on a draft.
pub(super) enum Job {
    Strips(Box<Strips>),
    /// For a buffer of a ray-traced scene.
    FirstHits(Box<FirstHits>),
    Rays(Box<Refinement>),
}

impl Job {
    /// From 0 to 1.
    pub(super) fn progress(&self) -> f64 {
        match self {
            Self::Strips(strips) => strips.progress(),
            Self::FirstHits(hits) => hits.progress(),
            Self::Rays(refinement) => refinement.progress(),
        }
    }
}

/// What one pane keeps from a render to the next.
#[derive(Default)]
pub(super) struct ProgressiveRender {
    /// The unfinished jobs, in their order.
    pub(super) jobs: VecDeque<Job>,
    pub(super) ray_cost: RayCost,
    /// Measured only at full resolution.
    pub(super) raster_cost: Option<RasterCost>,
    radiosity: Option<Refinement>,
    solution_view: Option<SolutionView>,
    /// The settings and the exposure for which the solution holds in the next request too.
    kept_for: Option<(RadiositySettings, f32)>,
}

impl ProgressiveRender {
    /// Discards the work so far, except a solution that still holds. Call it when more than the
    /// scene's camera or size has changed.
    pub(super) fn invalidate(&mut self, pane: &Pane) {
        let scene = pane.subject.scene().filter(|_| pane.solution_view.is_some());
        let settings = scene.map(|scene| (scene.radiosity, scene.exposure));
        if std::mem::replace(&mut self.kept_for, settings) != settings || settings.is_none() {
            self.radiosity = None;
        }
        self.solution_view.clone_from(&pane.solution_view);
        self.jobs.clear();
    }

    /// The progress from 0 to 1, or `None` if there is nothing left to do.
    pub(super) fn progress(&self) -> Option<f64> {
        self.radiosity_progress().or(self.jobs.front().map(Job::progress))
    }

    pub(super) fn radiosity_progress(&self) -> Option<f64> {
        self.radiosity.as_ref().map(Refinement::progress).filter(|&done| done < 1.0)
    }

    /// Whether radiosity has begun, and has nothing to show yet.
    pub(super) fn awaits_solution(&self) -> bool {
        self.radiosity.as_ref().is_some_and(|refinement| !refinement.has_picture())
    }

    /// The scene with the current radiosity solution baked in, ready to be rasterized.
    pub(super) fn baked_scene(&mut self, scene: &Scene) -> Result<Scene> {
        let refinement = match &mut self.radiosity {
            Some(kept) => kept,
            none => none.insert(Refinement::new(scene)?),
        };
        let mut lit = match (refinement.solution(), &self.solution_view) {
            (None, _) => scene.clone(),
            (Some(solution), None) => solution.scene.clone(),
            (Some(solution), Some(view)) => view(solution)?,
        };
        // Every other switch was already applied when the solution was computed.
        let is_antialiasing = |unit: &&Unit| matches!(unit, Unit::Supersampling | Unit::Msaa);
        lit.switches.off.extend(scene.switches.off.iter().filter(is_antialiasing));
        Ok(lit
            .with_renderer(RendererKind::Raster)
            .with_size(scene.size)
            .with_camera(scene.camera)
            .with_supersampling(scene.supersampling)
            .with_msaa(scene.msaa))
    }

    /// Works on the radiosity solution for about `time`. Returns whether there is a new one to show.
    pub(super) fn solve(&mut self, renderer: &mut Renderer, time: Duration) -> Result<bool> {
        let Some(mut refinement) = self.radiosity.take() else { return Ok(false) };
        let elements = |work: &Refinement| work.solution().map(|solution| solution.elements);
        let before = elements(&refinement);
        renderer.refine(&mut refinement, time)?;
        Ok(elements(self.radiosity.insert(refinement)) != before)
    }
}
