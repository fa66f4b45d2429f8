//! Wavefront OBJ models.
//!
//! tobj parses the numbers and collects the faces, but it needs clean text and knows nothing of
//! lines or smoothing groups. So [`scanner`] goes first: it validates each statement, rewrites it
//! in clean form, and records what tobj would lose. [`parse`] streams that text to tobj, and
//! [`read()`] builds meshes from both results.

mod faces;
mod parse;
mod read;
mod scanner;

pub(super) use self::read::{libraries, read};
