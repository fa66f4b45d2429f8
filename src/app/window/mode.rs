//! What the window can run, and what it asks of the front end around it.

use std::path::PathBuf;

use egui::{Context, Ui};

use super::help;
use super::input::Action;
use super::panel_place::PanelLimits;
use super::viewport::Viewport;
use crate::{Frame, Result, Scene};

/// Where the window runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Platform {
    Desktop,
    Browser,
}

/// Something that only the front end can do. A `name` is that of a file, without its extension.
pub enum Request {
    SavePicture {
        name: String,
        picture: Box<Frame>,
    },
    /// `base` is the file that the scene came from, and `caveat` ends the message about the saved file.
    SaveView {
        name: String,
        scene: Box<Scene>,
        base: PathBuf,
        caveat: &'static str,
    },
    ChooseFiles,
    ShowTour,
    Quit,
}

/// The tour or the viewer, ready to be shown.
pub struct Content(pub(crate) Box<dyn Mode>);

/// A mode fills the panel, and tells the viewport what to show.
pub(crate) trait Mode: Send {
    /// The keys that only this mode has, for the help.
    fn keys(&self) -> &'static [help::Entry];

    /// Whether the help lists the ways to move the camera.
    fn has_camera(&self) -> bool {
        true
    }

    fn panel_limits(&self) -> PanelLimits {
        PanelLimits::FIXED
    }

    /// The prefix of the names of saved files.
    fn name(&self) -> String;

    /// The tour's current step.
    fn step(&self) -> Option<usize> {
        None
    }

    /// Called first in each update, even if the panel is hidden.
    fn prepare(&mut self, context: &Context, viewport: &mut Viewport) -> Result<()>;

    /// Lays out the panel. Returns the action of the button that was clicked, if any.
    fn panel(&mut self, ui: &mut Ui, viewport: &mut Viewport) -> Option<Action>;

    /// Draws on top of the viewport.
    fn draw_overlay(&mut self, ui: &mut Ui, viewport: &Viewport);

    /// Receives each action after the window has handled it.
    fn handle_action(&mut self, action: Action, viewport: &Viewport) -> Result<Option<Request>>;

    /// Reloads the mode's files if they have changed. Returns whether the window needs an update.
    fn reload(&mut self) -> bool {
        false
    }
}
