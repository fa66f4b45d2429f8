//! The acceleration structure: a top-level BVH in eye space over instances, and a bottom-level BVH
//! for each mesh.
//!
//! A model has an instance for each material. If hundreds are mingled, their boxes all overlap, and
//! a ray would traverse every one's BVH. So many instances with one transform share a single BVH.

use std::sync::Arc;

use foldhash::HashMap;
use glam::{Affine3A, DMat4, DVec3, Mat3, Vec3, Vec4};
use smallvec::{SmallVec, smallvec};

use super::bvh::{Aabb, Bvh, EMPTY_AABB, is_finite, union};
use super::mesh_bvh::{BvhCache, MeshBvh};
use crate::error::Result;
use crate::limits;
use crate::memory::{self, Advice};
use crate::mesh::{Mesh, Primitive, Shape};
use crate::pass::{Material, State};
use crate::pipeline::{ColorMask, Cull, DrawLabel, PolygonMode};
use crate::scene::{Object, Part, Scene};

/// Motion blur divides the shutter interval into this many steps, so that a moving instance's
/// transforms can be computed beforehand.
pub(super) const TIME_STEPS: usize = 256;

// A ray holds its time step in a byte.
const _: () = assert!(TIME_STEPS <= 1 << u8::BITS);

/// So many meshes in one object space share a BVH.
const MIN_MERGED_MESHES: usize = 16;

/// What rays are intersected with, in object space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Surface {
    Triangles,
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

    /// Whether a hit on this side is culled.
    pub(super) fn culls(&self, is_front: bool) -> bool {
        self.cull == if is_front { Cull::Front } else { Cull::Back }
    }

    pub(super) fn aabb(&self) -> Aabb {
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

/// A leaf of the top-level BVH: one instance, or many that share a transform.
pub(super) struct InstanceGroup {
    pub(super) members: SmallVec<[u32; 1]>,
    /// An analytic shape has none.
    pub(super) bvh: Option<Arc<MeshBvh>>,
}

pub(crate) struct World<'a> {
    /// In the scene's order.
    pub(super) instances: Vec<Instance<'a>>,
    pub(super) groups: Vec<InstanceGroup>,
    pub(super) bvh: Bvh,
    /// Whether any shadow caster lets light through.
    pub(super) has_translucent_casters: bool,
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
                    _ => Surface::Triangles,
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
        let mut previous = std::mem::take(bvhs);
        let mut groups = Vec::new();
        for members in group_by_transform(&instances) {
            let mesh_of = |&member: &u32| &scene.part(instances[member as usize].label).mesh;
            let meshes: SmallVec<[_; 1]> = members.iter().map(mesh_of).collect();
            let bvh = (instances[members[0] as usize].surface == Surface::Triangles)
                .then(|| bvhs.get_or_build(&meshes, &mut previous));
            groups.push(InstanceGroup { members, bvh: bvh.transpose()? });
        }
        let aabb = |group: &InstanceGroup| {
            let members = group.members.iter().map(|&member| instances[member as usize].aabb());
            members.filter(is_finite).fold(EMPTY_AABB, union)
        };
        Ok(Self {
            bvh: Bvh::new(groups.iter().map(aabb), 1),
            has_translucent_casters: (instances.iter())
                .any(|instance| instance.casts_shadow && !instance.is_opaque),
            groups,
            instances,
        })
    }
}

/// A ball around some instances.
#[derive(Clone, Copy)]
pub(crate) struct BoundingSphere {
    pub(crate) center: Vec3,
    pub(crate) radius: f32,
}

impl World<'_> {
    /// At most `count` spheres that together hold all instances whose material passes a test.
    pub(crate) fn bounding_spheres(
        &self,
        count: usize,
        is_wanted: impl Fn(&Material) -> bool,
    ) -> Vec<BoundingSphere> {
        let wanted = self.instances.iter().filter(|instance| is_wanted(&instance.state.material));
        let aabbs: Vec<_> = wanted.map(Instance::aabb).collect();
        // Instances that are neighbours in a BVH's leaves are neighbours in space.
        let order = Bvh::new(aabbs.iter().copied(), 1).order;
        let sphere = |members: &[u32]| {
            let [low, high] =
                members.iter().map(|&member| aabbs[member as usize]).fold(EMPTY_AABB, union);
            BoundingSphere { center: low.midpoint(high), radius: low.distance(high) / 2.0 }
        };
        order
            .chunks(order.len().div_ceil(count).max(1))
            .map(sphere)
            .filter(|sphere| sphere.radius > 0.0)
            .collect()
    }
}

/// The members of each [`InstanceGroup`].
fn group_by_transform(instances: &[Instance]) -> Vec<SmallVec<[u32; 1]>> {
    let transform_of = |instance: &Instance| match &instance.poses[..] {
        [pose] if instance.surface == Surface::Triangles => {
            Some(pose.to_local.to_cols_array().map(f32::to_bits))
        }
        _ => None,
    };
    let mut sharers = HashMap::<_, SmallVec<[u32; 1]>>::default();
    for (instance, number) in instances.iter().zip(0..) {
        if let Some(transform) = transform_of(instance) {
            sharers.entry(transform).or_default().push(number);
        }
    }
    sharers.retain(|_, members| {
        let counts =
            members.iter().map(|&member| instances[member as usize].mesh.primitives().len());
        members.len() >= MIN_MERGED_MESHES && counts.sum::<usize>() <= limits::PRIMITIVES as usize
    });
    let group_led_by = |(instance, number): (&Instance, u32)| match transform_of(instance)
        .and_then(|transform| sharers.get(&transform))
    {
        Some(members) => (members[0] == number).then(|| members.clone()),
        None => Some(smallvec![number]),
    };
    instances.iter().zip(0..).filter_map(group_led_by).collect()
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
