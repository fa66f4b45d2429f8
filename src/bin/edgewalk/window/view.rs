//! `edgewalk view`: one file in the window.

use std::path::{Path, PathBuf};

use edgewalk::app::viewer::{self, Flags, Source, Watcher};
use edgewalk::app::window::{Content, PANEL_WIDTH};
use edgewalk::{Capture, Pipeline, Result, Scene};

use super::watch::FileWatcher;
use super::{display, new_app};
use crate::errors::CommandResult;
use crate::inputs;
use crate::options::{CpuOptions, Overrides};

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk view models/vase.obj")]
pub(crate) struct Arguments {
    /// A model, a scene (.toml) or a capture (.capture).
    file: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    cpu: CpuOptions,
}

pub(crate) fn run(mut arguments: Arguments) -> CommandResult {
    arguments.file = inputs::single_file(&arguments.file)?;
    let file = arguments.file.display().to_string();
    let [width, height] = arguments.overrides.size.unwrap_or([900, 720]);
    let cpu = arguments.cpu;
    let app = new_app(load(arguments)?, [width.saturating_add(PANEL_WIDTH), height], &cpu)?;
    let headless_hint =
        format!("`edgewalk render {file} -o picture.png` renders it without a window");
    display::open(&format!("{file} - edgewalk"), app, &headless_hint)
}

pub(super) fn load(arguments: Arguments) -> Result<Content> {
    viewer::of(Box::new(FileOnDisk { arguments, watcher: FileWatcher::default() }))
}

struct FileOnDisk {
    arguments: Arguments,
    watcher: FileWatcher,
}

impl Source for FileOnDisk {
    fn path(&self) -> &Path {
        &self.arguments.file
    }

    fn load_scene(&self) -> Result<Scene> {
        self.arguments.overrides.load_unfitted(self.path())
    }

    fn load_capture(&self) -> Result<Capture> {
        self.arguments.overrides.load_capture_for_window(self.path())
    }

    fn pipeline(&self) -> Result<Pipeline> {
        self.arguments.cpu.pipeline()
    }

    fn flags(&self) -> Flags {
        let overrides = &self.arguments.overrides;
        Flags {
            up: overrides.up(),
            has_poses: overrides.poses.is_some(),
            has_animation: overrides.animation.is_some(),
        }
    }

    fn watcher(&mut self) -> Option<&mut dyn Watcher> {
        Some(&mut self.watcher)
    }
}
