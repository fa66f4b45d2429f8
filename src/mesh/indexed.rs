//! The mesh: a vertex buffer, an index buffer, and what is derived from them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::array_data::ArrayData;
use super::bounds::Bounds;
use super::clusters::Clusters;
use super::shape::Shape;
use super::triangle::{face_normal, triangle_positions};
use super::vertices::Vertices;
use crate::error::Result;
use crate::memory::{self, Advice};

/// What a mesh is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Primitive {
    /// Three vertices.
    #[default]
    Triangle,
    /// Two vertices.
    Line,
    /// One vertex.
    Point,
}

/// Triangles, lines or points, checked and ready to draw. Cloning shares the vertices.
///
/// ```
/// use edgewalk::Mesh;
///
/// let triangle = Mesh::builder([[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]).build()?;
/// assert_eq!(triangle.normals()[0], edgewalk::glam::Vec3::Z);
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[derive(Clone)]
pub struct Mesh {
    pub(super) buffers: Arc<MeshBuffers>,
    pub(crate) primitive: Primitive,
    /// Positions are relative to this, which keeps a model far from the origin precise in `f32`.
    pub(crate) origin: DVec3,
    /// The box around the finite positions, relative to `origin`.
    pub(crate) bounds: Bounds,
    /// Whether some points are [outliers](super::outliers), and left out of `bounds`.
    pub(crate) has_outliers: bool,
    /// The analytic shape that it approximates, unless the caller chose its segments.
    pub(crate) shape: Option<Shape>,
}

/// The vertex and index buffers, and what is computed from them alone. A mesh's clones share them.
#[derive(Clone)]
pub(super) struct MeshBuffers {
    vertices: Vertices,
    /// Three per primitive. A line or a point repeats its last.
    indices: Vec<[u32; 3]>,
    has_translucent_colors: bool,
    array_data: Option<Box<ArrayData>>,
    /// Only a compiled mesh has them.
    clusters: Option<Clusters>,
    facets: OnceLock<Vertices>,
    pub(super) with_tangents: OnceLock<Mesh>,
}

impl Mesh {
    /// The caller has checked the indices and the lengths of the attributes.
    pub(crate) fn assemble(
        vertices: Vertices,
        primitive: Primitive,
        indices: Vec<[u32; 3]>,
        origin: DVec3,
    ) -> Self {
        Self {
            bounds: Bounds::around(&vertices.positions),
            buffers: Arc::new(MeshBuffers {
                has_translucent_colors: vertices.colors.iter().any(|color| color[3] != 1.0),
                vertices,
                indices,
                array_data: None,
                clusters: None,
                facets: OnceLock::new(),
                with_tangents: OnceLock::new(),
            }),
            primitive,
            origin,
            has_outliers: false,
            shape: None,
        }
    }

    /// Whether a clone holds its vertices too. Like [`registers`](crate::registers), it is not yet a promise.
    #[doc(hidden)]
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.buffers) > 1
    }

    /// Whether it is in every way the same as another, which is told without comparing any vertex.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        let Self { buffers, primitive, origin, bounds, has_outliers, shape } = other;
        Arc::ptr_eq(&self.buffers, buffers)
            && (&self.primitive, &self.origin, &self.bounds) == (primitive, origin, bounds)
            && (&self.has_outliers, &self.shape) == (has_outliers, shape)
    }

    /// The same for all its clones, and for no other mesh that exists at the same time.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.buffers).addr()
    }

    pub(super) fn into_buffers(self) -> (Vertices, Vec<[u32; 3]>, ArrayData) {
        let MeshBuffers { vertices, indices, array_data, .. } = Arc::unwrap_or_clone(self.buffers);
        (vertices, indices, *array_data.unwrap_or_default())
    }

    #[inline]
    pub(crate) fn vertices(&self) -> &Vertices {
        &self.buffers.vertices
    }

    pub(crate) fn has_translucent_colors(&self) -> bool {
        self.buffers.has_translucent_colors
    }

    #[inline]
    pub(crate) fn array_data(&self) -> &ArrayData {
        self.buffers.array_data.as_deref().unwrap_or(ArrayData::NONE)
    }

    pub(super) fn set_array_data(&mut self, data: ArrayData) {
        Arc::make_mut(&mut self.buffers).array_data = Some(Box::new(data));
    }

    pub(crate) fn clusters(&self) -> Option<&Clusters> {
        self.buffers.clusters.as_ref()
    }

    pub(super) fn set_clusters(&mut self, clusters: Option<Clusters>) {
        Arc::make_mut(&mut self.buffers).clusters = clusters;
    }

    /// One per vertex, or none.
    pub(crate) fn set_tangents(&mut self, tangents: Vec<[f32; 4]>) {
        Arc::make_mut(&mut self.buffers).vertices.tangents = tangents;
    }

    /// The vertex positions, relative to [`origin`](Self::origin).
    pub fn positions(&self) -> &[Vec3] {
        bytemuck::cast_slice(&self.vertices().positions)
    }

    /// Zero, unless the mesh was read from a file that puts it far from the origin.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// One normal per vertex. Lines and points may have none.
    pub fn normals(&self) -> &[Vec3] {
        bytemuck::cast_slice(&self.vertices().normals)
    }

    /// One (s, t) per vertex, or none.
    pub fn texcoords(&self) -> &[Vec2] {
        bytemuck::cast_slice(&self.vertices().texcoords)
    }

    /// The second set of texture coordinates, or none.
    pub fn second_texcoords(&self) -> &[Vec2] {
        bytemuck::cast_slice(&self.vertices().second_texcoords)
    }

    /// What all its [`primitives`](Self::primitives) are.
    pub fn primitive(&self) -> Primitive {
        self.primitive
    }

    /// One red, green, blue and alpha per vertex, or none.
    pub fn colors(&self) -> &[[f32; 4]] {
        &self.vertices().colors
    }

    /// Three vertex indices per primitive. A line or a point repeats its last.
    #[inline]
    pub fn primitives(&self) -> &[[u32; 3]] {
        &self.buffers.indices
    }

    pub(crate) fn is_flat(&self) -> bool {
        (self.bounds.high - self.bounds.low).min_element() == 0.0
    }

    /// A conservative test of convexity: whether the mesh is small enough to check by brute force,
    /// and has no vertex in front of any face.
    pub(crate) fn is_plainly_convex(&self) -> bool {
        const MAX_CHECKED: usize = 64;
        let tolerance = self.bounds.radius() * 1e-6;
        let has_all_behind = |&triangle: &[u32; 3]| {
            let points = triangle_positions(&self.vertices().positions, triangle);
            let normal = face_normal(points).normalize_or_zero();
            self.positions()
                .iter()
                .all(|position| normal.dot(position.as_dvec3() - points[0]) <= tolerance)
        };
        self.primitive == Primitive::Triangle
            && self.primitives().len().max(self.positions().len()) <= MAX_CHECKED
            && self.primitives().iter().all(has_all_behind)
    }

    /// The mesh unwelded for flat shading: no vertex is shared, and each has its face's normal.
    pub(crate) fn faceted(&self) -> (Vertices, Vec<[u32; 3]>) {
        let mut vertices = self.vertices().select(self.primitives().as_flattened());
        vertices.normals = self.facets().normals.iter().flat_map(|&normal| [normal; 3]).collect();
        (
            vertices,
            (0..self.primitives().len() as u32)
                .map(|face| [0, 1, 2].map(|corner| 3 * face + corner))
                .collect(),
        )
    }

    /// Whether there is the memory for [`facets`](Self::facets).
    pub(crate) fn check_room_for_facets(&self) -> Result<()> {
        let count = if self.buffers.facets.get().is_some() { 0 } else { self.primitives().len() };
        let what = format_args!("the flat shading of {count} triangles");
        memory::check(memory::bytes(count, size_of::<[f32; 10]>()), what, Advice::Model)
    }

    /// One point per triangle, for flat shading: its centroid, its own normal and its mean colour.
    pub(crate) fn facets(&self) -> &Vertices {
        self.buffers.facets.get_or_init(|| {
            let Vertices { positions, colors, .. } = self.vertices();
            let mut facets = Vertices::default();
            facets.positions.reserve_exact(self.primitives().len());
            facets.normals.reserve_exact(self.primitives().len());
            facets.colors.reserve_exact(if colors.is_empty() {
                0
            } else {
                self.primitives().len()
            });
            for &triangle in self.primitives() {
                let points = triangle_positions(positions, triangle);
                facets.positions.push((points.iter().sum::<DVec3>() / 3.0).as_vec3().into());
                facets.normals.push(face_normal(points).normalize_or_zero().as_vec3().into());
                if !colors.is_empty() {
                    let sum: Vec4 =
                        triangle.iter().map(|&vertex| Vec4::from(colors[vertex as usize])).sum();
                    facets.colors.push((sum / 3.0).into());
                }
            }
            facets
        })
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Mesh")
            .field("vertices", &self.vertices().positions.len())
            .field("primitives", &self.primitives().len())
            .finish_non_exhaustive()
    }
}
