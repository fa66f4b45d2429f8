//! `edgewalk view`: one file in the window, with a switch for each unit.

mod capture;
mod capture_panel;
mod panel;
mod timeline;
mod watch;

use std::path::PathBuf;

use edgewalk::glam::DVec3;
use edgewalk::{Axis, Hardware, Msaa, RendererKind, Result, Scene, Switches};
use egui::{Context, Ui};

pub(crate) use self::capture::CaptureViewer;
use self::timeline::{Position, Timeline};
use self::watch::FileWatcher;
use crate::options::{CpuOptions, InputKind, Overrides, is_capture};
use crate::window::{
    self, Action, App, CameraMode, HelpEntry, Mode, PANEL_WIDTH, Pane, Sizing, ViewRequest,
    Viewport, unused_file_name,
};
use crate::{CommandResult, inputs};

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk view models/vase.obj")]
pub(crate) struct Arguments {
    /// A model, a scene (.toml) or a capture (.capture).
    file: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    pub(crate) cpu: CpuOptions,
}

impl Arguments {
    fn name(&self) -> String {
        self.file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

pub(crate) fn run(arguments: Arguments) -> CommandResult {
    let arguments = &Arguments { file: inputs::single_file(&arguments.file)?, ..arguments };
    match is_capture(&arguments.file) {
        true => open(CaptureViewer::new(arguments)?, arguments),
        false => open(Viewer::new(arguments)?, arguments),
    }
}

fn open(mode: impl Mode + Send, arguments: &Arguments) -> CommandResult {
    let [width, height] = arguments.overrides.size.unwrap_or([900, 720]);
    let app = App::new(mode, [width.saturating_add(PANEL_WIDTH), height], &arguments.cpu)?;
    let file = arguments.file.display();
    let headless_hint =
        format!("`edgewalk render {file} -o picture.png` renders it without a window");
    window::open(&format!("{file} - edgewalk"), app, &headless_hint)
}

/// What the panel can change.
#[derive(Clone, PartialEq)]
struct Settings {
    renderer: RendererKind,
    switches: Switches,
    hardware: Hardware,
    samples: u32,
    msaa: Msaa,
    sizing: Sizing,
    /// Whether the unmodified scene is shown alongside for comparison.
    is_split: bool,
}

impl Settings {
    fn of(scene: &Scene) -> Self {
        // A scene's viewport and scissor rectangles are in pixels, so they fit only its own size.
        let mut parts = scene.objects.iter().flat_map(|object| &object.parts);
        let has_pixel_rectangles =
            scene.viewport.is_some() || parts.any(|part| part.state.scissor.is_some());
        Self {
            renderer: scene.renderer,
            switches: scene.switches.clone(),
            hardware: scene.hardware,
            samples: scene.supersampling.samples,
            msaa: scene.msaa,
            sizing: if has_pixel_rectangles { Sizing::Native } else { Sizing::Viewport },
            is_split: false,
        }
    }

    /// Takes over the settings that the file changed from `old` to `new`, and keeps the user's
    /// choices for the rest.
    fn merge_changes(&mut self, old: &Self, new: Self) {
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

pub(crate) struct Viewer<'a> {
    arguments: &'a Arguments,
    /// The last scene that loaded successfully.
    scene: Scene,
    /// Why the latest reload failed.
    error: Option<String>,
    /// Why a choice of animation or camera was undone, and until when that is shown.
    playback_error: Option<(String, f64)>,
    watcher: FileWatcher,
    settings: Settings,
    timeline: Timeline,
    /// What the viewport is showing.
    shown: Option<(Settings, Position)>,
}

impl<'a> Viewer<'a> {
    pub(crate) fn new(arguments: &'a Arguments) -> Result<Self> {
        let scene = arguments.overrides.load_unfitted(&arguments.file)?;
        // Render an empty scene, so that an out-of-range flag is reported before the window opens.
        let mut empty = scene.clone().with_size([1, 1]);
        empty.objects.clear();
        empty.render()?;
        let watcher = FileWatcher::new(scene.files.clone());
        let settings = Settings::of(&scene);
        let mut timeline = Timeline::default();
        timeline.set_scene(&scene);
        timeline.advance(&scene, None, 0.0)?;
        if arguments.overrides.animation.is_some() {
            timeline.play();
        }
        Ok(Self {
            arguments,
            scene,
            error: None,
            playback_error: None,
            watcher,
            settings,
            timeline,
            shown: None,
        })
    }

    /// Hands the viewport the frame that is due, if it is not showing it yet.
    fn update(&mut self, viewport: &mut Viewport, now: f64) -> Result<()> {
        let size = viewport.size().filter(|_| self.settings.sizing != Sizing::Native);
        self.timeline.advance(&self.scene, size, now)?;
        let position = self.timeline.position;
        let shown_position = match &self.shown {
            Some((settings, shown)) if *settings == self.settings && *shown == position => {
                return Ok(());
            }
            shown => shown.as_ref().map_or(position, |&(_, shown)| shown),
        };
        let request = self.view_request(self.timeline.scene(&self.scene)?);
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
        let original = is_split.then(|| Pane::of_scene(loaded, "As loaded"));
        let axis = self.arguments.overrides.up().map(|axis| match axis {
            Axis::X => DVec3::X,
            Axis::Z => DVec3::Z,
            _ => DVec3::Y,
        });
        let camera_mode = match InputKind::of(&self.arguments.file) {
            // Moving the lights would invalidate the radiosity solution.
            InputKind::BareModel if renderer == RendererKind::Radiosity => {
                CameraMode::Orbit(axis.unwrap_or(DVec3::Y))
            }
            InputKind::BareModel if self.arguments.overrides.poses.is_some() => {
                CameraMode::Orbit(axis.unwrap_or(self.scene.camera.up.normalize()))
            }
            InputKind::BareModel => CameraMode::OrbitWithLights(axis.unwrap_or(DVec3::Y)),
            InputKind::Scene => CameraMode::Orbit(axis.unwrap_or(scene.camera.up.normalize())),
        };
        let panes = original.into_iter().chain([Pane::of_scene(scene, "Modified")]).collect();
        ViewRequest { panes, sizing, camera_mode, inset: None, captions: Vec::new() }
    }
}

impl Mode for Viewer<'_> {
    const KEYS: &'static [HelpEntry] = &[
        ("V", "Save the view as a scene file in the current folder"),
        ("Space", "Play or pause the animation"),
        ("Left, Right", "Go back or forward one frame"),
    ];

    fn name(&self) -> String {
        self.arguments.name()
    }

    fn prepare(&mut self, context: &Context, viewport: &mut Viewport) -> Result<()> {
        const ERROR_SECONDS: f64 = 8.0;
        let now = context.input(|input| input.time);
        if let Err(error) = self.update(viewport, now) {
            self.playback_error = Some((error.to_string(), now + ERROR_SECONDS));
            self.timeline.reset();
        }
        self.playback_error.take_if(|(_, until)| *until <= now);
        if let Some((_, until)) = self.playback_error {
            context.request_repaint_after_secs((until - now) as f32);
        }
        // An animation is framed for the viewport, whose size is known only after this.
        if self.timeline.is_playing() || (self.timeline.frames() > 1 && viewport.size().is_none()) {
            context.request_repaint();
        }
        Ok(())
    }

    fn panel(&mut self, ui: &mut Ui, viewport: &mut Viewport) -> Option<Action> {
        panel::show(self, ui, viewport)
    }

    fn draw_overlay(&mut self, ui: &mut Ui, _: &Viewport) {
        let of_playback = self.playback_error.as_ref().map(|(error, _)| error);
        if let Some(error) = self.error.as_ref().or(of_playback) {
            panel::show_error(ui, error);
        }
    }

    fn handle_action(&mut self, action: Action, viewport: &Viewport) -> Result<Option<String>> {
        self.timeline.handle_action(action);
        let Some(scene) = viewport.scene().filter(|_| action == Action::SaveView) else {
            return Ok(None);
        };
        if self.error.is_some() {
            return Err(edgewalk::Error::Invalid(
                "the view cannot be saved while its file has an error".to_owned(),
            ));
        }
        let path = unused_file_name(&format!("{}-view", self.name()), "toml");
        scene.save_view(&path, &self.arguments.file)?;
        let has_moved = self.timeline.has_moved() || self.arguments.overrides.animation.is_some();
        let caveat = if has_moved { ", with the objects posed as in their file" } else { "" };
        Ok(Some(format!("Saved {}{caveat}", path.display())))
    }

    fn reload(&mut self) -> bool {
        if !self.watcher.has_changed() {
            return false;
        }
        match self.arguments.overrides.load_unfitted(&self.arguments.file) {
            Ok(scene) => {
                self.settings.merge_changes(&Settings::of(&self.scene), Settings::of(&scene));
                self.watcher.set_files(scene.files.clone());
                self.timeline.set_scene(&scene);
                self.scene = scene;
                self.error = None;
                self.shown = None;
            }
            Err(error) => {
                // The file at fault may be one that the last good scene did not name.
                if let edgewalk::Error::File(diagnostic) = &error {
                    diagnostic.files().for_each(|file| self.watcher.add(file.to_owned()));
                }
                self.error = Some(error.to_string());
            }
        }
        true
    }
}
