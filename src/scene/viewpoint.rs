//! The direction from which a model is viewed, and the three-point lighting that goes with it.

use glam::{DMat3, DVec3};

use crate::color::Color;
use crate::pass::Light;
use crate::setters::setters;

/// The axis that points up in a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Axis {
    /// +x is up, and +z the front.
    X,
    /// +y is up, and +z the front, as in OpenGL and glTF.
    #[default]
    Y,
    /// +z is up, and -y the front, as in Blender and most CAD programs.
    Z,
}

impl Axis {
    pub(crate) fn direction(self) -> DVec3 {
        DVec3::AXES[self as usize]
    }
}

/// An orbit direction from which a model is viewed. By default the front, a little to the right and
/// above.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The model's up axis.
    pub up: Axis,
    /// Degrees from the front towards the right.
    pub azimuth: f64,
    /// Degrees above the horizon.
    pub elevation: f64,
}

setters!(Viewpoint { with_up => up: Axis, with_azimuth => azimuth: f64, with_elevation => elevation: f64 });

impl Default for Viewpoint {
    fn default() -> Self {
        Self { up: Axis::default(), azimuth: 25.0, elevation: 20.0 }
    }
}

impl Viewpoint {
    /// The camera's basis (right, up and back) in world space.
    pub(super) fn axes(self) -> DMat3 {
        let upright = match self.up {
            Axis::X => DMat3::from_cols(DVec3::NEG_Y, DVec3::X, DVec3::Z),
            Axis::Y => DMat3::IDENTITY,
            Axis::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        };
        upright
            * DMat3::from_rotation_y(self.azimuth.to_radians())
            * DMat3::from_rotation_x(-self.elevation.to_radians())
    }

    pub(super) fn side(self) -> DVec3 {
        self.axes().z_axis
    }

    /// A warm key light from above the left shoulder, a cool fill from the right, and a rim light.
    pub fn lights(self) -> Vec<Light> {
        [
            (DVec3::new(0.5, -0.6, -0.8), Color::new(0.85, 0.82, 0.76)),
            (DVec3::new(-0.9, 0.1, -0.5), Color::new(0.24, 0.26, 0.31)),
            (DVec3::new(-0.5, -0.6, 0.7), Color::gray(0.3)),
        ]
        .map(|(direction, color)| Light::directional(self.axes() * direction).with_color(color))
        .to_vec()
    }
}
