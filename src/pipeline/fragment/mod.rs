//! The fragment pipeline: from a batch of pixel positions to a colour for each.
//!
//! ```text
//! interpolate -> bump -> shadow -> lighting -> texgen, texture_unit -> colour sum -> fog
//! ```
//!
//! [`units`] calls them in that order. The ray tracer enters after interpolation, through [`surface`].

mod bump;
pub(super) mod interpolate;
mod lighting;
pub(super) mod shadow;
pub(super) mod snapshots;
pub(super) mod surface;
pub(super) mod texgen;
pub(super) mod texture_unit;
pub(super) mod units;
