//! The rasterizer: from one band's binned triangles to batches of the fragments that need shading.
//!
//! ```text
//! early_z -> scan (walk or edge equations) or multisample (tiles or stamps)
//!   -> depth_stencil -> queue (a_buffer) -> batch
//! ```

pub(super) mod a_buffer;
pub(super) mod batch;
pub(super) mod depth_stencil;
pub(super) mod early_z;
mod multisample;
pub(super) mod queue;
mod scan;
mod stamps;
pub(super) mod walk;
