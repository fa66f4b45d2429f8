//! Where the viewer's file comes from: a disk, or a page that it was dropped on.

use std::path::{Path, PathBuf};

use crate::{Axis, Capture, Pipeline, Result, Scene};

/// What the command's flags have done to the scene that a source loads.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    /// The axis that points up, if they aim the camera.
    pub up: Option<Axis>,
    pub has_poses: bool,
    pub has_animation: bool,
}

pub trait Source: Send {
    fn path(&self) -> &Path;

    /// Its camera is not yet fitted.
    fn load_scene(&self) -> Result<Scene>;

    fn load_capture(&self) -> Result<Capture>;

    fn pipeline(&self) -> Result<Pipeline>;

    fn flags(&self) -> Flags;

    /// `None` if the files cannot change.
    fn watcher(&mut self) -> Option<&mut dyn Watcher>;
}

/// Detects changes to files.
pub trait Watcher {
    fn set_files(&mut self, files: Vec<PathBuf>);

    fn add(&mut self, file: PathBuf);

    /// Whether the files should be loaded again.
    fn has_changed(&mut self) -> bool;
}

impl dyn Source {
    /// The file's name without its extension.
    pub(super) fn name(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn watch(&mut self, files: Vec<PathBuf>) {
        if let Some(watcher) = self.watcher() {
            watcher.set_files(files);
        }
    }

    pub(super) fn has_changed(&mut self) -> bool {
        self.watcher().is_some_and(Watcher::has_changed)
    }
}
