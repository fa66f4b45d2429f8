//! The camera, and automatic framing of the scene.

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, DVec2, DVec3};

use super::object::{Object, bounds_of, greatest_over_points};
use super::viewpoint::Viewpoint;
use crate::error::{Result, require};
use crate::setters::setters;
use crate::threads::Threads;

/// The fraction of the image's width or height that framed objects fill.
const FILL: f64 = 0.9;
/// The default field of view in degrees, narrow enough not to distort a framed model.
const FRAMING_FOV: f64 = 30.0;
/// The limit in degrees on a fitted field of view, for an eye that is inside the scene.
const MAX_FITTED_FOV: f64 = 70.0;

/// The type of projection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Projection {
    /// Perspective projection: distant objects look smaller.
    #[default]
    Perspective,
    /// Parallel projection: size does not depend on depth.
    Orthographic,
}

/// A look-at camera. Any field that is `None` is fitted to the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The camera's position in world space.
    pub eye: Option<DVec3>,
    /// The look-at point, which appears at the centre of the image.
    pub target: Option<DVec3>,
    /// The up vector. +y by default.
    pub up: DVec3,
    /// The direction from the target to the eye, used if `eye` is `None`.
    pub side: DVec3,
    /// Perspective by default.
    pub projection: Projection,
    /// The vertical field of view of a perspective projection, in degrees.
    pub fov: Option<f64>,
    /// The height of the orthographic view volume, in scene units.
    pub ortho_height: Option<f64>,
    /// The distance to the near clip plane.
    pub near: Option<f64>,
    /// The distance to the far clip plane.
    pub far: Option<f64>,
}

setters!(Camera {
    with_up => up: DVec3,
    with_projection => projection: Projection,
    with_fov => fov: f64,
    with_near => near: f64,
    with_far => far: f64,
});

impl Default for Camera {
    fn default() -> Self {
        let side = Viewpoint::default().side();
        let projection = Projection::default();
        Self {
            eye: None,
            target: None,
            up: DVec3::Y,
            side,
            projection,
            fov: None,
            ortho_height: None,
            near: None,
            far: None,
        }
    }
}

/// A camera with every parameter resolved.
#[derive(Clone, Copy)]
pub(crate) struct View {
    eye: DVec3,
    target: DVec3,
    up: DVec3,
    projection: Projection,
    /// The vertical field of view in degrees, or the height of an orthographic view volume.
    vertical_extent: f64,
    aspect: f64,
    near: f64,
    far: f64,
}

impl View {
    pub(crate) fn matrix(&self) -> DMat4 {
        view::look_at_mat4(self.eye, self.target, self.up)
    }

    pub(crate) fn projection(&self) -> DMat4 {
        let half = DVec2::new(self.aspect, 1.0) * self.vertical_extent / 2.0;
        match self.projection {
            Projection::Perspective => opengl::perspective(
                self.vertical_extent.to_radians(),
                self.aspect,
                self.near,
                self.far,
            ),
            Projection::Orthographic => {
                opengl::orthographic(-half.x, half.x, -half.y, half.y, self.near, self.far)
            }
        }
    }

    pub(crate) fn camera(&self) -> Camera {
        let vertical_extent =
            |projection| (self.projection == projection).then_some(self.vertical_extent);
        Camera {
            eye: Some(self.eye),
            target: Some(self.target),
            up: self.up,
            side: self.eye - self.target,
            projection: self.projection,
            fov: vertical_extent(Projection::Perspective),
            ortho_height: vertical_extent(Projection::Orthographic),
            near: Some(self.near),
            far: Some(self.far),
        }
    }
}

impl Camera {
    /// The frame height of 35 mm film in millimetres, to which focal lengths refer.
    pub(crate) const FILM_HEIGHT: f64 = 24.0;

    /// Sets the [`fov`](Self::fov) from a 35 mm-equivalent focal length.
    #[must_use]
    pub fn with_focal_length(self, millimetres: f64) -> Self {
        self.with_fov(2.0 * libm::atan(Self::FILM_HEIGHT / 2.0 / millimetres).to_degrees())
    }

    /// A camera at `eye` that looks at `target`.
    pub fn look_at(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        Self { eye: Some(eye.into()), target: Some(target.into()), ..Self::default() }
    }

    /// Selects an orthographic projection whose view volume has this height in scene units.
    #[must_use]
    pub fn with_ortho_height(self, height: f64) -> Self {
        Self { projection: Projection::Orthographic, ortho_height: Some(height), ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        for (name, point) in [("eye", self.eye), ("target", self.target)] {
            require!(point.is_none_or(DVec3::is_finite), "`{name}` must be finite");
        }
        require!(self.eye.is_none() || self.eye != self.target, "`eye` and `target` must differ");
        require!(self.up.try_normalize().is_some(), "`up` must be finite and not zero");
        require!(self.side.try_normalize().is_some(), "`side` must be finite and not zero");
        require!(
            self.fov.is_none_or(|fov| fov > 0.0 && fov < 180.0),
            "`fov` must be above 0 and below 180"
        );
        require!(
            self.ortho_height.is_none_or(|height| height > 0.0 && height.is_finite()),
            "`ortho_height` must be above 0"
        );
        for (name, distance) in [("near", self.near), ("far", self.far)] {
            require!(distance.is_none_or(f64::is_finite), "`{name}` must be finite");
            let may_be_behind = self.projection == Projection::Orthographic;
            require!(
                may_be_behind || distance.is_none_or(|distance| distance > 0.0),
                "`{name}` must be above 0"
            );
        }
        if let (Some(near), Some(far)) = (self.near, self.far) {
            require!(near < far, "`near` ({near}) must be less than `far` ({far})");
        }
        Ok(())
    }

    pub(super) fn fit(&self, objects: &[Object], aspect: f64, threads: &Threads) -> Result<View> {
        self.validate()?;
        let target =
            self.target.unwrap_or_else(|| bounds_of(objects, &DMat4::IDENTITY, threads).center());
        let back = self
            .eye
            .and_then(|eye| (eye - target).try_normalize())
            .unwrap_or(self.side.normalize());
        let is_along_up = back.cross(self.up.normalize()).length() < 1e-9;
        require!(!is_along_up || self.up == DVec3::Y, "`up` must not lie along the line of sight");
        // When looking straight down, the far side of the scene is at the top, as on a map.
        let up = if is_along_up { DVec3::Z * -back.y } else { self.up };
        let vertical_extent =
            if self.projection == Projection::Perspective { self.fov } else { self.ortho_height };
        let mut view = View {
            eye: target + back,
            target,
            up,
            projection: self.projection,
            vertical_extent: 0.0,
            aspect,
            near: 0.0,
            far: 0.0,
        };
        match self.eye {
            Some(eye) => {
                (view.eye, view.target) = (eye, if eye == target { eye - back } else { target });
                view.vertical_extent =
                    vertical_extent.unwrap_or_else(|| extent_to_fit(objects, &view, threads));
            }
            None => self.frame(objects, back, vertical_extent, &mut view, threads),
        }
        (view.near, view.far) = match (self.near, self.far) {
            (Some(near), Some(far)) => (near, far),
            _ => self.depth_range(objects, &view, threads),
        };
        require!(
            view.matrix().is_finite() && view.projection().is_finite(),
            "the camera's values are too extreme: its view or projection matrix is not finite"
        );
        Ok(view)
    }

    /// Places the eye as close as possible with every vertex inside the frustum.
    ///
    /// Each side plane of the frustum is moved inwards until it touches a vertex. The eye goes
    /// where opposite planes meet.
    fn frame(
        &self,
        objects: &[Object],
        back: DVec3,
        vertical_extent: Option<f64>,
        view: &mut View,
        threads: &Threads,
    ) {
        let around_target = view::look_to_mat4(view.target, -back, view.up);
        let is_perspective = self.projection == Projection::Perspective;
        let fov = vertical_extent.unwrap_or(FRAMING_FOV);
        let slope = if is_perspective {
            DVec2::new(view.aspect, 1.0) * libm::tan(fov.to_radians() / 2.0) * FILL
        } else {
            DVec2::ZERO
        };
        let reach = |point: DVec3| {
            let [high, low] =
                [slope * point.z + point.truncate(), slope * point.z - point.truncate()];
            [high.x, high.y, low.x, low.y, point.z]
        };
        let [right, top, left, bottom, mut nearest] =
            greatest_over_points(objects, &around_target, threads, f64::NEG_INFINITY, reach);
        let (mut high, mut low) = (DVec2::new(right, top), DVec2::new(left, bottom));
        let mut radius = bounds_of(objects, &around_target, threads).radius();
        if radius == 0.0 {
            (high, low, nearest, radius) = (DVec2::ONE, DVec2::ONE, 0.0, 1.0);
        }
        let (shift, half) = if self.target.is_some() {
            (DVec2::ZERO, high.max(low))
        } else {
            ((high - low) / 2.0, (high + low) / 2.0)
        };
        let distance = if is_perspective { (half / slope).max_element() } else { 4.0 * radius };
        let height = (half.y.max(half.x / view.aspect) * 2.0 / FILL).max(radius * 1e-3);
        view.vertical_extent = if is_perspective { fov } else { vertical_extent.unwrap_or(height) };
        view.target += around_target.inverse().transform_vector3(shift.extend(0.0));
        view.eye = view.target + back * distance.max(nearest.max(0.0) + radius * 0.1);
    }

    fn depth_range(&self, objects: &[Object], view: &View, threads: &Threads) -> (f64, f64) {
        /// Limits the far/near ratio, to preserve depth precision in the distance.
        const MAX_DEPTH_RATIO: f64 = 1e4;
        let bounds = bounds_of(objects, &view.matrix(), threads);
        let margin = (bounds.radius() * 0.01).max(bounds.center().length() * 1e-4);
        let (nearest, farthest) = if bounds.low.z < 0.0 {
            (-bounds.high.z - margin, -bounds.low.z + margin)
        } else {
            (0.0, 1.0)
        };
        match (self.near, self.far) {
            (Some(near), _) => (near, farthest.max(near + near.abs())),
            (_, Some(far)) if far <= 0.0 => (2.0 * far - 1.0, far),
            (_, far) => {
                let far = far.unwrap_or(farthest);
                // However large the scene is, the near plane must not clip the target.
                let min_near = (farthest.min(far) / MAX_DEPTH_RATIO)
                    .min(view.eye.distance(view.target) / 20.0);
                let near = nearest.max(min_near).max(nearest_in_frustum(objects, view, threads));
                (if near < far { near } else { far / 2.0 }, far)
            }
        }
    }
}

/// A lower bound on the depth of anything inside a perspective frustum. It helps with a floor,
/// whose bounding box extends behind the eye although no point of it is close.
fn nearest_in_frustum(objects: &[Object], view: &View, threads: &Threads) -> f64 {
    if view.projection != Projection::Perspective {
        return 0.0;
    }
    let distance =
        threads.reduce(objects, f64::INFINITY, |object| object.distance_to(view.eye), f64::min);
    // The ratio of Euclidean distance to planar depth at the corners of the frustum.
    let distance_per_depth = (DVec2::new(view.aspect, 1.0)
        * libm::tan(view.vertical_extent.to_radians() / 2.0))
    .extend(1.0)
    .length();
    if distance.is_finite() { 0.9 * distance / distance_per_depth } else { 0.0 }
}

/// The field of view or orthographic height that contains every vertex from a given eye.
fn extent_to_fit(objects: &[Object], view: &View, threads: &Threads) -> f64 {
    let matrix = view.matrix();
    let is_perspective = view.projection == Projection::Perspective;
    let half_height = |point: DVec3| {
        let off_axis = point.y.abs().max(point.x.abs() / view.aspect);
        if is_perspective { off_axis / (-point.z).max(f64::MIN_POSITIVE) } else { off_axis }
    };
    let [widest] =
        greatest_over_points(objects, &matrix, threads, 0.0, |point| [half_height(point)]);
    let widest = if widest > 0.0 { widest / FILL } else { 1.0 };
    if is_perspective {
        (2.0 * libm::atan(widest).to_degrees()).min(MAX_FITTED_FOV)
    } else {
        2.0 * widest
    }
}
