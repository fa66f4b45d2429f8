//! The window: a side panel, and beside it a viewport that shows one or two scenes or captures.
//!
//! ```text
//! display -> input -> app -> a mode (the tour or the viewer) -> view request -> viewport
//!                     app -> painter -> display
//! ```
//!
//! Only [`display`] talks to the window system. Everything else turns events into a frame in
//! memory, so it runs, and is tested, without a display.

mod app;
mod compositor;
mod display;
mod help;
mod history;
mod input;
mod layout;
mod magnifier;
mod orbit;
mod outline;
mod overlay;
mod painter;
mod progressive;
mod rendered_pane;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod thumbnails;
mod view_request;
mod view_state;
mod viewport;
pub(crate) mod widgets;

pub(crate) use app::{App, Mode, PANEL_WIDTH, unused_file_name};
pub(crate) use display::open;
pub(crate) use help::Entry as HelpEntry;
pub(crate) use input::{Action, Event};
pub(crate) use layout::PictureArea;
pub(crate) use view_request::{CameraMode, Caption, Inset, Pane, Sizing, ViewRequest};
pub(crate) use viewport::Viewport;
