//! Drawing an exhibit, and putting its pictures together on the stage.

use std::time::{Duration, Instant};

use edgewalk::inspect::{Buffer, BufferKind};
use edgewalk::{Camera, Counters, Frame, Rectangle, Renderer, Result, Scene};
use egui::{Pos2, Rect, Vec2, pos2, vec2};

use super::orbit::Orbit;
use super::{Exhibit, Inset, Rig, Sizing};

/// All that the pictures of an exhibit depend on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Request {
    /// Of the stage, in pixels.
    pub(super) size: [u32; 2],
    pub(super) orbit: Orbit,
    /// The share of the stage that the first of two halves has.
    pub(super) split: f32,
    /// What to show in place of the colour: a kind of buffer, and which of that kind.
    pub(super) buffer: Option<(BufferKind, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quality {
    /// For as long as things move.
    Draft,
    Final,
}

/// One half of an exhibit, as it was last drawn.
pub(super) struct Drawn {
    pub(super) scene: Scene,
    pub(super) frame: Frame,
    /// All those of the kind that is shown.
    pub(super) buffers: Vec<Buffer>,
    /// The one that is shown, and its picture.
    pub(super) shown: Option<(usize, Frame)>,
    /// Where its picture lies on the stage, and the part of the stage that is this half's.
    pub(super) place: Rectangle,
    pub(super) share: Rectangle,
}

impl Drawn {
    pub(super) fn picture(&self) -> &Frame {
        self.shown.as_ref().map_or(&self.frame, |(_, picture)| picture)
    }

    pub(super) fn buffer(&self) -> Option<&Buffer> {
        self.shown.as_ref().map(|(number, _)| &self.buffers[*number])
    }

    /// Whether the picture is of the camera's view, and not a texture or a light's.
    pub(super) fn is_view(&self) -> bool {
        self.buffer().is_none_or(|buffer| is_of_the_view(buffer.kind()))
    }

    /// `stage` is where the stage is in the window, and `scale` the number of pixels per point.
    pub(super) fn canvas(&self, stage: Rect, scale: f32) -> Canvas {
        Canvas { rect: in_points(self.place, stage, scale), size: self.picture().size() }
    }
}

pub(super) fn in_points(
    Rectangle { x, y, width, height }: Rectangle,
    stage: Rect,
    scale: f32,
) -> Rect {
    Rect::from_min_size(
        stage.min + vec2(x as f32, y as f32) / scale,
        vec2(width as f32, height as f32) / scale,
    )
}

fn is_of_the_view(kind: BufferKind) -> bool {
    use BufferKind::{CubeMap, ShadowMap, SummedArea, Texture};
    !matches!(kind, ShadowMap | Texture | CubeMap | SummedArea)
}

/// Where a picture is in the window.
#[derive(Clone, Copy)]
pub(crate) struct Canvas {
    pub(crate) rect: Rect,
    /// In its own pixels.
    pub(crate) size: [u32; 2],
}

impl Canvas {
    /// The size of one pixel.
    pub(crate) fn cell(&self) -> Vec2 {
        self.rect.size() / vec2(self.size[0] as f32, self.size[1] as f32)
    }

    pub(crate) fn to_window(self, place: [f32; 2]) -> Pos2 {
        self.rect.min + Vec2::from(place) * self.cell()
    }

    pub(crate) fn to_picture(self, place: Pos2) -> [f32; 2] {
        ((place - self.rect.min) / self.cell()).into()
    }

    pub(super) fn pixel_at(&self, place: Pos2) -> Option<[u32; 2]> {
        let [x, y] = self.to_picture(place);
        Rect::from_min_max(Pos2::ZERO, pos2(self.size[0] as f32 - 1e-3, self.size[1] as f32 - 1e-3))
            .contains(pos2(x, y))
            .then_some([x as u32, y as u32])
    }
}

pub(super) struct Pictures {
    pub(super) renderer: Renderer,
    pub(super) halves: Vec<Drawn>,
    /// Each with its place on the stage.
    pub(super) insets: Vec<(Frame, Rectangle)>,
    /// The whole stage, without anything that egui draws.
    pub(super) stage: Frame,
    pub(super) counters: Counters,
    pub(super) time: Duration,
    /// Fitting a camera reads every vertex, so it is done once for each size.
    fitted: Option<([u32; 2], Vec<Camera>)>,
}

impl Pictures {
    pub(super) fn new(renderer: Renderer) -> Result<Self> {
        let (stage, counters) = (Frame::new(1, 1)?, Counters::default());
        Ok(Self {
            renderer,
            halves: Vec::new(),
            insets: Vec::new(),
            stage,
            counters,
            time: Duration::ZERO,
            fitted: None,
        })
    }

    /// The next exhibit is another.
    pub(super) fn forget(&mut self) {
        self.fitted = None;
    }

    pub(super) fn draw(
        &mut self,
        exhibit: &Exhibit,
        request: Request,
        quality: Quality,
    ) -> Result<()> {
        let (start, is_new) = (Instant::now(), self.fitted.is_none());
        let scenes = self.scenes(exhibit, request, quality)?;
        let mut spare_frames: Vec<_> = self.halves.drain(..).map(|half| half.frame).collect();
        self.counters = Counters::default();
        for (scene, share) in scenes.into_iter().zip(shares(exhibit.halves.len(), request)) {
            let frame = spare_frames.pop().map_or_else(|| Frame::new(1, 1), Ok)?;
            let place = place(scene.size, exhibit.sizing, request.size);
            let mut half = Drawn { scene, frame, buffers: Vec::new(), shown: None, place, share };
            let counters = self.draw_half(&mut half, request)?;
            self.counters += counters;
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

    fn draw_half(&mut self, half: &mut Drawn, request: Request) -> Result<Counters> {
        let Some((kind, number)) = request.buffer else {
            // A column more on each side than the half needs, for the rounding.
            let (width, Drawn { place, share, .. }) = (i64::from(half.scene.size[0]), &*half);
            let column = |x: i32| (i64::from(x - place.x) * width / i64::from(place.width)) as i32;
            let (left, right) = (column(share.x) - 1, column(share.x + share.width as i32) + 1);
            let region = Rectangle {
                x: left,
                y: 0,
                width: right.abs_diff(left),
                height: half.scene.size[1],
            };
            return self.renderer.render_region(&half.scene, region, &mut half.frame);
        };
        let found = self.renderer.inspect(&half.scene, &[kind], &mut half.frame)?;
        let number = number.min(found.buffers.len().saturating_sub(1));
        half.shown = found.buffers.get(number).map(|buffer| (number, buffer.picture()));
        half.buffers = found.buffers;
        if !half.is_view() {
            half.place = fitted(half.picture().size(), request.size);
        }
        Ok(found.counters)
    }

    fn draw_insets(&mut self, inset: &Inset, stage: [u32; 2]) -> Result<()> {
        let Some(scene) = inset.scene.as_ref().or(self.halves.last().map(|half| &half.scene))
        else {
            return Ok(());
        };
        let (side, margin) = ((stage[1] / 4).max(1), stage[1] as i32 / 45);
        let scene = scene.clone().with_size([side * 5 / 4, side]);
        let mut buffers =
            self.renderer.inspect(&scene, &[inset.kind], &mut Frame::new(1, 1)?)?.buffers;
        // Of a cube, its six faces; of a texture, its first levels, each half as large as the last.
        buffers.retain(|buffer| {
            inset.kind != BufferKind::CubeMap || buffer.name().ends_with("-level-0")
        });
        let mut x = margin;
        self.insets.clear();
        for (buffer, number) in buffers.iter().zip(0..6) {
            let height = match inset.kind {
                BufferKind::Texture => side >> number,
                BufferKind::CubeMap => side * 3 / 8,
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

pub(super) fn whole([width, height]: [u32; 2]) -> Rectangle {
    Rectangle { x: 0, y: 0, width, height }
}

fn shares(halves: usize, request: Request) -> [Rectangle; 2] {
    let whole = whole(request.size);
    let width =
        if halves > 1 { (request.split * whole.width as f32).round() as u32 } else { whole.width };
    [
        Rectangle { width, ..whole },
        Rectangle { x: width as i32, width: whole.width - width, ..whole },
    ]
}

/// The vertical angle that shows as much to the sides as `fov` does on a stage of 5 by 4.
fn widened(fov: f64, [width, height]: [u32; 2]) -> f64 {
    let narrowness = 1.25 * f64::from(height) / f64::from(width);
    if narrowness <= 1.0 {
        return fov;
    }
    2.0 * libm::atan(libm::tan(fov.to_radians() / 2.0) * narrowness.min(4.0)).to_degrees()
}

/// `factor` is meant for a stage 720 pixels high.
fn enlargement(factor: u32, stage: [u32; 2]) -> u32 {
    ((factor * stage[1] + 360) / 720).max(1)
}

fn centered([width, height]: [u32; 2], stage: [u32; 2]) -> Rectangle {
    Rectangle {
        x: (stage[0] as i32 - width as i32) / 2,
        y: (stage[1] as i32 - height as i32) / 2,
        width,
        height,
    }
}

fn place(size: [u32; 2], sizing: Sizing, stage: [u32; 2]) -> Rectangle {
    match sizing {
        Sizing::Stage => whole(size),
        Sizing::Enlarged(factor) => whole(size.map(|side| side * enlargement(factor, stage))),
        Sizing::Own => fitted(size, stage),
    }
}

/// As large as fits: by a whole number if it grows, so that all its pixels are alike.
fn fitted(size: [u32; 2], stage: [u32; 2]) -> Rectangle {
    let factor = (stage[0] as f32 / size[0] as f32).min(stage[1] as f32 / size[1] as f32);
    let factor = if factor >= 1.0 { factor.floor() } else { factor };
    centered(size.map(|side| ((side as f32 * factor) as u32).max(1)), stage)
}
