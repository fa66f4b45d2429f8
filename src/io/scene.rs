//! Loads a scene from a scene file, or builds one around a single model.

use std::path::{Path, PathBuf};

use super::file_kind::{FileKind, MODEL_EXTENSIONS};
use super::loader::{Loader, Storage};
use super::model::read_model;
use super::options::ModelOptions;
use super::scene_file;
use crate::error::{Diagnostic, Result};
use crate::scene::Scene;
use crate::texture::ColorSpace;

/// Reads a scene file, or builds a scene around a model. `include_stack` holds the scene files that
/// are still being read, to detect cycles.
fn read_scene(loader: &mut Loader, path: &Path, include_stack: &[PathBuf]) -> Result<Scene> {
    match FileKind::of(path) {
        Some(FileKind::Scene) => scene_file::read(loader, path, include_stack, read_scene),
        Some(FileKind::Capture) => {
            Err(Diagnostic::new(path, "a capture is neither a scene nor a model").into())
        }
        // glTF specifies linear lighting and back-face culling, so it gets different defaults.
        Some(_) if FileKind::detect_model(loader, path)? == FileKind::Gltf => {
            let options = ModelOptions {
                space: ColorSpace::Linear,
                is_standalone: true,
                ..ModelOptions::default()
            };
            read_model(loader, path, options)
                .map(|model| Scene::showing_in_space(model, options.space))
        }
        Some(_) => read_model(loader, path, ModelOptions::default()).map(Scene::showing),
        None => Err(Diagnostic::new(
            path,
            format!("neither a scene (.toml) nor a model ({MODEL_EXTENSIONS}), nor a .capture"),
        )
        .into()),
    }
}

impl Scene {
    /// Reads a scene file, or a model, which is then [shown](Self::showing) by itself.
    ///
    /// # Errors
    /// A file that cannot be read or holds a mistake, with the line where there is one.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(Loader::default(), path.as_ref())
    }

    /// Like [`load`](Self::load), but calls `progress` with the path, the bytes read so far and the
    /// total size as each file is read.
    pub fn load_with_progress(
        path: impl AsRef<Path>,
        progress: impl Fn(&Path, u64, u64),
    ) -> Result<Self> {
        Self::read(Loader { progress: Some(&progress), ..Loader::default() }, path.as_ref())
    }

    /// Like [`load`](Self::load), but from memory. Each file is given as its path and its bytes,
    /// and may refer to the others.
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
        Self::read(Loader { storage: Storage::Memory(files), ..Loader::default() }, path.as_ref())
    }

    fn read(mut loader: Loader, path: &Path) -> Result<Self> {
        let mut scene = read_scene(&mut loader, path, &[])?;
        loader.report_to(&mut scene);
        Ok(scene)
    }
}
