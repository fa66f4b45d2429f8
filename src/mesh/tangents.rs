//! Tangents by MikkTSpace, the method that baking tools assume when they make a normal map.

use bevy_mikktspace::{Geometry, Ops, TangentSpace, generate_tangents};
use foldhash::HashMap;

use super::dedup::deduplicate;
use super::indexed::{Mesh, Primitive};
use crate::error::Result;
use crate::memory::{self, Advice};

/// MikkTSpace recurses once for each face around a vertex, and its time is quadratic in their
/// number. Larger fans are given to it in pieces.
const MAX_VALENCE: usize = 256;

impl Mesh {
    fn lacks_tangents(&self) -> bool {
        self.vertices().tangents.is_empty()
            && self.primitive == Primitive::Triangle
            && !self.vertices().texcoords.is_empty()
    }

    /// Whether there is the memory for [`with_tangents`](Self::with_tangents).
    pub(crate) fn check_room_for_tangents(&self) -> Result<()> {
        /// Peak memory, most of it in MikkTSpace's own tables.
        const BYTES_PER_TRIANGLE: usize = 500;
        let is_done = !self.lacks_tangents() || self.buffers.with_tangents.get().is_some();
        let count = if is_done { 0 } else { self.primitives().len() };
        let what = format_args!("the tangents of {count} triangles");
        memory::check(memory::bytes(count, BYTES_PER_TRIANGLE), what, Advice::Model)
    }

    /// The same triangles with a tangent at each vertex. A vertex where the texture is mirrored
    /// becomes two. A mesh that cannot have tangents is returned as it is.
    pub(crate) fn with_tangents(&self) -> &Self {
        if !self.lacks_tangents() {
            return self;
        }
        self.buffers.with_tangents.get_or_init(|| {
            let mut tangents = vec![[0.0; 4]; self.primitives().len() * 3];
            let (high_valence, others) = self.partition_by_valence();
            for faces in high_valence.chunks(MAX_VALENCE).chain([&others[..]]) {
                // After an error, the tangents would stay zero and the surface smooth.
                generate_tangents(&mut MikkGeometry { mesh: self, faces, tangents: &mut tangents })
                    .ok();
            }
            let bits = tangents.iter().map(|tangent| tangent.map(f32::to_bits));
            let (distinct, indices) =
                deduplicate(self.primitives().as_flattened().iter().copied().zip(bits));
            let mut vertices = self
                .vertices()
                .select(&distinct.iter().map(|&(vertex, _)| vertex).collect::<Vec<_>>());
            vertices.tangents = distinct.iter().map(|(_, bits)| bits.map(f32::from_bits)).collect();
            Self::assemble(vertices, self.primitive, indices.as_chunks().0.to_vec(), self.origin)
        })
    }

    /// The faces that touch a vertex of more than [`MAX_VALENCE`] faces, and the others.
    fn partition_by_valence(&self) -> (Vec<usize>, Vec<usize>) {
        let welded = |&vertex: &u32| {
            let [x, y, z] = self.vertices().positions[vertex as usize];
            let [s, t] = self.vertices().texcoords[vertex as usize];
            [x, y, z, s, t].map(|value| if value.is_finite() { (value + 0.0).to_bits() } else { 0 })
        };
        let mut counts = HashMap::<_, usize>::default();
        self.primitives()
            .iter()
            .flatten()
            .for_each(|vertex| *counts.entry(welded(vertex)).or_default() += 1);
        (0..self.primitives().len()).partition(|&face| {
            self.primitives()[face].iter().any(|vertex| counts[&welded(vertex)] > MAX_VALENCE)
        })
    }
}

/// Arithmetic that rounds alike on every platform.
struct PortableOps;

impl Ops for PortableOps {
    fn sqrt(value: f32) -> f32 {
        value.sqrt()
    }

    fn acos(value: f32) -> f32 {
        libm::acosf(value)
    }
}

struct MikkGeometry<'a> {
    mesh: &'a Mesh,
    faces: &'a [usize],
    tangents: &'a mut [[f32; 4]],
}

impl MikkGeometry<'_> {
    /// What is not finite counts as zero, since MikkTSpace sorts by these values.
    fn value<const N: usize>(&self, values: &[[f32; N]], face: usize, corner: usize) -> [f32; N] {
        values[self.mesh.primitives()[self.faces[face]][corner] as usize]
            .map(|value| if value.is_finite() { value } else { 0.0 })
    }
}

impl Geometry<PortableOps> for MikkGeometry<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.value(&self.mesh.vertices().positions, face, corner)
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        glam::Vec3::from(self.value(&self.mesh.vertices().normals, face, corner))
            .normalize_or_zero()
            .into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        self.value(&self.mesh.vertices().texcoords, face, corner)
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        self.tangents[self.faces[face] * 3 + corner] =
            space.map_or([0.0; 4], |space| space.tangent_encoded());
    }
}
