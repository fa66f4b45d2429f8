//! `edgewalk view`: one file in the window, with a switch for each unit.

mod panel;
mod watch;

use std::path::PathBuf;

use edgewalk::glam::DVec3;
use edgewalk::{Axis, Hardware, RendererKind, Result, Scene, Switches};
use egui::{Context, Ui};

use self::watch::Watch;
use crate::options::{Machine, Overrides, Subject};
use crate::window::{
    self, Action, App, Exhibit, Half, HelpEntry, PANEL_WIDTH, Programme, Rig, Sizing, Stage,
    free_name,
};
use crate::{Outcome, inputs};

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk view models/vase.obj")]
pub(crate) struct Arguments {
    /// A model or a scene (.toml).
    file: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    pub(crate) machine: Machine,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let arguments = &Arguments { file: inputs::only(arguments.file)?, ..arguments };
    let [width, height] = arguments.overrides.size.unwrap_or([900, 720]);
    let app = App::new(
        Viewer::new(arguments)?,
        [width.saturating_add(PANEL_WIDTH), height],
        &arguments.machine,
    )?;
    let file = arguments.file.display();
    let instead = format!("`edgewalk render {file} -o picture.png` draws it without one");
    window::open(&format!("{file} - edgewalk"), app, &instead)
}

/// What the panel can change.
#[derive(Clone, PartialEq)]
struct Settings {
    renderer: RendererKind,
    switches: Switches,
    hardware: Hardware,
    samples: u32,
    sizing: Sizing,
    /// Whether the scene as it was loaded is shown beside it.
    is_split: bool,
}

impl Settings {
    fn of(scene: &Scene) -> Self {
        // Rectangles in pixels would be wrong at any other size.
        let mut parts = scene.objects.iter().flat_map(|object| &object.parts);
        let counts_pixels =
            scene.viewport.is_some() || parts.any(|part| part.state.scissor.is_some());
        Self {
            renderer: scene.renderer,
            switches: scene.switches.clone(),
            hardware: scene.hardware,
            samples: scene.supersampling.samples,
            sizing: if counts_pixels { Sizing::Own } else { Sizing::Stage },
            is_split: false,
        }
    }

    /// What the file has changed from `old` to `new` holds; the rest stays as the user set it.
    fn follow(&mut self, old: &Self, new: Self) {
        fn follow<T: PartialEq>(ours: &mut T, old: &T, new: T) {
            if new != *old {
                *ours = new;
            }
        }
        follow(&mut self.switches.off, &old.switches.off, new.switches.off);
        follow(&mut self.switches.shading, &old.switches.shading, new.switches.shading);
        follow(
            &mut self.switches.polygon_mode,
            &old.switches.polygon_mode,
            new.switches.polygon_mode,
        );
        follow(&mut self.switches.filter, &old.switches.filter, new.switches.filter);
        follow(&mut self.renderer, &old.renderer, new.renderer);
        follow(&mut self.hardware, &old.hardware, new.hardware);
        follow(&mut self.samples, &old.samples, new.samples);
        follow(&mut self.sizing, &old.sizing, new.sizing);
        self.switches.texture = new.switches.texture;
        self.switches.point_size = new.switches.point_size;
    }
}

pub(crate) struct Viewer<'a> {
    arguments: &'a Arguments,
    /// The last one that could be loaded.
    scene: Scene,
    /// Why the file as it is now could not.
    error: Option<String>,
    watch: Watch,
    settings: Settings,
    /// Those that the stage has.
    shown: Option<Settings>,
}

impl<'a> Viewer<'a> {
    pub(crate) fn new(arguments: &'a Arguments) -> Result<Self> {
        let scene = arguments.overrides.load_unfitted(&arguments.file)?;
        // What the flags ask may be out of range, which is better said before there is a window.
        let mut empty = scene.clone().with_size([1, 1]);
        empty.objects.clear();
        empty.render()?;
        let watch = Watch::new(scene.files.clone());
        let settings = Settings::of(&scene);
        Ok(Self { arguments, scene, error: None, watch, settings, shown: None })
    }

    fn exhibit(&self) -> Exhibit {
        let Settings { renderer, switches, hardware, samples, sizing, is_split } =
            self.settings.clone();
        let mut scene = self.scene.clone().with_switches(switches).with_hardware(hardware);
        scene.renderer = renderer;
        scene.supersampling.samples = samples;
        let original =
            is_split.then(|| Half { scene: self.scene.clone(), label: "As loaded".to_owned() });
        let axis = self.arguments.overrides.up().map(|axis| match axis {
            Axis::X => DVec3::X,
            Axis::Z => DVec3::Z,
            _ => DVec3::Y,
        });
        let rig = match Subject::of(&self.arguments.file) {
            // Lights that moved would need a new solution.
            Subject::BareModel if renderer == RendererKind::Radiosity => {
                Rig::Free(axis.unwrap_or(DVec3::Y))
            }
            Subject::BareModel => Rig::Lit(axis.unwrap_or(DVec3::Y)),
            Subject::Scene => Rig::Free(axis.unwrap_or(scene.camera.up.normalize())),
        };
        let halves =
            original.into_iter().chain([Half { scene, label: "As set".to_owned() }]).collect();
        Exhibit { halves, sizing, rig, inset: None, captions: Vec::new() }
    }
}

impl Programme for Viewer<'_> {
    const KEYS: &'static [HelpEntry] =
        &[("V", "Save the view as a scene file in the current folder")];

    fn name(&self) -> String {
        self.arguments.file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn prepare(&mut self, _: &Context, stage: &mut Stage) -> Result<()> {
        if self.shown.as_ref() != Some(&self.settings) {
            stage.replace(self.exhibit());
            self.shown = Some(self.settings.clone());
        }
        Ok(())
    }

    fn panel(&mut self, ui: &mut Ui, stage: &mut Stage) -> Option<Action> {
        panel::show(self, ui, stage)
    }

    fn decorate(&mut self, ui: &mut Ui, _: &Stage) {
        if let Some(error) = &self.error {
            panel::show_error(ui, error);
        }
    }

    fn act(&mut self, action: Action, stage: &Stage) -> Result<Option<String>> {
        let Some(scene) = stage.scene().filter(|_| action == Action::SaveView) else {
            return Ok(None);
        };
        if self.error.is_some() {
            return Err(edgewalk::Error::Invalid(
                "a view needs the file, which has an error now".to_owned(),
            ));
        }
        let path = free_name(&format!("{}-view", self.name()), "toml");
        scene.save_view(&path, &self.arguments.file)?;
        Ok(Some(format!("Saved {}", path.display())))
    }

    fn reload(&mut self) -> bool {
        if !self.watch.has_changed() {
            return false;
        }
        match self.arguments.overrides.load_unfitted(&self.arguments.file) {
            Ok(scene) => {
                self.settings.follow(&Settings::of(&self.scene), Settings::of(&scene));
                self.watch.set_files(scene.files.clone());
                self.scene = scene;
                self.error = None;
                self.shown = None;
            }
            Err(error) => {
                // The file at fault may be one that the last good scene did not name.
                if let edgewalk::Error::File(diagnostic) = &error {
                    diagnostic.files().for_each(|file| self.watch.add(file.to_owned()));
                }
                self.error = Some(error.to_string());
            }
        }
        true
    }
}
