//! What the tour or the viewer asks the viewport to show.

use std::sync::Arc;

use egui::Color32;
use glam::DVec3;

use crate::app::subject::Subject;
use crate::inspect::BufferKind;
use crate::{Result, Scene, Solution};

pub(crate) struct ViewRequest {
    pub(crate) purpose: Purpose,
    /// One, two or four.
    pub(crate) panes: Vec<Pane>,
    pub(crate) split: Split,
    pub(crate) sizing: Sizing,
    pub(crate) inset: Option<Inset>,
}

impl ViewRequest {
    /// The factor for line widths and point sizes on a screen of this density.
    pub(super) fn stroke_scale(&self, density: f32) -> f32 {
        if self.purpose == Purpose::Illustration && self.sizing == Sizing::Viewport {
            density
        } else {
            1.0
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The tour's. Lines keep their apparent width on a dense screen, and a slow picture is drawn in
    /// strips.
    Illustration,
    /// The viewer's. The picture and its counters are those of `edgewalk render`.
    Inspection,
}

/// How several panes share the viewport.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Split {
    /// Two pictures lie on top of each other, and a divider that can be dragged shows a part of each.
    Wipe,
    /// Each picture is whole, in a grid of two columns.
    Tiles,
}

pub(crate) struct Pane {
    pub(crate) subject: Subject,
    pub(crate) label: String,
    pub(crate) camera_mode: CameraMode,
    /// In a picture that is narrower than this, the field of view widens so that the sides stay in it.
    pub(crate) min_aspect: Option<f64>,
    pub(crate) captions: Vec<Caption>,
    /// With one, a solution is kept from request to request, unless the scene's radiosity settings or
    /// its exposure change.
    pub(crate) solution_view: Option<SolutionView>,
}

impl Pane {
    pub(crate) fn new(subject: Subject, label: &str, camera_mode: CameraMode) -> Self {
        let label = label.to_owned();
        Self {
            subject,
            label,
            camera_mode,
            min_aspect: None,
            captions: Vec::new(),
            solution_view: None,
        }
    }
}

/// Makes the scene that is shown for a radiosity solution.
pub(crate) type SolutionView = Arc<dyn Fn(&Solution) -> Result<Scene> + Send + Sync>;

/// How the resolution of the rendered picture is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sizing {
    /// The viewport's resolution. While the view changes, it has one sample per pixel or fewer.
    Viewport,
    /// A lower resolution, scaled up by this factor to fill the viewport.
    Upscaled(u32),
    /// The scene's own resolution, scaled up by an integer factor if there is room.
    Native,
}

/// How the mouse moves the camera.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CameraMode {
    Fixed,
    /// Orbits this axis.
    Orbit(DVec3),
    /// Orbits this axis, and the lights rotate with the camera.
    OrbitWithLights(DVec3),
}

impl CameraMode {
    pub(super) fn axis(self) -> DVec3 {
        match self {
            Self::Orbit(axis) | Self::OrbitWithLights(axis) => axis,
            Self::Fixed => DVec3::Y,
        }
    }
}

/// Thumbnails of buffers along the viewport's lower edge.
pub(crate) struct Inset {
    pub(crate) title: &'static str,
    pub(crate) kind: BufferKind,
    /// The scene to take the buffers from. The default is the last pane's, with its current camera.
    pub(crate) scene: Option<Scene>,
    /// Changes that scene first. Such an inset is not drawn again until the view is at rest.
    pub(crate) adapt: Option<fn(Scene) -> Scene>,
}

impl Inset {
    /// Whether it is drawn again for a draft, after a change to the request or only to the camera.
    pub(super) fn follows_draft(&self, is_new_request: bool) -> bool {
        match self.kind {
            _ if self.adapt.is_some() => false,
            BufferKind::Texture | BufferKind::CubeMap | BufferKind::SummedArea => false,
            BufferKind::ShadowMap => is_new_request,
            _ => is_new_request || self.scene.is_none(),
        }
    }
}

/// A label anchored to a point in world space.
pub(crate) struct Caption {
    pub(crate) point: DVec3,
    pub(crate) text: String,
    pub(crate) color: Color32,
}
