//! The window: a panel, and beside it a stage that shows one or two scenes.
//!
//! ```text
//! display -> input -> app -> a programme (the tour or the viewer) -> exhibit -> stage
//!                     app -> painter -> display
//! ```
//!
//! Only [`display`] knows of a real window. All the rest turns events into a frame in memory, and so
//! runs, and is tested, without one.

mod app;
mod display;
mod drawn;
mod exhibit;
mod help;
mod history;
mod input;
mod layout;
mod magnifier;
mod orbit;
mod overlay;
mod painter;
mod pictures;
mod refining;
mod stage;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod view_state;
pub(crate) mod widgets;

pub(crate) use app::{App, PANEL_WIDTH, Programme, free_name};
pub(crate) use display::open;
pub(crate) use exhibit::{Caption, Exhibit, Half, Inset, Rig, Sizing};
pub(crate) use help::Entry as HelpEntry;
pub(crate) use input::{Action, Event};
pub(crate) use layout::Canvas;
pub(crate) use stage::Stage;
