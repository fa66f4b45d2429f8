//! Scene files: TOML tables that mirror the library's types. `docs/scenes.md` lists the keys.

mod camera;
mod errors;
mod file;
mod keyframes;
mod lints;
mod materials;
mod model_cache;
mod objects;
mod reader;
mod settings;
mod subsurface;
mod values;
mod view;

pub(super) use self::file::{read, references};
