//! Drawing an exhibit, and putting its pictures together on the stage.

use std::time::{Duration, Instant};

use edgewalk::inspect::BufferKind;
use edgewalk::{Camera, Counters, Frame, Rectangle, Renderer, Result, Scene};

use super::drawn::{Drawn, is_of_the_view};
use super::exhibit::{Exhibit, Inset, Rig, Sizing};
use super::layout::{enlargement, place, shares, whole, widened};
use super::refining::Refining;
use super::view_state::{Quality, Request};

pub(super) struct Pictures {
    pub(super) renderer: Renderer,
    pub(super) halves: Vec<Drawn>,
    /// Each with its place on the stage.
    pub(super) insets: Vec<(Frame, Rectangle)>,
    /// The whole stage, without anything that egui draws.
    pub(super) stage: Frame,
    pub(super) counters: Counters,
    pub(super) time: Duration,
    refinings: [Refining; 2],
    /// Fitting a camera reads every vertex, so it is done once for each size.
    fitted: Option<([u32; 2], Vec<Camera>)>,
}

impl Pictures {
    pub(super) fn new(renderer: Renderer) -> Result<Self> {
        Ok(Self {
            renderer,
            halves: Vec::new(),
            insets: Vec::new(),
            stage: Frame::default(),
            counters: Counters::default(),
            time: Duration::ZERO,
            refinings: Default::default(),
            fitted: None,
        })
    }

    /// The next exhibit is another.
    pub(super) fn forget(&mut self) {
        self.fitted = None;
        self.refinings.iter_mut().for_each(Refining::forget);
    }

    /// The half whose slow work lags most, and how far that has come.
    pub(super) fn unfinished(&self) -> Option<(usize, f64)> {
        let halves = self.refinings.iter().enumerate().take(self.halves.len());
        let progress = halves.filter_map(|(number, work)| Some((number, work.progress()?)));
        progress.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Goes on with that work for about this long.
    pub(super) fn refine(&mut self, request: Request, time: Duration) -> Result<()> {
        let Some((number, _)) = self.unfinished() else { return Ok(()) };
        let start = Instant::now();
        let half = &mut self.halves[number];
        let refining = &mut self.refinings[number];
        let news = refining.advance(&mut self.renderer, time)?;
        self.time += start.elapsed();
        self.counters = match news {
            None => return Ok(()),
            Some(rays) if half.stand_in.is_none() => {
                self.renderer.develop(rays, &mut half.frame)?
            }
            Some(_) => half.draw(&mut self.renderer, refining, request)?,
        };
        self.compose(request.size)
    }

    pub(super) fn draw(
        &mut self,
        exhibit: &Exhibit,
        request: Request,
        quality: Quality,
    ) -> Result<()> {
        let start = Instant::now();
        let is_new = self.fitted.is_none();
        let scenes = self.scenes(exhibit, request, quality)?;
        let mut spare_frames: Vec<_> = self.halves.drain(..).map(|half| half.frame).collect();
        self.counters = Counters::default();
        for (scene, share) in scenes.into_iter().zip(shares(exhibit.halves.len(), request)) {
            let frame = spare_frames.pop().map_or_else(|| Frame::new(1, 1), Ok)?;
            let place = place(scene.size, exhibit.sizing, request.size);
            let mut half = Drawn {
                scene,
                stand_in: None,
                frame,
                buffers: Vec::new(),
                shown: None,
                place,
                share,
            };
            self.counters +=
                half.draw(&mut self.renderer, &mut self.refinings[self.halves.len()], request)?;
            self.halves.push(half);
        }
        self.time = start.elapsed();
        match &exhibit.inset {
            None => self.insets.clear(),
            Some(inset)
                if is_new
                    || quality == Quality::Final
                    || (inset.scene.is_none() && is_of_the_view(inset.kind)) =>
            {
                self.draw_insets(inset, request.size)?;
            }
            Some(_) => {}
        }
        self.compose(request.size)
    }

    /// The exhibit's scenes at their size, with their cameras where the user put them.
    fn scenes(
        &mut self,
        exhibit: &Exhibit,
        request: Request,
        quality: Quality,
    ) -> Result<Vec<Scene>> {
        let mut scenes: Vec<_> = exhibit.halves.iter().map(|half| half.scene.clone()).collect();
        for scene in &mut scenes {
            match exhibit.sizing {
                Sizing::Stage => scene.size = request.size,
                Sizing::Enlarged(factor) => {
                    scene.size =
                        request.size.map(|side| side.div_ceil(enlargement(factor, request.size)))
                }
                Sizing::Own => {}
            }
            if exhibit.rig == Rig::Staged {
                scene.camera.fov = scene.camera.fov.map(|fov| widened(fov, scene.size));
            }
            if quality == Quality::Draft && !matches!(exhibit.sizing, Sizing::Enlarged(_)) {
                scene.supersampling.samples = 1;
            }
        }
        let cameras = match self.fitted.take().filter(|(size, _)| *size == request.size) {
            Some((_, cameras)) => cameras,
            None => scenes
                .iter_mut()
                .map(|scene| scene.fit_camera().map(|()| scene.camera))
                .collect::<Result<_>>()?,
        };
        for ((scene, half), &camera) in scenes.iter_mut().zip(&exhibit.halves).zip(&cameras) {
            scene.camera = camera;
            request.orbit.apply(scene, &half.scene.camera, exhibit.rig);
        }
        self.fitted = Some((request.size, cameras));
        Ok(scenes)
    }

    fn draw_insets(&mut self, inset: &Inset, stage: [u32; 2]) -> Result<()> {
        let Some(scene) = inset.scene.as_ref().or(self.halves.last().map(|half| &half.scene))
        else {
            return Ok(());
        };
        let side = (stage[1] / 4).max(1);
        let margin = stage[1] as i32 / 45;
        let scene = scene.clone().with_size([side * 5 / 4, side]);
        let mut buffers =
            self.renderer.inspect(&scene, &[inset.kind], &mut Frame::default())?.buffers;
        // Of a cube, its six faces; of a texture, its first levels, each half as large as the last.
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
                Rectangle { x, y: (stage[1] - height) as i32 - margin, width, height },
            ));
            x += width as i32 + margin / 3;
        }
        Ok(())
    }

    fn compose(&mut self, size: [u32; 2]) -> Result<()> {
        let whole = whole(size);
        let is_covered = |half: &Drawn| half.place.width >= size[0] && half.place.height >= size[1];
        if self.stage.size() != size || !self.halves.iter().all(is_covered) {
            self.stage = Frame::new(size[0], size[1])?;
        }
        for half in &self.halves {
            self.stage.blit(half.picture(), half.place, half.share);
        }
        for (picture, place) in &self.insets {
            self.stage.blit(picture, *place, whole);
        }
        Ok(())
    }
}
