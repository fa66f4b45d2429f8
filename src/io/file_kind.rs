//! Identifies the format of a scene or model file.

use std::path::Path;

use super::disk;
use super::loader::Loader;
use crate::error::{Diagnostic, Result};

/// The format of a scene, a model or a capture, by its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "FileFormat")]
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
    /// A frame of an OpenGL program, which [`Capture`](crate::Capture) loads: `.capture`.
    Capture,
}

pub(super) const MODEL_EXTENSIONS: &str = ".obj, .stl, .ply, .gltf or .glb";

impl FileKind {
    /// Returns the format that the path's extension names, ignoring case.
    #[doc(alias = "from_path")]
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let has = |extension| disk::has_extension(path.as_ref(), extension);
        [
            ("toml", Self::Scene),
            ("obj", Self::Obj),
            ("stl", Self::Stl),
            ("ply", Self::Ply),
            ("gltf", Self::Gltf),
            ("glb", Self::Gltf),
            ("capture", Self::Capture),
        ]
        .into_iter()
        .find_map(|(extension, kind)| has(extension).then_some(kind))
    }

    /// Detects a model's format. A magic number takes precedence over the extension.
    pub(super) fn detect_model(loader: &mut Loader, path: &Path) -> Result<Self> {
        let is_model = |kind: &Self| !matches!(kind, Self::Scene | Self::Capture);
        let Some(by_extension) = Self::of(path).filter(is_model) else {
            return Err(Diagnostic::new(
                path,
                format!("not a model that edgewalk reads: the name must end in {MODEL_EXTENSIONS}"),
            )
            .into());
        };
        let prefix = loader.read_prefix(path, 64)?;
        let by_magic = match &prefix[..] {
            [] => return Err(Diagnostic::new(path, "the file is empty").into()),
            [b'g', b'l', b'T', b'F', 1 | 2, 0, 0, 0, ..] => Self::Gltf,
            _ if prefix.starts_with(b"ply\nformat") || prefix.starts_with(b"ply\r\nformat") => {
                Self::Ply
            }
            _ if prefix.starts_with(b"version https://git-lfs") => {
                return Err(Diagnostic::new(
                    path,
                    "it is only a Git LFS pointer; `git lfs pull` fetches the model",
                )
                .into());
            }
            _ => by_extension,
        };
        if by_magic != by_extension {
            loader.repair(Diagnostic::new(
                path,
                "its format is detected from its contents, which do not match its extension",
            ));
        }
        Ok(by_magic)
    }
}
