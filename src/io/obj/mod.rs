//! Wavefront OBJ models.
//!
//! tobj reads the numbers and gathers the faces, but it needs clean text and knows nothing of lines
//! or smoothing groups. So [`scan`] goes first: it checks each statement, writes it out clean, and
//! notes what tobj would lose. [`parse`] streams that to tobj, and [`assemble`] makes meshes from both.

mod assemble;
mod parse;
mod polygon;
mod scan;

use std::path::Path;

use self::assemble::Assembly;
use self::scan::{Named, Scan};
use super::loader::Loader;
use super::mtl::Library;
use super::{ModelOptions, disk};
use crate::error::{Diagnostic, Result};
use crate::pipeline::State;
use crate::scene::{Object, Part};

pub(super) fn read(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Object> {
    let (parsed, scan) = parse::parse(loader, path, Scan::default())?;
    if scan.runs.is_empty() {
        loader.warnings.push(Diagnostic::new(
            path,
            "it has no faces, lines or points, so there is nothing to draw",
        ));
    }
    if let Some(origin) = &scan.first_short_face {
        loader.warnings.push(
            origin.remark(
                path,
                "faces with fewer than three corners are left out; this is the first",
            ),
        );
    }
    let assembly = Assembly::new(parsed, &scan, options.smoothing)
        .map_err(|error| Diagnostic::new(path, error))?;
    if assembly.has_unusable_positions {
        loader.warnings.push(Diagnostic::new(
            path,
            "some positions are not finite numbers; the faces that use them are not drawn",
        ));
    }
    let states = if options.with_materials {
        states(loader, path, &scan, assembly.radius)
    } else {
        Vec::new()
    };
    let state_of = |material: Option<usize>| {
        material.and_then(|number| states.get(number)).cloned().unwrap_or_default()
    };
    Ok(assembly
        .meshes(options.with_materials)
        .map(|(mesh, material)| Part::new(mesh, state_of(material)))
        .collect())
}

/// A state for each material that the model uses.
fn states(loader: &mut Loader, path: &Path, scan: &Scan, radius: f32) -> Vec<State> {
    let (mut library, mut is_complete) = (Library::default(), true);
    for Named { name, origin } in &scan.libraries {
        let path_of = |name: &str| disk::beside(path, name.trim_matches('"').replace('\\', "/"));
        // One name with spaces in it, or else several names.
        let is_list = loader.open(&path_of(name)).is_err()
            && name.split_ascii_whitespace().all(|word| disk::has_extension(word.as_ref(), "mtl"));
        for name in name
            .split(|letter: char| is_list && letter.is_ascii_whitespace())
            .filter(|name| !name.is_empty())
        {
            if let Err(error) = library.read(loader, &path_of(name), radius) {
                loader
                    .warnings
                    .push(origin.remark(path, format!("{error}; its materials are drawn gray")));
                is_complete = false;
            }
        }
    }
    let state = |Named { name, origin }: &Named| {
        let material = library.materials.get(name).cloned();
        if material.is_none() && is_complete {
            loader.warnings.push(origin.remark(
                path,
                format!("no library defines the material \"{name}\"; it is drawn gray"),
            ));
        }
        State::default().with_material(material.unwrap_or_default())
    };
    scan.materials.iter().map(state).collect()
}
