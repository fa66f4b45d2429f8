//! Renders the panes and insets of a view request, and composites them into one frame.

use std::time::{Duration, Instant};

use edgewalk::inspect::BufferKind;
use edgewalk::{Camera, Counters, Frame, Rectangle, Renderer, Result, Scene};

use super::layout::{pane_rectangles, placement, upscale_factor, whole, widened_fov};
use super::progressive::ProgressiveRender;
use super::rendered_pane::{RenderedPane, is_screen_space};
use super::view_request::{CameraMode, Inset, Sizing, ViewRequest};
use super::view_state::{Quality, ViewState};

pub(super) struct Compositor {
    pub(super) renderer: Renderer,
    pub(super) panes: Vec<RenderedPane>,
    /// Each inset's picture, and its rectangle in the viewport.
    pub(super) insets: Vec<(Frame, Rectangle)>,
    /// The whole viewport, without anything that egui draws.
    pub(super) composite: Frame,
    pub(super) counters: Counters,
    pub(super) time: Duration,
    progressive_renders: [ProgressiveRender; 2],
    /// The cameras fitted for one viewport size. They are cached because fitting reads every
    /// vertex.
    fitted_cameras: Option<([u32; 2], Vec<Camera>)>,
}

impl Compositor {
    pub(super) fn new(renderer: Renderer) -> Result<Self> {
        Ok(Self {
            renderer,
            panes: Vec::new(),
            insets: Vec::new(),
            composite: Frame::default(),
            counters: Counters::default(),
            time: Duration::ZERO,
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
        let scenes = self.scenes(request, state, quality)?;
        let mut spare_frames: Vec<_> = self.panes.drain(..).map(|pane| pane.frame).collect();
        self.counters = Counters::default();
        for (scene, clip) in scenes.into_iter().zip(pane_rectangles(request.panes.len(), state)) {
            let frame = spare_frames.pop().map_or_else(|| Frame::new(1, 1), Ok)?;
            let placement = placement(scene.size, request.sizing, state.size);
            let mut pane = RenderedPane {
                scene,
                baked: None,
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
                    || (inset.scene.is_none() && is_screen_space(inset.kind)) =>
            {
                self.draw_insets(inset, state.size)?;
            }
            Some(_) => {}
        }
        self.compose(state.size)
    }

    /// The request's scenes at their render size, with the user's orbit applied to their cameras.
    fn scenes(
        &mut self,
        request: &ViewRequest,
        state: ViewState,
        quality: Quality,
    ) -> Result<Vec<Scene>> {
        let mut scenes: Vec<_> = request.panes.iter().map(|pane| pane.scene.clone()).collect();
        for scene in &mut scenes {
            match request.sizing {
                Sizing::Viewport => scene.size = state.size,
                Sizing::Upscaled(factor) => {
                    scene.size =
                        state.size.map(|side| side.div_ceil(upscale_factor(factor, state.size)))
                }
                Sizing::Native => {}
            }
            if request.camera_mode == CameraMode::FitWidth {
                scene.camera.fov = scene.camera.fov.map(|fov| widened_fov(fov, scene.size));
            }
            if quality == Quality::Draft && !matches!(request.sizing, Sizing::Upscaled(_)) {
                scene.supersampling.samples = 1;
            }
        }
        let cameras = match self.fitted_cameras.take().filter(|(size, _)| *size == state.size) {
            Some((_, cameras)) => cameras,
            None => scenes
                .iter_mut()
                .map(|scene| scene.fit_camera().map(|()| scene.camera))
                .collect::<Result<_>>()?,
        };
        for ((scene, pane), &camera) in scenes.iter_mut().zip(&request.panes).zip(&cameras) {
            scene.camera = camera;
            state.orbit.apply(scene, &pane.scene.camera, request.camera_mode);
        }
        self.fitted_cameras = Some((state.size, cameras));
        Ok(scenes)
    }

    fn draw_insets(&mut self, inset: &Inset, viewport: [u32; 2]) -> Result<()> {
        let Some(scene) = inset.scene.as_ref().or(self.panes.last().map(|pane| &pane.scene)) else {
            return Ok(());
        };
        let side = (viewport[1] / 4).max(1);
        let margin = viewport[1] as i32 / 45;
        let scene = scene.clone().with_size([side * 5 / 4, side]);
        let mut buffers =
            self.renderer.inspect(&scene, &[inset.kind], &mut Frame::default())?.buffers;
        // Show a cube map's six faces, or a texture's first mip levels at their relative sizes.
        buffers.retain(|buffer| {
            inset.kind != BufferKind::CubeMap || buffer.name().ends_with("-level-0")
        });
        let mut x = margin;
        self.insets.clear();
        for (buffer, number) in buffers.iter().zip(0..6) {
            let height = match inset.kind {
                BufferKind::Texture => side >> number,
                BufferKind::CubeMap => side / 3,
                _ => side,
            };
            let width = height * buffer.size()[0] / buffer.size()[1];
            self.insets.push((
                buffer.picture(),
                Rectangle { x, y: (viewport[1] - height) as i32 - margin, width, height },
            ));
            x += width as i32 + margin / 3;
        }
        Ok(())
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
        }
        for (picture, placement) in &self.insets {
            self.composite.blit(picture, *placement, whole);
        }
        Ok(())
    }
}
