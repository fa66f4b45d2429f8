//! Renders the panes and insets of a view request, and composites them into one frame.

use std::time::{Duration, Instant};

use edgewalk::{Camera, Counters, Frame, Intrinsics, Renderer, Result, Scene};

use super::layout::{pane_rectangles, placement, upscale_factor, whole, widened_fov};
use super::progressive::ProgressiveRender;
use super::rendered_pane::{RenderedPane, is_screen_space};
use super::theme;
use super::thumbnails::{Thumbnail, thumbnails};
use super::view_request::{CameraMode, Sizing, ViewRequest};
use super::view_state::{Quality, ViewState};
use crate::subject::Subject;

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
    progressive_renders: [ProgressiveRender; 2],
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
            progressive_renders: Default::default(),
            fitted_cameras: None,
        })
    }

    /// Discards what was cached for the previous view request.
    pub(super) fn invalidate(&mut self) {
        self.fitted_cameras = None;
        self.progressive_renders.iter_mut().for_each(ProgressiveRender::invalidate);
    }

    /// The index and progress of the unfinished pane whose progressive render is furthest behind.
    pub(super) fn least_advanced(&self) -> Option<(usize, f64)> {
        let panes = self.progressive_renders.iter().enumerate().take(self.panes.len());
        let progress = panes.filter_map(|(number, work)| Some((number, work.progress()?)));
        progress.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Refines that pane for about `time`.
    pub(super) fn refine(&mut self, state: ViewState, time: Duration) -> Result<()> {
        let Some((number, _)) = self.least_advanced() else { return Ok(()) };
        let start = Instant::now();
        let pane = &mut self.panes[number];
        let progressive = &mut self.progressive_renders[number];
        let update = progressive.advance(&mut self.renderer, time)?;
        self.time += start.elapsed();
        self.counters = match update {
            None => return Ok(()),
            Some(rays) if pane.baked.is_none() => self.renderer.develop(rays, &mut pane.frame)?,
            Some(_) => pane.draw(&mut self.renderer, progressive, state)?,
        };
        self.compose(state.size)
    }

    pub(super) fn draw(
        &mut self,
        request: &ViewRequest,
        state: ViewState,
        quality: Quality,
    ) -> Result<()> {
        let start = Instant::now();
        let is_new = self.fitted_cameras.is_none();
        let subjects = self.subjects(request, state, quality)?;
        let mut spare_frames: Vec<_> = self.panes.drain(..).map(|pane| pane.frame).collect();
        self.counters = Counters::default();
        for (subject, clip) in subjects.into_iter().zip(pane_rectangles(request.panes.len(), state))
        {
            let frame = spare_frames.pop().map_or_else(|| Frame::new(1, 1), Ok)?;
            let placement = placement(subject.size(), request.sizing, state.size);
            let mut pane = RenderedPane {
                subject,
                baked: None,
                outline: Vec::new(),
                frame,
                buffers: Vec::new(),
                shown: None,
                placement,
                clip,
            };
            self.counters += pane.draw(
                &mut self.renderer,
                &mut self.progressive_renders[self.panes.len()],
                state,
            )?;
            self.panes.push(pane);
        }
        self.time = start.elapsed();
        match &request.inset {
            None => self.insets.clear(),
            Some(inset)
                if is_new
                    || quality == Quality::Final
                    || (inset.scene.is_none()
                        && inset.adapt.is_none()
                        && is_screen_space(inset.kind)) =>
            {
                if let Some(pane) = self.panes.last() {
                    self.insets = thumbnails(&mut self.renderer, inset, &pane.subject, state.size)?;
                }
            }
            Some(_) => {}
        }
        self.compose(state.size)
    }

    /// The request's subjects. Each scene has its render size, and the user's orbit applied to its camera.
    fn subjects(
        &mut self,
        request: &ViewRequest,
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
            match request.sizing {
                Sizing::Viewport => scene.size = state.size,
                Sizing::Upscaled(factor) => {
                    scene.size =
                        state.size.map(|side| side.div_ceil(upscale_factor(factor, state.size)))
                }
                Sizing::Native => {}
            }
            if request.sizing != Sizing::Native {
                let letterboxed =
                    |own: Intrinsics| own.letterboxed(own.size.unwrap_or(given_size), scene.size);
                scene.camera.intrinsics = given.intrinsics.map(letterboxed);
            }
            if request.camera_mode == CameraMode::FitWidth {
                scene.camera.fov = scene.camera.fov.map(|fov| widened_fov(fov, scene.size));
            }
            if quality == Quality::Draft && !matches!(request.sizing, Sizing::Upscaled(_)) {
                scene.supersampling.samples = 1;
            }
            match cameras.get(number) {
                Some(&camera) => scene.camera = camera,
                None => scene.fit_camera().map(|()| cameras.push(scene.camera))?,
            }
            state.orbit.apply(scene, &given, request.camera_mode);
        }
        self.fitted_cameras = Some((state.size, cameras));
        Ok(subjects)
    }

    fn compose(&mut self, size: [u32; 2]) -> Result<()> {
        let whole = whole(size);
        let is_covered = |pane: &RenderedPane| {
            pane.placement.width >= size[0] && pane.placement.height >= size[1]
        };
        if self.composite.size() != size || !self.panes.iter().all(is_covered) {
            self.composite = Frame::new(size[0], size[1])?;
        }
        for pane in &self.panes {
            self.composite.blit(pane.picture(), pane.placement, pane.clip);
            for &run in &pane.outline {
                self.composite.blit(&self.ink, run, pane.clip);
            }
        }
        for Thumbnail { picture, placement, .. } in &self.insets {
            self.composite.blit(picture, *placement, whole);
        }
        Ok(())
    }
}
