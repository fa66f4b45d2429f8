//! The light of an emissive triangle.
//!
//! Its form factor comes from Lambert's formula for polygons, which has no noise. Stratified shadow
//! rays only estimate how much of it is hidden.

use std::f32::consts::TAU;

use glam::Vec3;
use smallvec::SmallVec;

use super::packet::ROUNDING_ERROR;
use super::segment::RaySegment;
use super::warp::uniform_triangle;
use crate::random::{hash_pair, point, stratified};

/// An emissive triangle.
#[derive(Clone, Copy)]
pub(crate) struct AreaLight {
    /// Counter-clockwise, seen from the side that it lights.
    pub(crate) corners: [Vec3; 3],
    pub(crate) color: Vec3,
}

impl AreaLight {
    pub(crate) fn normal_and_area(&self) -> (Vec3, f32) {
        let [a, b, c] = self.corners.map(Vec3::as_dvec3);
        let (normal, length) = (b - a).cross(c - a).normalize_and_length();
        (normal.as_vec3(), length as f32 / 2.0)
    }

    /// The same, just above its surface, so that no ray to or from it is stopped by rounding.
    pub(super) fn lifted(self) -> Self {
        let magnitude =
            self.corners.into_iter().fold(Vec3::ZERO, |all, corner| all.max(corner.abs()));
        let lift = self.normal_and_area().0 * (2.0 * ROUNDING_ERROR * magnitude.max_element());
        Self { corners: self.corners.map(|corner| corner + lift), ..self }
    }

    /// The part that a point can see, as up to two triangles relative to the point.
    fn above_horizon(
        &self,
        [position, normal]: [Vec3; 2],
    ) -> impl Iterator<Item = [Vec3; 3]> + use<> {
        let [a, b, c] = self.corners.map(|corner| corner - position);
        let faces_point = (b - a).cross(c - a).dot(a) < 0.0;
        let polygon =
            if faces_point { clip_to_horizon(normal, [a, b, c]) } else { SmallVec::new() };
        (2..polygon.len()).map(move |last| [polygon[0], polygon[last - 1], polygon[last]])
    }

    /// The irradiance at a point with a normal, if nothing is in the way.
    pub(crate) fn unoccluded(&self, viewpoint @ [_, normal]: [Vec3; 2]) -> Vec3 {
        self.color
            * self.above_horizon(viewpoint).map(|part| form_factor(normal, part)).sum::<f32>()
    }

    /// Divides the light among shadow rays to points on the triangle, in proportion to each point's
    /// geometry term. The points are stratified on a grid of side `strata`.
    pub(crate) fn add_shadow_rays(
        &self,
        [position, normal]: [Vec3; 2],
        strata: u32,
        seed: u32,
        shadow_rays: &mut Vec<(RaySegment, Vec3)>,
    ) {
        for [a, b, c] in self.above_horizon([position, normal]) {
            let target = |stratum: u32| {
                let square = stratified(stratum, strata, point(hash_pair(seed, stratum)).into());
                let offset = uniform_triangle([a, b, c], square);
                // The emitter's cosine is the distance to its plane over the ray's length. That
                // distance is the same for all rays and cancels, leaving a third division.
                let (direction, length) = offset.normalize_and_length();
                (
                    offset,
                    f64::from(direction.dot(normal).max(1e-6))
                        / f64::from(length)
                        / f64::from(length)
                        / f64::from(length),
                )
            };
            let targets: SmallVec<[_; 36]> = (0..strata * strata).map(target).collect();
            let total = targets.iter().map(|&(_, weight)| weight).sum::<f64>();
            let unoccluded = self.color * form_factor(normal, [a, b, c]);
            let shadow_ray = |(offset, weight): (Vec3, f64)| {
                (
                    RaySegment::between(position, position + offset * 0.999),
                    unoccluded * (weight / total) as f32,
                )
            };
            shadow_rays.extend(
                targets
                    .into_iter()
                    .map(shadow_ray)
                    .filter(|(_, unoccluded)| unoccluded.is_finite()),
            );
        }
    }
}

/// Clips a triangle to the half-space above the plane through the origin that has this normal.
fn clip_to_horizon(normal: Vec3, corners: [Vec3; 3]) -> SmallVec<[Vec3; 4]> {
    let mut polygon = SmallVec::new();
    for (from, to) in (0..3).map(|edge_index| (corners[edge_index], corners[(edge_index + 1) % 3]))
    {
        let (start, end) = (from.dot(normal), to.dot(normal));
        polygon.extend((start > 0.0).then_some(from));
        polygon
            .extend(((start > 0.0) != (end > 0.0)).then(|| from.lerp(to, start / (start - end))));
    }
    polygon
}

/// Lambert's form factor from the origin to a triangle. Each edge adds the angle that it subtends,
/// times the cosine between `normal` and the normal of the plane through the edge and the origin.
fn form_factor(normal: Vec3, corners: [Vec3; 3]) -> f32 {
    let corners = corners.map(Vec3::normalize_or_zero);
    let edge = |edge_index: usize| {
        let from = corners[edge_index];
        let to = corners[(edge_index + 1) % 3];
        libm::atan2f(from.cross(to).length(), from.dot(to))
            * from.cross(to).normalize_or_zero().dot(normal)
    };
    (0..3).map(edge).sum::<f32>().abs() / TAU
}
