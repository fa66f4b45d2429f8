//! Renders the panes and insets of a view request, and composites them into one frame.

use std::time::Duration;

use super::draft::scale_strokes;
use super::layout::{PaneRectangles, pane_rectangles, upscale_factor, widen};
use super::progressive::{Job, ProgressiveRender};
use super::rendered_pane::{RenderedPane, Rendering};
use super::theme;
use super::thumbnails::{Thumbnail, thumbnails};
use super::view_request::{Sizing, ViewRequest};
use super::view_state::{Quality, ViewState};
use crate::app::subject::Subject;
use crate::{Camera, Counters, Frame, Intrinsics, Rectangle, Renderer, Result, Scene, clock};

pub(super) struct Compositor {
    pub(super) renderer: Renderer,
    pub(super) panes: Vec<RenderedPane>,
    pub(super) insets: Vec<Thumbnail>,
    /// The whole viewport, without anything that egui draws.
    pub(super) composite: Frame,
    pub(super) counters: Counters,
    pub(super) time: Duration,
    /// One pixel in the colour of outlines.
    ink: Frame,
    progressive_renders: Vec<ProgressiveRender>,
    /// The cameras fitted for one viewport size. They are cached because fitting reads every
    /// vertex.
    fitted_cameras: Option<([u32; 2], Vec<Camera>)>,
}

impl Compositor {
    pub(super) fn new(renderer: Renderer) -> Result<Self> {
        let [red, green, blue, _] = theme::ACCENT.to_normalized_gamma_f32();
        Ok(Self {
            renderer,
            panes: Vec::new(),
            insets: Vec::new(),
            composite: Frame::default(),
            counters: Counters::default(),
            time: Duration::ZERO,
            ink: Scene::default()
                .with_size([1, 1])
                .with_background([red, green, blue].into())
                .render()?,
            progressive_renders: Vec::new(),
            fitted_cameras: None,
        })
    }

    /// Forgets the panes, and how long they took.
    pub(super) fn clear(&mut self) {
        self.panes.clear();
        self.insets.clear();
        self.progressive_renders.clear();
    }

    /// Discards what was cached for the request before this one.
    pub(super) fn invalidate(&mut self, request: &ViewRequest) {
        self.fitted_cameras = None;
        self.progressive_renders.resize_with(request.panes.len(), Default::default);
        for (progressive, pane) in self.progressive_renders.iter_mut().zip(&request.panes) {
            progressive.invalidate(pane);
        }
    }

    /// The index and progress of the unfinished pane whose progressive render is furthest behind.
    pub(super) fn least_advanced(&self) -> Option<(usize, f64)> {
        let panes = self.progressive_renders.iter().enumerate().take(self.panes.len());
        let progress = panes.filter_map(|(number, work)| Some((number, work.progress()?)));
        progress.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub(super) fn awaits_solution(&self, pane: usize) -> bool {
        self.progressive_renders.get(pane).is_some_and(ProgressiveRender::awaits_solution)
    }

    /// The index of a pane whose job takes little time, compared with rays or radiosity.
    pub(super) fn with_short_job(&self) -> Option<usize> {
        let has_one = |work: &ProgressiveRender| {
            work.radiosity_progress().is_none()
                && matches!(work.jobs.front(), Some(Job::Strips(_) | Job::FirstHits(_)))
        };
        self.progressive_renders.iter().take(self.panes.len()).position(has_one)
    }

    /// Refines a pane for about `time`.
    pub(super) fn refine(
        &mut self,
        pane: usize,
        request: &ViewRequest,
        state: ViewState,
        time: Duration,
    ) -> Result<()> {
        let start = clock::now();
        let progressive = &mut self.progressive_renders[pane];
        let mut rendering = Rendering {
            renderer: &mut self.renderer,
            progressive,
            request,
            state,
            quality: Quality::Final,
        };
        let update = self.panes[pane].refine(&mut rendering, time, self.counters)?;
        self.time += clock::since(start);
        let Some(counters) = update else { return Ok(()) };
        self.counters = counters;
        self.compose(state.size)
    }

    pub(super) fn draw(
        &mut self,
        request: &ViewRequest,
        state: ViewState,
        quality: Quality,
    ) -> Result<()> {
        let start = clock::now();
        let is_new = self.fitted_cameras.is_none();
        let rectangles = pane_rectangles(request, state);
        let subjects = self.subjects(request, &rectangles, state, quality)?;
        let mut spare_frames: Vec<_> = self.panes.drain(..).rev().map(|pane| pane.frame).collect();
        self.counters = Counters::default();
        for (subject, rectangles) in subjects.into_iter().zip(rectangles) {
            let frame = spare_frames.pop().unwrap_or_default();
            let mut pane = RenderedPane::new(subject, frame, request.sizing, rectangles);
            let progressive = &mut self.progressive_renders[self.panes.len()];
            let renderer = &mut self.renderer;
            self.counters +=
                pane.draw(&mut Rendering { renderer, progressive, request, state, quality })?;
            self.panes.push(pane);
        }
        self.time = clock::since(start);
        match (&request.inset, self.panes.last()) {
            (Some(inset), Some(pane))
                if quality == Quality::Final || inset.follows_draft(is_new) =>
            {
                self.insets =
                    thumbnails(&mut self.renderer, inset, &pane.subject, state.size, quality)?;
            }
            (Some(_), _) => {}
            (None, _) => self.insets.clear(),
        }
        self.compose(state.size)
    }

    /// The request's subjects. Each scene has its render size, and the user's orbit applied to its camera.
    fn subjects(
        &mut self,
        request: &ViewRequest,
        rectangles: &[PaneRectangles],
        state: ViewState,
        quality: Quality,
    ) -> Result<Vec<Subject>> {
        let mut subjects: Vec<_> = request.panes.iter().map(|pane| pane.subject.clone()).collect();
        let fitted = self.fitted_cameras.take().filter(|(size, _)| *size == state.size);
        let mut cameras = fitted.map(|(_, cameras)| cameras).unwrap_or_default();
        for (number, subject) in subjects.iter_mut().enumerate() {
            let Subject::Scene(scene) = subject else { continue };
            let given = scene.camera;
            let given_size = scene.size;
            let (pane, area) = (&request.panes[number], rectangles[number].area);
            match request.sizing {
                Sizing::Viewport => scene.size = [area.width, area.height],
                Sizing::Upscaled(factor) => {
                    scene.size = [area.width, area.height]
                        .map(|side| side.div_ceil(upscale_factor(factor, area)))
                }
                Sizing::Native => {}
            }
            if request.sizing != Sizing::Native {
                let letterboxed =
                    |own: Intrinsics| own.letterboxed(own.size.unwrap_or(given_size), scene.size);
                scene.camera.intrinsics = given.intrinsics.map(letterboxed);
            }
            scale_strokes(scene, request.stroke_scale(state.density));
            if let Some(aspect) = pane.min_aspect {
                widen(&mut scene.camera, aspect, scene.size);
            }
            if quality == Quality::Draft && !matches!(request.sizing, Sizing::Upscaled(_)) {
                scene.supersampling.samples = 1;
            }
            match cameras.get(number) {
                Some(&camera) => scene.camera = camera,
                None => scene.fit_camera().map(|()| cameras.push(scene.camera))?,
            }
            state.orbit.apply(scene, &given, pane.camera_mode);
        }
        self.fitted_cameras = Some((state.size, cameras));
        Ok(subjects)
    }

    fn compose(&mut self, size: [u32; 2]) -> Result<()> {
        let whole = Rectangle::of_size(size);
        let is_covered = |pane: &RenderedPane| {
            pane.placement.within(pane.rectangles.clip) == pane.rectangles.clip
        };
        if self.composite.size() != size || !self.panes.iter().all(is_covered) {
            self.composite = Frame::new(size[0], size[1])?;
        }
        for pane in &self.panes {
            self.composite.blit(pane.picture(), pane.placement, pane.rectangles.clip);
            for &run in &pane.outline {
                self.composite.blit(&self.ink, run, pane.rectangles.clip);
            }
        }
        for Thumbnail { picture, placement, .. } in &self.insets {
            self.composite.blit(picture, *placement, whole);
        }
        Ok(())
    }
}
