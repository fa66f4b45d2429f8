//! The scene's triangles, cut into *elements* that are small enough to light at their vertices.
//!
//! It is edges that are halved, and every triangle along an edge is cut with it. So the mesh never gets
//! a vertex in the middle of an edge, at which its light would jump or a crack would open.

use foldhash::{HashMap, HashSet};
use glam::{Affine3A, DMat4, Mat3, Vec3};

use crate::error::Result;
use crate::limits;
use crate::memory::{self, Advice};
use crate::mesh::Vertices;
use crate::pipeline::{Cull, DrawLabel, Shading};
use crate::ray::has_area;
use crate::scene::Scene;

/// One side of a part.
pub(super) struct Sheet {
    pub(super) label: DrawLabel,
    /// In the mesh's own space.
    pub(super) vertices: Vertices,
    to_scene: Affine3A,
    normals_to_scene: Mat3,
    /// Whether the part has a second sheet for its other side.
    pub(super) has_twin: bool,
}

/// A vertex, in the space of the whole scene.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) sheet: u32,
    /// Its place in the sheet.
    pub(super) vertex: u32,
    pub(super) position: Vec3,
    pub(super) normal: Vec3,
    /// The ends of the edge that it halved.
    pub(super) parents: Option<[u32; 2]>,
}

#[derive(Default)]
pub(super) struct Elements {
    pub(super) sheets: Vec<Sheet>,
    pub(super) nodes: Vec<Node>,
    /// Counter-clockwise in the mesh's own space.
    pub(super) triangles: Vec<[u32; 3]>,
}

pub(super) fn edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Checks the memory for all that the solver makes of this many elements.
fn check_memory(count: usize) -> Result<()> {
    /// At the peak, while a solution's meshes are made.
    const BYTES_PER_ELEMENT: usize = 600;
    let what = format_args!("the radiosity of {count} elements");
    memory::check(memory::bytes(count, BYTES_PER_ELEMENT), what, Advice::Elements)
}

impl Elements {
    /// In the space that `view` makes of world space.
    pub(super) fn new(scene: &Scene, view: &DMat4) -> Result<Self> {
        let mut elements = Self::default();
        for (label, object, part) in scene.labelled_parts().filter(|(.., part)| has_area(part)) {
            limits::check(
                "the number of elements",
                (elements.triangles.len() + part.mesh.primitives().len())
                    .max(elements.nodes.len() / 3),
                limits::ELEMENTS,
            )?;
            let (to_scene, mesh) =
                (Affine3A::from_mat4(object.placement(part, view).as_mat4()), &*part.mesh);
            let sides: &[f32] = match part.state.cull {
                Cull::Back => &[1.0],
                Cull::Front => &[-1.0],
                Cull::None => &[1.0, -1.0],
            };
            check_memory(elements.triangles.len() + sides.len() * mesh.primitives().len())?;
            for &side in sides {
                let faceted = (part.state.shading == Shading::Flat).then(|| mesh.faceted());
                let (mut vertices, corners) = faceted
                    .unwrap_or_else(|| (mesh.vertices().clone(), mesh.primitives().to_vec()));
                vertices
                    .normals
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|component| *component *= side);
                vertices.tangents.clear();
                let (first, count) = (elements.nodes.len() as u32, vertices.positions.len() as u32);
                let normals_to_scene = crate::pipeline::normal_matrix(to_scene.matrix3.as_dmat3());
                elements.sheets.push(Sheet {
                    label,
                    vertices,
                    to_scene,
                    normals_to_scene,
                    has_twin: sides.len() == 2,
                });
                (0..count).for_each(|vertex| {
                    _ = elements.add_node(elements.sheets.len() as u32 - 1, vertex, None)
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

    fn add_node(&mut self, sheet: u32, vertex: u32, parents: Option<[u32; 2]>) -> u32 {
        let Sheet { vertices, to_scene, normals_to_scene, .. } = &self.sheets[sheet as usize];
        let position = to_scene.transform_point3(vertices.positions[vertex as usize].into());
        let normal = (*normals_to_scene * Vec3::from(vertices.normals[vertex as usize]))
            .normalize_or(Vec3::Y);
        self.nodes.push(Node { sheet, vertex, position, normal, parents });
        self.nodes.len() as u32 - 1
    }

    pub(super) fn sheet_of(&self, triangle: [u32; 3]) -> &Sheet {
        &self.sheets[self.nodes[triangle[0] as usize].sheet as usize]
    }

    /// Counter-clockwise in the scene's space, which a mirroring transform makes another order.
    pub(super) fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        let [a, b, c] = triangle.map(|node| self.nodes[node as usize].position);
        if self.sheet_of(triangle).to_scene.matrix3.determinant() < 0.0 {
            [a, c, b]
        } else {
            [a, b, c]
        }
    }

    fn doubled_normal(&self, triangle: [u32; 3]) -> Vec3 {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(c - a)
    }

    pub(super) fn area(&self, triangle: [u32; 3]) -> f32 {
        self.doubled_normal(triangle).length() / 2.0
    }

    /// Its centroid, and its normal.
    pub(super) fn middle(&self, triangle: [u32; 3]) -> [Vec3; 2] {
        [
            self.corners(triangle).into_iter().sum::<Vec3>() / 3.0,
            self.doubled_normal(triangle).normalize_or(Vec3::Y),
        ]
    }

    pub(super) fn length(&self, [from, to]: [u32; 2]) -> f32 {
        self.nodes[from as usize].position.distance(self.nodes[to as usize].position)
    }

    /// An edge by its ends' places, so that it is one edge on both sides of a crease.
    fn place_of(&self, edge: [u32; 2]) -> [[u32; 3]; 2] {
        let [from, to] = edge
            .map(|node| (self.nodes[node as usize].position + 0.0).to_array().map(f32::to_bits));
        [from.min(to), from.max(to)]
    }

    /// Halves some edges.
    pub(super) fn halve(&mut self, chosen: impl IntoIterator<Item = [u32; 2]>) -> Result<()> {
        let chosen: HashSet<_> = chosen.into_iter().map(|edge| self.place_of(edge)).collect();
        limits::check(
            "the number of elements",
            self.triangles.len() + 2 * chosen.len(),
            limits::ELEMENTS,
        )?;
        check_memory(self.triangles.len() + 2 * chosen.len())?;
        let (mut middles, mut waiting) = (HashMap::default(), std::mem::take(&mut self.triangles));
        waiting.reverse();
        while let Some(triangle) = waiting.pop() {
            // The longest first, which keeps the pieces from growing thin.
            let is_chosen = |&side: &usize| chosen.contains(&self.place_of(edges(triangle)[side]));
            let longest = (0..3).filter(is_chosen).max_by(|&a, &b| {
                self.length(edges(triangle)[a]).total_cmp(&self.length(edges(triangle)[b]))
            });
            let Some(side) = longest else {
                self.triangles.push(triangle);
                continue;
            };
            let [from, to, apex] = [0, 1, 2].map(|step| triangle[(side + step) % 3]);
            let middle = *middles
                .entry([from.min(to), from.max(to)])
                .or_insert_with(|| self.add_middle([from, to]));
            // Where rounding leaves no room between the ends, halving would never end.
            if [from, to].iter().any(|&end| self.length([end, middle]) == 0.0)
                || self.place_of([middle, apex]) == self.place_of([from, to])
            {
                self.triangles.push(triangle);
            } else {
                waiting.extend([[middle, to, apex], [from, middle, apex]]);
            }
        }
        Ok(())
    }

    fn add_middle(&mut self, edge: [u32; 2]) -> u32 {
        let [from, to] = edge.map(|node| self.nodes[node as usize]);
        let vertex = self.sheets[from.sheet as usize].vertices.add_middle([from.vertex, to.vertex]);
        self.add_node(from.sheet, vertex, Some(edge))
    }

    /// Halves edges until no triangle has one that is longer than `longest` of its corners.
    pub(super) fn refine_to(&mut self, longest: impl Fn([Vec3; 3]) -> f32) -> Result<()> {
        loop {
            let too_long = |&triangle: &[u32; 3]| {
                let (longest, this) = (longest(self.corners(triangle)), &*self);
                edges(triangle).into_iter().filter(move |&edge| this.length(edge) > longest)
            };
            let long: Vec<_> = self.triangles.iter().flat_map(too_long).collect();
            let before = self.triangles.len();
            self.halve(long)?;
            if self.triangles.len() == before {
                return Ok(());
            }
        }
    }

    /// A point near a node, just inside a triangle and just above it. In a corner, the node itself would
    /// lie in the next wall, and see both sides of that.
    pub(super) fn inside(&self, triangle: [u32; 3], node: u32, margin: f32) -> Vec3 {
        let ([centroid, facing], position) =
            (self.middle(triangle), self.nodes[node as usize].position);
        position + ((centroid - position) / 2.0).clamp_length_max(10.0 * margin) + facing * margin
    }

    /// For each node that some triangle has, such a point and the node's normal.
    pub(super) fn viewpoints(&self, margin: f32) -> Vec<Option<[Vec3; 2]>> {
        let mut viewpoints = vec![None; self.nodes.len()];
        for (&triangle, node) in
            self.triangles.iter().flat_map(|triangle| triangle.map(|node| (triangle, node)))
        {
            viewpoints[node as usize].get_or_insert_with(|| {
                [self.inside(triangle, node, margin), self.nodes[node as usize].normal]
            });
        }
        viewpoints
    }
}
