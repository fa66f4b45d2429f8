//! One pane of the viewport: its scene or capture, and the picture or buffer rendered from it.

use std::time::Duration;

use egui::Rect;

use super::draft::{Draft, RasterCost, enlarge, is_scalable, pixels_in, scale_strokes};
use super::layout::{PaneRectangles, PictureArea, placement, scaled_to_fit, to_points};
use super::outline::outline;
use super::pane_view::PaneView;
use super::progressive::{Job, ProgressiveRender};
use super::strips::Strips;
use super::view_request::{Purpose, Sizing, ViewRequest};
use super::view_state::{Quality, ViewState};
use crate::app::subject::Subject;
use crate::inspect::{Buffer, BufferKind, FirstHits};
use crate::{Counters, Frame, Rectangle, Refinement, Renderer, RendererKind, Result, Scene, clock};

/// What a pane needs for rendering, besides its own subject.
pub(super) struct Rendering<'a> {
    pub(super) renderer: &'a mut Renderer,
    pub(super) progressive: &'a mut ProgressiveRender,
    pub(super) request: &'a ViewRequest,
    pub(super) state: ViewState,
    pub(super) quality: Quality,
}

/// A pane as it was last rendered.
pub(super) struct RenderedPane {
    pub(super) subject: Subject,
    /// Under radiosity, the scene with the current solution baked in.
    baked: Option<Subject>,
    pub(super) frame: Frame,
    /// Every buffer of the selected kind.
    pub(super) buffers: Vec<Buffer>,
    /// The index of the selected buffer, and its visualization.
    shown: Option<(usize, Frame)>,
    /// The outline of a capture's last draw, in the viewport.
    pub(super) outline: Vec<Rectangle>,
    /// Where the picture lies in the viewport.
    pub(super) placement: Rectangle,
    pub(super) rectangles: PaneRectangles,
    /// The side of its draft's pixels, or 1 if it needed none.
    pub(super) draft_pixel_size: u32,
}

impl RenderedPane {
    /// `frame` is only memory to draw into.
    pub(super) fn new(
        subject: Subject,
        frame: Frame,
        sizing: Sizing,
        rectangles: PaneRectangles,
    ) -> Self {
        Self {
            placement: placement(subject.size(), sizing, rectangles.area),
            subject,
            baked: None,
            frame,
            buffers: Vec::new(),
            shown: None,
            outline: Vec::new(),
            rectangles,
            draft_pixel_size: 1,
        }
    }

    /// What was actually rendered.
    pub(super) fn source(&self) -> &Subject {
        self.baked.as_ref().unwrap_or(&self.subject)
    }

    /// The picture's pixels inside `clip`, plus a column on each side to allow for rounding.
    fn region(&self) -> Rectangle {
        let Self { placement, rectangles: PaneRectangles { clip, .. }, .. } = self;
        let [width, height] = self.subject.size();
        let column = |x: i32| {
            (i64::from(x - placement.x) * i64::from(width) / i64::from(placement.width)) as i32
        };
        let (left, right) = (column(clip.x) - 1, column(clip.x + clip.width as i32) + 1);
        Rectangle { x: left, y: 0, width: right.abs_diff(left), height }
    }

    pub(super) fn picture(&self) -> &Frame {
        self.shown.as_ref().map_or(&self.frame, |(_, picture)| picture)
    }

    pub(super) fn buffer(&self) -> Option<&Buffer> {
        self.shown.as_ref().map(|(number, _)| &self.buffers[*number])
    }

    /// Whether the picture shows the camera's view, rather than a texture or a shadow map.
    pub(super) fn is_screen_space_picture(&self) -> bool {
        self.buffer().is_none_or(|buffer| is_screen_space(buffer.kind()))
    }

    pub(super) fn draw(&mut self, rendering: &mut Rendering) -> Result<Counters> {
        rendering.progressive.jobs.clear();
        match &self.subject {
            Subject::Scene(scene) if scene.renderer == RendererKind::Radiosity => {
                let mut baked = rendering.progressive.baked_scene(scene)?;
                scale_strokes(&mut baked, rendering.request.stroke_scale(rendering.state.density));
                self.baked = Some(Subject::Scene(baked));
            }
            Subject::Capture(capture) if capture.last_draw.is_some() => {
                let coverage = rendering.renderer.coverage_of_last_draw(capture)?;
                self.outline = outline(&coverage, capture.size(), self.placement);
            }
            _ => {}
        }
        let mut subject = self.source().clone();
        let buffer = rendering.state.buffer;
        // Only the final colours depend on the samples.
        if let Subject::Scene(scene) = &mut subject
            && rendering.request.purpose == Purpose::Illustration
            && !scene.renderer.is_ray_traced()
            && buffer.is_some_and(|(kind, _)| !kind.is_final_color())
        {
            scene.supersampling.samples = 1;
        }
        match (&subject, buffer) {
            (Subject::Scene(scene), _) if scene.renderer.is_ray_traced() => {
                self.start_tracing(scene, rendering)
            }
            (Subject::Scene(scene), None) => self.rasterize(scene, rendering),
            (_, None) => subject.render(rendering.renderer, &mut self.frame),
            (_, Some((kind, number))) => {
                let found = subject.inspect(rendering.renderer, &[kind], &mut self.frame)?;
                self.show_buffer(found.buffers, number)?;
                Ok(found.counters)
            }
        }
    }

    fn show_buffer(&mut self, buffers: Vec<Buffer>, number: usize) -> Result<()> {
        let number = number.min(buffers.len().saturating_sub(1));
        self.shown = buffers.get(number).map(|buffer| (number, buffer.picture()));
        self.buffers = buffers;
        if !self.is_screen_space_picture() {
            self.outline.clear();
            self.placement = scaled_to_fit(self.picture().size(), self.rectangles.area);
        } else if let Some((_, picture)) = &mut self.shown
            && picture.size() != self.frame.size()
        {
            enlarge(&std::mem::take(picture), self.frame.size(), picture)?;
        }
        Ok(())
    }

    /// Draws the picture at once if that is quick. Otherwise it draws a draft, which strips may follow.
    fn rasterize(&mut self, scene: &Scene, rendering: &mut Rendering) -> Result<Counters> {
        let Rendering { renderer, progressive, request, quality, .. } = rendering;
        let region = self.region();
        let pixels = pixels_in(region);
        let samples = scene.supersampling.samples;
        let mut at_full_size = |scene: &Scene, frame: &mut Frame, cost: &mut Option<RasterCost>| {
            renderer.take_stage_times();
            let counters = renderer.render_region(scene, region, frame)?;
            let times = renderer.take_stage_times();
            RasterCost::measured(times, scene.supersampling.samples, region).record_in(cost);
            Ok(counters)
        };
        let cost = &mut progressive.raster_cost;
        let is_flexible = request.sizing == Sizing::Viewport && is_scalable(scene);
        let may_use_strips =
            is_flexible && *quality == Quality::Final && request.purpose == Purpose::Illustration;
        if may_use_strips && cost.is_none() && samples > 1 {
            at_full_size(&Draft::new(scene, region, 1).scene, &mut self.frame, cost)?;
        }
        let strips = cost.filter(|_| may_use_strips).map_or(1, |cost| cost.strips(pixels, samples));
        let needs_draft = strips > 1 || (is_flexible && *quality == Quality::Draft);
        self.draft_pixel_size = cost
            .filter(|_| needs_draft)
            .map_or(1, |cost| cost.pixel_size(pixels, request.panes.len()));
        if strips > 1 {
            progressive
                .jobs
                .push_back(Job::Strips(Strips::new(scene.clone(), region, strips).into()));
        }
        if !needs_draft {
            return at_full_size(scene, &mut self.frame, cost);
        }
        let draft = Draft::new(scene, region, self.draft_pixel_size);
        if self.draft_pixel_size == 1 {
            return at_full_size(&draft.scene, &mut self.frame, cost);
        }
        let mut small = Frame::default();
        let counters = renderer.render_region(&draft.scene, draft.region, &mut small)?;
        enlarge(&small, scene.size, &mut self.frame).map(|()| counters)
    }

    /// Traces a draft of the picture or of the selected buffer, and lists the jobs that will refine it.
    fn start_tracing(&mut self, scene: &Scene, rendering: &mut Rendering) -> Result<Counters> {
        let Rendering { renderer, progressive, state, .. } = rendering;
        let region = self.region();
        let refinement = Refinement::of_region(scene, region)?;
        // A scene's own `viewport` is given in pixels, so such a scene cannot be scaled down.
        self.draft_pixel_size =
            if scene.viewport.is_some() { 1 } else { progressive.ray_cost.pixel_size() };
        let draft = Draft::new(scene, region, self.draft_pixel_size);
        let mut small = Frame::default();
        let start = clock::now();
        let (counters, buffers) = match state.buffer {
            None => (renderer.render_region(&draft.scene, draft.region, &mut small)?, Vec::new()),
            Some((kind, _)) => {
                let mut rays = Refinement::of_region(&draft.scene, draft.region)?;
                let found = renderer.inspect_refinement(&mut rays, &[kind], &mut small)?;
                (found.counters, found.buffers)
            }
        };
        progressive.ray_cost.record(clock::since(start), state.density);
        enlarge(&small, scene.size, &mut self.frame)?;
        self.show_buffer(buffers, state.buffer.map_or(0, |(_, number)| number))?;
        if self.buffer().is_some_and(|buffer| FirstHits::provides(buffer.kind()))
            && rendering.quality == Quality::Final
        {
            progressive.jobs.push_back(Job::FirstHits(FirstHits::new(&refinement.scene)?.into()));
        }
        progressive.jobs.push_back(Job::Rays(refinement.into()));
        Ok(counters)
    }

    /// Refines for about `time`. Returns `None` if there is nothing new to show, and else the counters
    /// of what is shown now, or `counters` if they stay.
    pub(super) fn refine(
        &mut self,
        rendering: &mut Rendering,
        time: Duration,
        counters: Counters,
    ) -> Result<Option<Counters>> {
        let Rendering { renderer, progressive, state, .. } = rendering;
        if progressive.radiosity_progress().is_some() {
            let is_new = progressive.solve(renderer, time)?;
            return is_new.then(|| self.draw(rendering)).transpose();
        }
        // A job that fails is not put back.
        let Some(mut job) = progressive.jobs.pop_front() else { return Ok(None) };
        let shown = match &mut job {
            Job::Strips(strips) => {
                strips.advance(renderer, &mut self.frame)?;
                if strips.progress() >= 1.0 {
                    strips.cost.record_in(&mut progressive.raster_cost);
                }
                Some(counters)
            }
            Job::FirstHits(hits) => {
                self.refine_first_hits(renderer, hits, time)?.then_some(counters)
            }
            Job::Rays(rays) => self.refine_rays(renderer, rays, time, *state)?,
        };
        if job.progress() < 1.0 {
            progressive.jobs.push_front(job);
        }
        Ok(shown)
    }

    /// Returns whether the buffer is finished. Its colours depend on all its values.
    fn refine_first_hits(
        &mut self,
        renderer: &mut Renderer,
        hits: &mut FirstHits,
        time: Duration,
    ) -> Result<bool> {
        const ROWS: u32 = 16;
        let start = clock::now();
        while hits.progress() < 1.0 {
            if clock::since(start) >= time {
                return Ok(false);
            }
            hits.trace(renderer, ROWS)?;
        }
        let buffer = self.buffer().and_then(|draft| hits.buffer(draft.kind()));
        self.show_buffer(Vec::from_iter(buffer), 0).map(|()| true)
    }

    fn refine_rays(
        &mut self,
        renderer: &mut Renderer,
        rays: &mut Refinement,
        time: Duration,
        state: ViewState,
    ) -> Result<Option<Counters>> {
        renderer.refine(rays, time)?;
        if !rays.has_picture() {
            return Ok(None);
        }
        let color_buffer = state.buffer.filter(|(kind, _)| kind.is_final_color());
        if let Some((kind, number)) = color_buffer.filter(|_| rays.progress() >= 1.0) {
            let found = renderer.inspect_refinement(rays, &[kind], &mut self.frame)?;
            return self.show_buffer(found.buffers, number).map(|()| Some(found.counters));
        }
        let counters = renderer.develop(rays, &mut self.frame)?;
        // Until it can be captured, the picture stands in for a colour buffer.
        if let Some((_, picture)) = self.shown.as_mut().filter(|_| color_buffer.is_some()) {
            picture.clone_from(&self.frame);
        }
        Ok(Some(counters))
    }

    /// `viewport` is the viewport's rectangle in the window, and `scale` is in pixels per point.
    pub(super) fn picture_area(&self, viewport: Rect, scale: f32) -> PictureArea {
        PictureArea {
            rect: to_points(self.placement, viewport, scale),
            size: self.picture().size(),
        }
    }

    /// `None` unless it shows what a scene's camera sees.
    pub(super) fn view(&self, viewport: Rect, scale: f32) -> Option<PaneView> {
        let scene = self.subject.scene().filter(|_| self.is_screen_space_picture())?;
        let clip = to_points(self.rectangles.clip, viewport, scale);
        PaneView::new(scene, self.picture_area(viewport, scale), clip)
    }
}

fn is_screen_space(kind: BufferKind) -> bool {
    use BufferKind::{CubeMap, ShadowMap, SummedArea, Texture};
    !matches!(kind, ShadowMap | Texture | CubeMap | SummedArea)
}
