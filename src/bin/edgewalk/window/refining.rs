//! Rays and radiosity, a little in each frame, so that the window goes on answering.
//!
//! A ray-traced picture starts as a draft with large pixels, and starts again whenever the camera
//! moves. A radiosity solution holds for every camera: it is kept, and the pipeline draws it.

use std::time::{Duration, Instant};

use edgewalk::{
    Counters, Frame, Rectangle, Refinement, Renderer, RendererKind, Result, Scene, Unit,
};

use super::layout::whole;

/// The work between two looks at the mouse.
pub(super) const SLICE: Duration = Duration::from_millis(25);
/// What a draft should take.
const DRAFT: Duration = Duration::from_millis(6);

/// The slow work on one half of the stage.
pub(super) struct Refining {
    refinement: Option<Refinement>,
    /// The side of a draft's pixels.
    coarseness: f64,
}

impl Default for Refining {
    fn default() -> Self {
        Self { refinement: None, coarseness: 6.0 }
    }
}

impl Refining {
    /// The next scene differs in more than its camera and its size.
    pub(super) fn forget(&mut self) {
        self.refinement = None;
    }

    /// From 0 to 1, unless there is nothing left to do.
    pub(super) fn progress(&self) -> Option<f64> {
        self.refinement.as_ref().map(Refinement::progress).filter(|&done| done < 1.0)
    }

    /// What the pipeline draws in place of a scene that asks for radiosity: its light so far.
    pub(super) fn stand_in(&mut self, scene: &Scene) -> Result<Scene> {
        let refinement = match &mut self.refinement {
            Some(kept) => kept,
            none => none.insert(Refinement::new(scene)?),
        };
        let mut lit = refinement.solution().map_or(scene, |solution| &solution.scene).clone();
        // A solution has had all the other switches.
        lit.switches
            .off
            .extend(scene.switches.off.iter().filter(|&&unit| unit == Unit::Supersampling));
        Ok(lit
            .with_renderer(RendererKind::Raster)
            .with_size(scene.size)
            .with_camera(scene.camera)
            .with_supersampling(scene.supersampling))
    }

    /// Draws a draft by rays, and begins the true picture of `region`.
    pub(super) fn draft(
        &mut self,
        renderer: &mut Renderer,
        scene: &Scene,
        region: Rectangle,
        frame: &mut Frame,
    ) -> Result<Counters> {
        self.refinement = Some(Refinement::of_region(scene, region)?);
        // A viewport counts in the scene's own pixels.
        let side = if scene.viewport.is_some() { 1 } else { self.coarseness.round() as u32 };
        let mut rough = scene.clone().with_size(scene.size.map(|length| length.div_ceil(side)));
        rough.supersampling.samples = 1;
        let part = Rectangle {
            x: region.x / side as i32 - 1,
            width: region.width / side + 3,
            ..whole(rough.size)
        };
        let mut small = Frame::default();
        let start = Instant::now();
        let counters = renderer.render_region(&rough, part, &mut small)?;
        let fitting = f64::from(side) * start.elapsed().div_duration_f64(DRAFT).sqrt();
        self.coarseness = self.coarseness.midpoint(fitting).clamp(1.0, 12.0);
        if frame.size() != scene.size {
            *frame = Frame::new(scene.size[0], scene.size[1])?;
        }
        frame.blit(&small, whole(scene.size), whole(scene.size));
        Ok(counters)
    }

    /// Works for about this long. Returns the refinement, if it has something new to show.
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
