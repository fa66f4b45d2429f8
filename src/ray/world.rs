//! A scene as rays see it: instances of forms, under one hierarchy, in eye space.

use std::sync::Arc;

use foldhash::HashMap;
use glam::{Affine3A, DMat4, DVec3, Mat3, Vec3, Vec4};

use super::bvh::{Bvh, Extent, NOWHERE, union};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::mesh::{Mesh, Primitive, Shape};
use crate::pass::State;
use crate::pipeline::{ColorMask, Cull, DrawLabel, PolygonMode};
use crate::scene::{Object, Part, Scene};

/// The open shutter is divided into this many moments, so that a moving thing's places can be listed.
pub(super) const MOMENTS: usize = 256;

/// A mesh's triangles, in the order of their hierarchy.
pub(super) struct Triangles {
    pub(super) bvh: Bvh,
    pub(super) corners: Vec<[Vec3; 3]>,
}

/// The hierarchies of the meshes that were last traced. They depend on a mesh alone.
#[derive(Default)]
pub(crate) struct Hierarchies(HashMap<usize, (Arc<Mesh>, Arc<Triangles>)>);

impl Hierarchies {
    /// The mesh is kept too, so that no other can come to lie at its address.
    fn of(&mut self, mesh: &Arc<Mesh>, earlier: &mut Self) -> Result<Arc<Triangles>> {
        /// At the peak, while the hierarchy is built.
        const BYTES_PER_TRIANGLE: usize = 160;
        let (key, count) = (Arc::as_ptr(mesh).addr(), mesh.primitives().len());
        if !self.0.contains_key(&key) && !earlier.0.contains_key(&key) {
            let what = format_args!("the BVH of {count} triangles");
            memory::check(memory::bytes(count, BYTES_PER_TRIANGLE), what, Advice::Model)?;
        }
        let build = || {
            let corners_of = |number: u32| {
                mesh.primitives()[number as usize].map(|vertex| mesh.positions()[vertex as usize])
            };
            let extent = |number| {
                corners_of(number).into_iter().try_fold(NOWHERE, |all, corner| {
                    corner.is_finite().then(|| union(all, [corner; 2]))
                })
            };
            let bvh = Bvh::new(
                (0..mesh.primitives().len() as u32).map(|number| extent(number).unwrap_or(NOWHERE)),
                3,
            );
            (
                Arc::clone(mesh),
                Arc::new(Triangles {
                    corners: bvh.order.iter().copied().map(corners_of).collect(),
                    bvh,
                }),
            )
        };
        Ok(Arc::clone(
            &self.0.entry(key).or_insert_with(|| earlier.0.remove(&key).unwrap_or_else(build)).1,
        ))
    }
}

pub(super) enum Form {
    Triangles(Arc<Triangles>),
    Sphere,
    Square,
}

/// What a built-in sphere or plane is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shapes {
    True,
    Meshes,
}

/// Where an instance is at one moment.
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
    pub(super) form: Form,
    /// One, or one for each moment.
    pub(super) poses: Vec<Pose>,
    pub(super) clip_planes: Vec<Vec4>,
    /// Glass has an inside, whatever its state says.
    pub(super) cull: Cull,
    pub(super) is_seen: bool,
    pub(super) casts_shadow: bool,
    /// Whether it stops all light, wherever it is hit.
    pub(super) is_solid: bool,
}

impl Instance<'_> {
    pub(super) fn pose(&self, moment: u8) -> &Pose {
        &self.poses[usize::from(moment) % self.poses.len()]
    }

    fn extent(&self) -> Extent {
        let corners = || self.mesh.bounds.corners().map(DVec3::as_vec3);
        // A true sphere reaches a little past its mesh.
        let scale = if matches!(self.form, Form::Sphere) { 1.01 } else { 1.0 };
        let placed = self
            .poses
            .iter()
            .flat_map(|pose| corners().map(|corner| pose.to_eye.transform_point3(corner * scale)));
        placed.fold(NOWHERE, |all, corner| union(all, [corner; 2]))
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
        shapes: Shapes,
        hierarchies: &mut Hierarchies,
    ) -> Result<Self> {
        let (mut earlier, mut instances) = (std::mem::take(hierarchies), Vec::new());
        for (label, object, part) in scene.labelled_parts().filter(|(.., part)| has_area(part)) {
            let Some(poses) = poses(object, part, view, scene.ray.shutter) else { continue };
            memory::check(memory::bytes(poses.len(), size_of::<Pose>()), "motion", Advice::Model)?;
            let (state, material) = (&part.state, &*part.state.material);
            instances.push(Instance {
                label,
                mesh: if material.normal_map.is_some() {
                    part.mesh.check_room_for_tangents()?;
                    part.mesh.with_tangents()
                } else {
                    &part.mesh
                },
                state,
                form: match part.mesh.shape.filter(|_| shapes == Shapes::True) {
                    Some(Shape::Sphere) => Form::Sphere,
                    Some(Shape::Plane) => Form::Square,
                    _ => Form::Triangles(hierarchies.of(&part.mesh, &mut earlier)?),
                },
                poses,
                clip_planes: state
                    .clip_planes
                    .iter()
                    .map(|&plane| (view.inverse().transpose() * plane).as_vec4())
                    .collect(),
                cull: if material.transmission != 0.0 { Cull::None } else { state.cull },
                is_seen: state.color_mask != ColorMask::NONE,
                casts_shadow: object.casts_shadow,
                is_solid: state.color_mask == ColorMask::NONE || material.is_solid(),
            });
        }
        Ok(Self { bvh: Bvh::new(instances.iter().map(Instance::extent), 1), instances })
    }
}

/// `None` if the part is squashed to nothing.
fn poses(object: &Object, part: &Part, view: &DMat4, [open, close]: [f64; 2]) -> Option<Vec<Pose>> {
    let count = if open < close && object.is_moving() { MOMENTS } else { 1 };
    let pose = |moment: usize| {
        let time = open + (close - open) * (moment as f64 + 0.5) / count as f64;
        let to_eye =
            with_thickness(*view * object.motion(time) * object.placement(part, &DMat4::IDENTITY));
        let [to_eye, to_local] =
            [to_eye, to_eye.inverse()].map(|matrix| Affine3A::from_mat4(matrix.as_mat4()));
        (to_eye.is_finite() && to_local.is_finite()).then_some(Pose { to_eye, to_local })
    };
    (0..count).map(pose).collect()
}

/// A scale of zero along one axis leaves something to see, and no inverse.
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
