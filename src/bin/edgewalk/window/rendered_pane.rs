//! One pane of the viewport: its scene or capture, and the picture or buffer rendered from it.

use edgewalk::inspect::{Buffer, BufferKind};
use edgewalk::{Counters, Frame, Rectangle, Renderer, RendererKind, Result};
use egui::Rect;

use super::layout::{PictureArea, scaled_to_fit, to_points};
use super::outline::outline;
use super::progressive::ProgressiveRender;
use super::view_state::ViewState;
use crate::subject::Subject;

/// A pane as it was last rendered.
pub(super) struct RenderedPane {
    pub(super) subject: Subject,
    /// Under radiosity, the scene with the current solution baked in.
    pub(super) baked: Option<Subject>,
    pub(super) frame: Frame,
    /// Every buffer of the selected kind.
    pub(super) buffers: Vec<Buffer>,
    /// The index of the selected buffer, and its visualization.
    pub(super) shown: Option<(usize, Frame)>,
    /// The outline of a capture's last draw, in the viewport.
    pub(super) outline: Vec<Rectangle>,
    /// Where the picture lies in the viewport.
    pub(super) placement: Rectangle,
    /// The part of the viewport that belongs to this pane.
    pub(super) clip: Rectangle,
}

impl RenderedPane {
    /// What was actually rendered.
    pub(super) fn source(&self) -> &Subject {
        self.baked.as_ref().unwrap_or(&self.subject)
    }

    /// The picture's pixels inside `clip`, plus a column on each side to allow for rounding.
    fn region(&self) -> Rectangle {
        let Self { placement, clip, .. } = self;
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

    pub(super) fn draw(
        &mut self,
        renderer: &mut Renderer,
        progressive: &mut ProgressiveRender,
        state: ViewState,
    ) -> Result<Counters> {
        match &self.subject {
            Subject::Scene(scene) if scene.renderer == RendererKind::Radiosity => {
                self.baked = Some(Subject::Scene(progressive.baked_scene(scene)?));
            }
            Subject::Capture(capture) if capture.last_draw.is_some() => {
                let coverage = renderer.coverage_of_last_draw(capture)?;
                self.outline = outline(&coverage, capture.size(), self.placement);
            }
            _ => {}
        }
        let subject = self.baked.as_ref().unwrap_or(&self.subject);
        let region = self.region();
        let (kind, number) = match (state.buffer, subject.scene()) {
            (None, Some(scene)) if scene.renderer.is_ray_traced() => {
                return progressive.draft(renderer, scene, region, &mut self.frame);
            }
            (None, Some(scene)) => return renderer.render_region(scene, region, &mut self.frame),
            (None, None) => return subject.render(renderer, &mut self.frame),
            (Some(buffer), _) => buffer,
        };
        let mut subject = subject.clone();
        if let Subject::Scene(scene) = &mut subject
            && scene.renderer.is_ray_traced()
        {
            // The buffers need only one ray per pixel and no photons, and the refined picture is not shown.
            scene.supersampling.samples = 1;
            scene.renderer = RendererKind::Ray;
            progressive.invalidate();
        }
        let found = subject.inspect(renderer, &[kind], &mut self.frame)?;
        let number = number.min(found.buffers.len().saturating_sub(1));
        self.shown = found.buffers.get(number).map(|buffer| (number, buffer.picture()));
        self.buffers = found.buffers;
        if !self.is_screen_space_picture() {
            self.outline.clear();
            self.placement = scaled_to_fit(self.picture().size(), state.size);
        }
        Ok(found.counters)
    }

    /// `viewport` is the viewport's rectangle in the window, and `scale` is in pixels per point.
    pub(super) fn picture_area(&self, viewport: Rect, scale: f32) -> PictureArea {
        PictureArea {
            rect: to_points(self.placement, viewport, scale),
            size: self.picture().size(),
        }
    }
}

pub(super) fn is_screen_space(kind: BufferKind) -> bool {
    use BufferKind::{CubeMap, ShadowMap, SummedArea, Texture};
    !matches!(kind, ShadowMap | Texture | CubeMap | SummedArea)
}
