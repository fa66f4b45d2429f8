//! Builds meshes from the records of a PLY file.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::layout::{ElementKind, Layout, MAX_U16};
use super::records::{File, Record};
use crate::color::Color;
use crate::error::{Diagnostic, Result};
use crate::io::assembly::{Assembler, NormalSource, check_memory};
use crate::io::face_corners::{FaceCorner, MISSING};
use crate::io::loader::Loader;
use crate::io::options::ModelOptions;
use crate::io::{image_file, search};
use crate::mesh::{Primitive, Vertices};
use crate::pass::{Material, State};
use crate::scene::Part;

/// The peak memory for a record while the arrays double: a vertex with every attribute, or a quad.
const BYTES_PER_VERTEX: usize = 120;
const BYTES_PER_FACE: usize = 200;

#[derive(Clone, Copy)]
struct Face {
    primitive: Primitive,
    /// The offset at which its corners end.
    end: usize,
    color: Option<[f32; 4]>,
    /// An index into the textures that the header names.
    texture: Option<u32>,
}

/// The data read so far. Faces may come before the vertices in the file.
#[derive(Default)]
struct Model {
    points: Vec<DVec3>,
    attributes: Vertices,
    /// The number of vertices that the header declares.
    vertex_count: usize,
    corners: Vec<FaceCorner>,
    faces: Vec<Face>,
    corner_texcoords: Vec<[f32; 2]>,
}

impl Model {
    fn add_vertex(&mut self, layout: &Layout, record: &Record) {
        let get_f32 = |property: usize| record.get(property) as f32;
        self.points.extend(
            layout
                .position
                .map(|properties| DVec3::from(properties.map(|property| record.get(property)))),
        );
        self.attributes.normals.extend(layout.normal.map(|properties| properties.map(get_f32)));
        self.attributes.texcoords.extend(layout.texcoord.map(|properties| properties.map(get_f32)));
        self.attributes.colors.extend(layout.color(record));
    }

    fn add_faces(&mut self, layout: &Layout, record: &Record) -> Result<(), String> {
        let indices = layout.indices.map(|property| record.list(property));
        let number = layout.texture_index.map_or(0.0, |property| record.get(property));
        let face = |primitive| Face {
            primitive,
            end: 0,
            color: layout.color(record),
            texture: (number >= 0.0).then_some(number as u32),
        };
        match (layout.kind, indices, layout.endpoints) {
            (ElementKind::Face, Some(indices), _) => {
                let primitive = [Primitive::Point, Primitive::Point, Primitive::Line]
                    .get(indices.len())
                    .copied();
                let texcoords =
                    layout.corner_texcoords.map_or(&[][..], |property| record.list(property));
                self.add_face(face(primitive.unwrap_or(Primitive::Triangle)), indices, texcoords)
            }
            // -1 starts a new strip.
            (ElementKind::Strips, Some(indices), _) => {
                let triangles = indices
                    .split(|&index| index == -1.0)
                    .flat_map(|strip| strip.windows(3).enumerate());
                let mut triangles = triangles.map(|(number, window)| {
                    [window[number % 2], window[1 - number % 2], window[2]]
                });
                triangles.try_for_each(|triangle| {
                    self.add_face(face(Primitive::Triangle), &triangle, &[])
                })
            }
            (ElementKind::Edge, _, Some(endpoints)) => self.add_face(
                face(Primitive::Line),
                &endpoints.map(|property| record.get(property)),
                &[],
            ),
            (ElementKind::Face | ElementKind::Strips, None, _) => {
                Err("there is no property \"vertex_indices\"".to_owned())
            }
            _ => Ok(()),
        }
    }

    fn add_face(&mut self, face: Face, indices: &[f64], texcoords: &[f64]) -> Result<(), String> {
        // The header does not give the number of corners, so check the memory as the array grows.
        if self.corners.capacity() - self.corners.len() < indices.len() {
            let count = self.corners.len() + indices.len();
            check_memory(count, BYTES_PER_FACE / 4, "corners")
                .map_err(|error| error.to_string())?;
        }
        for (corner, &index) in indices.iter().enumerate() {
            if !(0.0..self.vertex_count as f64).contains(&index) || index.fract() != 0.0 {
                return Err(format!(
                    "vertex {index} is out of range: the file has {}, counted from 0",
                    self.vertex_count
                ));
            }
            let corner_texcoord = texcoords.get(2 * corner..2 * corner + 2).map(|pair| {
                self.corner_texcoords.push([pair[0] as f32, pair[1] as f32]);
                self.corner_texcoords.len() as u32 - 1
            });
            self.corners.push(FaceCorner {
                position: index as u32,
                texcoord: corner_texcoord.unwrap_or(MISSING),
                normal: MISSING,
            });
        }
        self.faces.push(Face { end: self.corners.len(), ..face });
        Ok(())
    }

    /// Links each corner to its vertex's normal and texture coordinates. A file without faces
    /// becomes a point cloud.
    fn link_attributes(&mut self) -> Result<()> {
        if self.corners.is_empty() {
            check_memory(self.points.len(), size_of::<FaceCorner>(), "points")?;
            self.corners.extend((0..self.points.len() as u32).map(|position| FaceCorner {
                position,
                texcoord: MISSING,
                normal: MISSING,
            }));
            let end = self.corners.len();
            self.faces =
                vec![Face { primitive: Primitive::Point, end, color: None, texture: Some(0) }];
        }
        let has_normals = !self.attributes.normals.is_empty();
        let has_texcoords = !self.attributes.texcoords.is_empty();
        for corner in &mut self.corners {
            corner.normal = if has_normals { corner.position } else { MISSING };
            if self.corner_texcoords.is_empty() && has_texcoords {
                corner.texcoord = corner.position;
            }
        }
        if !self.corner_texcoords.is_empty() {
            self.attributes.texcoords = std::mem::take(&mut self.corner_texcoords);
        }
        Ok(())
    }

    /// Chooses between vertex and face colours. When a file has both, one set is often only the
    /// exporter's default.
    fn choose_colors(&mut self, loader: &mut Loader, path: &Path) -> Result<()> {
        let vertex_variety = ColorVariety::of(self.attributes.colors.iter().copied());
        let face_variety = ColorVariety::of(self.faces.iter().filter_map(|face| face.color));
        if face_variety > vertex_variety {
            check_memory(self.corners.len(), BYTES_PER_VERTEX, "coloured corners")?;
            self.color_faces();
        } else if face_variety == ColorVariety::Many {
            let cause = "its vertices have colours, so those of its faces are not drawn";
            loader.warn(Diagnostic::new(path, cause));
        }
        Ok(())
    }

    /// Colours are indexed by position, so each face gets its own copy of its positions.
    fn color_faces(&mut self) {
        let shared = std::mem::take(&mut self.points);
        let mut start = 0;
        self.attributes.colors.clear();
        for &Face { end, color, .. } in &self.faces {
            for corner in &mut self.corners[start..end] {
                self.points.push(shared[corner.position as usize]);
                self.attributes.colors.push(color.unwrap_or([f32::NAN; 4]));
                corner.position = self.points.len() as u32 - 1;
            }
            start = end;
        }
    }
}

pub(in crate::io) fn read(
    loader: &mut Loader,
    path: &Path,
    options: ModelOptions,
) -> Result<Vec<Part>> {
    let bytes = loader.read(path)?;
    let file = File::new(loader, path, &bytes)?;
    let layouts: Vec<_> = file.header.elements.values().map(Layout::of).collect();
    let is_vertex =
        |layout: &Layout| layout.kind == ElementKind::Vertex && layout.position.is_some();
    let Some(vertices) = layouts.iter().position(is_vertex) else {
        return Err(Diagnostic::new(
            path,
            "it has no element \"vertex\" with the properties x, y and z",
        )
        .into());
    };
    let has_colors =
        layouts.iter().any(|layout| layout.kind != ElementKind::Other && layout.has_rgb());
    for (layout, element) in layouts.iter().zip(file.header.elements.values()) {
        let bytes_each =
            if layout.kind == ElementKind::Vertex { BYTES_PER_VERTEX } else { BYTES_PER_FACE };
        check_memory(element.count, bytes_each, "records")?;
        let name =
            layout.unsupported_color.and_then(|property| element.properties.keys().nth(property));
        if let Some(name) = name.filter(|_| !has_colors) {
            loader.warn(Diagnostic::new(path, format!("the colours of \"{name}\" are not drawn")));
        }
    }
    if layouts[vertices].harmonics.is_some() {
        let cause = "its Gaussian splats are drawn as points, with no size or opacity of their own";
        loader.warn(Diagnostic::new(path, cause));
    }
    let mut model =
        Model { vertex_count: file.header.elements[vertices].count, ..Model::default() };
    file.for_each_record(loader, |element, record| match &layouts[element] {
        layout if element == vertices => {
            model.add_vertex(layout, record);
            Ok(())
        }
        layout => model.add_faces(layout, record),
    })?;
    let names = texture_names(&file.header.comments).filter(|_| options.with_materials);
    let states: Vec<_> = names.map(|name| textured_state(loader, path, name)).collect();
    drop(file);
    drop(bytes);
    if states.len() > 1 && layouts.iter().all(|layout| layout.texture_index.is_none()) {
        let cause = "it names several textures and no face selects one, so the first is drawn";
        loader.warn(Diagnostic::new(path, cause));
    }
    if layouts[vertices].color[0].is_some_and(|(_, max_value)| max_value == MAX_U16) {
        restore_eight_bits(&mut model.attributes.colors);
    }
    model.link_attributes()?;
    model.choose_colors(loader, path)?;
    // With only one texture the indices are ignored, since exporters leave garbage there.
    let texture_of = |face: &Face| if states.len() > 1 { face.texture } else { Some(0) };
    if model
        .faces
        .iter()
        .filter_map(texture_of)
        .any(|number| number as usize >= states.len().max(1))
    {
        loader.warn(Diagnostic::new(path, "some faces' \"texnumber\" names no texture"));
    }
    let mut assembler = Assembler::new(&model.points, model.attributes);
    let mut start = 0;
    for face in model.faces {
        let material = texture_of(&face).map(|number| number as usize);
        assembler.add(face.primitive, material, &mut model.corners[start..face.end])?;
        start = face.end;
    }
    drop(model.corners);
    let state = |number: Option<usize>| states.get(number?).cloned();
    let normals = NormalSource::Creased(options.smoothing());
    assembler.finish(loader, path)?.parts(normals, |number| state(number).unwrap_or_default())
}

/// Returns the paths of the textures that a model refers to.
pub(in crate::io) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let comments = File::comments(loader, path)?;
    Ok(texture_names(&comments).filter_map(|name| search::find(loader, path, name).ok()).collect())
}

/// Laser scan converters store colours from 0 to 255 in 16-bit properties. This undoes the division
/// by 65535 for such files.
fn restore_eight_bits(colors: &mut [[f32; 4]]) {
    let to_integer = |fraction: f32| (f64::from(fraction) * MAX_U16).round() as f32;
    if colors.iter().all(|color| color[..3].iter().all(|&fraction| to_integer(fraction) <= 255.0)) {
        colors
            .as_flattened_mut()
            .iter_mut()
            .filter(|fraction| to_integer(**fraction) <= 255.0)
            .for_each(|fraction| *fraction = to_integer(*fraction));
    }
}

/// MeshLab names each texture in a `TextureFile` comment.
fn texture_names(comments: &[String]) -> impl Iterator<Item = &str> {
    let comments = comments.iter().filter_map(|comment| comment.split_once(' '));
    comments.filter(|(word, _)| word.eq_ignore_ascii_case("TextureFile")).map(|(_, name)| name)
}

fn textured_state(loader: &mut Loader, path: &Path, name: &str) -> State {
    match search::find(loader, path, name).and_then(|file| image_file::load(loader, &file, 1.0)) {
        Ok(image) => State::default().with_material(
            Material::default().with_diffuse(Color::WHITE).with_texture(image.into()),
        ),
        Err(error) => {
            loader.warn(Diagnostic::new(path, format!("{error}; the model is drawn without it")));
            State::default()
        }
    }
}

/// How much information a set of colours carries, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ColorVariety {
    None,
    OneGray,
    OneHue,
    Many,
}

impl ColorVariety {
    fn of(mut colors: impl Iterator<Item = [f32; 4]>) -> Self {
        match colors.next() {
            None => Self::None,
            Some(first) if colors.any(|other| other[..3] != first[..3]) => Self::Many,
            Some([red, green, blue, _]) if red == green && green == blue => Self::OneGray,
            Some(_) => Self::OneHue,
        }
    }
}
