//! The fragment pipeline: from a batch of pixel positions to a colour for each.
//!
//! ```text
//! interpolate -> bump -> shadow -> lighting -> texgen, texture_unit -> multitexture
//!   -> colour sum -> fog -> coverage
//! ```
//!
//! [`units`] calls them in that order. The ray tracer enters after interpolation, through [`surface`].

mod bump;
mod coverage;
mod depth_lookup;
mod depth_texture;
pub(super) mod interpolate;
mod lighting;
pub(super) mod multitexture;
mod pixels;
pub(super) mod shadow;
pub(super) mod snapshots;
pub(super) mod surface;
#[cfg(test)]
mod tests;
pub(super) mod texgen;
pub(super) mod texture_unit;
pub(super) mod units;
