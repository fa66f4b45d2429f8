//! The things in a scene.

use std::sync::Arc;

use glam::{DMat4, DQuat, DVec3};

use crate::error::{Result, require};
use crate::limits;
use crate::mesh::{Bounds, Mesh, Primitive};
use crate::pass::{Material, State, Transform};
use crate::pipeline::{Cull, Shading};
use crate::setters::setters;
use crate::texture::Mapping;

/// A mesh and the state that it is drawn in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// The geometry, which copies of an object share.
    pub mesh: Arc<Mesh>,
    /// Its material, shading and tests.
    pub state: State,
    /// From the mesh's space to its object's.
    pub transform: Transform,
}

setters!(Part { with_transform => transform: impl Into<Transform> });

impl Part {
    /// In pixels, for the points of a model file. A cloud of single pixels is hard to see.
    pub(crate) const POINT_SIZE: f32 = 2.0;

    /// A mesh in a state.
    pub fn new(mesh: impl Into<Arc<Mesh>>, state: State) -> Self {
        Self { mesh: mesh.into(), state, transform: Transform::default() }
    }

    /// Whether its triangles have a map, and nothing to lay it on by.
    pub(crate) fn lacks_texcoords(&self) -> bool {
        self.mesh.primitive == Primitive::Triangle
            && self.mesh.texcoords().is_empty()
            && self.state.material.textures().any(|map| map.mapping == Mapping::Mesh)
    }
}

/// When an object's blended parts are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DrawOrder {
    /// After everything else, from far to near by the centres of their bounds, writing no depth.
    #[default]
    Sorted,
    /// In their turn among the opaque ones, with their state as it is.
    Listed,
}

/// Parts that are placed together: a model has one for each run of faces with one material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// In the order in which they are drawn.
    pub parts: Vec<Part>,
    /// From the object's space to world space.
    pub transform: Transform,
    /// When the blended parts are drawn.
    pub order: DrawOrder,
    /// It does by default.
    pub casts_shadow: bool,
    /// With a side in texels, the object reflects and refracts a cube map of the rest of the scene,
    /// drawn from its centre in every frame.
    pub probe: Option<u32>,
    /// In units a second. It moves so in a [`Sequence`](crate::Sequence), and blurs in the ray tracer.
    pub velocity: DVec3,
    /// Likewise: it turns about this axis through its origin, by the length in degrees a second.
    pub spin: DVec3,
    /// It is a point cloud that is shown by itself, and whose points are yet to be sized.
    pub(crate) is_bare_cloud: bool,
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
            parts: parts.into_iter().collect(),
            transform: Transform::default(),
            order: DrawOrder::default(),
            casts_shadow: true,
            probe: None,
            velocity: DVec3::ZERO,
            spin: DVec3::ZERO,
            is_bare_cloud: false,
        }
    }
}

impl Object {
    /// One mesh in the default state, at the origin.
    pub fn new(mesh: impl Into<Arc<Mesh>>) -> Self {
        Self::from_iter([Part::new(mesh, State::default())])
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

    /// Its parts' states are checked when they are drawn. `probe_texels` sums up a scene's objects.
    pub(crate) fn validate(&self, probe_texels: &mut u64) -> Result<()> {
        require!(
            self.velocity.is_finite() && self.spin.is_finite(),
            "`velocity` and `spin` must be finite"
        );
        require!(self.probe != Some(0), "`probe` must be at least 1");
        let side = self.probe.unwrap_or(0);
        limits::check("`probe`", side, limits::CUBE_SIDE)?;
        *probe_texels += 6 * u64::from(side * side);
        limits::check("the number of texels in all the probes", *probe_texels, limits::TEXELS)
    }

    /// Gives a bare cloud's points the size at which they about cover a surface that fills a picture
    /// of this size. A part whose size someone has changed keeps it.
    pub(super) fn size_points(&mut self, [width, height]: [u32; 2]) {
        /// The share of the picture's side that the points would span, in a square grid with no gaps.
        const SPAN: f32 = 0.7;
        /// The same for one point. A few points must still look like points.
        const LARGEST: f32 = 1.0 / 64.0;
        if !std::mem::take(&mut self.is_bare_cloud) {
            return;
        }
        let count: usize = self.parts.iter().map(|part| part.mesh.primitives().len()).sum();
        let size = width.min(height) as f32 * (SPAN / (count as f32).sqrt()).min(LARGEST);
        for state in self.parts.iter_mut().map(|part| &mut part.state) {
            if state.point_size == Part::POINT_SIZE {
                state.point_size = size.round().max(Part::POINT_SIZE);
            }
        }
    }

    pub(crate) fn is_moving(&self) -> bool {
        (self.velocity, self.spin) != (DVec3::ZERO, DVec3::ZERO)
    }

    /// Where its velocity and its spin take it in so many seconds.
    pub(crate) fn motion(&self, time: f64) -> DMat4 {
        let pivot = self.transform.0.w_axis.truncate();
        let turn = DQuat::from_scaled_axis(self.spin.map(f64::to_radians) * time);
        DMat4::from_rotation_translation(turn, pivot + self.velocity * time)
            * DMat4::from_translation(-pivot)
    }

    /// From a part's mesh to world space.
    pub(crate) fn matrix_of(&self, part: &Part) -> DMat4 {
        self.transform.0 * part.transform.0
    }

    /// From the positions of a part's mesh to the space that `view` makes of world space.
    pub(crate) fn placement(&self, part: &Part, view: &DMat4) -> DMat4 {
        *view * self.matrix_of(part) * DMat4::from_translation(part.mesh.origin)
    }

    /// The corners of a part's box, after `view`.
    pub(super) fn corners_of(
        &self,
        part: &Part,
        view: &DMat4,
    ) -> impl Iterator<Item = DVec3> + use<> {
        let placement = self.placement(part, view);
        part.mesh.bounds.corners().map(move |corner| placement.transform_point3(corner))
    }

    pub(super) fn center_of(&self, part: &Part) -> DVec3 {
        self.matrix_of(part).transform_point3(part.mesh.origin + part.mesh.bounds.center())
    }

    /// The box around the parts' boxes, after `view`.
    pub(crate) fn bounds(&self, view: &DMat4) -> Bounds {
        self.parts.iter().flat_map(|part| self.corners_of(part, view)).collect()
    }

    /// No point of it is closer than this.
    pub(super) fn distance_to(&self, point: DVec3) -> f64 {
        let to_part = |part: &Part| {
            // Along any direction, the corners of the box bound how close it comes. Its own normals are the best to try.
            let (placement, from_point) =
                (self.placement(part, &DMat4::IDENTITY), DMat4::from_translation(-point));
            let [x, y, z] = [0, 1, 2].map(|axis| placement.col(axis).truncate());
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

    /// The vertices that a camera is fitted to, after `view`: all that are finite and no outliers.
    pub(crate) fn points(&self, view: &DMat4) -> impl Iterator<Item = DVec3> {
        self.points_where(view, |mesh, point| !mesh.has_outliers || mesh.bounds.contains(point))
    }

    /// Every finite vertex, after `view`.
    pub(crate) fn all_points(&self, view: &DMat4) -> impl Iterator<Item = DVec3> {
        self.points_where(view, |_, _| true)
    }

    fn points_where(
        &self,
        view: &DMat4,
        counts: impl Fn(&Mesh, DVec3) -> bool + Copy,
    ) -> impl Iterator<Item = DVec3> {
        let points = self.parts.iter().flat_map(move |part| {
            let placement = self.placement(part, view);
            let own = part.mesh.positions().iter().map(|position| position.as_dvec3());
            own.filter(move |&point| counts(&part.mesh, point))
                .map(move |point| placement.transform_point3(point))
        });
        points.filter(|point| point.is_finite())
    }
}

/// The box around all the objects, after `view`.
pub(crate) fn bounds_of<'a>(objects: impl IntoIterator<Item = &'a Object>, view: &DMat4) -> Bounds {
    objects.into_iter().fold(Bounds::EMPTY, |bounds, object| bounds.union(object.bounds(view)))
}

/// A near and a far distance between which the objects lie, seen from a point in any direction.
pub(super) fn distances_from<'a>(
    objects: impl IntoIterator<Item = &'a Object>,
    point: DVec3,
) -> [f64; 2] {
    /// Where the point lies in a box, a nearer plane would leave too few depths for the rest of it.
    const WIDEST_RATIO: f64 = 1000.0;
    let view = DMat4::from_translation(-point);
    let (mut nearest, mut least_reach, mut far) = (f64::INFINITY, f64::INFINITY, 0.0_f64);
    for bounds in objects
        .into_iter()
        .map(|object| object.bounds(&view))
        .filter(|bounds| bounds.radius() > 0.0)
    {
        let reach = bounds.high.max(-bounds.low).length();
        nearest = nearest.min(bounds.low.max(-bounds.high).max_element());
        (least_reach, far) = (least_reach.min(reach), far.max(reach));
    }
    // Depth is measured along the view's axis, and at a wide view's corner is well under the distance.
    if far > 0.0 {
        [(nearest / 3.0).max(least_reach / WIDEST_RATIO), far * 1.01]
    } else {
        [0.5, 1.0]
    }
}
