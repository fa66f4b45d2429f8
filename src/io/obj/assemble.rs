//! From tobj's faces, whose corners index three lists, to meshes with one index per vertex.

use std::mem::take;
use std::ops::Range;

use glam::{DVec3, Vec3};

use super::polygon::triangulate;
use super::scan::{Scan, Style};
use crate::error::Result;
use crate::limits;
use crate::mesh::{Bounds, Mesh, Primitive, Smoothing, Vertices, average_normals, unify};

/// Stands for an attribute that a corner lacks.
const MISSING: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Corner {
    position: u32,
    texcoord: u32,
    normal: u32,
}

/// A whole file's primitives, in its order.
pub(super) struct Assembly {
    /// Here each list has its own length, and its own index in a corner.
    lists: Vertices,
    origin: DVec3,
    primitives: Vec<[Corner; 3]>,
    runs: Vec<(Style, Range<usize>)>,
    pub(super) radius: f32,
    pub(super) has_unusable_positions: bool,
}

fn narrowed<const N: usize>(values: &[f64]) -> Vec<[f32; N]> {
    values
        .as_chunks()
        .0
        .iter()
        .map(|value: &[f64; N]| value.map(|component| component as f32))
        .collect()
}

/// Colours from 0 to 1 or from 0 to 255. One that is not a number is white.
fn colors(values: &[f64]) -> Vec<[f32; 4]> {
    let white = if values.iter().any(|&value| value > 2.0) { 255.0 } else { 1.0 };
    let color = |rgb: [f32; 3]| {
        if Vec3::from(rgb).is_finite() { Vec3::from(rgb) / white } else { Vec3::ONE }
    };
    narrowed(values).into_iter().map(|rgb| color(rgb).extend(1.0).into()).collect()
}

impl Assembly {
    pub(super) fn new(mut parsed: tobj::Mesh, scan: &Scan, smoothing: Smoothing) -> Result<Self> {
        /// In radii. A model farther from the origin is stored relative to its own centre.
        const FAR: f64 = 16.0;
        let points: &[DVec3] = bytemuck::cast_slice(&parsed.positions);
        limits::check("the number of vertices", points.len(), limits::VERTICES)?;
        let bounds: Bounds = points.iter().copied().collect();
        let origin = if bounds.center().length() > FAR * bounds.radius() {
            bounds.center()
        } else {
            DVec3::ZERO
        };
        let positions: Vec<[f32; 3]> =
            points.iter().map(|&point| (point - origin).as_vec3().into()).collect();
        let mut assembly = Self {
            has_unusable_positions: !positions.as_flattened().iter().all(|value| value.is_finite()),
            lists: Vertices {
                positions,
                normals: narrowed(&take(&mut parsed.normals)),
                texcoords: narrowed(&take(&mut parsed.texcoords)),
                colors: colors(&take(&mut parsed.vertex_color)),
                ..Vertices::default()
            },
            origin,
            primitives: Vec::with_capacity(parsed.indices.len() / 3),
            runs: Vec::new(),
            radius: bounds.radius() as f32,
        };
        let groups = assembly.add_faces(&parsed, points, scan);
        // A large model has no memory to spare.
        drop(parsed);
        limits::check("the number of primitives", assembly.primitives.len(), limits::PRIMITIVES)?;
        assembly.add_missing_normals(scan.has_groups.then_some(&groups), smoothing);
        Ok(assembly)
    }

    /// Returns each primitive's smoothing group. Where smoothing is off, each face is its own.
    fn add_faces(&mut self, parsed: &tobj::Mesh, points: &[DVec3], scan: &Scan) -> Vec<u32> {
        let (mut face, mut start, mut groups) = (0, 0, Vec::new());
        for run in &scan.runs {
            let (style, first) = (run.style, self.primitives.len());
            for _ in 0..run.faces {
                // tobj lists no sizes if all faces are triangles.
                let size = parsed.face_arities.get(face).map_or(3, |&size| size as usize);
                let is_usable = |&normal: &u32| {
                    Vec3::from(self.lists.normals[normal as usize]).try_normalize().is_some()
                };
                let corner = |place: usize| Corner {
                    position: parsed.indices[start + place],
                    texcoord: if style.has_texcoords {
                        parsed.texcoord_indices[start + place]
                    } else {
                        MISSING
                    },
                    normal: style
                        .has_normals
                        .then(|| parsed.normal_indices[start + place])
                        .filter(is_usable)
                        .unwrap_or(MISSING),
                };
                match style.primitive {
                    Primitive::Point => {
                        self.primitives.extend((0..size).map(|place| [corner(place); 3]))
                    }
                    Primitive::Line => {
                        self.primitives.extend((1..size).map(|end| [end - 1, end, end].map(corner)))
                    }
                    Primitive::Triangle if size == 3 => self.primitives.push([0, 1, 2].map(corner)),
                    Primitive::Triangle => {
                        let outline: Vec<_> = (0..size)
                            .map(|place| points[corner(place).position as usize])
                            .collect();
                        self.primitives.extend(
                            triangulate(&outline).into_iter().map(|triangle| triangle.map(corner)),
                        );
                    }
                }
                if scan.has_groups {
                    groups.resize(
                        self.primitives.len(),
                        style.group.unwrap_or(u32::MAX - face as u32),
                    );
                }
                (face, start) = (face + 1, start + size);
            }
            self.runs.push((style, first..self.primitives.len()));
        }
        groups
    }

    /// Averaged over the whole file, so that a change of material leaves no crease.
    fn add_missing_normals(&mut self, groups: Option<&[u32]>, smoothing: Smoothing) {
        if self.primitives.as_flattened().iter().all(|corner| corner.normal != MISSING) {
            return;
        }
        let triangles: Vec<_> =
            self.primitives.iter().map(|corners| corners.map(|corner| corner.position)).collect();
        let averaged = average_normals(&self.lists.positions, &triangles, groups, smoothing);
        let first = self.lists.normals.len() as u32;
        self.lists.normals.extend(averaged.normals);
        for (corner, fan) in self.primitives.as_flattened_mut().iter_mut().zip(averaged.of_corner) {
            if corner.normal == MISSING {
                corner.normal = first + fan;
            }
        }
    }

    /// A mesh for each stretch of the file with one kind of primitive and, if asked, one material.
    pub(super) fn meshes(&self, by_material: bool) -> impl Iterator<Item = (Mesh, Option<usize>)> {
        let key = move |style: &Style| (style.primitive, style.material.filter(|_| by_material));
        self.runs.chunk_by(move |a, b| key(&a.0) == key(&b.0)).map(move |runs| {
            let (primitive, material) = key(&runs[0].0);
            (self.mesh(primitive, runs[0].1.start..runs[runs.len() - 1].1.end), material)
        })
    }

    fn mesh(&self, primitive: Primitive, range: Range<usize>) -> Mesh {
        fn gather<T: Copy + Default>(
            list: &[T],
            corners: &[Corner],
            index: impl Fn(&Corner) -> u32,
        ) -> Vec<T> {
            let wanted = if list.is_empty() { &[] } else { corners };
            wanted
                .iter()
                .map(|corner| list.get(index(corner) as usize).copied().unwrap_or_default())
                .collect()
        }
        let (corners, numbers) = unify(self.primitives[range].as_flattened().iter().copied());
        let lit = if primitive == Primitive::Triangle { &corners[..] } else { &[] };
        let vertices = Vertices {
            positions: gather(&self.lists.positions, &corners, |corner| corner.position),
            colors: gather(&self.lists.colors, &corners, |corner| corner.position),
            texcoords: gather(&self.lists.texcoords, &corners, |corner| corner.texcoord),
            normals: gather(&self.lists.normals, lit, |corner| corner.normal),
            ..Vertices::default()
        };
        Mesh::assemble(vertices, primitive, numbers.as_chunks().0.to_vec(), self.origin)
    }
}
