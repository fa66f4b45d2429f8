//! How a bare model and a scene file differ when the user aims the camera.

use std::path::Path;

use crate::{FileKind, Scene, Viewpoint};

/// Whether the input is a scene file, or a model that gets a default camera and lights.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputKind {
    Scene,
    BareModel,
}

impl InputKind {
    pub fn of(path: &Path) -> Self {
        if FileKind::of(path) == Some(FileKind::Scene) { Self::Scene } else { Self::BareModel }
    }

    /// Frames the scene from a viewpoint. A bare model's lights turn with the camera; a scene's stay
    /// where they are.
    pub fn look_from(self, viewpoint: Viewpoint, scene: &mut Scene) {
        scene.animation.hold_camera();
        // The new camera's up vector is tilted, so the turntable needs an explicit axis.
        scene
            .animation
            .turntable
            .iter_mut()
            .for_each(|turntable| turntable.up = Some(viewpoint.up));
        scene.camera = viewpoint.camera().with_projection(scene.camera.projection);
        if self == Self::BareModel {
            for (light, turned) in scene.lighting.lights.iter_mut().zip(viewpoint.lights()) {
                light.direction = turned.direction;
            }
        }
    }
}
