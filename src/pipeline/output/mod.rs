//! The output merger: what happens to fragments after shading, and the clear.

pub(super) mod clear;
mod encoding;
pub(super) mod late_z;
pub(super) mod merge;
pub(super) mod sample_writes;
