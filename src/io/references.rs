//! Finds the files that models and scenes refer to, without loading them.
//!
//! This is lenient on purpose: a damaged model or an unused material still names textures that must
//! not be overwritten.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::file_kind::FileKind;
use super::loader::Loader;
use super::{disk, gltf, mtl, obj, ply, scene_file};
use crate::error::Result;

/// Returns the inputs and every file that they refer to, transitively.
pub(super) fn collect(loader: &mut Loader, inputs: &[PathBuf]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut seen = HashSet::default();
    let mut pending = inputs.to_vec();
    while let Some(file) = pending.pop() {
        // References are relative to a symbolic link and not to its target, so only the folder is
        // canonicalized.
        let folder = loader.canonical_path(&disk::sibling_path(&file, "."));
        if seen.insert((folder, file.file_name().map(ToOwned::to_owned))) {
            pending.extend(direct_references(loader, &file).unwrap_or_default());
            files.push(file);
        }
    }
    files
}

fn direct_references(loader: &mut Loader, file: &Path) -> Result<Vec<PathBuf>> {
    let kind = match FileKind::of(file) {
        None => return Ok(Vec::new()),
        Some(kind @ (FileKind::Scene | FileKind::Capture)) => kind,
        Some(_) => FileKind::detect_model(loader, file)?,
    };
    Ok(match kind {
        FileKind::Stl | FileKind::Capture => Vec::new(),
        FileKind::Scene => scene_file::references(loader, file)?,
        FileKind::Ply => ply::references(loader, file)?,
        FileKind::Gltf => gltf::references(loader, file)?,
        FileKind::Obj => {
            let mut files = obj::libraries(loader, file)?;
            for library in files.clone() {
                files.extend(mtl::references(loader, &library).unwrap_or_default());
            }
            files
        }
    })
}
