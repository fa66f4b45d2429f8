//! The objects that hold images or sample them: textures, samplers and framebuffers.

mod binding;
mod chip_copy;
pub(crate) mod framebuffer;
pub(crate) mod mip_levels;
mod residence;
pub(crate) mod sampling;
pub(crate) mod texture;
pub(crate) mod texture_shape;
