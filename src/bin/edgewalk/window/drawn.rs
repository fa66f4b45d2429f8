//! One half of the stage: its scene, and the picture or the buffer that is shown of it.

use edgewalk::inspect::{Buffer, BufferKind};
use edgewalk::{Counters, Frame, Rectangle, Renderer, RendererKind, Result, Scene};
use egui::Rect;

use super::layout::{Canvas, fitted, in_points};
use super::refining::Refining;
use super::view_state::Request;

/// One half of an exhibit, as it was last drawn.
pub(super) struct Drawn {
    pub(super) scene: Scene,
    /// Under radiosity, the scene with its light so far.
    pub(super) stand_in: Option<Scene>,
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
    /// The scene that the picture is of.
    pub(super) fn source(&self) -> &Scene {
        self.stand_in.as_ref().unwrap_or(&self.scene)
    }

    /// The pixels that its share shows, and a column more on each side for the rounding.
    fn region(&self) -> Rectangle {
        let Self { place, share, .. } = self;
        let [width, height] = self.scene.size;
        let column =
            |x: i32| (i64::from(x - place.x) * i64::from(width) / i64::from(place.width)) as i32;
        let (left, right) = (column(share.x) - 1, column(share.x + share.width as i32) + 1);
        Rectangle { x: left, y: 0, width: right.abs_diff(left), height }
    }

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

    pub(super) fn draw(
        &mut self,
        renderer: &mut Renderer,
        refining: &mut Refining,
        request: Request,
    ) -> Result<Counters> {
        if self.scene.renderer == RendererKind::Radiosity {
            self.stand_in = Some(refining.stand_in(&self.scene)?);
        }
        let scene = self.stand_in.as_ref().unwrap_or(&self.scene);
        let region = self.region();
        let (kind, number) = match (request.buffer, scene.renderer) {
            (None, RendererKind::Ray) => {
                return refining.draft(renderer, scene, region, &mut self.frame);
            }
            (None, _) => return renderer.render_region(scene, region, &mut self.frame),
            (Some(buffer), _) => buffer,
        };
        let mut scene = scene.clone();
        if scene.renderer == RendererKind::Ray {
            // Its buffers come from one ray a pixel, and nobody waits for its picture.
            scene.supersampling.samples = 1;
            refining.forget();
        }
        let found = renderer.inspect(&scene, &[kind], &mut self.frame)?;
        let number = number.min(found.buffers.len().saturating_sub(1));
        self.shown = found.buffers.get(number).map(|buffer| (number, buffer.picture()));
        self.buffers = found.buffers;
        if !self.is_view() {
            self.place = fitted(self.picture().size(), request.size);
        }
        Ok(found.counters)
    }

    /// `stage` is where the stage is in the window, and `scale` the number of pixels per point.
    pub(super) fn canvas(&self, stage: Rect, scale: f32) -> Canvas {
        Canvas { rect: in_points(self.place, stage, scale), size: self.picture().size() }
    }
}

pub(super) fn is_of_the_view(kind: BufferKind) -> bool {
    use BufferKind::{CubeMap, ShadowMap, SummedArea, Texture};
    !matches!(kind, ShadowMap | Texture | CubeMap | SummedArea)
}
