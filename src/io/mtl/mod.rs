//! Material libraries (MTL), read line by line so that a mistake costs one statement and names it.
//!
//! Only the materials that a model uses are made, so the others cost nothing and cause no warnings.

mod builder;
mod context;
mod library;
mod map;

pub(super) use self::library::{Library, Opacity, references};
