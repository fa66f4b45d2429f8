//! Wavefront OBJ models.
//!
//! tobj reads the numbers and gathers the faces, but it needs clean text and knows nothing of lines
//! or smoothing groups. So [`scan`] goes first: it checks each statement, writes it out clean, and
//! notes what tobj would lose. [`parse`] streams that to tobj, and this file makes meshes from both.

mod faces;
mod parse;
mod read;
mod scanner;

pub(super) use self::read::{libraries, read};
