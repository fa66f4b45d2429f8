//! The window: a panel, and beside it a viewport that shows scenes or captures.
//!
//! ```text
//! front end -> input -> app -> a mode (the tour or the viewer) -> view request -> viewport
//!                       app -> painter -> front end
//! ```
//!
//! It turns events into a frame in memory. So the same code runs on a desktop, in a browser, and in
//! tests that have no display.

mod app;
mod buffer_choice;
mod compositor;
mod draft;
mod help;
mod history;
mod input;
mod layout;
mod magnifier;
mod mode;
mod notice;
mod orbit;
mod outline;
mod overlay;
mod painter;
mod pane_view;
mod panel_place;
mod pinned_pixel;
mod progressive;
mod ray_tree;
mod rendered_pane;
mod strips;
pub(crate) mod theme;
mod thumbnails;
mod view_request;
mod view_state;
mod viewport;
pub(crate) mod widgets;

pub use app::App;
pub(crate) use draft::has_pixel_rectangles;
pub(crate) use help::Entry as HelpEntry;
pub use input::{Action, Event, PointerButton, TouchPhase};
pub(crate) use layout::PictureArea;
pub(crate) use mode::Mode;
pub use mode::{Content, Platform, Request};
pub(crate) use pane_view::PaneView;
pub use panel_place::PANEL_WIDTH;
pub(crate) use panel_place::PanelLimits;
pub(crate) use view_request::{
    CameraMode, Caption, Inset, Pane, Purpose, Sizing, SolutionView, Split, ViewRequest,
};
pub use viewport::Viewport;
