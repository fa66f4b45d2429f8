//! Progressive ray tracing and radiosity: a time slice per frame keeps the window responsive.
//!
//! A ray-traced picture starts as a low-resolution draft, and restarts whenever the camera moves. A
//! radiosity solution is view-independent, so it is kept and rasterized.

use std::time::{Duration, Instant};

use edgewalk::{
    Counters, Frame, Rectangle, Refinement, Renderer, RendererKind, Result, Scene, Unit,
};

use super::layout::whole;

/// How long to refine before handling input again.
pub(super) const TIME_SLICE: Duration = Duration::from_millis(25);
/// The target time for rendering a draft.
const DRAFT_BUDGET: Duration = Duration::from_millis(6);

/// The progressive rendering of one pane.
pub(super) struct ProgressiveRender {
    refinement: Option<Refinement>,
    /// The side of a draft's pixel in full-size pixels, adapted to meet [`DRAFT_BUDGET`].
    draft_pixel_size: f64,
}

impl Default for ProgressiveRender {
    fn default() -> Self {
        Self { refinement: None, draft_pixel_size: 6.0 }
    }
}

impl ProgressiveRender {
    /// Discards the work so far. Call it when more than the scene's camera or size has changed.
    pub(super) fn invalidate(&mut self) {
        self.refinement = None;
    }

    /// The progress from 0 to 1, or `None` if there is nothing left to do.
    pub(super) fn progress(&self) -> Option<f64> {
        self.refinement.as_ref().map(Refinement::progress).filter(|&done| done < 1.0)
    }

    /// The scene with the current radiosity solution baked in, ready to be rasterized.
    pub(super) fn baked_scene(&mut self, scene: &Scene) -> Result<Scene> {
        let refinement = match &mut self.refinement {
            Some(kept) => kept,
            none => none.insert(Refinement::new(scene)?),
        };
        let mut lit = refinement.solution().map_or(scene, |solution| &solution.scene).clone();
        // Every other switch was already applied when the solution was computed.
        lit.switches.off.extend(
            scene
                .switches
                .off
                .iter()
                .filter(|&&unit| matches!(unit, Unit::Supersampling | Unit::Msaa)),
        );
        Ok(lit
            .with_renderer(RendererKind::Raster)
            .with_size(scene.size)
            .with_camera(scene.camera)
            .with_supersampling(scene.supersampling)
            .with_msaa(scene.msaa))
    }

    /// Ray-traces a low-resolution draft, and starts refining the full picture of `region`.
    pub(super) fn draft(
        &mut self,
        renderer: &mut Renderer,
        scene: &Scene,
        region: Rectangle,
        frame: &mut Frame,
    ) -> Result<Counters> {
        self.refinement = Some(Refinement::of_region(scene, region)?);
        // A scene's own `viewport` is given in pixels, so such a scene cannot be scaled down.
        let side = if scene.viewport.is_some() { 1 } else { self.draft_pixel_size.round() as u32 };
        let mut draft = scene.clone().with_size(scene.size.map(|length| length.div_ceil(side)));
        draft.supersampling.samples = 1;
        // Photons take too long for a draft, whatever its size.
        draft.renderer = RendererKind::Ray;
        let part = Rectangle {
            x: region.x / side as i32 - 1,
            width: region.width / side + 3,
            ..whole(draft.size)
        };
        let mut small = Frame::default();
        let start = Instant::now();
        let counters = renderer.render_region(&draft, part, &mut small)?;
        let ideal_size = f64::from(side) * start.elapsed().div_duration_f64(DRAFT_BUDGET).sqrt();
        self.draft_pixel_size = self.draft_pixel_size.midpoint(ideal_size).clamp(1.0, 12.0);
        if frame.size() != scene.size {
            *frame = Frame::new(scene.size[0], scene.size[1])?;
        }
        frame.blit(&small, whole(scene.size), whole(scene.size));
        Ok(counters)
    }

    /// Refines for about `time`. Returns the refinement if it has something new to show.
    pub(super) fn advance(
        &mut self,
        renderer: &mut Renderer,
        time: Duration,
    ) -> Result<Option<&Refinement>> {
        let Some(mut refinement) = self.refinement.take() else { return Ok(None) };
        let elements = |work: &Refinement| work.solution().map(|solution| solution.elements);
        let before = elements(&refinement);
        renderer.refine(&mut refinement, time)?;
        let is_new =
            refinement.has_picture() && (before.is_none() || elements(&refinement) != before);
        Ok(Some(&*self.refinement.insert(refinement)).filter(|_| is_new))
    }
}
