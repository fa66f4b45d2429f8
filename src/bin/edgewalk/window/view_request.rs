//! What the tour or the viewer asks the viewport to show.

use edgewalk::Scene;
use edgewalk::glam::DVec3;
use edgewalk::inspect::BufferKind;

use crate::subject::Subject;

/// One scene or capture, or two side by side with a divider between them.
pub(crate) struct ViewRequest {
    pub(crate) panes: Vec<Pane>,
    pub(crate) sizing: Sizing,
    pub(crate) camera_mode: CameraMode,
    pub(crate) inset: Option<Inset>,
    pub(crate) captions: Vec<Caption>,
}

pub(crate) struct Pane {
    pub(crate) subject: Subject,
    pub(crate) label: String,
}

impl Pane {
    pub(crate) fn of_scene(scene: Scene, label: impl Into<String>) -> Self {
        Self { subject: Subject::Scene(scene), label: label.into() }
    }
}

/// How the resolution of the rendered picture is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sizing {
    /// The viewport's resolution. While the view changes, it has one sample per pixel.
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
    /// Orbits the y axis. A narrow viewport widens the field of view, so that nothing is cut off at
    /// the sides.
    FitWidth,
    /// Orbits this axis.
    Orbit(DVec3),
    /// Orbits this axis, and the lights rotate with the camera.
    OrbitWithLights(DVec3),
}

impl CameraMode {
    pub(super) fn axis(self) -> DVec3 {
        match self {
            Self::Orbit(axis) | Self::OrbitWithLights(axis) => axis,
            Self::Fixed | Self::FitWidth => DVec3::Y,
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

/// A label anchored to a point in world space.
pub(crate) struct Caption {
    pub(crate) point: DVec3,
    pub(crate) text: &'static str,
}
