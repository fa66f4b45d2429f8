//! Builds meshes and materials from tobj's faces and the scanner's records.

use std::collections::BTreeSet;
use std::mem::take;
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::parse;
use super::scanner::{NameUse, Scanner};
use crate::error::{Diagnostic, Result};
use crate::io::assembly::{Assembler, Geometry, NormalSource, check_memory};
use crate::io::face_corners::{FaceCorner, MISSING};
use crate::io::loader::Loader;
use crate::io::mtl::{Library, Opacity};
use crate::io::options::ModelOptions;
use crate::io::text::Blocks;
use crate::io::{disk, name_index, search};
use crate::mesh::Vertices;
use crate::pass::{Material, State};
use crate::scene::Part;

pub(in crate::io) fn read(
    loader: &mut Loader,
    path: &Path,
    options: ModelOptions,
) -> Result<Vec<Part>> {
    let (objects, mut scanner) = parse::parse(loader, path, Scanner::default())?;
    scanner.report(loader, path);
    let (geometry, groups) = assemble(loader, path, objects, &scanner, options)?;
    let states = if options.with_materials {
        check_memory(scanner.materials.len(), 2 * size_of::<Material>(), "materials")?;
        states(loader, path, &scanner, geometry.radius())
    } else {
        Vec::new()
    };
    let state_of = |material: Option<usize>| {
        material.and_then(|number| states.get(number)).cloned().unwrap_or_default()
    };
    let normals = match scanner.has_groups {
        true => NormalSource::Grouped(&groups, options.smoothing()),
        false => NormalSource::Creased(options.smoothing()),
    };
    geometry.parts(normals, state_of)
}

/// Returns the paths of the material libraries that a model may read.
pub(in crate::io) fn libraries(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let mut blocks = Blocks::new(path, loader.open(path)?)?;
    let mut names = BTreeSet::new();
    while let Ok(Some(block)) = blocks.next() {
        // Most blocks of a large file hold only numbers, and need not be split into statements.
        if memchr::memchr2(b'm', b'M', block.contents.as_bytes()).is_none() {
            continue;
        }
        for statement in block.statements() {
            let (keyword, rest) = statement.split();
            if keyword == "mtllib" {
                names.extend(library_names(loader, path, rest));
            }
        }
    }
    if names.is_empty() {
        return Ok(vec![path.with_extension("mtl")]);
    }
    Ok(names.iter().filter_map(|name| search::find(loader, path, name).ok()).collect())
}

/// Concatenates the attributes of all the objects, and returns each object's offsets into them.
fn join(objects: &mut [tobj::Mesh], scanner: &Scanner) -> (Vec<DVec3>, Vertices, Vec<[u32; 3]>) {
    fn to_f32<const N: usize>(values: &[f64]) -> impl Iterator<Item = [f32; N]> {
        values.as_chunks().0.iter().map(|value: &[f64; N]| value.map(|component| component as f32))
    }
    let mut points = Vec::new();
    let mut attributes = Vertices::default();
    let mut starts = Vec::new();
    for object in objects {
        starts.push(
            [points.len(), attributes.texcoords.len(), attributes.normals.len()]
                .map(|start| start as u32),
        );
        points.extend_from_slice(bytemuck::cast_slice(&take(&mut object.positions)));
        attributes.texcoords.extend(to_f32(&take(&mut object.texcoords)));
        attributes.normals.extend(to_f32(&take(&mut object.normals)));
        let color_indices = take(&mut object.vertex_color).into_iter().step_by(3);
        attributes.colors.extend(color_indices.map(|number| scanner.colors[number as usize]));
    }
    (points, attributes, starts)
}

/// Assembles the faces, and also returns each primitive's smoothing group. Where smoothing is off,
/// each face gets a group of its own.
fn assemble(
    loader: &mut Loader,
    path: &Path,
    mut objects: Vec<tobj::Mesh>,
    scanner: &Scanner,
    options: ModelOptions,
) -> Result<(Geometry, Vec<u32>)> {
    // Our arrays double as they grow, while tobj's are freed.
    let values = objects.iter().map(|object| object.positions.len() + object.normals.len());
    check_memory(values.sum::<usize>() / 3, 2 * size_of::<DVec3>(), "positions and normals")?;
    let (points, attributes, starts) = join(&mut objects, scanner);
    let mut assembler = Assembler::new(&points, attributes);
    let mut corners_before = 0;
    let mut groups = Vec::new();
    let mut corners = Vec::new();
    let face_states =
        scanner.faces.runs.iter().flat_map(|run| std::iter::repeat_n(run.state, run.faces));
    let mut face_states = face_states.zip(0..);
    for (object, starts) in objects.into_iter().zip(starts) {
        // tobj lists no sizes if all faces are triangles.
        let mut sizes = object.face_arities.iter().map(|&size| size as usize);
        let mut first = 0;
        while first < object.indices.len()
            && let Some((state, face)) = face_states.next()
        {
            let index = |attribute: usize, indices: &[u32], corner: usize| {
                (indices.get(corner))
                    .filter(|_| scanner.faces.has(state, attribute, corners_before + corner))
                    .map_or(MISSING, |index| starts[attribute] + index)
            };
            corners.clear();
            corners.extend((first..first + sizes.next().unwrap_or(3)).map(|corner| FaceCorner {
                position: starts[0] + object.indices[corner],
                texcoord: index(1, &object.texcoord_indices, corner),
                normal: index(2, &object.normal_indices, corner),
            }));
            first += corners.len();
            let material = state.material.filter(|_| options.with_materials);
            assembler.add(state.primitive, material, &mut corners)?;
            if scanner.has_groups {
                groups.resize(assembler.len(), state.group.unwrap_or(u32::MAX - face));
            }
        }
        corners_before += first;
    }
    Ok((assembler.finish(loader, path)?, groups))
}

/// Returns the render state for each material that the model uses.
fn states(loader: &mut Loader, path: &Path, scanner: &Scanner, radius: f32) -> Vec<State> {
    let mut library = Library::default();
    let mut is_complete = true;
    for NameUse { name, location } in &scanner.libraries {
        for name in library_names(loader, path, name) {
            if let Err(error) =
                search::find(loader, path, &name).and_then(|file| library.read(loader, &file))
            {
                loader.warn(
                    location.diagnostic(path, format!("{error}; its materials are drawn gray")),
                );
                is_complete = false;
            }
        }
    }
    if let Some(first) =
        scanner.libraries.first().filter(|_| scanner.materials.is_empty() && library.has_textures())
    {
        loader.warn(
            first
                .location
                .diagnostic(path, "no `usemtl` chooses a material, so no texture is drawn"),
        );
    }
    // Some exporters forget to name the library that they write beside the model.
    let default_library = path.with_extension("mtl");
    if let Some(first) = scanner
        .materials
        .iter()
        .find(|material| !is_placeholder(&material.name))
        .filter(|_| scanner.libraries.is_empty())
    {
        is_complete = library.read(loader, &default_library).is_ok();
        if is_complete {
            loader.repair(Diagnostic::new(
                path,
                format!("it names no library, so {} is read", default_library.display()),
            ));
        } else {
            loader.warn(
                first
                    .location
                    .diagnostic(path, "it names no library, so its materials are drawn gray"),
            );
        }
    }
    let opacity = opacity(loader, path, scanner, &library);
    let state = |NameUse { name, location }: &NameUse| match library
        .material(loader, name, radius, opacity)
    {
        Ok(material) => State::default().with_material(material),
        Err(cause) => {
            if is_complete && !is_placeholder(name) {
                loader.warn(location.diagnostic(path, format!("{cause}; it is drawn gray")));
            }
            State::default()
        }
    };
    scanner.materials.iter().map(state).collect()
}

/// If every face would be invisible, the exporter must have inverted the opacity, so it is ignored.
fn opacity(loader: &mut Loader, path: &Path, scanner: &Scanner, library: &Library) -> Opacity {
    let is_invisible = |material: Option<usize>| {
        material.is_some_and(|number| library.is_invisible(&scanner.materials[number].name))
    };
    if !scanner.faces.runs.iter().all(|run| is_invisible(run.state.material)) {
        return Opacity::AsWritten;
    }
    let cause = "`d 0` or `Tr 1` would hide every face, so the materials are taken to be opaque";
    loader.repair(Diagnostic::new(path, cause));
    Opacity::Full
}

/// Blender writes these where there is no material.
fn is_placeholder(name: &str) -> bool {
    matches!(name, "(null)" | "None")
}

/// Splits the arguments of `mtllib` into file names, each of which may contain spaces.
fn library_names(loader: &Loader, path: &Path, words: &str) -> Vec<String> {
    if loader.is_file(&disk::sibling_path(path, words)) {
        return vec![words.to_owned()];
    }
    let words: Vec<_> = words.split_ascii_whitespace().collect();
    let ends_name =
        |word: &&str| disk::has_extension(word.trim_end_matches(['"', '\'']).as_ref(), "mtl");
    words
        .split_inclusive(ends_name)
        .map(|words| name_index::unquote(&words.join(" ")).to_owned())
        .collect()
}
