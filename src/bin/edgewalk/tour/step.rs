//! One step of the tour: its text, its scene, and how its controls change that scene.

use std::sync::Arc;

use edgewalk::glam::{DMat4, DVec3};
use edgewalk::inspect::BufferKind;
use edgewalk::{Material, Mesh, Result, Scene, Shape, State, Texture, Transform};
use egui::Ui;

use super::controls::Controls;
use crate::window::{CameraMode, Caption, Inset, Pane, Sizing, ViewRequest, Viewport};

pub(super) struct Step {
    /// Identifies the step on the command line and in file names.
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    /// Two or three sentences.
    pub(super) text: &'static str,
    /// Lines of at most 36 characters.
    pub(super) formula: &'static str,
    /// A file of `scenes/tour/`.
    pub(super) scene: &'static str,
    /// Applies the controls. It is called for each pane, with a fresh copy of the scene.
    pub(super) configure: fn(&mut Setup, &mut Controls) -> Result<()>,
}

/// Draws over the viewport, and may change the controls.
pub(super) type Overlay = fn(&Ui, &Viewport, &mut Controls);

/// A scene that a step is configuring, and how it is to be shown.
pub(super) struct Setup {
    pub(super) scene: Scene,
    pub(super) sizing: Sizing,
    pub(super) camera_mode: CameraMode,
    pub(super) inset: Option<Inset>,
    pub(super) captions: Vec<Caption>,
    pub(super) overlay: Option<Overlay>,
}

impl Step {
    pub(super) fn view_request(
        &self,
        scene: &Scene,
        controls: &mut Controls,
    ) -> Result<(ViewRequest, Option<Overlay>)> {
        let configured = |controls: &mut Controls, pane: usize| {
            let mut setup = Setup {
                scene: scene.clone(),
                sizing: Sizing::Viewport,
                camera_mode: CameraMode::FitWidth,
                inset: None,
                captions: Vec::new(),
                overlay: None,
            };
            controls.pane = pane;
            (self.configure)(&mut setup, controls).map(|()| setup)
        };
        let Setup { scene, sizing, camera_mode, inset, captions, overlay } =
            configured(controls, 1)?;
        let panes = match controls.labels().map(|labels| labels.map(str::to_owned)) {
            Some([left, right]) => vec![
                Pane::of_scene(configured(controls, 0)?.scene, left),
                Pane::of_scene(scene, right),
            ],
            None => vec![Pane::of_scene(scene, "")],
        };
        Ok((ViewRequest { panes, sizing, camera_mode, inset, captions }, overlay))
    }
}

/// Objects are identified by their index in the scene file. Each has one part.
impl Setup {
    pub(super) fn state(&mut self, object: usize) -> &mut State {
        &mut self.scene.objects[object].parts[0].state
    }

    pub(super) fn material(&mut self, object: usize) -> &mut Material {
        Arc::make_mut(&mut self.state(object).material)
    }

    pub(super) fn change_textures(&mut self, object: usize, change: impl Fn(&mut Texture)) {
        self.material(object).textures_mut().for_each(change);
    }

    pub(super) fn mesh(&mut self, object: usize) -> &mut Arc<Mesh> {
        &mut self.scene.objects[object].parts[0].mesh
    }

    pub(super) fn set_shape(&mut self, object: usize, shape: Shape, segments: u32) -> Result<()> {
        *self.mesh(object) = shape.mesh_with_segments(segments)?.into();
        Ok(())
    }

    /// Applies a world-space transform after the object's own.
    pub(super) fn transform(&mut self, object: usize, by: DMat4) {
        let Transform(matrix) = &mut self.scene.objects[object].transform;
        *matrix = by * *matrix;
    }

    /// Puts the key light this many degrees to the right of the front, and above the horizon.
    pub(super) fn aim_light(&mut self, azimuth: f32, elevation: f32) {
        self.scene.lighting.lights[0].direction = -direction_from_angles(azimuth, elevation);
    }

    pub(super) fn caption(&mut self, point: impl Into<DVec3>, text: &'static str) {
        self.captions.push(Caption { point: point.into(), text });
    }

    pub(super) fn show_inset(&mut self, title: &'static str, kind: BufferKind) {
        self.inset = Some(Inset { title, kind, scene: None, adapt: None });
    }
}

/// The unit vector this many degrees to the right of +z, and above the horizon.
pub(super) fn direction_from_angles(azimuth: f32, elevation: f32) -> DVec3 {
    let [azimuth, elevation] = [azimuth, elevation].map(|angle| f64::from(angle).to_radians());
    (DMat4::from_rotation_y(azimuth) * DMat4::from_rotation_x(-elevation))
        .transform_vector3(DVec3::Z)
}
