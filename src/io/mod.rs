//! Files in and out. Nothing else in the library touches a disk.
//!
//! A file that can be understood is read, and what was unusual is noted as a *repair*. Where the
//! picture may not be the one that was meant, that is a *warning*. What cannot be understood is an
//! error, with its line if it has one.

mod assembly;
mod clouds;
mod compare;
mod convert;
mod corners;
mod disk;
mod dump;
mod gltf;
mod guard;
mod loader;
mod movie;
mod mtl;
mod names;
mod npy;
mod obj;
mod picture;
mod ply;
mod polygon;
mod references;
mod save;
mod scene_file;
mod search;
mod stitch;
mod stl;
mod text;
mod tiff;

use std::path::{Path, PathBuf};

pub use self::guard::OverwriteGuard;
use self::loader::{Loader, Storage};
pub use self::save::PictureFormat;
pub use self::stitch::stitch;
use crate::error::{Diagnostic, Error, Result};
use crate::mesh::{NormalWeights, Smoothing};
use crate::scene::{Object, Part, Scene};
use crate::texture::ColorSpace;

/// What a file holds, by the end of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A scene file: `.toml`.
    Scene,
    /// A Wavefront model: `.obj`.
    Obj,
    /// A list of triangles: `.stl`.
    Stl,
    /// A mesh or a point cloud in the Stanford format: `.ply`.
    Ply,
    /// A glTF model: `.gltf` or `.glb`.
    Gltf,
}

const MODEL_ENDINGS: &str = ".obj, .stl, .ply, .gltf or .glb";

impl FileKind {
    /// The kind of a file, in any letter case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let has = |extension| disk::has_extension(path.as_ref(), extension);
        [
            ("toml", Self::Scene),
            ("obj", Self::Obj),
            ("stl", Self::Stl),
            ("ply", Self::Ply),
            ("gltf", Self::Gltf),
            ("glb", Self::Gltf),
        ]
        .into_iter()
        .find_map(|(extension, kind)| has(extension).then_some(kind))
    }

    /// Of a model. A mark at its start counts for more than its name.
    fn of_model(loader: &mut Loader, path: &Path) -> Result<Self> {
        let Some(named) = Self::of(path).filter(|&kind| kind != Self::Scene) else {
            return Err(Diagnostic::new(
                path,
                format!("not a model that edgewalk reads: the name must end in {MODEL_ENDINGS}"),
            )
            .into());
        };
        let start = loader.read_start(path, 64)?;
        let marked = match &start[..] {
            [] => return Err(Diagnostic::new(path, "the file is empty").into()),
            [b'g', b'l', b'T', b'F', 1 | 2, 0, 0, 0, ..] => Self::Gltf,
            _ if start.starts_with(b"ply\nformat") || start.starts_with(b"ply\r\nformat") => {
                Self::Ply
            }
            _ if start.starts_with(b"version https://git-lfs") => {
                return Err(Diagnostic::new(
                    path,
                    "it is only a Git LFS pointer; `git lfs pull` fetches the model",
                )
                .into());
            }
            _ => named,
        };
        if marked != named {
            loader.repair(Diagnostic::new(
                path,
                "it is read as what it holds, and not as its name says",
            ));
        }
        Ok(marked)
    }
}

/// How a model is read.
#[derive(Clone, Copy)]
struct ModelOptions {
    /// For a mesh with no normals. By default, each format has its own rule.
    crease: Option<f64>,
    weights: NormalWeights,
    /// It is shown by itself, and so nothing stands in for its own cameras and lights.
    is_bare: bool,
    /// Without them, the faces are in the default state.
    with_materials: bool,
    /// That of the scene it is for. Only glTF says what its colours mean, so only they are converted.
    space: ColorSpace,
}

impl Default for ModelOptions {
    fn default() -> Self {
        Self {
            crease: None,
            weights: NormalWeights::default(),
            is_bare: false,
            with_materials: true,
            space: ColorSpace::Stored,
        }
    }
}

impl ModelOptions {
    fn smoothing(self) -> Smoothing {
        let smoothing = Smoothing::default().with_weights(self.weights);
        smoothing.with_crease(self.crease.unwrap_or(smoothing.crease))
    }
}

fn read_model(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Object> {
    let warnings_before = loader.warnings.0.len();
    let parts = match FileKind::of_model(loader, path)? {
        FileKind::Stl => stl::read(loader, path, options),
        FileKind::Ply => ply::read(loader, path, options),
        FileKind::Gltf => gltf::read(loader, path, options),
        FileKind::Obj | FileKind::Scene => obj::read(loader, path, options),
    };
    // A texture that did not fit is no flaw of the file: another machine would draw it.
    if let Some(shortage) = loader.shortage.take() {
        return Err(shortage.into());
    }
    match parts {
        Ok(parts) if parts.is_empty() => {
            // What was left out is the likely cause.
            let first = loader
                .warnings
                .0
                .get(warnings_before)
                .cloned()
                .unwrap_or(Diagnostic::new(path, ""));
            let hint =
                if first.cause.is_empty() { String::new() } else { format!(": {}", first.cause) };
            Err(Diagnostic { cause: format!("it has nothing to draw{hint}"), ..first }.into())
        }
        Ok(mut parts) => {
            clouds::exclude_outliers(loader, path, &mut parts);
            if parts.iter().any(Part::lacks_texcoords) {
                loader.warn(Diagnostic::new(path, "some faces have a texture but no texture coordinates, and get one colour of it"));
            }
            Ok(Object::from_iter(parts))
        }
        Err(error @ Error::File(_)) => Err(error),
        Err(other) => Err(Diagnostic::new(path, other).into()),
    }
}

/// Reads a scene file, or shows a model. The `outer` scene files are waiting for it.
fn read_scene(loader: &mut Loader, path: &Path, outer: &[PathBuf]) -> Result<Scene> {
    match FileKind::of(path) {
        Some(FileKind::Scene) => scene_file::read(loader, path, outer),
        // glTF says that light adds up linearly, and which sides of a face can be seen.
        Some(_) if FileKind::of_model(loader, path)? == FileKind::Gltf => {
            let options = ModelOptions {
                space: ColorSpace::Linear,
                is_bare: true,
                ..ModelOptions::default()
            };
            read_model(loader, path, options).map(|model| Scene::staging(model, options.space))
        }
        Some(_) => read_model(loader, path, ModelOptions::default()).map(Scene::showing),
        None => Err(Diagnostic::new(
            path,
            format!("neither a scene (.toml) nor a model ({MODEL_ENDINGS})"),
        )
        .into()),
    }
}

impl Object {
    /// Reads a model with its materials and textures, and returns it with its warnings. Its colours
    /// are for a scene in [`ColorSpace::Stored`].
    ///
    /// # Errors
    /// A file that cannot be read, is damaged or has nothing to draw, with the line where there is one.
    pub fn load(path: impl AsRef<Path>) -> Result<(Self, Vec<Diagnostic>)> {
        let mut loader = Loader::default();
        Ok((read_model(&mut loader, path.as_ref(), ModelOptions::default())?, loader.warnings.0))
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

    /// The same. As each file is read, `progress` is told its path, the bytes so far, and all its bytes.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn load_with_progress(
        path: impl AsRef<Path>,
        progress: impl Fn(&Path, u64, u64),
    ) -> Result<Self> {
        Self::read(Loader { progress: Some(&progress), ..Loader::default() }, path.as_ref())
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
        Self::read(Loader { storage: Storage::Memory(files), ..Loader::default() }, path.as_ref())
    }

    fn read(mut loader: Loader, path: &Path) -> Result<Self> {
        let scene = read_scene(&mut loader, path, &[])?;
        let mut files = Vec::from_iter(loader.asked_for);
        files.sort();
        Ok(Self { files, warnings: loader.warnings.0, repairs: loader.repairs.0, ..scene })
    }
}
