//! Files in and out. Nothing else in the library touches a disk.

mod disk;
mod dump;
mod loader;
mod mtl;
mod obj;
mod picture;
mod scene_file;
mod text;

use std::path::{Path, PathBuf};

use self::loader::{Loader, Storage};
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

impl Default for ModelOptions {
    fn default() -> Self {
        Self { smoothing: Smoothing::default(), with_materials: true }
    }
}

fn read_model(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Object> {
    match FileKind::of(path) {
        Some(FileKind::Obj) => obj::read(loader, path, options),
        _ => {
            Err(Diagnostic::new(path, "not a model that edgewalk reads: the name must end in .obj")
                .into())
        }
    }
}

/// Reads a scene file, or shows a model. The `outer` scene files are waiting for it.
fn read_scene(loader: &mut Loader, path: &Path, outer: &[PathBuf]) -> Result<Scene> {
    match FileKind::of(path) {
        Some(FileKind::Scene) => scene_file::read(loader, path, outer),
        Some(_) => read_model(loader, path, ModelOptions::default()).map(Scene::showing),
        None => Err(Diagnostic::new(path, "neither a model (.obj) nor a scene (.toml)").into()),
    }
}

impl Object {
    /// Reads a model with its materials and textures, and tells what was amiss but did not stop it.
    ///
    /// # Errors
    /// A file that cannot be read or is damaged, with the line where there is one.
    pub fn load(path: impl AsRef<Path>) -> Result<(Self, Vec<Diagnostic>)> {
        let mut loader = Loader::new(Storage::Disk);
        Ok((read_model(&mut loader, path.as_ref(), ModelOptions::default())?, loader.warnings))
    }
}

impl Scene {
    /// Reads a scene file, or a model, which is then [shown](Self::showing) by itself.
    ///
    /// # Errors
    /// A file that cannot be read or holds a mistake, with the line where there is one.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(Storage::Disk, path.as_ref())
    }

    /// The same with no disk. Each file is its path and its bytes, and may name the others.
    ///
    /// ```
    /// let model = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    /// let scene = edgewalk::Scene::load_from_memory("one.obj", &[("one.obj", model)])?;
    /// assert_eq!(scene.objects[0].parts[0].mesh.primitives().len(), 1);
    /// # Ok::<(), edgewalk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn load_from_memory(path: impl AsRef<Path>, files: &[(&str, &[u8])]) -> Result<Self> {
        Self::read(Storage::Memory(files), path.as_ref())
    }

    fn read(storage: Storage, path: &Path) -> Result<Self> {
        let mut loader = Loader::new(storage);
        let scene = read_scene(&mut loader, path, &[])?;
        Ok(Self { files: loader.files(), warnings: loader.warnings, ..scene })
    }
}
