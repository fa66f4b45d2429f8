//! Writes the files in `models/` and `textures/`: `cargo run --example make_assets`.

mod cornell;
mod models;
mod sky;
mod textures;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

fn path(folder: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(name)
}

fn main() -> Result<(), Box<dyn Error>> {
    for (name, text) in models::all() {
        fs::write(path("models", name), text)?;
    }
    for (name, picture) in textures::all().into_iter().chain(sky::all()) {
        picture.save(path("textures", &name))?;
    }
    Ok(())
}

#[test]
fn the_stored_files_are_what_this_program_writes() {
    for (name, text) in models::all() {
        assert!(fs::read_to_string(path("models", name)).unwrap() == text, "{name} differs");
    }
    let folder = tempfile::tempdir().unwrap();
    for (name, picture) in textures::all().into_iter().chain(sky::all()) {
        picture.save(folder.path().join(&name)).unwrap();
        let fresh = image::open(folder.path().join(&name)).unwrap();
        assert!(image::open(path("textures", &name)).unwrap() == fresh, "{name} differs");
    }
}
