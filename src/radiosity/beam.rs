//! The cone of a spot light. Light is found only at vertices, so a narrow beam could fall between them
//! and be lost. The elements in its way are therefore cut smaller than it from the start.

use glam::{DMat4, Vec3};

use crate::lighting::LightKind;
use crate::pass::Light;

pub(super) struct Beam {
    apex: Vec3,
    axis: Vec3,
    /// Of half its angle.
    sine: f32,
    cosine: f32,
}

impl Beam {
    /// In the space that `view` makes of world space. `None` for a light that cannot be missed.
    pub(super) fn of(light: &Light, view: &DMat4) -> Option<Self> {
        let (sine, cosine) = libm::sincosf(light.cutoff.to_radians() as f32);
        (light.kind == LightKind::Spot && cosine > 0.0).then(|| Self {
            apex: view.transform_point3(light.position).as_vec3(),
            axis: view.transform_vector3(light.direction).normalize().as_vec3(),
            sine,
            cosine,
        })
    }

    /// Its radius at a triangle, if it may touch that.
    pub(super) fn radius_at(&self, corners: [Vec3; 3]) -> Option<f32> {
        let middle = corners.into_iter().sum::<Vec3>() / 3.0;
        let reach = corners.map(|corner| corner.distance(middle)).into_iter().fold(0.0, f32::max);
        let offset = middle - self.apex;
        let (along, across) = (offset.dot(self.axis), offset.cross(self.axis).length());
        let touches = along > -reach && across * self.cosine - along * self.sine < reach;
        touches.then(|| offset.length() * self.sine)
    }
}
