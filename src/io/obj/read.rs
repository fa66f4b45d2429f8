//! Builds meshes and materials from tobj's faces and the scanner's records.

use std::collections::BTreeSet;
use std::mem::take;
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::parse;
use super::scan::{Named, Scan};
use crate::error::{Diagnostic, Result};
use crate::io::assembly::{Assembly, Normals, Placed, check_memory};
use crate::io::corners::{Corner, MISSING};
use crate::io::loader::Loader;
use crate::io::mtl::{Library, Opacity};
use crate::io::options::ModelOptions;
use crate::io::text::Blocks;
use crate::io::{disk, names, search};
use crate::mesh::Vertices;
use crate::pass::{Material, State};
use crate::scene::Part;

pub(in crate::io) fn read(
    loader: &mut Loader,
    path: &Path,
    options: ModelOptions,
) -> Result<Vec<Part>> {
    let (objects, mut scan) = parse::parse(loader, path, Scan::default())?;
    scan.report(loader, path);
    let (placed, groups) = assemble(loader, path, objects, &scan, options)?;
    let states = if options.with_materials {
        check_memory(scan.materials.len(), 2 * size_of::<Material>(), "materials")?;
        states(loader, path, &scan, placed.radius())
    } else {
        Vec::new()
    };
    let state_of = |material: Option<usize>| {
        material.and_then(|number| states.get(number)).cloned().unwrap_or_default()
    };
    let normals = match scan.has_groups {
        true => Normals::Grouped(&groups, options.smoothing()),
        false => Normals::Creased(options.smoothing()),
    };
    placed.parts(normals, state_of)
}

/// The material libraries that a model may read.
pub(in crate::io) fn libraries(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let mut blocks = Blocks::new(path, loader.open(path)?)?;
    let mut names = BTreeSet::new();
    while let Ok(Some(block)) = blocks.next() {
        // Most of a large file is numbers, and need not be cut into statements.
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

/// The values of all objects, list by list, and for each object where its values start.
fn join(objects: &mut [tobj::Mesh], scan: &Scan) -> (Vec<DVec3>, Vertices, Vec<[u32; 3]>) {
    fn narrowed<const N: usize>(values: &[f64]) -> impl Iterator<Item = [f32; N]> {
        values.as_chunks().0.iter().map(|value: &[f64; N]| value.map(|component| component as f32))
    }
    let (mut points, mut lists, mut starts) = (Vec::new(), Vertices::default(), Vec::new());
    for object in objects {
        starts.push(
            [points.len(), lists.texcoords.len(), lists.normals.len()].map(|start| start as u32),
        );
        points.extend_from_slice(bytemuck::cast_slice(&take(&mut object.positions)));
        lists.texcoords.extend(narrowed(&take(&mut object.texcoords)));
        lists.normals.extend(narrowed(&take(&mut object.normals)));
        let color_numbers = take(&mut object.vertex_color).into_iter().step_by(3);
        lists.colors.extend(color_numbers.map(|number| scan.colors[number as usize]));
    }
    (points, lists, starts)
}

/// Also returns each primitive's smoothing group. Where smoothing is off, each face is its own.
fn assemble(
    loader: &mut Loader,
    path: &Path,
    mut objects: Vec<tobj::Mesh>,
    scan: &Scan,
    options: ModelOptions,
) -> Result<(Placed, Vec<u32>)> {
    // The lists double as they grow, while tobj's are let go.
    let values = objects.iter().map(|object| object.positions.len() + object.normals.len());
    check_memory(values.sum::<usize>() / 3, 2 * size_of::<DVec3>(), "positions and normals")?;
    let (points, lists, starts) = join(&mut objects, scan);
    let mut assembly = Assembly::new(&points, lists);
    let (mut corners_before, mut groups, mut corners) = (0, Vec::new(), Vec::new());
    let styles = scan.faces.runs.iter().flat_map(|run| std::iter::repeat_n(run.style, run.faces));
    let mut styles = styles.zip(0..);
    for (object, starts) in objects.into_iter().zip(starts) {
        // tobj lists no sizes if all faces are triangles.
        let mut sizes = object.face_arities.iter().map(|&size| size as usize);
        let mut first = 0;
        while first < object.indices.len()
            && let Some((style, face)) = styles.next()
        {
            let index = |attribute: usize, indices: &[u32], place: usize| {
                (indices.get(place))
                    .filter(|_| scan.faces.has(style, attribute, corners_before + place))
                    .map_or(MISSING, |index| starts[attribute] + index)
            };
            corners.clear();
            corners.extend((first..first + sizes.next().unwrap_or(3)).map(|place| Corner {
                position: starts[0] + object.indices[place],
                texcoord: index(1, &object.texcoord_indices, place),
                normal: index(2, &object.normal_indices, place),
            }));
            first += corners.len();
            let material = style.material.filter(|_| options.with_materials);
            assembly.add(style.primitive, material, &mut corners)?;
            if scan.has_groups {
                groups.resize(assembly.len(), style.group.unwrap_or(u32::MAX - face));
            }
        }
        corners_before += first;
    }
    Ok((assembly.place(loader, path)?, groups))
}

/// A state for each material that the model uses.
fn states(loader: &mut Loader, path: &Path, scan: &Scan, radius: f32) -> Vec<State> {
    let (mut library, mut is_complete) = (Library::default(), true);
    for Named { name, origin } in &scan.libraries {
        for name in library_names(loader, path, name) {
            if let Err(error) =
                search::find(loader, path, &name).and_then(|file| library.read(loader, &file))
            {
                loader.warn(origin.remark(path, format!("{error}; its materials are drawn gray")));
                is_complete = false;
            }
        }
    }
    if let Some(first) =
        scan.libraries.first().filter(|_| scan.materials.is_empty() && library.has_textures())
    {
        loader.warn(
            first.origin.remark(path, "no `usemtl` chooses a material, so no texture is drawn"),
        );
    }
    // Some exporters forget to name the library that they write beside the model.
    let namesake = path.with_extension("mtl");
    if let Some(first) = scan
        .materials
        .iter()
        .find(|material| !is_placeholder(&material.name))
        .filter(|_| scan.libraries.is_empty())
    {
        is_complete = library.read(loader, &namesake).is_ok();
        if is_complete {
            loader.repair(Diagnostic::new(
                path,
                format!("it names no library, so {} is read", namesake.display()),
            ));
        } else {
            loader.warn(
                first.origin.remark(path, "it names no library, so its materials are drawn gray"),
            );
        }
    }
    let opacity = opacity(loader, path, scan, &library);
    let state =
        |Named { name, origin }: &Named| match library.material(loader, name, radius, opacity) {
            Ok(material) => State::default().with_material(material),
            Err(cause) => {
                if is_complete && !is_placeholder(name) {
                    loader.warn(origin.remark(path, format!("{cause}; it is drawn gray")));
                }
                State::default()
            }
        };
    scan.materials.iter().map(state).collect()
}

/// Nobody saves a model that cannot be seen: its exporter had the opacity the wrong way round.
fn opacity(loader: &mut Loader, path: &Path, scan: &Scan, library: &Library) -> Opacity {
    let is_invisible = |material: Option<usize>| {
        material.is_some_and(|number| library.is_invisible(&scan.materials[number].name))
    };
    if !scan.faces.runs.iter().all(|run| is_invisible(run.style.material)) {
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

/// One name with spaces in it, or several names, each of which may have some too.
fn library_names(loader: &Loader, path: &Path, words: &str) -> Vec<String> {
    if loader.is_file(&disk::beside(path, words)) {
        return vec![words.to_owned()];
    }
    let words: Vec<_> = words.split_ascii_whitespace().collect();
    let ends_name =
        |word: &&str| disk::has_extension(word.trim_end_matches(['"', '\'']).as_ref(), "mtl");
    words
        .split_inclusive(ends_name)
        .map(|words| names::unquoted(&words.join(" ")).to_owned())
        .collect()
}
