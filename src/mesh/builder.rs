//! Meshes from the caller's own arrays.

use std::borrow::Borrow;
use std::fmt;

use glam::DVec3;

use super::components::Components;
use super::dedup::deduplicate_by_slot;
use super::indexed::{Mesh, Primitive};
use super::normals::{AveragedNormals, Smoothing, average_normals};
use super::vertices::Vertices;
use crate::error::{Result, require};
use crate::limits;
use crate::memory::{self, Advice};

/// How a list of vertex indices makes primitives, as in OpenGL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Topology {
    /// Every three make a triangle.
    #[default]
    Triangles,
    /// Each makes a triangle with the two before it. All face the same way as the first.
    TriangleStrip,
    /// Each makes a triangle with the one before it and the first.
    TriangleFan,
    /// Every two make a line.
    Lines,
    /// Each makes a line with the one before it.
    LineStrip,
    /// A line strip that returns to its start.
    LineLoop,
    /// Each is a point.
    Points,
}

impl Topology {
    pub(crate) fn primitive(self) -> Primitive {
        match self {
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Primitive::Triangle,
            Self::Lines | Self::LineStrip | Self::LineLoop => Primitive::Line,
            Self::Points => Primitive::Point,
        }
    }

    pub(crate) fn assemble(self, indices: &[u32]) -> Result<Vec<[u32; 3]>> {
        let count = indices.len();
        let line = |pair: &[u32]| [pair[0], pair[1], pair[1]];
        Ok(match self {
            Self::Triangles => {
                require!(count.is_multiple_of(3), "{count} vertices do not make whole triangles");
                indices.as_chunks().0.to_vec()
            }
            Self::TriangleStrip => (indices.windows(3).enumerate())
                .map(|(number, three)| [three[number % 2], three[1 - number % 2], three[2]])
                .collect(),
            Self::TriangleFan => {
                indices.windows(2).skip(1).map(|pair| [indices[0], pair[0], pair[1]]).collect()
            }
            Self::Lines => {
                require!(count.is_multiple_of(2), "{count} vertices do not make whole lines");
                indices.chunks(2).map(line).collect()
            }
            Self::LineStrip => indices.windows(2).map(line).collect(),
            Self::LineLoop => {
                (0..count).map(|at| line(&[indices[at], indices[(at + 1) % count]])).collect()
            }
            Self::Points => indices.iter().map(|&index| [index; 3]).collect(),
        })
    }
}

/// Collects the arrays of a [`Mesh`]. Each attribute has one value per position.
#[derive(Clone, Default)]
#[must_use]
pub struct MeshBuilder {
    vertices: Vertices,
    indices: Option<Vec<u32>>,
    topology: Topology,
    smoothing: Smoothing,
}

impl fmt::Debug for MeshBuilder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("MeshBuilder")
            .field("vertices", &self.vertices.positions.len())
            .finish_non_exhaustive()
    }
}

fn arrays<const N: usize>(values: impl IntoIterator<Item = impl Components<N>>) -> Vec<[f32; N]> {
    values.into_iter().map(|value| value.components()).collect()
}

impl Mesh {
    /// Starts a mesh from its vertex positions.
    pub fn builder(positions: impl IntoIterator<Item = impl Components<3>>) -> MeshBuilder {
        MeshBuilder::new(positions)
    }
}

impl MeshBuilder {
    fn new(positions: impl IntoIterator<Item = impl Components<3>>) -> Self {
        Self {
            vertices: Vertices { positions: arrays(positions), ..Vertices::default() },
            ..Self::default()
        }
    }

    /// The vertex indices of the primitives. Without them, the vertices are taken in order.
    pub fn indices(mut self, indices: impl IntoIterator<Item = impl Borrow<u32>>) -> Self {
        self.indices = Some(indices.into_iter().map(|index| *index.borrow()).collect());
        self
    }

    /// How the indices make primitives. Triangles by default.
    pub fn topology(mut self, topology: Topology) -> Self {
        self.topology = topology;
        self
    }

    /// Without normals, triangles get averaged ones, and lines and points are drawn unlit.
    pub fn normals(mut self, normals: impl IntoIterator<Item = impl Components<3>>) -> Self {
        self.vertices.normals = arrays(normals);
        self
    }

    /// How normals are averaged when none are given. A vertex on a crease becomes several.
    pub fn smoothing(mut self, smoothing: Smoothing) -> Self {
        self.smoothing = smoothing;
        self
    }

    /// Texture coordinates (s, t), where t = 0 is an image's bottom row.
    pub fn texcoords(mut self, texcoords: impl IntoIterator<Item = impl Components<2>>) -> Self {
        self.vertices.texcoords = arrays(texcoords);
        self
    }

    /// A second set of texture coordinates, as light maps have.
    pub fn second_texcoords(
        mut self,
        texcoords: impl IntoIterator<Item = impl Components<2>>,
    ) -> Self {
        self.vertices.second_texcoords = arrays(texcoords);
        self
    }

    /// Red, green, blue and alpha, which multiply the material's ambient and diffuse colours.
    pub fn colors(mut self, colors: impl IntoIterator<Item = impl Components<4>>) -> Self {
        self.vertices.colors = arrays(colors);
        self
    }

    /// Checks the arrays and makes the mesh. A primitive with a corner that is not finite is kept,
    /// and never drawn.
    ///
    /// # Errors
    /// An index out of range, an attribute of another length than the positions, or a size past a
    /// [limit](crate::limits) or the memory.
    pub fn build(self) -> Result<Mesh> {
        let Self { mut vertices, indices, topology, smoothing } = self;
        let count = vertices.positions.len();
        limits::check("the number of vertices", count, limits::VERTICES)?;
        smoothing.validate()?;
        for (name, length) in [
            ("`normals`", vertices.normals.len()),
            ("`colors`", vertices.colors.len()),
            ("`texcoords`", vertices.texcoords.len()),
            ("`second_texcoords`", vertices.second_texcoords.len()),
        ] {
            require!(
                length == 0 || length == count,
                "there are {length} {name} for {count} positions"
            );
        }
        let indices = indices.unwrap_or_else(|| (0..count as u32).collect());
        if let Some(&largest) = indices.iter().max() {
            require!(
                (largest as usize) < count,
                "`indices` has {largest}, which is out of range: there are {count} vertices"
            );
        }
        let mut corners = topology.assemble(&indices)?;
        limits::check("the number of primitives", corners.len(), limits::PRIMITIVES)?;

        if vertices.normals.is_empty() && topology.primitive() == Primitive::Triangle {
            // Creases split vertices, at worst into three for each triangle.
            let bytes_per_triangle =
                AveragedNormals::BYTES_PER_TRIANGLE + 3 * size_of::<[f32; 16]>();
            let what = format_args!("the normals of {} triangles", corners.len());
            memory::check(memory::bytes(corners.len(), bytes_per_triangle), what, Advice::Model)?;
            let averaged = average_normals(&vertices.positions, &corners, None, smoothing);
            let keys = corners.as_flattened().iter().copied().zip(averaged.of_corner);
            let (distinct, remapped) = deduplicate_by_slot(keys, count, |&(vertex, _)| vertex);
            vertices =
                vertices.select(&distinct.iter().map(|&(vertex, _)| vertex).collect::<Vec<_>>());
            vertices.normals =
                distinct.iter().map(|&(_, normal)| averaged.normals[normal as usize]).collect();
            corners.as_flattened_mut().copy_from_slice(&remapped);
        }
        Ok(Mesh::assemble(vertices, topology.primitive(), corners, DVec3::ZERO))
    }
}
