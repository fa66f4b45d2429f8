//! Meshes from vertex arrays, with all the attributes that OpenGL has.
//!
//! Nothing is repaired or computed here, as it is by [`MeshBuilder`](super::MeshBuilder). An attribute
//! that is left empty takes its value from the draw's registers.

use glam::DVec3;

use super::array_data::{ArrayData, ExtraAttributes, Outline};
use super::indexed::{Mesh, Primitive};
use super::vertices::Vertices;
use crate::error::{Result, require};
use crate::limits;

/// Vertices, as an array for each attribute.
#[derive(Clone, Debug, Default)]
pub struct VertexArrays {
    /// In object space.
    pub positions: Vec<[f32; 3]>,
    /// One for each position, or none.
    pub normals: Vec<[f32; 3]>,
    /// One for each position, or none.
    pub colors: Vec<[f32; 4]>,
    /// The other attributes.
    pub extra: ExtraAttributes,
}

impl VertexArrays {
    /// Removes all vertices, and keeps their memory.
    pub fn clear(&mut self) {
        let ExtraAttributes { w, secondary_colors, fog_coordinates, texcoords, edge_flags } =
            &mut self.extra;
        [&mut self.positions, &mut self.normals, secondary_colors].into_iter().for_each(Vec::clear);
        texcoords.iter_mut().chain([&mut self.colors]).for_each(Vec::clear);
        [w, fog_coordinates].into_iter().for_each(Vec::clear);
        edge_flags.clear();
    }
}

/// Primitives of one kind.
#[derive(Clone, Debug, Default)]
pub struct PrimitiveList {
    /// Triangles, lines or points.
    pub kind: Primitive,
    /// A line or a point repeats its last index. The last is the provoking vertex.
    pub indices: Vec<[u32; 3]>,
    /// One for each primitive, or none if all are [`Outline::WHOLE`].
    pub outlines: Vec<Outline>,
}

impl PrimitiveList {
    /// Removes all primitives, and keeps their memory.
    pub fn clear(&mut self) {
        self.indices.clear();
        self.outlines.clear();
    }
}

/// Fails unless the arrays fit together, and are within the limits.
pub(super) fn validate(arrays: &VertexArrays, primitives: &PrimitiveList) -> Result<()> {
    let (VertexArrays { positions, normals, colors, extra }, indices) =
        (arrays, &primitives.indices);
    let count = positions.len();
    limits::check("the number of vertices", count, limits::VERTICES)?;
    limits::check("the number of primitives", indices.len(), limits::PRIMITIVES)?;
    let lengths = [
        normals.len(),
        colors.len(),
        extra.w.len(),
        extra.secondary_colors.len(),
        extra.fog_coordinates.len(),
        extra.edge_flags.len(),
    ];
    let mut lengths = lengths.into_iter().chain(extra.texcoords.iter().map(Vec::len));
    require!(lengths.all(|length| length == 0 || length == count), "arrays differ in length");
    let highest = indices.as_flattened().iter().copied().max();
    require!(highest.is_none_or(|index| (index as usize) < count), "an index is too high");
    Ok(())
}

impl Mesh {
    /// A mesh of exactly these values. Like [`registers`](crate::registers), it is not yet a promise.
    ///
    /// # Errors
    /// Arrays of different lengths, an index past their end, or more than the limits allow.
    #[doc(hidden)]
    pub fn from_arrays(arrays: VertexArrays, primitives: PrimitiveList) -> Result<Self> {
        validate(&arrays, &primitives)?;
        let VertexArrays { positions, normals, colors, extra } = arrays;
        let PrimitiveList { kind, indices, outlines } = primitives;
        let vertices = Vertices { positions, normals, colors, ..Vertices::default() };
        let mut mesh = Self::assemble(vertices, kind, indices, DVec3::ZERO);
        // The bounds say nothing of homogeneous positions.
        mesh.has_outliers = !extra.w.is_empty();
        let is_projective = extra.texcoords.each_ref().map(|set| set.iter().any(|of| of[3] != 1.0));
        mesh.set_array_data(ArrayData { attributes: extra, outlines, is_projective });
        Ok(mesh)
    }

    /// The inverse of [`from_arrays`](Self::from_arrays). It copies nothing unless the mesh [is shared](Self::is_shared).
    #[doc(hidden)]
    pub fn into_arrays(self) -> (VertexArrays, PrimitiveList) {
        let kind = self.primitive;
        let (Vertices { positions, normals, colors, .. }, indices, data) = self.into_buffers();
        let ArrayData { attributes: extra, outlines, .. } = data;
        (
            VertexArrays { positions, normals, colors, extra },
            PrimitiveList { kind, indices, outlines },
        )
    }
}
