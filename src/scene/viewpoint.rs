//! The default camera and three-point lighting for showing a model on its own.

use glam::{DMat3, DMat4, DVec3};

use super::Scene;
use super::camera::Camera;
use super::object::Object;
use crate::color::Color;
use crate::mesh::Primitive;
use crate::pass::{Light, Transform};
use crate::pipeline::Cull;
use crate::setters::setters;
use crate::texture::ColorSpace;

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
    fn axes(self) -> DMat3 {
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

    /// A camera that frames the scene from here.
    pub fn camera(self) -> Camera {
        Camera { up: self.axes().y_axis, side: self.side(), ..Camera::default() }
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

impl Scene {
    /// A scene that frames and lights one model, with face culling off. The model's scale and
    /// position make no difference to the image.
    pub fn showing(model: Object) -> Self {
        Self::showing_in_space(model.with_cull(Cull::None), ColorSpace::Stored)
    }

    /// Like [`showing`](Self::showing), but in a given colour space and with the model's own
    /// culling.
    pub(crate) fn showing_in_space(mut model: Object, space: ColorSpace) -> Self {
        /// Outside this range, squared lengths would overflow or underflow `f32`.
        const USABLE_RADIUS: std::ops::Range<f64> = 1e-8..1e8;
        let radius = model.bounds(&DMat4::IDENTITY).radius();
        if radius > 0.0 && !USABLE_RADIUS.contains(&radius) {
            model.transform =
                Transform(DMat4::from_scale(DVec3::splat(radius.recip())) * model.transform.0);
        }
        model.needs_point_size =
            model.parts.iter().all(|part| part.mesh.primitive == Primitive::Point);
        let mut scene = Self::default()
            .with_background(space.express_stored(Color::new(0.27, 0.30, 0.35)))
            .with_object(model);
        // Lights summed in linear space look dimmer than the same lights summed in gamma space, so
        // they are boosted.
        let light = |color: Color| {
            Color::from(
                space.express_stored(color).rgb()
                    * if space == ColorSpace::Linear { 1.4 } else { 1.0 },
            )
        };
        (scene.lighting.ambient, scene.lighting.space) = (light(Color::gray(0.3)), space);
        scene.lighting.lights = Viewpoint::default().lights();
        scene.lighting.lights.iter_mut().for_each(|source| source.color = light(source.color));
        scene
    }
}
