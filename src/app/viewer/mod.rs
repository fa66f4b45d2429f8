//! The viewer: one file in the window, with a switch for each unit.

mod capture;
mod capture_panel;
mod panel;
mod scene;
mod source;
mod timeline;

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
