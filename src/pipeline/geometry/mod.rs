//! The geometry engine: from vertices to binned screen-space triangles.
//!
//! ```text
//! vertex -> cull -> setup (clip, expand) -> bin
//! ```
//!
//! [`jobs`] runs the first unit in parallel over vertices, and then the others over primitives.

pub(super) mod bin;
mod clip;
mod cull;
pub(super) mod depth_tiles;
mod expand;
pub(super) mod feedback;
pub(super) mod jobs;
mod offset;
mod project;
mod setup;
pub(super) mod shape;
mod texgen;
mod vertex;
