//! The chip's registers, as plain blocks of state.
//!
//! A block holds values and no policy. Whatever a front end does for its users' convenience, such as
//! turning blending on for a translucent material, it does by setting a value here.

pub(super) mod binned_depths;
pub(super) mod coverage;
pub(super) mod depth_stencil;
pub(super) mod effects;
pub(super) mod hardware;
pub(super) mod lighting;
pub(super) mod multitexture;
pub(super) mod output;
pub(super) mod pixels;
pub(super) mod raster;
pub(super) mod stages;
pub(super) mod transform;
pub(super) mod vertex;
