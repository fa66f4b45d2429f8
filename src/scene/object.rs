//! Objects: parts that share a transform, and their bounds.

use std::borrow::Borrow;
use std::sync::Arc;

use glam::{DMat4, DQuat, DVec3, Vec3};

use super::part::Part;
use super::rig::Rig;
use crate::error::{Result, require};
use crate::limits;
use crate::mesh::{Bounds, Mesh};
use crate::pass::{Material, State, Transform};
use crate::pipeline::{Cull, DrawLabel, Shading};
use crate::setters::setters;
use crate::threads::Threads;

/// When an object's blended parts are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DrawOrder {
    /// After the opaque parts, sorted back to front by bounding-box centre, with depth writes off.
    #[default]
    Sorted,
    /// In list order among the opaque parts, with their state unchanged.
    Listed,
}

/// Parts that share a transform. A model has one part for each run of faces with the same material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// A name for people, which a dump lists beside the object's ID.
    pub name: Option<Arc<str>>,
    /// In the order in which they are drawn.
    pub parts: Vec<Part>,
    /// From the object's space to world space.
    pub transform: Transform,
    /// When the blended parts are drawn.
    pub order: DrawOrder,
    /// Whether it casts shadows. It does by default.
    pub casts_shadow: bool,
    /// The face size in texels of a reflection probe: a cube map of the rest of the scene, rendered
    /// from the object's centre in every frame, which the object reflects and refracts.
    pub probe: Option<u32>,
    /// The world-space linear velocity, in units per second. It moves the object in a
    /// [`Sequence`](crate::Sequence), and causes motion blur in the ray tracer.
    pub velocity: DVec3,
    /// The world-space angular velocity, in degrees per second: its direction is the axis through
    /// the object's origin, and its length is the speed. It applies wherever `velocity` does.
    #[doc(alias = "angular_velocity")]
    pub spin: DVec3,
    /// Set for a point cloud that is shown on its own, until its point size has been chosen.
    pub(crate) needs_point_size: bool,
    /// The animations and cameras of the model that it was read from.
    pub(crate) rig: Option<Arc<Rig>>,
}

setters!(Object {
    with_transform => transform: impl Into<Transform>,
    with_order => order: DrawOrder,
    with_casts_shadow => casts_shadow: bool,
    with_probe => probe: u32,
    with_velocity => velocity: DVec3,
    with_spin => spin: DVec3,
});

impl FromIterator<Part> for Object {
    fn from_iter<T: IntoIterator<Item = Part>>(parts: T) -> Self {
        Self {
            name: None,
            parts: parts.into_iter().collect(),
            transform: Transform::default(),
            order: DrawOrder::default(),
            casts_shadow: true,
            probe: None,
            velocity: DVec3::ZERO,
            spin: DVec3::ZERO,
            needs_point_size: false,
            rig: None,
        }
    }
}

impl Object {
    /// One mesh in the default state, at the origin.
    pub fn new(mesh: impl Into<Arc<Mesh>>) -> Self {
        Self::from_iter([Part::new(mesh, State::default())])
    }

    /// Sets the [`name`](Self::name).
    #[must_use]
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the whole state of every part.
    #[must_use]
    pub fn with_state(self, state: State) -> Self {
        self.with_each_state(|own| own.clone_from(&state))
    }

    /// Sets the material of every part.
    #[must_use]
    pub fn with_material(self, material: impl Into<Arc<Material>>) -> Self {
        let material = material.into();
        self.with_each_state(|state| state.material = Arc::clone(&material))
    }

    /// Sets the shading of every part.
    #[must_use]
    pub fn with_shading(self, shading: Shading) -> Self {
        self.with_each_state(|state| state.shading = shading)
    }

    /// Sets the culling of every part.
    #[must_use]
    pub fn with_cull(self, cull: Cull) -> Self {
        self.with_each_state(|state| state.cull = cull)
    }

    fn with_each_state(mut self, change: impl Fn(&mut State)) -> Self {
        self.parts.iter_mut().for_each(|part| change(&mut part.state));
        self
    }

    /// Part states are validated when they are drawn.
    pub(crate) fn validate(&self) -> Result<()> {
        require!(
            self.velocity.is_finite() && self.spin.is_finite(),
            "`velocity` and `spin` must be finite"
        );
        require!(self.probe != Some(0), "`probe` must be at least 1");
        limits::check("`probe`", self.probe.unwrap_or(0), limits::CUBE_SIDE)
    }

    pub(crate) fn probe_texels(&self) -> u64 {
        u64::from(self.probe.unwrap_or(0)).pow(2).saturating_mul(6)
    }

    /// Checks the sum of some objects' [`probe_texels`](Self::probe_texels).
    pub(crate) fn check_probe_texels(sum: u64) -> Result<()> {
        limits::check("the number of texels in all the probes", sum, limits::TEXELS)
    }

    /// Chooses a point size at which a point cloud roughly covers a surface that fills an image of
    /// this size. A part whose point size was set explicitly keeps it.
    pub(super) fn size_points(&mut self, [width, height]: [u32; 2]) {
        /// The fraction of the image's side that the points would span if packed into a square
        /// grid.
        const SPAN: f32 = 0.7;
        /// The largest fraction that one point may span, so that a sparse cloud still looks like
        /// points.
        const MAX_POINT_SPAN: f32 = 1.0 / 64.0;
        if !std::mem::take(&mut self.needs_point_size) {
            return;
        }
        let count: usize = self.parts.iter().map(|part| part.mesh.primitives().len()).sum();
        let size = width.min(height) as f32 * (SPAN / (count as f32).sqrt()).min(MAX_POINT_SPAN);
        for state in self.parts.iter_mut().map(|part| &mut part.state) {
            if state.point_size == Part::POINT_SIZE {
                state.point_size = size.round().max(Part::POINT_SIZE);
            }
        }
    }

    pub(crate) fn is_moving(&self) -> bool {
        (self.velocity, self.spin) != (DVec3::ZERO, DVec3::ZERO)
    }

    /// The world-space rigid motion after `time` seconds at its linear and angular velocity.
    pub(crate) fn motion(&self, time: f64) -> DMat4 {
        let pivot = self.transform.0.w_axis.truncate();
        let rotation = DQuat::from_scaled_axis(self.spin.map(f64::to_radians) * time);
        DMat4::from_rotation_translation(rotation, pivot + self.velocity * time)
            * DMat4::from_translation(-pivot)
    }

    /// From a part's mesh to world space.
    pub(crate) fn matrix_of(&self, part: &Part) -> DMat4 {
        self.transform.0 * part.transform.0
    }

    /// The model-view matrix of a part's stored positions, which are relative to the mesh's origin.
    pub(crate) fn model_view(&self, part: &Part, view: &DMat4) -> DMat4 {
        *view * self.matrix_of(part) * DMat4::from_translation(part.mesh.origin)
    }

    /// The corners of a part's bounding box, transformed by `view`.
    pub(super) fn corners_of(
        &self,
        part: &Part,
        view: &DMat4,
    ) -> impl Iterator<Item = DVec3> + use<> {
        let model_view = self.model_view(part, view);
        part.mesh.bounds.corners().map(move |corner| model_view.transform_point3(corner))
    }

    pub(super) fn center_of(&self, part: &Part) -> DVec3 {
        self.matrix_of(part).transform_point3(part.mesh.origin + part.mesh.bounds.center())
    }

    /// The axis-aligned bounding box of all the parts, in the space of `view`.
    pub(crate) fn bounds(&self, view: &DMat4) -> Bounds {
        self.parts.iter().flat_map(|part| self.corners_of(part, view)).collect()
    }

    /// A lower bound on the distance from `point` to the object.
    pub(super) fn distance_to(&self, point: DVec3) -> f64 {
        let to_part = |part: &Part| {
            // Projecting the box's corners onto any axis gives a lower bound. As in a
            // separating-axis test, the box's face normals are the best axes to try.
            let model_view = self.model_view(part, &DMat4::IDENTITY);
            let from_point = DMat4::from_translation(-point);
            let [x, y, z] = [0, 1, 2].map(|axis| model_view.col(axis).truncate());
            let directions = [y.cross(z), z.cross(x), x.cross(y)].map(DVec3::normalize_or_zero);
            let gap = |direction: DVec3| {
                self.corners_of(part, &from_point)
                    .map(|corner| corner.dot(direction))
                    .fold(f64::INFINITY, f64::min)
            };
            directions
                .into_iter()
                .flat_map(|direction| [gap(direction), gap(-direction)])
                .fold(0.0, f64::max)
        };
        self.parts.iter().map(to_part).fold(f64::INFINITY, f64::min)
    }

    /// Every finite vertex, transformed by `view`.
    pub(crate) fn all_points(&self, view: &DMat4) -> impl Iterator<Item = DVec3> {
        self.parts.iter().flat_map(move |part| {
            let model_view = self.model_view(part, view);
            part.mesh
                .positions()
                .iter()
                .filter_map(move |&position| finite_point(&model_view, position))
        })
    }

    /// `number` is its place in its scene.
    pub(super) fn labelled_parts(&self, number: usize) -> impl Iterator<Item = (DrawLabel, &Part)> {
        self.parts.iter().zip(0..).scan(0_u32, move |triangles, (part, index)| {
            let label =
                DrawLabel { object: number as u32, part: index, first_triangle: *triangles };
            *triangles = triangles.saturating_add(part.mesh.primitives().len() as u32);
            Some((label, part))
        })
    }
}

/// The axis-aligned bounding box of all the objects, in the space of `view`.
pub(crate) fn bounds_of(
    objects: &[impl Borrow<Object> + Sync],
    view: &DMat4,
    threads: &Threads,
) -> Bounds {
    threads.reduce(objects, Bounds::EMPTY, |object| object.borrow().bounds(view), Bounds::union)
}

/// The greatest of each of some measures, and at least `least`, over the vertices that a camera is
/// fitted to. They are transformed by `view`.
pub(super) fn greatest_over_points<const N: usize>(
    objects: &[Object],
    view: &DMat4,
    threads: &Threads,
    least: f64,
    measure: impl Fn(DVec3) -> [f64; N] + Sync,
) -> [f64; N] {
    let none = [least; N];
    let greater = |a: [f64; N], b: [f64; N]| std::array::from_fn(|index| a[index].max(b[index]));
    let of_object = |object: &Object| {
        let of_part = |part: &Part| {
            let (positions, model_view) = (part.mesh.positions(), object.model_view(part, view));
            let of_point = |&position: &Vec3| {
                fitted_point(&part.mesh, &model_view, position).map_or(none, &measure)
            };
            threads.for_light_work(positions.len()).reduce(positions, none, of_point, greater)
        };
        object.parts.iter().map(of_part).fold(none, greater)
    };
    threads.reduce(objects, none, of_object, greater)
}

/// A vertex in another space, unless it is an outlier or is not finite.
fn fitted_point(mesh: &Mesh, model_view: &DMat4, position: Vec3) -> Option<DVec3> {
    let is_outlier = mesh.has_outliers && !mesh.bounds.contains(position.as_dvec3());
    finite_point(model_view, position).filter(|_| !is_outlier)
}

fn finite_point(model_view: &DMat4, position: Vec3) -> Option<DVec3> {
    Some(model_view.transform_point3(position.as_dvec3())).filter(|point| point.is_finite())
}

/// Near and far plane distances that enclose the objects, looking from `point` in any direction.
pub(super) fn depth_range_from(objects: &[&Object], point: DVec3, threads: &Threads) -> [f64; 2] {
    /// Limits the far/near ratio when the point is inside a bounding box, to preserve depth
    /// precision.
    const MAX_DEPTH_RATIO: f64 = 1000.0;
    const NOTHING: [f64; 3] = [f64::INFINITY, f64::INFINITY, 0.0];
    let view = DMat4::from_translation(-point);
    let distances = |object: &&Object| {
        let bounds = object.bounds(&view);
        let extent = bounds.high.max(-bounds.low).length();
        let nearest = bounds.low.max(-bounds.high).max_element();
        if bounds.radius() > 0.0 { [nearest, extent, extent] } else { NOTHING }
    };
    let [nearest, min_extent, far] = threads.reduce(objects, NOTHING, distances, |a, b| {
        [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2])]
    });
    // Clip planes use planar depth, which at the corner of a wide frustum is well below the
    // distance.
    if far > 0.0 {
        [(nearest / 3.0).max(min_extent / MAX_DEPTH_RATIO), far * 1.01]
    } else {
        [0.5, 1.0]
    }
}
