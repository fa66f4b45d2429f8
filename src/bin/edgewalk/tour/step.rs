//! One idea of the tour: its words, its scene, and how its controls change that scene.

use std::sync::Arc;

use edgewalk::glam::{DMat4, DVec3};
use edgewalk::inspect::BufferKind;
use edgewalk::{Material, Mesh, Result, Scene, Shape, State, Texture, Transform};
use egui::Ui;

use super::knobs::Knobs;
use crate::window::{Caption, Exhibit, Half, Inset, Rig, Sizing, Stage};

pub(super) struct Step {
    /// On the command line, and in the names of files.
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    /// Two or three sentences.
    pub(super) text: &'static str,
    /// Lines of at most 36 characters.
    pub(super) formula: &'static str,
    /// A file of `scenes/tour/`.
    pub(super) scene: &'static str,
    /// Called for each half, with a fresh copy of the scene.
    pub(super) arrange: fn(&mut Setup, &mut Knobs) -> Result<()>,
}

/// Draws on the stage, and may move the knobs.
pub(super) type Decoration = fn(&Ui, &Stage, &mut Knobs);

/// A scene being arranged, and how it is to be shown.
pub(super) struct Setup {
    pub(super) scene: Scene,
    pub(super) sizing: Sizing,
    pub(super) rig: Rig,
    pub(super) inset: Option<Inset>,
    pub(super) captions: Vec<Caption>,
    pub(super) decoration: Option<Decoration>,
}

impl Step {
    pub(super) fn exhibit(
        &self,
        scene: &Scene,
        knobs: &mut Knobs,
    ) -> Result<(Exhibit, Option<Decoration>)> {
        let arranged = |knobs: &mut Knobs, half: usize| {
            let mut setup = Setup {
                scene: scene.clone(),
                sizing: Sizing::Stage,
                rig: Rig::Staged,
                inset: None,
                captions: Vec::new(),
                decoration: None,
            };
            knobs.half = half;
            (self.arrange)(&mut setup, knobs).map(|()| setup)
        };
        let Setup { scene, sizing, rig, inset, captions, decoration } = arranged(knobs, 1)?;
        let halves = match knobs.labels().map(|labels| labels.map(str::to_owned)) {
            Some([left, right]) => vec![
                Half { scene: arranged(knobs, 0)?.scene, label: left },
                Half { scene, label: right },
            ],
            None => vec![Half { scene, label: String::new() }],
        };
        Ok((Exhibit { halves, sizing, rig, inset, captions }, decoration))
    }
}

/// Objects are named by their place in the scene's file. Each has one part.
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

    pub(super) fn reshape(&mut self, object: usize, shape: Shape, segments: u32) -> Result<()> {
        *self.mesh(object) = shape.mesh_with_segments(segments)?.into();
        Ok(())
    }

    /// Moves an object further, in world space.
    pub(super) fn shift(&mut self, object: usize, by: DMat4) {
        let Transform(matrix) = &mut self.scene.objects[object].transform;
        *matrix = by * *matrix;
    }

    /// Puts the key light this many degrees to the right of the front, and above the horizon.
    pub(super) fn aim_light(&mut self, azimuth: f32, elevation: f32) {
        self.scene.lighting.lights[0].direction = -towards(azimuth, elevation);
    }

    pub(super) fn caption(&mut self, point: impl Into<DVec3>, text: &'static str) {
        self.captions.push(Caption { point: point.into(), text });
    }

    pub(super) fn show_inset(&mut self, title: &'static str, kind: BufferKind) {
        self.inset = Some(Inset { title, kind, scene: None });
    }
}

/// The unit vector this many degrees to the right of +z, and above the horizon.
pub(super) fn towards(azimuth: f32, elevation: f32) -> DVec3 {
    let [azimuth, elevation] = [azimuth, elevation].map(|angle| f64::from(angle).to_radians());
    (DMat4::from_rotation_y(azimuth) * DMat4::from_rotation_x(-elevation))
        .transform_vector3(DVec3::Z)
}
