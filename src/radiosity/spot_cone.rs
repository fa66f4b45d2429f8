//! The cone of a spot light. Light is sampled only at vertices, so a narrow cone could fall between
//! them and be lost. The elements that it touches are therefore subdivided below its width from the
//! start.

use glam::{DMat4, Vec3};

use crate::lighting::LightKind;
use crate::pass::Light;

pub(super) struct SpotCone {
    apex: Vec3,
    axis: Vec3,
    /// The sine and cosine of its half angle.
    sine: f32,
    cosine: f32,
}

impl SpotCone {
    /// The cone, transformed by `view`. `None` unless it is a spot light narrower than a
    /// hemisphere.
    pub(super) fn of(light: &Light, view: &DMat4) -> Option<Self> {
        let (sine, cosine) = libm::sincosf(light.cutoff.to_radians() as f32);
        (light.kind == LightKind::Spot && cosine > 0.0).then(|| Self {
            apex: view.transform_point3(light.position).as_vec3(),
            axis: view.transform_vector3(light.direction).normalize().as_vec3(),
            sine,
            cosine,
        })
    }

    /// The cone's radius at a triangle, or `None` if it misses the triangle's bounding sphere.
    pub(super) fn radius_at(&self, corners: [Vec3; 3]) -> Option<f32> {
        let centroid = corners.into_iter().sum::<Vec3>() / 3.0;
        let bounding_radius =
            corners.map(|corner| corner.distance(centroid)).into_iter().fold(0.0, f32::max);
        let offset = centroid - self.apex;
        let along = offset.dot(self.axis);
        let across = offset.cross(self.axis).length();
        let touches =
            along > -bounding_radius && across * self.cosine - along * self.sine < bounding_radius;
        touches.then(|| offset.length() * self.sine)
    }
}
