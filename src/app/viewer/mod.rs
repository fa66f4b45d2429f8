//! The viewer: one file in the window, with a switch for each unit.

mod capture;
mod capture_mode;
mod capture_panel;
mod scene;
mod scene_mode;
mod scene_panel;
mod source;
mod timeline;
mod widgets;

use self::capture::CaptureViewer;
use self::scene::Viewer;
pub use self::source::{Flags, Source, Watcher};
use crate::app::window::Content;
use crate::{FileKind, Result};

/// Loads a model, a scene or a capture.
pub fn of(source: Box<dyn Source>) -> Result<Content> {
    Ok(Content(match FileKind::of(source.path()) {
        Some(FileKind::Capture) => Box::new(CaptureViewer::new(source)?),
        _ => Box::new(Viewer::new(source)?),
    }))
}
