//! The viewer of a model or a scene.

use glam::DVec3;

use super::source::Source;
use super::timeline::{Position, Timeline};
use crate::app::window::{
    CameraMode, Pane, Purpose, Sizing, Split, ViewRequest, Viewport, has_pixel_rectangles,
};
use crate::app::{InputKind, Subject};
use crate::{Axis, Hardware, Msaa, RendererKind, Result, Scene, Switches, Viewpoint};

/// What the panel can change.
#[derive(Clone, PartialEq)]
pub(super) struct Settings {
    pub(super) renderer: RendererKind,
    pub(super) switches: Switches,
    pub(super) hardware: Hardware,
    pub(super) samples: u32,
    pub(super) msaa: Msaa,
    pub(super) sizing: Sizing,
    /// Whether the unmodified scene is shown alongside for comparison.
    pub(super) is_split: bool,
}

impl Settings {
    pub(super) fn of(scene: &Scene) -> Self {
        Self {
            renderer: scene.renderer,
            switches: scene.switches.clone(),
            hardware: scene.hardware,
            samples: scene.supersampling.samples,
            msaa: scene.msaa,
            // A scene's viewport and scissor rectangles fit only its own size.
            sizing: if has_pixel_rectangles(scene) { Sizing::Native } else { Sizing::Viewport },
            is_split: false,
        }
    }

    /// Takes over the settings that the file changed from `old` to `new`, and keeps the user's
    /// choices for the rest.
    pub(super) fn merge_changes(&mut self, old: &Self, new: Self) {
        fn merge_changes<T: PartialEq>(ours: &mut T, old: &T, new: T) {
            if new != *old {
                *ours = new;
            }
        }
        merge_changes(&mut self.switches.off, &old.switches.off, new.switches.off);
        merge_changes(&mut self.switches.shading, &old.switches.shading, new.switches.shading);
        merge_changes(
            &mut self.switches.polygon_mode,
            &old.switches.polygon_mode,
            new.switches.polygon_mode,
        );
        merge_changes(&mut self.switches.filter, &old.switches.filter, new.switches.filter);
        merge_changes(&mut self.renderer, &old.renderer, new.renderer);
        merge_changes(&mut self.hardware, &old.hardware, new.hardware);
        merge_changes(&mut self.samples, &old.samples, new.samples);
        merge_changes(&mut self.msaa, &old.msaa, new.msaa);
        merge_changes(&mut self.sizing, &old.sizing, new.sizing);
        self.switches.texture = new.switches.texture;
        self.switches.point_size = new.switches.point_size;
    }
}

pub(super) struct Viewer {
    pub(super) source: Box<dyn Source>,
    /// The last scene that loaded successfully.
    pub(super) loaded: Scene,
    /// The up axis that the user chose in the panel.
    pub(super) up: Option<Axis>,
    /// The loaded scene as it is framed for an up axis.
    framed: (Option<Axis>, Scene),
    /// Why the latest reload failed.
    pub(super) error: Option<String>,
    /// Why a choice of animation or camera was undone, and until when that is shown.
    pub(super) playback_error: Option<(String, f64)>,
    pub(super) settings: Settings,
    pub(super) timeline: Timeline,
    /// What the viewport is showing.
    shown: Option<(Settings, Position)>,
}

impl Viewer {
    pub(super) fn new(mut source: Box<dyn Source>) -> Result<Self> {
        let scene = source.load_scene()?;
        // Render an empty scene, so that an out-of-range flag is reported before the window opens.
        let mut empty = scene.clone().with_size([1, 1]);
        empty.objects.clear();
        empty.render()?;
        source.watch(scene.files.clone());
        let settings = Settings::of(&scene);
        let mut timeline = Timeline::default();
        timeline.set_scene(&scene);
        timeline.advance(&scene, None, 0.0)?;
        if source.flags().has_animation {
            timeline.play();
        }
        Ok(Self {
            source,
            loaded: scene.clone(),
            up: None,
            framed: (None, scene),
            error: None,
            playback_error: None,
            settings,
            timeline,
            shown: None,
        })
    }

    /// Frames the loaded scene for the chosen up axis, as `--up` does.
    pub(super) fn frame(&mut self) {
        let mut scene = self.loaded.clone();
        if let Some(axis) = self.up {
            InputKind::of(self.source.path())
                .look_from(Viewpoint::default().with_up(axis), &mut scene);
        }
        self.timeline.set_scene(&scene);
        self.framed = (self.up, scene);
        self.shown = None;
    }

    /// Hands the viewport the frame that is due, if it is not showing it yet.
    pub(super) fn update(&mut self, viewport: &mut Viewport, now: f64) -> Result<()> {
        if self.framed.0 != self.up {
            self.frame();
            viewport.reset();
        }
        let (_, scene) = &self.framed;
        let size = viewport.size().filter(|_| self.settings.sizing != Sizing::Native);
        self.timeline.advance(scene, size, now)?;
        let position = self.timeline.position;
        let shown_position = match &self.shown {
            Some((settings, shown)) if *settings == self.settings && *shown == position => {
                return Ok(());
            }
            shown => shown.as_ref().map_or(position, |&(_, shown)| shown),
        };
        let request = self.view_request(self.timeline.scene(scene)?);
        if shown_position.choice.camera != position.choice.camera {
            viewport.reset();
        }
        if shown_position.frame == position.frame {
            viewport.replace(request);
        } else {
            viewport.adjust(request, now);
        }
        self.shown = Some((self.settings.clone(), position));
        Ok(())
    }

    fn view_request(&self, loaded: Scene) -> ViewRequest {
        let Settings { renderer, switches, hardware, samples, msaa, sizing, is_split } =
            self.settings.clone();
        let mut scene = loaded.clone().with_switches(switches).with_hardware(hardware);
        scene.renderer = renderer;
        scene.supersampling.samples = samples;
        scene.msaa = msaa;
        let flags = self.source.flags();
        let axis = self.up.or(flags.up).map(Axis::direction);
        let camera_mode = match InputKind::of(self.source.path()) {
            // Moving the lights would invalidate the radiosity solution.
            InputKind::BareModel if renderer == RendererKind::Radiosity => {
                CameraMode::Orbit(axis.unwrap_or(DVec3::Y))
            }
            InputKind::BareModel if flags.has_poses => {
                CameraMode::Orbit(axis.unwrap_or(self.loaded.camera.up.normalize()))
            }
            InputKind::BareModel => CameraMode::OrbitWithLights(axis.unwrap_or(DVec3::Y)),
            InputKind::Scene => CameraMode::Orbit(axis.unwrap_or(scene.camera.up.normalize())),
        };
        let panes =
            [(loaded, "As loaded"), (scene, "Modified")].into_iter().skip(usize::from(!is_split));
        let panes =
            panes.map(|(scene, label)| Pane::new(Subject::Scene(scene), label, camera_mode));
        ViewRequest {
            purpose: Purpose::Inspection,
            panes: panes.collect(),
            split: Split::Wipe,
            sizing,
            inset: None,
        }
    }
}
