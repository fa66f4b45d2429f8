//! The scene's triangles, subdivided into *elements* that are small enough to light at their
//! vertices, the *nodes*.

use glam::{Affine3A, DMat4, Mat3, Vec3};

use crate::error::Result;
use crate::limits;
use crate::memory::{self, Advice};
use crate::mesh::Vertices;
use crate::pipeline::{Cull, DrawLabel, Shading};
use crate::ray::has_area;
use crate::scene::Scene;

/// How far a viewpoint is offset from its surface, in radii of the scene. It also sets a hemicube's
/// near plane.
pub(super) const SURFACE_OFFSET: f32 = 1e-4;

/// The vertices of one side of a part. A two-sided part has two, which are lit separately.
#[derive(Clone)]
pub(super) struct ElementMesh {
    pub(super) label: DrawLabel,
    /// In object space.
    pub(super) vertices: Vertices,
    to_scene: Affine3A,
    normals_to_scene: Mat3,
    /// Whether the part has a second mesh for its other side.
    pub(super) is_two_sided: bool,
}

/// A node, in the solver's space.
#[derive(Clone, Copy)]
pub(super) struct ElementNode {
    pub(super) mesh: u32,
    /// Its index in that mesh's vertices.
    pub(super) vertex: u32,
    pub(super) position: Vec3,
    pub(super) normal: Vec3,
    /// Where it split an edge, if it came from subdivision.
    pub(super) split: Option<EdgePoint>,
    /// How far above it the smooth surface lies that the normals stand for.
    pub(super) bulge: f32,
}

/// A point a fraction of the way from one node to another.
#[derive(Clone, Copy)]
pub(super) struct EdgePoint {
    pub(super) edge: [u32; 2],
    pub(super) fraction: f32,
}

impl EdgePoint {
    pub(super) fn midpoint(edge: [u32; 2]) -> Self {
        Self { edge, fraction: 0.5 }
    }
}

#[derive(Clone, Default)]
pub(super) struct Elements {
    pub(super) meshes: Vec<ElementMesh>,
    pub(super) nodes: Vec<ElementNode>,
    /// Counter-clockwise in object space.
    pub(super) triangles: Vec<[u32; 3]>,
}

pub(super) fn edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Checks the memory for all that the solver makes of this many elements.
pub(super) fn check_memory(count: usize) -> Result<()> {
    /// Peak memory, while a solution's meshes are made.
    const BYTES_PER_ELEMENT: usize = 600;
    let what = format_args!("the radiosity of {count} elements");
    memory::check(memory::bytes(count, BYTES_PER_ELEMENT), what, Advice::Elements)
}

impl Elements {
    /// `view` maps world space to the solver's space.
    pub(super) fn new(scene: &Scene, view: &DMat4) -> Result<Self> {
        let mut elements = Self::default();
        for (label, object, part) in scene.labelled_parts().filter(|(.., part)| has_area(part)) {
            limits::check(
                "the number of elements",
                (elements.triangles.len() + part.mesh.primitives().len())
                    .max(elements.nodes.len() / 3),
                limits::ELEMENTS,
            )?;
            let to_scene = Affine3A::from_mat4(object.model_view(part, view).as_mat4());
            let source = &*part.mesh;
            let sides: &[f32] = match part.state.cull {
                Cull::Back => &[1.0],
                Cull::Front => &[-1.0],
                Cull::None => &[1.0, -1.0],
            };
            check_memory(elements.triangles.len() + sides.len() * source.primitives().len())?;
            for &side in sides {
                let faceted = (part.state.shading == Shading::Flat).then(|| source.faceted());
                let (mut vertices, corners) = faceted
                    .unwrap_or_else(|| (source.vertices().clone(), source.primitives().to_vec()));
                vertices
                    .normals
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|component| *component *= side);
                vertices.tangents.clear();
                let first = elements.nodes.len() as u32;
                let count = vertices.positions.len() as u32;
                let normals_to_scene = crate::pipeline::normal_matrix(to_scene.matrix3.as_dmat3());
                elements.meshes.push(ElementMesh {
                    label,
                    vertices,
                    to_scene,
                    normals_to_scene,
                    is_two_sided: sides.len() == 2,
                });
                (0..count).for_each(|vertex| {
                    _ = elements.add_node(elements.meshes.len() as u32 - 1, vertex, None)
                });
                for [a, b, c] in corners {
                    let triangle =
                        if side > 0.0 { [a, b, c] } else { [a, c, b] }.map(|vertex| first + vertex);
                    elements
                        .triangles
                        .extend(elements.area(triangle).is_normal().then_some(triangle));
                }
            }
        }
        Ok(elements)
    }

    pub(super) fn add_node(&mut self, mesh: u32, vertex: u32, split: Option<EdgePoint>) -> u32 {
        let ElementMesh { vertices, to_scene, normals_to_scene, .. } = &self.meshes[mesh as usize];
        let position = to_scene.transform_point3(vertices.positions[vertex as usize].into());
        let normal = (*normals_to_scene * Vec3::from(vertices.normals[vertex as usize]))
            .normalize_or(Vec3::Y);
        let bulge = split.map_or(0.0, |EdgePoint { edge: [from, to], fraction }| {
            self.bulge_at([from, to, to], Vec3::new(1.0 - fraction, fraction, 0.0))
        });
        self.nodes.push(ElementNode { mesh, vertex, position, normal, split, bulge });
        self.nodes.len() as u32 - 1
    }

    /// The [bulge](ElementNode::bulge) at a point of a triangle. A shadow ray must start above it, or
    /// the facets of a round object would shadow each other in steps.
    pub(super) fn bulge_at(&self, triangle: [u32; 3], barycentrics: Vec3) -> f32 {
        let term = |corner: usize| {
            let next = (corner + 1) % 3;
            let [from, to] = [corner, next].map(|corner| &self.nodes[triangle[corner] as usize]);
            let arch = (to.position - from.position).dot(to.normal - from.normal).max(0.0);
            barycentrics[corner] * (from.bulge + barycentrics[next] * arch)
        };
        (0..3).map(term).sum()
    }

    pub(super) fn mesh_of(&self, triangle: [u32; 3]) -> &ElementMesh {
        &self.meshes[self.nodes[triangle[0] as usize].mesh as usize]
    }

    /// The positions, counter-clockwise in the solver's space. A mirroring transform reverses their
    /// order.
    pub(super) fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        let [a, b, c] = triangle.map(|node| self.nodes[node as usize].position);
        if self.mesh_of(triangle).to_scene.matrix3.determinant() < 0.0 {
            [a, c, b]
        } else {
            [a, b, c]
        }
    }

    fn area_vector(&self, triangle: [u32; 3]) -> Vec3 {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(c - a)
    }

    pub(super) fn area(&self, triangle: [u32; 3]) -> f32 {
        self.area_vector(triangle).length() / 2.0
    }

    pub(super) fn centroid_and_normal(&self, triangle: [u32; 3]) -> [Vec3; 2] {
        [
            self.corners(triangle).into_iter().sum::<Vec3>() / 3.0,
            self.area_vector(triangle).normalize_or(Vec3::Y),
        ]
    }

    pub(super) fn length(&self, [from, to]: [u32; 2]) -> f32 {
        self.nodes[from as usize].position.distance(self.nodes[to as usize].position)
    }

    /// A point near a node, just inside a triangle and just above it. In the corner of a room, the
    /// node itself would lie in the next wall, and see both sides of that.
    pub(super) fn inset_point(&self, triangle: [u32; 3], node: u32, offset: f32) -> Vec3 {
        let [centroid, normal] = self.centroid_and_normal(triangle);
        let position = self.nodes[node as usize].position;
        position + ((centroid - position) / 2.0).clamp_length_max(10.0 * offset) + normal * offset
    }

    /// For each node that a triangle uses, its inset point and its normal.
    pub(super) fn viewpoints(&self, offset: f32) -> Vec<Option<[Vec3; 2]>> {
        let mut viewpoints = vec![None; self.nodes.len()];
        for (&triangle, node) in
            self.triangles.iter().flat_map(|triangle| triangle.map(|node| (triangle, node)))
        {
            viewpoints[node as usize].get_or_insert_with(|| {
                [self.inset_point(triangle, node, offset), self.nodes[node as usize].normal]
            });
        }
        viewpoints
    }
}
