//! The output merger: all that writes the colour buffer.

pub(super) mod clear;
mod encoding;
pub(super) mod merge;
