//! Files in and out. Nothing else in the library touches a disk.

mod disk;
mod mtl;
mod obj;
mod picture;
mod scene_file;
mod text;

use std::path::Path;

use crate::error::{Diagnostic, Result};
use crate::mesh::Smoothing;
use crate::scene::{Object, Scene};

/// What a file holds, by the end of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A scene file: `.toml`.
    Scene,
    /// A Wavefront model: `.obj`.
    Obj,
}

impl FileKind {
    /// The kind of a file, in any letter case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let has = |extension| disk::has_extension(path.as_ref(), extension);
        [("toml", Self::Scene), ("obj", Self::Obj)]
            .into_iter()
            .find_map(|(extension, kind)| has(extension).then_some(kind))
    }
}

/// How a model is read.
#[derive(Clone, Copy)]
struct ModelOptions {
    smoothing: Smoothing,
    /// Without them, the faces form one part in the default state.
    with_materials: bool,
}

fn read_model(
    path: &Path,
    options: ModelOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Object> {
    match FileKind::of(path) {
        Some(FileKind::Obj) => obj::read(path, options, warnings),
        _ => {
            Err(Diagnostic::new(path, "not a model that edgewalk reads: the name must end in .obj")
                .into())
        }
    }
}

impl Object {
    /// Reads a model with its materials and textures, and tells what was amiss but did not stop it.
    ///
    /// # Errors
    /// A file that cannot be read or is damaged, with the line where there is one.
    pub fn load(path: impl AsRef<Path>) -> Result<(Self, Vec<Diagnostic>)> {
        let mut warnings = Vec::new();
        let options = ModelOptions { smoothing: Smoothing::default(), with_materials: true };
        Ok((read_model(path.as_ref(), options, &mut warnings)?, warnings))
    }
}

impl Scene {
    /// Reads a scene file, or a model, which is then [shown](Self::showing) by itself.
    ///
    /// # Errors
    /// A file that cannot be read or holds a mistake, with the line where there is one.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match FileKind::of(path) {
            Some(FileKind::Scene) => scene_file::read(path),
            Some(_) => Object::load(path)
                .map(|(model, warnings)| Self { warnings, ..Self::showing(model) }),
            None => Err(Diagnostic::new(path, "neither a model (.obj) nor a scene (.toml)").into()),
        }
    }
}
