//! PLY models: meshes, edges and point clouds, with colours or a texture.

mod records;
mod write;

use std::path::Path;

use glam::DVec3;
use ply_rs_bw::ply::{ElementDef, PropertyType, ScalarType};

use self::records::{File, Record};
use super::ModelOptions;
use super::assembly::Assembly;
use super::corners::{Corner, MISSING};
use super::loader::Loader;
use crate::color::Color;
use crate::error::{Diagnostic, Result};
use crate::lighting::Material;
use crate::mesh::{Primitive, Vertices};
use crate::pipeline::State;
use crate::scene::Part;

const SIXTEEN_BITS: f64 = 65535.0;

/// Where an element keeps what is drawn, by the names that exporters use.
struct Layout {
    role: Role,
    position: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    texcoord: Option<[usize; 2]>,
    /// Each channel's place, and the value that stands for 1.
    color: [Option<(usize, f64)>; 4],
    indices: Option<usize>,
    ends: Option<[usize; 2]>,
    /// MeshLab's: s and t for each corner of a face.
    corner_texcoords: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Vertex,
    Face,
    Strips,
    Edge,
    Other,
}

impl Layout {
    fn of(element: &ElementDef) -> Self {
        let find = |names: &[&str]| {
            element.properties.keys().position(|name| names.contains(&name.as_str()))
        };
        let channel = |name: &str| {
            let place = find(&[name, &name[..1], &format!("diffuse_{name}")])?;
            let full = match element.properties[place].data_type {
                PropertyType::Scalar(ScalarType::Float | ScalarType::Double) => 1.0,
                PropertyType::Scalar(ScalarType::UShort) => SIXTEEN_BITS,
                _ => 255.0,
            };
            Some((place, full))
        };
        Self {
            role: match &*element.name {
                "vertex" | "point" => Role::Vertex,
                "face" | "polygon" => Role::Face,
                "tristrips" => Role::Strips,
                "edge" => Role::Edge,
                _ => Role::Other,
            },
            position: all([find(&["x"]), find(&["y"]), find(&["z"])]),
            normal: all([
                find(&["nx", "normal_x"]),
                find(&["ny", "normal_y"]),
                find(&["nz", "normal_z"]),
            ]),
            texcoord: all([
                find(&["s", "u", "texture_u", "texture_s"]),
                find(&["t", "v", "texture_v", "texture_t"]),
            ]),
            color: ["red", "green", "blue", "alpha"].map(channel),
            indices: find(&["vertex_indices", "vertex_index"]),
            ends: all([find(&["vertex1"]), find(&["vertex2"])]),
            corner_texcoords: find(&["texcoord"]),
        }
    }

    fn color(&self, record: &Record) -> Option<[f32; 4]> {
        let share = |channel: Option<(usize, f64)>| {
            channel.map_or(f32::NAN, |(place, full)| (record.get(place) / full) as f32)
        };
        self.color[..3].iter().all(Option::is_some).then(|| self.color.map(share))
    }
}

fn all<const N: usize>(places: [Option<usize>; N]) -> Option<[usize; N]> {
    places.iter().all(Option::is_some).then(|| places.map(Option::unwrap_or_default))
}

/// The file so far. Its faces may come before its vertices.
#[derive(Default)]
struct Model {
    points: Vec<DVec3>,
    lists: Vertices,
    /// As the header has them.
    vertex_count: usize,
    corners: Vec<Corner>,
    /// Each face's kind, where its corners end, and its own colour.
    faces: Vec<(Primitive, usize, Option<[f32; 4]>)>,
    corner_texcoords: Vec<[f32; 2]>,
}

pub(super) fn read(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Vec<Part>> {
    let bytes = loader.read(path)?;
    let file = File::new(loader, path, &bytes)?;
    let layouts: Vec<_> = file.header.elements.values().map(Layout::of).collect();
    let is_vertex = |layout: &Layout| layout.role == Role::Vertex && layout.position.is_some();
    let Some(vertices) = layouts.iter().position(is_vertex) else {
        return Err(Diagnostic::new(
            path,
            "it has no element \"vertex\" with the properties x, y and z",
        )
        .into());
    };
    let mut model =
        Model { vertex_count: file.header.elements[vertices].count, ..Model::default() };
    file.each_record(loader, |element, record| match &layouts[element] {
        layout if element == vertices => {
            model.add_vertex(layout, record);
            Ok(())
        }
        layout => model.add_faces(layout, record),
    })?;
    let state = if options.with_materials {
        state(loader, path, &file.header.comments)
    } else {
        State::default()
    };
    model.join();
    if layouts[vertices].color[0].is_some_and(|(_, full)| full == SIXTEEN_BITS) {
        restore_eight_bits(&mut model.lists.colors);
    }
    let (mut assembly, mut start) = (Assembly::new(&model.points, model.lists), 0);
    for (primitive, end, _) in model.faces {
        assembly.add(primitive, None, &mut model.corners[start..end])?;
        start = end;
    }
    Ok(assembly.place(loader, path)?.parts(None, options.smoothing, |_| state.clone()))
}

/// Converters of laser scans put colours from 0 to 255 into 16 bits. Those are put back as they stood.
fn restore_eight_bits(colors: &mut [[f32; 4]]) {
    let level = |share: f32| (f64::from(share) * SIXTEEN_BITS).round() as f32;
    if colors.iter().all(|color| color[..3].iter().all(|&share| level(share) <= 255.0)) {
        colors
            .as_flattened_mut()
            .iter_mut()
            .filter(|share| level(**share) <= 255.0)
            .for_each(|share| *share = level(*share));
    }
}

/// MeshLab names a picture in a comment.
fn state(loader: &mut Loader, path: &Path, comments: &[String]) -> State {
    let mut names = comments
        .iter()
        .filter_map(|comment| comment.split_once(' '))
        .filter(|(word, _)| word.eq_ignore_ascii_case("TextureFile"));
    let Some((_, name)) = names.next() else { return State::default() };
    if names.next().is_some() {
        loader.warn(Diagnostic::new(
            path,
            "it names several textures, and the first is used for all its faces",
        ));
    }
    match loader.find(path, name).and_then(|file| loader.image(&file, 1.0)) {
        Ok(image) => State::default().with_material(
            Material::default().with_diffuse(Color::WHITE).with_texture(image.into()),
        ),
        Err(error) => {
            loader.warn(Diagnostic::new(path, format!("{error}; the model is drawn without it")));
            State::default()
        }
    }
}

impl Model {
    fn add_vertex(&mut self, layout: &Layout, record: &Record) {
        let narrow = |place: usize| record.get(place) as f32;
        self.points.extend(
            layout.position.map(|places| DVec3::from(places.map(|place| record.get(place)))),
        );
        self.lists.normals.extend(layout.normal.map(|places| places.map(narrow)));
        self.lists.texcoords.extend(layout.texcoord.map(|places| places.map(narrow)));
        self.lists.colors.extend(layout.color(record));
    }

    fn add_faces(&mut self, layout: &Layout, record: &Record) -> Result<(), String> {
        let (indices, color) =
            (layout.indices.map(|place| record.list(place)), layout.color(record));
        match (layout.role, indices, layout.ends) {
            (Role::Face, Some(indices), _) => {
                let primitive = [Primitive::Point, Primitive::Point, Primitive::Line]
                    .get(indices.len())
                    .copied();
                let texcoords = layout.corner_texcoords.map_or(&[][..], |place| record.list(place));
                self.add_face(primitive.unwrap_or(Primitive::Triangle), indices, texcoords, color)
            }
            // -1 starts a new strip.
            (Role::Strips, Some(indices), _) => {
                let triangles = indices
                    .split(|&index| index == -1.0)
                    .flat_map(|strip| strip.windows(3).enumerate());
                let mut triangles = triangles
                    .map(|(number, three)| [three[number % 2], three[1 - number % 2], three[2]]);
                triangles.try_for_each(|triangle| {
                    self.add_face(Primitive::Triangle, &triangle, &[], color)
                })
            }
            (Role::Edge, _, Some(ends)) => {
                self.add_face(Primitive::Line, &ends.map(|place| record.get(place)), &[], color)
            }
            (Role::Face | Role::Strips, None, _) => {
                Err("there is no property \"vertex_indices\"".to_owned())
            }
            _ => Ok(()),
        }
    }

    fn add_face(
        &mut self,
        primitive: Primitive,
        indices: &[f64],
        texcoords: &[f64],
        color: Option<[f32; 4]>,
    ) -> Result<(), String> {
        for (place, &index) in indices.iter().enumerate() {
            if !(0.0..self.vertex_count as f64).contains(&index) || index.fract() != 0.0 {
                return Err(format!(
                    "vertex {index} is out of range: the file has {}, counted from 0",
                    self.vertex_count
                ));
            }
            let own = texcoords.get(2 * place..2 * place + 2).map(|pair| {
                self.corner_texcoords.push([pair[0] as f32, pair[1] as f32]);
                self.corner_texcoords.len() as u32 - 1
            });
            self.corners.push(Corner {
                position: index as u32,
                texcoord: own.unwrap_or(MISSING),
                normal: MISSING,
            });
        }
        self.faces.push((primitive, self.corners.len(), color));
        Ok(())
    }

    /// Gives the corners their vertices' attributes, now that those are known.
    fn join(&mut self) {
        if self.corners.is_empty() {
            self.corners.extend((0..self.points.len() as u32).map(|position| Corner {
                position,
                texcoord: MISSING,
                normal: MISSING,
            }));
            self.faces = vec![(Primitive::Point, self.corners.len(), None)];
        }
        let (has_normals, has_texcoords) =
            (!self.lists.normals.is_empty(), !self.lists.texcoords.is_empty());
        for corner in &mut self.corners {
            corner.normal = if has_normals { corner.position } else { MISSING };
            if self.corner_texcoords.is_empty() && has_texcoords {
                corner.texcoord = corner.position;
            }
        }
        if !self.corner_texcoords.is_empty() {
            self.lists.texcoords = std::mem::take(&mut self.corner_texcoords);
        }
        if self.lists.colors.is_empty() && self.faces.iter().any(|(.., color)| color.is_some()) {
            self.color_faces();
        }
    }

    /// A colour goes with a position, so each face gets positions of its own.
    fn color_faces(&mut self) {
        let (shared, mut start) = (std::mem::take(&mut self.points), 0);
        for &(_, end, color) in &self.faces {
            for corner in &mut self.corners[start..end] {
                self.points.push(shared[corner.position as usize]);
                self.lists.colors.push(color.unwrap_or([f32::NAN; 4]));
                corner.position = self.points.len() as u32 - 1;
            }
            start = end;
        }
    }
}
