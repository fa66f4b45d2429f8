//! The viewer's timeline: which of a model's animations and cameras are chosen, and which frame of
//! the sequence is shown.

use std::collections::HashSet;

use egui::{Slider, Ui};

use crate::app::window::Action;
use crate::app::window::widgets::{menu, row};
use crate::{Result, Scene, Sequence};

/// Indices into the timeline's lists. `None` leaves the scene as it was loaded.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Choice {
    animation: Option<usize>,
    pub(super) camera: Option<usize>,
}

/// What decides the scene that is shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Position {
    pub(super) choice: Choice,
    pub(super) frame: u32,
    /// The picture size that the whole motion is framed for, if not the scene's own.
    size: Option<[u32; 2]>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Clock {
    #[default]
    Paused,
    /// It runs from the next update on.
    Starting,
    /// The time, in the window's seconds, at which frame 0 was due.
    RunningSince(f64),
}

#[derive(Default)]
pub(super) struct Timeline {
    animations: Vec<String>,
    cameras: Vec<String>,
    pub(super) position: Position,
    clock: Clock,
    /// The sequence, and the position at frame 0 that it was made for.
    sequence: Option<(Position, Sequence)>,
}

impl Timeline {
    /// Takes the lists of a scene that was loaded, or loaded again.
    pub(super) fn set_scene(&mut self, scene: &Scene) {
        let mut animations = Vec::from_iter(scene.animations().into_iter().map(|clip| clip.name));
        let mut listed = HashSet::new();
        animations.retain(|name| listed.insert(name.clone()));
        if animations.len() > 1 && !listed.contains("all") {
            animations.push("all".to_owned());
        }
        let cameras = scene.camera_names();
        if (&animations, &cameras) != (&self.animations, &self.cameras) {
            self.position.choice = Choice::default();
        }
        (self.animations, self.cameras, self.sequence) = (animations, cameras, None);
    }

    pub(super) fn frames(&self) -> u32 {
        self.sequence.as_ref().map_or(1, |(_, sequence)| sequence.frames())
    }

    pub(super) fn is_playing(&self) -> bool {
        self.clock != Clock::Paused && self.frames() > 1
    }

    pub(super) fn play(&mut self) {
        self.clock = Clock::Starting;
    }

    /// Whether the objects may be posed otherwise than when the file is loaded.
    pub(super) fn has_moved(&self) -> bool {
        self.position.frame > 0 || self.position.choice.animation.is_some()
    }

    /// Moves to the frame that is due at `now`. Frames are skipped if drawing is slow.
    pub(super) fn advance(
        &mut self,
        scene: &Scene,
        size: Option<[u32; 2]>,
        now: f64,
    ) -> Result<()> {
        // Intrinsics are in the pixels of the scene's own size, and a still is framed when it is drawn.
        let is_still = self.sequence.as_ref().is_some_and(|(made_for, sequence)| {
            made_for.choice == self.position.choice && sequence.frames() == 1
        });
        if !is_still {
            self.position.size = size.filter(|_| scene.camera.intrinsics.is_none());
        }
        let start = Position { frame: 0, ..self.position };
        let sequence = match self.sequence.take() {
            Some((made_for, sequence)) if made_for == start => sequence,
            _ => {
                let mut chosen = self.chosen(scene)?;
                chosen.size = start.size.unwrap_or(chosen.size);
                Sequence::new(chosen)?
            }
        };
        let frame = &mut self.position.frame;
        match self.clock {
            Clock::Paused => {}
            Clock::Starting => {
                self.clock = Clock::RunningSince(now - f64::from(*frame) / sequence.rate())
            }
            Clock::RunningSince(start) => *frame = ((now - start) * sequence.rate() + 1e-6) as u32,
        }
        *frame %= sequence.frames();
        self.sequence = Some((start, sequence));
        Ok(())
    }

    fn chosen(&self, scene: &Scene) -> Result<Scene> {
        let mut scene = scene.clone();
        let Choice { animation, camera } = self.position.choice;
        animation.iter().try_for_each(|&index| scene.play(&self.animations[index]))?;
        camera.iter().try_for_each(|&index| scene.use_camera(&self.cameras[index]))?;
        Ok(scene)
    }

    /// The scene to show, given the one that was loaded.
    pub(super) fn scene(&self, loaded: &Scene) -> Result<Scene> {
        let Some((_, sequence)) = self.sequence.as_ref().filter(|_| self.frames() > 1) else {
            return self.chosen(loaded);
        };
        let mut scene = sequence.frame(self.position.frame)?;
        // Planes that were fitted must be fitted again as the user orbits.
        if self.position.choice.camera.is_none() {
            (scene.camera.near, scene.camera.far) = (loaded.camera.near, loaded.camera.far);
        }
        Ok(scene)
    }

    /// Goes back to the scene as it was loaded, after a choice has failed.
    pub(super) fn reset(&mut self) {
        (self.position, self.clock) = Default::default();
    }

    pub(super) fn handle_action(&mut self, action: Action) {
        let frames = self.frames();
        let frame = &mut self.position.frame;
        match action {
            Action::Play if self.clock == Clock::Paused => return self.play(),
            Action::Play => {}
            Action::Next => *frame = (*frame + 1) % frames,
            Action::Previous => *frame = (*frame + frames - 1) % frames,
            Action::First => *frame = 0,
            _ => return,
        }
        self.clock = Clock::Paused;
    }

    /// Lays out the controls that the scene has a use for.
    pub(super) fn controls(&mut self, ui: &mut Ui) {
        let choose = |ui: &mut Ui, title: &str, chosen: &mut Option<usize>, names: &[String]| {
            let listed = names.iter().enumerate().map(|(index, name)| (Some(index), name.as_str()));
            if !names.is_empty() {
                menu(ui, title, chosen, [(None, "as loaded")].into_iter().chain(listed));
            }
        };
        let before = self.position;
        choose(ui, "Camera", &mut self.position.choice.camera, &self.cameras);
        choose(ui, "Animation", &mut self.position.choice.animation, &self.animations);
        if self.position.choice.animation != before.choice.animation {
            self.position.frame = 0;
            self.play();
        }
        let last = self.frames() - 1;
        if last > 0 {
            row(ui, "Frame", |ui| {
                ui.spacing_mut().button_padding.y = 3.0;
                ui.spacing_mut().slider_width = 150.0;
                if ui.button(if self.is_playing() { "Pause" } else { "Play" }).clicked() {
                    self.handle_action(Action::Play);
                }
                if ui
                    .add(Slider::new(&mut self.position.frame, 0..=last).show_value(false))
                    .changed()
                {
                    self.clock = Clock::Paused;
                }
                ui.label(self.position.frame.to_string());
            });
        }
        if self.position != before || self.clock == Clock::Starting {
            ui.ctx().request_repaint();
        }
    }
}

#[test]
fn a_models_animation_and_camera_are_chosen_from_its_lists() {
    let gltf = serde_json::json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": "a.bin", "byteLength": 36 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3 },
            { "bufferView": 0, "componentType": 5126, "type": "SCALAR", "count": 3 },
        ],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "cameras": [{ "type": "perspective", "perspective": { "yfov": 1, "znear": 1 } }],
        "nodes": [{ "mesh": 0 }, { "camera": 0, "translation": [0, 0, 9] }],
        "animations": [{
            "samplers": [{ "input": 1, "output": 0 }],
            "channels": [{ "sampler": 0, "target": { "node": 0, "path": "translation" } }],
        }],
    })
    .to_string();
    let data = [0_f32, 1.0, 2.0, 5.0, 0.0, 0.0, 0.0, 7.0, 0.0].map(f32::to_le_bytes);
    let files = [("a.gltf", gltf.as_bytes()), ("a.bin", data.as_flattened())];
    let loaded = Scene::load_from_memory("a.gltf", &files).unwrap();
    let mut timeline = Timeline::default();
    timeline.set_scene(&loaded);
    timeline.advance(&loaded, None, 0.0).unwrap();
    assert_eq!(timeline.frames(), 1);

    timeline.position.choice = Choice { animation: Some(0), camera: Some(0) };
    timeline.play();
    for now in [10.0, 11.0] {
        timeline.advance(&loaded, None, now).unwrap();
    }
    let scene = timeline.scene(&loaded).unwrap();
    assert_eq!(scene.objects[0].parts[0].transform.0.w_axis.x, 5.0);
    assert_eq!(scene.camera.eye, Some([0.0, 0.0, 9.0].into()));
}
