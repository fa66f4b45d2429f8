//! The camera: a look-at point and a field of view, or a pose and intrinsics.

use std::path::PathBuf;

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::intrinsics::Intrinsics;
use super::viewpoint::Viewpoint;
use crate::error::{Result, require};
use crate::pass::Transform;
use crate::setters::setters;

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

/// The directions of a camera's own axes. In both, x points right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Convention {
    /// y points up and the camera looks along -z, as in glTF, Blender, pyrender and NeRF.
    #[default]
    OpenGl,
    /// y points down and the camera looks along +z, as in COLMAP, Open3D and ROS's optical frames.
    OpenCv,
}

impl Convention {
    /// Converts a camera-to-world matrix from these axes to OpenGL's, or back.
    pub(crate) fn swap_axes(self, pose: DMat4) -> DMat4 {
        match self {
            Self::OpenGl => pose,
            Self::OpenCv => DMat4::from_cols(pose.x_axis, -pose.y_axis, -pose.z_axis, pose.w_axis),
        }
    }
}

/// A camera. Its place, field of view and clip planes are fitted to the scene where they are `None`.
///
/// ```
/// use edgewalk::glam::DMat4;
/// use edgewalk::{Camera, Convention, Intrinsics};
///
/// let fitted = Camera::look_at([0.0, 1.0, 4.0], [0.0, 0.0, 0.0]);
/// let calibrated = Camera::default()
///     .with_intrinsics(Intrinsics::new(525.0, 524.0, 319.5, 239.25))
///     .with_pose(DMat4::from_translation([0.0, 0.0, -4.0].into()), Convention::OpenCv)?;
/// # Ok::<(), edgewalk::Error>(())
/// ```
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
    /// Whether it looks along `-side` if it has no `target`, and not at the objects.
    pub(crate) is_posed: bool,
    /// Perspective by default.
    pub projection: Projection,
    /// The vertical field of view of a perspective projection, in degrees.
    pub fov: Option<f64>,
    /// The focal lengths and principal point of a perspective projection, in place of `fov`.
    pub intrinsics: Option<Intrinsics>,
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
            is_posed: false,
            fov: None,
            intrinsics: None,
            ortho_height: None,
            near: None,
            far: None,
        }
    }
}

impl Camera {
    /// The frame height of 35 mm film in millimetres, to which focal lengths refer.
    pub(crate) const FILM_HEIGHT: f64 = 24.0;

    /// Sets the [`fov`](Self::fov), in place of any intrinsics.
    #[must_use]
    pub fn with_fov(self, fov: f64) -> Self {
        Self { fov: Some(fov), intrinsics: None, ..self }
    }

    /// Sets the [`intrinsics`](Self::intrinsics), in place of any field of view.
    #[must_use]
    pub fn with_intrinsics(self, intrinsics: Intrinsics) -> Self {
        Self { fov: None, intrinsics: Some(intrinsics), ..self }
    }

    /// Places and aims the camera by its camera-to-world matrix.
    ///
    /// # Errors
    /// A matrix that is not a rotation and a translation.
    #[doc(alias = "extrinsics")]
    pub fn with_pose(self, pose: impl Into<Transform>, convention: Convention) -> Result<Self> {
        /// It admits a rotation that was printed with three decimals.
        const TOLERANCE: f64 = 3e-3;
        let pose = convention.swap_axes(pose.into().affine("pose")?.0);
        let rotation = DMat3::from_mat4(pose);
        require!(
            (rotation.transpose() * rotation).abs_diff_eq(DMat3::IDENTITY, TOLERANCE),
            "`pose` must only rotate and translate, but it scales or shears"
        );
        require!(
            rotation.determinant() > 0.0,
            "`pose` must only rotate and translate, but it mirrors; if an axis was flipped by hand, set `convention` instead"
        );
        Ok(self.placed_by(pose))
    }

    /// Takes the position and the directions of a pose in OpenGL's axes, whatever its scale.
    pub(crate) fn placed_by(self, pose: DMat4) -> Self {
        let [up, side, eye] = [pose.y_axis, pose.z_axis, pose.w_axis].map(DVec4::truncate);
        Self { eye: Some(eye), target: None, up, side, is_posed: true, ..self }
    }

    /// The pose that it was given, in OpenGL's axes, unless it has been given a target since.
    #[doc(hidden)]
    pub fn pose(&self) -> Option<DMat4> {
        let eye = self.eye.filter(|_| self.is_posed && self.target.is_none())?;
        // Directions that are already of unit length keep their bits.
        let unit =
            |axis: DVec3| if (axis.length() - 1.0).abs() < 1e-3 { axis } else { axis.normalize() };
        let [up, side] = [self.up, self.side].map(unit);
        Some(DMat4::from_mat3_translation(DMat3::from_cols(up.cross(side), up, side), eye))
    }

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

    /// Checks that its values are in range and agree with each other.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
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
            self.fov.is_none() || self.intrinsics.is_none(),
            "`intrinsics` and `fov` both set the field of view; give one"
        );
        self.intrinsics.as_ref().map_or(Ok(()), Intrinsics::validate)?;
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
}

/// One of the cameras of a pose file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedCamera {
    /// The name of the image that it took, as the file gives it.
    pub name: String,
    /// That image's file, if it is there.
    pub image: Option<PathBuf>,
    /// Its pose, and its intrinsics with their picture size.
    pub camera: Camera,
}

impl Viewpoint {
    /// A camera that frames the scene from here.
    pub fn camera(self) -> Camera {
        Camera { up: self.axes().y_axis, side: self.side(), ..Camera::default() }
    }
}
