//! The command processor: the command list, and what is derived from it before any vertex is touched.

pub(super) mod derived;
pub(super) mod derived_transform;
pub(super) mod draw_setup;
pub(super) mod draw_state;
pub(super) mod extents;
mod frustum;
pub(super) mod list;
pub(crate) mod recorder;
pub(super) mod run_mode;
pub(super) mod varying;
pub(super) mod z_mode;
