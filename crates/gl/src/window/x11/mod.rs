//! The X11 window system.

mod glyphs;
pub(crate) mod server;
pub(crate) mod window;
