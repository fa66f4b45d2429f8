//! Material libraries (MTL), parsed line by line so that an error skips only one statement and
//! reports its line.
//!
//! Only the materials that a model uses are built, so the others cost nothing and cause no
//! warnings.

mod builder;
mod context;
mod library;
mod map;

pub(super) use self::library::{Library, Opacity, references};
