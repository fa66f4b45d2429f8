//! Builds meshes from the records of a PLY file.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::layout::{Layout, Role, SIXTEEN_BITS};
use super::records::{File, Record};
use crate::color::Color;
use crate::error::{Diagnostic, Result};
use crate::io::assembly::{Assembly, Normals, check_memory};
use crate::io::corners::{Corner, MISSING};
use crate::io::loader::Loader;
use crate::io::options::ModelOptions;
use crate::io::{picture, search};
use crate::mesh::{Primitive, Vertices};
use crate::pass::{Material, State};
use crate::scene::Part;

/// What a record takes as the lists double: a vertex with every attribute, or a face of four corners.
const BYTES_PER_VERTEX: usize = 120;
const BYTES_PER_FACE: usize = 200;

#[derive(Clone, Copy)]
struct Face {
    primitive: Primitive,
    /// Where its corners end.
    end: usize,
    color: Option<[f32; 4]>,
    /// Its texture's place among those of the header.
    texture: Option<u32>,
}

/// The file so far. Its faces may come before its vertices.
#[derive(Default)]
struct Model {
    points: Vec<DVec3>,
    lists: Vertices,
    /// As the header has them.
    vertex_count: usize,
    corners: Vec<Corner>,
    faces: Vec<Face>,
    corner_texcoords: Vec<[f32; 2]>,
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
        let indices = layout.indices.map(|place| record.list(place));
        let number = layout.texture_number.map_or(0.0, |place| record.get(place));
        let face = |primitive| Face {
            primitive,
            end: 0,
            color: layout.color(record),
            texture: (number >= 0.0).then_some(number as u32),
        };
        match (layout.role, indices, layout.ends) {
            (Role::Face, Some(indices), _) => {
                let primitive = [Primitive::Point, Primitive::Point, Primitive::Line]
                    .get(indices.len())
                    .copied();
                let texcoords = layout.corner_texcoords.map_or(&[][..], |place| record.list(place));
                self.add_face(face(primitive.unwrap_or(Primitive::Triangle)), indices, texcoords)
            }
            // -1 starts a new strip.
            (Role::Strips, Some(indices), _) => {
                let triangles = indices
                    .split(|&index| index == -1.0)
                    .flat_map(|strip| strip.windows(3).enumerate());
                let mut triangles = triangles
                    .map(|(number, three)| [three[number % 2], three[1 - number % 2], three[2]]);
                triangles.try_for_each(|triangle| {
                    self.add_face(face(Primitive::Triangle), &triangle, &[])
                })
            }
            (Role::Edge, _, Some(ends)) => {
                self.add_face(face(Primitive::Line), &ends.map(|place| record.get(place)), &[])
            }
            (Role::Face | Role::Strips, None, _) => {
                Err("there is no property \"vertex_indices\"".to_owned())
            }
            _ => Ok(()),
        }
    }

    fn add_face(&mut self, face: Face, indices: &[f64], texcoords: &[f64]) -> Result<(), String> {
        // The header does not tell how many corners there are.
        if self.corners.capacity() - self.corners.len() < indices.len() {
            let count = self.corners.len() + indices.len();
            check_memory(count, BYTES_PER_FACE / 4, "corners")
                .map_err(|error| error.to_string())?;
        }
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
        self.faces.push(Face { end: self.corners.len(), ..face });
        Ok(())
    }

    /// Gives the corners their vertices' attributes, now that those are known.
    fn join(&mut self) -> Result<()> {
        if self.corners.is_empty() {
            check_memory(self.points.len(), size_of::<Corner>(), "points")?;
            self.corners.extend((0..self.points.len() as u32).map(|position| Corner {
                position,
                texcoord: MISSING,
                normal: MISSING,
            }));
            let end = self.corners.len();
            self.faces =
                vec![Face { primitive: Primitive::Point, end, color: None, texture: Some(0) }];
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
        Ok(())
    }

    /// Where both vertices and faces have colours, one set is often only an exporter's default.
    fn choose_colors(&mut self, loader: &mut Loader, path: &Path) -> Result<()> {
        let of_vertices = Variety::of(self.lists.colors.iter().copied());
        let of_faces = Variety::of(self.faces.iter().filter_map(|face| face.color));
        if of_faces > of_vertices {
            check_memory(self.corners.len(), BYTES_PER_VERTEX, "coloured corners")?;
            self.color_faces();
        } else if of_faces == Variety::Many {
            let cause = "its vertices have colours, so those of its faces are not drawn";
            loader.warn(Diagnostic::new(path, cause));
        }
        Ok(())
    }

    /// A colour goes with a position, so each face gets positions of its own.
    fn color_faces(&mut self) {
        let (shared, mut start) = (std::mem::take(&mut self.points), 0);
        self.lists.colors.clear();
        for &Face { end, color, .. } in &self.faces {
            for corner in &mut self.corners[start..end] {
                self.points.push(shared[corner.position as usize]);
                self.lists.colors.push(color.unwrap_or([f32::NAN; 4]));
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
    let is_vertex = |layout: &Layout| layout.role == Role::Vertex && layout.position.is_some();
    let Some(vertices) = layouts.iter().position(is_vertex) else {
        return Err(Diagnostic::new(
            path,
            "it has no element \"vertex\" with the properties x, y and z",
        )
        .into());
    };
    let has_colors = layouts.iter().any(|layout| layout.role != Role::Other && layout.has_rgb());
    for (layout, element) in layouts.iter().zip(file.header.elements.values()) {
        let each = if layout.role == Role::Vertex { BYTES_PER_VERTEX } else { BYTES_PER_FACE };
        check_memory(element.count, each, "records")?;
        let name = layout.unread_color.and_then(|place| element.properties.keys().nth(place));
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
    file.each_record(loader, |element, record| match &layouts[element] {
        layout if element == vertices => {
            model.add_vertex(layout, record);
            Ok(())
        }
        layout => model.add_faces(layout, record),
    })?;
    let names = texture_names(&file.header.comments).filter(|_| options.with_materials);
    let states: Vec<_> = names.map(|name| textured(loader, path, name)).collect();
    drop(file);
    drop(bytes);
    if states.len() > 1 && layouts.iter().all(|layout| layout.texture_number.is_none()) {
        let cause =
            "it names several textures and no face says which is its own, so the first is drawn";
        loader.warn(Diagnostic::new(path, cause));
    }
    if layouts[vertices].color[0].is_some_and(|(_, full)| full == SIXTEEN_BITS) {
        restore_eight_bits(&mut model.lists.colors);
    }
    model.join()?;
    model.choose_colors(loader, path)?;
    // With one texture, the numbers say nothing, and exporters leave anything there.
    let texture_of = |face: &Face| if states.len() > 1 { face.texture } else { Some(0) };
    if model
        .faces
        .iter()
        .filter_map(texture_of)
        .any(|number| number as usize >= states.len().max(1))
    {
        loader.warn(Diagnostic::new(path, "some faces' \"texnumber\" names no texture"));
    }
    let (mut assembly, mut start) = (Assembly::new(&model.points, model.lists), 0);
    for face in model.faces {
        let material = texture_of(&face).map(|number| number as usize);
        assembly.add(face.primitive, material, &mut model.corners[start..face.end])?;
        start = face.end;
    }
    drop(model.corners);
    let state = |number: Option<usize>| states.get(number?).cloned();
    let normals = Normals::Creased(options.smoothing());
    assembly.place(loader, path)?.parts(normals, |number| state(number).unwrap_or_default())
}

/// The textures that a model names.
pub(in crate::io) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let comments = File::comments(loader, path)?;
    Ok(texture_names(&comments).filter_map(|name| search::find(loader, path, name).ok()).collect())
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

/// MeshLab names each picture in a comment.
fn texture_names(comments: &[String]) -> impl Iterator<Item = &str> {
    let comments = comments.iter().filter_map(|comment| comment.split_once(' '));
    comments.filter(|(word, _)| word.eq_ignore_ascii_case("TextureFile")).map(|(_, name)| name)
}

fn textured(loader: &mut Loader, path: &Path, name: &str) -> State {
    match search::find(loader, path, name).and_then(|file| picture::load(loader, &file, 1.0)) {
        Ok(image) => State::default().with_material(
            Material::default().with_diffuse(Color::WHITE).with_texture(image.into()),
        ),
        Err(error) => {
            loader.warn(Diagnostic::new(path, format!("{error}; the model is drawn without it")));
            State::default()
        }
    }
}

/// How much some colours say, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variety {
    None,
    OneGray,
    OneHue,
    Many,
}

impl Variety {
    fn of(mut colors: impl Iterator<Item = [f32; 4]>) -> Self {
        match colors.next() {
            None => Self::None,
            Some(first) if colors.any(|other| other[..3] != first[..3]) => Self::Many,
            Some([red, green, blue, _]) if red == green && green == blue => Self::OneGray,
            Some(_) => Self::OneHue,
        }
    }
}
