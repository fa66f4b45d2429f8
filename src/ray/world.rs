//! The acceleration structure: a top-level BVH in eye space over instances, and a bottom-level BVH
//! for each mesh.

use std::sync::Arc;

use foldhash::HashMap;
use glam::{Affine3A, DMat4, DVec3, Mat3, Vec3, Vec4};

use super::bvh::{Aabb, Bvh, EMPTY_AABB, union};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::mesh::{Mesh, Primitive, Shape};
use crate::pass::State;
use crate::pipeline::{ColorMask, Cull, DrawLabel, PolygonMode};
use crate::scene::{Object, Part, Scene};

/// Motion blur divides the shutter interval into this many steps, so that a moving instance's
/// transforms can be computed beforehand.
pub(super) const TIME_STEPS: usize = 256;

// A ray holds its time step in a byte.
const _: () = assert!(TIME_STEPS <= 1 << u8::BITS);

/// A mesh's BVH, and its triangles in the order of the leaves.
pub(super) struct MeshBvh {
    pub(super) bvh: Bvh,
    pub(super) corners: Vec<[Vec3; 3]>,
}

/// The BVHs of the meshes that were last traced, keyed by the mesh's address.
#[derive(Default)]
pub(crate) struct BvhCache(HashMap<usize, (Arc<Mesh>, Arc<MeshBvh>)>);

impl BvhCache {
    /// An entry keeps its mesh alive, so that no other mesh can reuse the address.
    fn get_or_build(&mut self, mesh: &Arc<Mesh>, previous: &mut Self) -> Result<Arc<MeshBvh>> {
        /// Peak memory while the BVH is built.
        const BYTES_PER_TRIANGLE: usize = 160;
        let key = Arc::as_ptr(mesh).addr();
        let count = mesh.primitives().len();
        if !self.0.contains_key(&key) && !previous.0.contains_key(&key) {
            let what = format_args!("the BVH of {count} triangles");
            memory::check(memory::bytes(count, BYTES_PER_TRIANGLE), what, Advice::Model)?;
        }
        let build = || {
            let corners_of = |triangle: u32| {
                mesh.primitives()[triangle as usize].map(|vertex| mesh.positions()[vertex as usize])
            };
            let aabb = |triangle| {
                corners_of(triangle).into_iter().try_fold(EMPTY_AABB, |all, corner| {
                    corner.is_finite().then(|| union(all, [corner; 2]))
                })
            };
            let bvh = Bvh::new(
                (0..mesh.primitives().len() as u32)
                    .map(|triangle| aabb(triangle).unwrap_or(EMPTY_AABB)),
                3,
            );
            (
                Arc::clone(mesh),
                Arc::new(MeshBvh {
                    corners: bvh.order.iter().copied().map(corners_of).collect(),
                    bvh,
                }),
            )
        };
        Ok(Arc::clone(
            &self.0.entry(key).or_insert_with(|| previous.0.remove(&key).unwrap_or_else(build)).1,
        ))
    }
}

/// What rays are intersected with, in object space.
pub(super) enum Surface {
    Triangles(Arc<MeshBvh>),
    Sphere,
    Square,
}

/// Whether the built-in sphere and plane are intersected analytically or as their triangles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ShapeMode {
    Analytic,
    Tessellated,
}

/// An instance's transform at one time step.
#[derive(Clone, Copy)]
pub(super) struct Pose {
    pub(super) to_eye: Affine3A,
    pub(super) to_local: Affine3A,
}

impl Pose {
    pub(super) fn normals_to_eye(&self) -> Mat3 {
        Mat3::from(self.to_local.matrix3).transpose()
    }
}

/// One part of an object.
pub(super) struct Instance<'a> {
    pub(super) label: DrawLabel,
    pub(super) mesh: &'a Mesh,
    pub(super) state: &'a State,
    pub(super) surface: Surface,
    /// One for each time step, or just one if the instance does not move.
    pub(super) poses: Vec<Pose>,
    pub(super) clip_planes: Vec<Vec4>,
    /// Glass is never culled, since refracted rays must hit its back faces.
    pub(super) cull: Cull,
    pub(super) is_visible: bool,
    pub(super) casts_shadow: bool,
    /// Whether it blocks all light, wherever it is hit.
    pub(super) is_opaque: bool,
}

impl Instance<'_> {
    pub(super) fn pose(&self, time: u8) -> &Pose {
        &self.poses[usize::from(time) % self.poses.len()]
    }

    fn aabb(&self) -> Aabb {
        let corners = || self.mesh.bounds.corners().map(DVec3::as_vec3);
        // An analytic sphere reaches a little past its mesh.
        let scale = if matches!(self.surface, Surface::Sphere) { 1.01 } else { 1.0 };
        let in_eye_space = self
            .poses
            .iter()
            .flat_map(|pose| corners().map(|corner| pose.to_eye.transform_point3(corner * scale)));
        in_eye_space.fold(EMPTY_AABB, |all, corner| union(all, [corner; 2]))
    }
}

pub(crate) struct World<'a> {
    /// In the scene's order.
    pub(super) instances: Vec<Instance<'a>>,
    pub(super) bvh: Bvh,
}

/// Lines and points have no area for a ray to hit.
pub(crate) fn has_area(part: &Part) -> bool {
    part.mesh.primitive == Primitive::Triangle && part.state.polygon_mode == PolygonMode::Fill
}

impl<'a> World<'a> {
    pub(crate) fn new(
        scene: &'a Scene,
        view: &DMat4,
        shapes: ShapeMode,
        bvhs: &mut BvhCache,
    ) -> Result<Self> {
        let mut previous = std::mem::take(bvhs);
        let mut instances = Vec::new();
        for (label, object, part) in scene.labelled_parts().filter(|(.., part)| has_area(part)) {
            let Some(poses) = poses(object, part, view, scene.ray.shutter) else { continue };
            memory::check(memory::bytes(poses.len(), size_of::<Pose>()), "motion", Advice::Model)?;
            let state = &part.state;
            let material = &*part.state.material;
            instances.push(Instance {
                label,
                mesh: if material.normal_map.is_some() {
                    part.mesh.check_room_for_tangents()?;
                    part.mesh.with_tangents()
                } else {
                    &part.mesh
                },
                state,
                surface: match part.mesh.shape.filter(|_| shapes == ShapeMode::Analytic) {
                    Some(Shape::Sphere) => Surface::Sphere,
                    Some(Shape::Plane) => Surface::Square,
                    _ => Surface::Triangles(bvhs.get_or_build(&part.mesh, &mut previous)?),
                },
                poses,
                clip_planes: state
                    .clip_planes
                    .iter()
                    .map(|&plane| (view.inverse().transpose() * plane).as_vec4())
                    .collect(),
                cull: if material.transmission != 0.0 { Cull::None } else { state.cull },
                is_visible: state.color_mask != ColorMask::NONE,
                casts_shadow: object.casts_shadow,
                is_opaque: state.color_mask == ColorMask::NONE || material.is_opaque(),
            });
        }
        Ok(Self { bvh: Bvh::new(instances.iter().map(Instance::aabb), 1), instances })
    }
}

/// `None` if a transform has no inverse.
fn poses(object: &Object, part: &Part, view: &DMat4, [open, close]: [f64; 2]) -> Option<Vec<Pose>> {
    let count = if open < close && object.is_moving() { TIME_STEPS } else { 1 };
    let pose = |time: usize| {
        let instant = open + (close - open) * (time as f64 + 0.5) / count as f64;
        let to_eye = with_thickness(
            *view * object.motion(instant) * object.model_view(part, &DMat4::IDENTITY),
        );
        let [to_eye, to_local] =
            [to_eye, to_eye.inverse()].map(|matrix| Affine3A::from_mat4(matrix.as_mat4()));
        (to_eye.is_finite() && to_local.is_finite()).then_some(Pose { to_eye, to_local })
    };
    (0..count).map(pose).collect()
}

/// Replaces a scale of zero along one axis by a tiny one. The flattened mesh is still visible, and
/// rays need the inverse.
fn with_thickness(mut matrix: DMat4) -> DMat4 {
    for axis in 0..3 {
        let [first, second] = [1, 2].map(|step| matrix.col((axis + step) % 3).truncate());
        if matrix.col(axis).truncate() == DVec3::ZERO {
            *matrix.col_mut(axis) =
                (first.cross(second).normalize_or_zero() * first.length() * 1e-4).extend(0.0);
        }
    }
    matrix
}
