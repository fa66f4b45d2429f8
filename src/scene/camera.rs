//! The camera, and fitting what it leaves out to the scene.

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, DVec2, DVec3};

use super::object::{Object, bounds_of};
use super::viewpoint::Viewpoint;
use crate::error::{Result, require};
use crate::setters::setters;

/// The share of the picture's width or height that framed objects take.
const FILL: f64 = 0.9;
/// Degrees. Narrow enough not to distort a framed model.
const FRAMING_FOV: f64 = 30.0;
/// Degrees, for an eye that is in the midst of the scene.
const WIDEST_FITTED_FOV: f64 = 70.0;

/// How space is flattened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Projection {
    /// Towards the eye: what is far looks small.
    #[default]
    Perspective,
    /// Along parallel lines.
    Orthographic,
}

/// A point of view. Whatever is `None` is fitted to the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it is.
    pub eye: Option<DVec3>,
    /// What is in the middle of the picture.
    pub target: Option<DVec3>,
    /// What points up in the picture. +y by default.
    pub up: DVec3,
    /// Without an eye, the direction from the target in which one is placed.
    pub side: DVec3,
    /// Perspective by default.
    pub projection: Projection,
    /// A perspective picture's vertical angle, in degrees.
    pub fov: Option<f64>,
    /// An orthographic picture's height, in the scene's units.
    pub ortho_height: Option<f64>,
    /// What is nearer is cut away.
    pub near: Option<f64>,
    /// What is farther is cut away.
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
        let (side, projection) = (Viewpoint::default().side(), Projection::default());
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

/// A camera with nothing left out.
#[derive(Clone, Copy)]
pub(crate) struct View {
    eye: DVec3,
    target: DVec3,
    up: DVec3,
    projection: Projection,
    /// The angle or the height, by the projection.
    opening: f64,
    aspect: f64,
    near: f64,
    far: f64,
}

impl View {
    pub(crate) fn matrix(&self) -> DMat4 {
        view::look_at_mat4(self.eye, self.target, self.up)
    }

    pub(crate) fn projection(&self) -> DMat4 {
        let half = DVec2::new(self.aspect, 1.0) * self.opening / 2.0;
        match self.projection {
            Projection::Perspective => {
                opengl::perspective(self.opening.to_radians(), self.aspect, self.near, self.far)
            }
            Projection::Orthographic => {
                opengl::orthographic(-half.x, half.x, -half.y, half.y, self.near, self.far)
            }
        }
    }

    pub(crate) fn camera(&self) -> Camera {
        let opening = |projection| (self.projection == projection).then_some(self.opening);
        Camera {
            eye: Some(self.eye),
            target: Some(self.target),
            up: self.up,
            side: self.eye - self.target,
            projection: self.projection,
            fov: opening(Projection::Perspective),
            ortho_height: opening(Projection::Orthographic),
            near: Some(self.near),
            far: Some(self.far),
        }
    }
}

impl Camera {
    /// In millimetres: that of 35 mm film, by which lenses are named.
    pub(crate) const FILM_HEIGHT: f64 = 24.0;

    /// Sets the [`fov`](Self::fov) to that of a lens of this many millimetres, on 35 mm film.
    #[must_use]
    pub fn with_focal_length(self, millimetres: f64) -> Self {
        self.with_fov(2.0 * libm::atan(Self::FILM_HEIGHT / 2.0 / millimetres).to_degrees())
    }

    /// A camera at `eye` that looks at `target`.
    pub fn look_at(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        Self { eye: Some(eye.into()), target: Some(target.into()), ..Self::default() }
    }

    /// Makes it orthographic, with a picture of this height in the scene's units.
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

    pub(super) fn fit(&self, objects: &[Object], aspect: f64) -> Result<View> {
        self.validate()?;
        let target = self.target.unwrap_or_else(|| bounds_of(objects, &DMat4::IDENTITY).center());
        let back = self
            .eye
            .and_then(|eye| (eye - target).try_normalize())
            .unwrap_or(self.side.normalize());
        let is_along_up = back.cross(self.up.normalize()).length() < 1e-9;
        require!(!is_along_up || self.up == DVec3::Y, "`up` must not lie along the line of sight");
        // Straight down, the far side of the scene is up, as on a map.
        let up = if is_along_up { DVec3::Z * -back.y } else { self.up };
        let opening =
            if self.projection == Projection::Perspective { self.fov } else { self.ortho_height };
        let mut view = View {
            eye: target + back,
            target,
            up,
            projection: self.projection,
            opening: 0.0,
            aspect,
            near: 0.0,
            far: 0.0,
        };
        match self.eye {
            Some(eye) => {
                (view.eye, view.target) = (eye, if eye == target { eye - back } else { target });
                view.opening = opening.unwrap_or_else(|| opening_around(objects, &view));
            }
            None => self.frame(objects, back, opening, &mut view),
        }
        (view.near, view.far) = match (self.near, self.far) {
            (Some(near), Some(far)) => (near, far),
            _ => self.depth_range(objects, &view),
        };
        require!(
            view.matrix().is_finite() && view.projection().is_finite(),
            "the camera's numbers are too extreme to draw with"
        );
        Ok(view)
    }

    /// Places the eye as close as it can be with every vertex in the picture.
    ///
    /// Each side of the view is a plane through the eye. It is pushed in until it touches a vertex;
    /// the eye is where opposite sides meet.
    fn frame(&self, objects: &[Object], back: DVec3, opening: Option<f64>, view: &mut View) {
        let around_target = view::look_to_mat4(view.target, -back, view.up);
        let is_perspective = self.projection == Projection::Perspective;
        let fov = opening.unwrap_or(FRAMING_FOV);
        let slope = if is_perspective {
            DVec2::new(view.aspect, 1.0) * libm::tan(fov.to_radians() / 2.0) * FILL
        } else {
            DVec2::ZERO
        };
        let (mut high, mut low, mut nearest) =
            (DVec2::NEG_INFINITY, DVec2::NEG_INFINITY, f64::NEG_INFINITY);
        for point in objects.iter().flat_map(|object| object.points(&around_target)) {
            high = high.max(slope * point.z + point.truncate());
            low = low.max(slope * point.z - point.truncate());
            nearest = nearest.max(point.z);
        }
        let mut radius = bounds_of(objects, &around_target).radius();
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
        view.opening = if is_perspective { fov } else { opening.unwrap_or(height) };
        view.target += around_target.inverse().transform_vector3(shift.extend(0.0));
        view.eye = view.target + back * distance.max(nearest.max(0.0) + radius * 0.1);
    }

    fn depth_range(&self, objects: &[Object], view: &View) -> (f64, f64) {
        /// Of far to near. A nearer plane would leave too few depths for what is far.
        const WIDEST_RATIO: f64 = 1e4;
        let bounds = bounds_of(objects, &view.matrix());
        let spare = (bounds.radius() * 0.01).max(bounds.center().length() * 1e-4);
        let (nearest, farthest) = if bounds.low.z < 0.0 {
            (-bounds.high.z - spare, -bounds.low.z + spare)
        } else {
            (0.0, 1.0)
        };
        match (self.near, self.far) {
            (Some(near), _) => (near, farthest.max(near + near.abs())),
            (_, Some(far)) if far <= 0.0 => (2.0 * far - 1.0, far),
            (_, far) => {
                let far = far.unwrap_or(farthest);
                // However far the scene reaches, the target must stay in sight.
                let least =
                    (farthest.min(far) / WIDEST_RATIO).min(view.eye.distance(view.target) / 20.0);
                let near = nearest.max(least).max(nearest_in_view(objects, view));
                (if near < far { near } else { far / 2.0 }, far)
            }
        }
    }
}

/// A depth before which a perspective view holds nothing. A floor passes behind the eye, and yet no
/// point of it is close.
fn nearest_in_view(objects: &[Object], view: &View) -> f64 {
    if view.projection != Projection::Perspective {
        return 0.0;
    }
    let distance =
        objects.iter().map(|object| object.distance_to(view.eye)).fold(f64::INFINITY, f64::min);
    // At the picture's corners, a point is this much farther than it is deep.
    let slant = (DVec2::new(view.aspect, 1.0) * libm::tan(view.opening.to_radians() / 2.0))
        .extend(1.0)
        .length();
    if distance.is_finite() { 0.9 * distance / slant } else { 0.0 }
}

/// The angle or height that shows every vertex from a given eye.
fn opening_around(objects: &[Object], view: &View) -> f64 {
    let (matrix, is_perspective) = (view.matrix(), view.projection == Projection::Perspective);
    let half_height = |point: DVec3| {
        let off_axis = point.y.abs().max(point.x.abs() / view.aspect);
        if is_perspective { off_axis / (-point.z).max(f64::MIN_POSITIVE) } else { off_axis }
    };
    let widest = objects
        .iter()
        .flat_map(|object| object.points(&matrix))
        .map(half_height)
        .fold(0.0, f64::max);
    let widest = if widest > 0.0 { widest / FILL } else { 1.0 };
    if is_perspective {
        (2.0 * libm::atan(widest).to_degrees()).min(WIDEST_FITTED_FOV)
    } else {
        2.0 * widest
    }
}
