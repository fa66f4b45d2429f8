//! The X11 window system.

mod glyphs;
pub(crate) mod hotkey;
pub(crate) mod server;
pub(crate) mod window;
