//! The default framebuffer, which the window system provides.

pub(crate) mod config;
pub(crate) mod drawable;
pub(crate) mod x11;
