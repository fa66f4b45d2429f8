//! One step of the tour: its text, its scene, and how its controls change that scene.

use std::sync::Arc;

use egui::{Color32, Ui};
use glam::{DMat4, DVec3};

use super::controls::Controls;
use super::diagram::direction_from_angles;
use super::handle::{Handle, Surface};
use crate::app::window::{
    CameraMode, Caption, Inset, Pane, Purpose, Sizing, SolutionView, Split, ViewRequest, Viewport,
    theme,
};
use crate::app::{Subject, assets};
use crate::inspect::BufferKind;
use crate::{Color, Material, Mesh, Object, Result, Scene, Shape, State, Texture, Transform};

pub struct Step {
    /// Identifies the step on the command line, in links and in file names.
    pub name: &'static str,
    pub title: &'static str,
    /// Two or three sentences.
    pub text: &'static str,
    /// Lines of at most 36 characters.
    pub(super) formula: &'static str,
    /// A file of `scenes/tour/`.
    pub(super) scene: &'static str,
    /// Applies the controls. It is called for each pane, with a fresh copy of the scene.
    pub(super) configure: fn(&mut Setup, &mut Controls) -> Result<()>,
}

/// Draws over the viewport, and may change the controls.
pub(super) type Overlay = Box<dyn Fn(&Ui, &Viewport, &mut Controls) + Send>;

/// What a step has on top of its pictures.
#[derive(Default)]
pub(super) struct Annotations {
    pub(super) overlay: Option<Overlay>,
    /// Each with the index of its pane.
    pub(super) handles: Vec<(usize, Handle)>,
}

/// A scene that a step is configuring, and how it is to be shown.
pub(super) struct Setup {
    pub(super) scene: Scene,
    pub(super) camera_mode: CameraMode,
    /// The aspect ratio that the scene is composed for.
    pub(super) aspect: f64,
    pub(super) solution_view: Option<SolutionView>,
    captions: Vec<Caption>,
    handle: Option<Handle>,
    // Of the following, only the last pane's count.
    pub(super) split: Split,
    pub(super) sizing: Sizing,
    pub(super) inset: Option<Inset>,
    overlay: Option<Overlay>,
}

impl Step {
    fn setup(&self, scene: &Scene, controls: &mut Controls, pane: usize) -> Result<Setup> {
        let mut setup = Setup {
            scene: scene.clone(),
            camera_mode: CameraMode::Orbit(DVec3::Y),
            aspect: 1.25,
            solution_view: None,
            captions: Vec::new(),
            handle: None,
            split: Split::Wipe,
            sizing: Sizing::Viewport,
            inset: None,
            overlay: None,
        };
        controls.pane = pane;
        (self.configure)(&mut setup, controls).map(|()| setup)
    }

    pub(super) fn view_request(
        &self,
        scene: &Scene,
        controls: &mut Controls,
    ) -> Result<(ViewRequest, Annotations)> {
        // The first call declares the controls, and with them the panes.
        let mut first = Some(self.setup(scene, controls, 0)?);
        let mut request = ViewRequest {
            purpose: Purpose::Illustration,
            panes: Vec::new(),
            split: Split::Wipe,
            sizing: Sizing::Viewport,
            inset: None,
        };
        let mut annotations = Annotations::default();
        for (number, label) in controls.labels().into_iter().enumerate() {
            let setup = first.take().map_or_else(|| self.setup(scene, controls, number), Ok)?;
            request.panes.push(Pane {
                min_aspect: Some(setup.aspect),
                captions: setup.captions,
                solution_view: setup.solution_view,
                ..Pane::new(Subject::Scene(setup.scene), label, setup.camera_mode)
            });
            request.split = setup.split;
            request.sizing = setup.sizing;
            request.inset = setup.inset;
            annotations.overlay = setup.overlay;
            annotations.handles.extend(setup.handle.map(|handle| (number, handle)));
        }
        Ok((request, annotations))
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

    pub(super) fn add(&mut self, objects: impl IntoIterator<Item = Object>) {
        self.scene.objects.extend(objects);
    }

    /// Shows each pane whole, in half the viewport's width.
    pub(super) fn side_by_side(&mut self) {
        self.split = Split::Tiles;
        self.aspect /= 2.0;
    }

    pub(super) fn caption(&mut self, point: impl Into<DVec3>, text: impl Into<String>) {
        self.captions.push(Caption { point: point.into(), text: text.into(), color: theme::TEXT });
    }

    /// A caption in the colour of the thing that it names.
    pub(super) fn colored_caption(&mut self, point: DVec3, text: impl Into<String>, color: Color) {
        self.captions.push(Caption { point, text: text.into(), color: to_egui(color) });
    }

    /// A point that the user can drag over a surface. `initial` is in the surface's coordinates.
    pub(super) fn draggable(
        &mut self,
        controls: &mut Controls,
        name: &'static str,
        surface: Surface,
        initial: [f32; 2],
    ) -> DVec3 {
        let position = surface.point_at(controls.point(name, initial));
        self.handle = Some(Handle { name, surface, position });
        position
    }

    pub(super) fn overlay(
        &mut self,
        draw: impl Fn(&Ui, &Viewport, &mut Controls) + Send + 'static,
    ) {
        self.overlay = Some(Box::new(draw));
    }

    pub(super) fn show_inset(&mut self, title: &'static str, kind: BufferKind) {
        self.inset = Some(Inset { title, kind, scene: None, adapt: None });
    }
}

pub(super) fn to_egui(Color { red, green, blue }: Color) -> Color32 {
    let [red, green, blue] = [red, green, blue].map(|channel| (channel * 255.0).round() as u8);
    Color32::from_rgb(red, green, blue)
}

/// Loads a built-in scene of `scenes/tour/` by its file stem.
pub(super) fn load_scene(name: &str) -> Result<Scene> {
    assets::scene(&format!("tour/{name}"))
}
