//! Direct lighting.
//!
//! An area light is small and bright, and the few pixels that it covers on a hemicube would alias
//! into blotches on every wall. So the form factor to each emissive triangle comes from Lambert's
//! formula for polygons, and stratified shadow rays estimate its visibility. The scene's own lights
//! go through the pipeline's lighting equation, and get one shadow ray each.

use std::f32::consts::TAU;

use glam::{DMat4, Vec2, Vec3};
use smallvec::SmallVec;

use crate::lighting::{ColorMaterial, EyeLight, Illumination, LightModel, MaterialColors};
use crate::pass::Lighting;
use crate::random::{hash_pair, point};
use crate::ray::{RaySegment, Tracer, Workspace};
use crate::simd::{Vector, plain};

/// The shadow rays to an area light are stratified on a grid of this side.
const STRATA_PER_SIDE: u32 = 6;

/// An emissive triangle.
pub(super) struct AreaLight {
    pub(super) corners: [Vec3; 3],
    pub(super) color: Vec3,
}

pub(super) struct DirectLighting {
    pub(super) area_lights: Vec<AreaLight>,
    lights: Vec<EyeLight>,
    illumination: Illumination,
}

impl DirectLighting {
    pub(super) fn new(lighting: &Lighting, view: &DMat4, area_lights: Vec<AreaLight>) -> Self {
        let lights = lighting
            .lights
            .iter()
            .map(|light| EyeLight::new(&light.in_eye_space(view, light.shadow.map(|_| 0))))
            .collect();
        // Only the diffuse weights are read, and no material changes those.
        let illumination = Illumination::new(
            &MaterialColors::default(),
            ColorMaterial::None,
            &LightModel::default(),
        );
        Self { area_lights, lights, illumination }
    }

    /// The direct light at a point with a normal. `seed` selects the shadow rays.
    pub(super) fn irradiance_at(
        &self,
        tracer: &Tracer,
        work: &mut Workspace,
        [position, normal]: [Vec3; 2],
        seed: u32,
    ) -> Vec3 {
        // Each shadow ray comes with the light that it carries if it is not occluded.
        let mut sum = Vec3::ZERO;
        let mut shadow_rays = Vec::new();
        let lit = self.illumination.point(
            Vector::splat(plain(), position),
            Vector::splat(plain(), normal),
            Vector::splat(plain(), -normal),
        );
        for light in &self.lights {
            let unoccluded = light.color * self.illumination.weights(light, &lit).diffuse.lane(0);
            let (direction, far) = light.shadow_ray(position);
            if light.shadow.is_none() {
                sum += unoccluded;
            } else if unoccluded != Vec3::ZERO {
                shadow_rays.push((
                    RaySegment { origin: position, direction, near: 0.0, far, time: 0 },
                    unoccluded,
                ));
            }
        }
        for (area_light, number) in self.area_lights.iter().zip(0..) {
            area_light.add_shadow_rays(
                [position, normal],
                hash_pair(seed, number),
                &mut shadow_rays,
            );
        }
        let visibilities =
            tracer.visibility_along(work, shadow_rays.iter().map(|&(segment, _)| segment));
        sum + shadow_rays
            .iter()
            .zip(visibilities)
            .map(|(&(_, unoccluded), visibility)| unoccluded * visibility)
            .sum::<Vec3>()
    }
}

impl AreaLight {
    /// Divides the light among shadow rays to points on the triangle, in proportion to each point's
    /// geometry term.
    fn add_shadow_rays(
        &self,
        [position, normal]: [Vec3; 2],
        seed: u32,
        shadow_rays: &mut Vec<(RaySegment, Vec3)>,
    ) {
        let [a, b, c] = self.corners.map(|corner| corner - position);
        let polygon = clip_to_horizon(normal, [a, b, c]);
        if (b - a).cross(c - a).dot(a) >= 0.0 || polygon.len() < 3 {
            return;
        }
        // The part that is above the horizon is a triangle or a quadrilateral.
        for pair in polygon[1..].windows(2) {
            let [a, b, c] = [polygon[0], pair[0], pair[1]];
            let target = |stratum: u32| {
                let square = (Vec2::new(
                    (stratum % STRATA_PER_SIDE) as f32,
                    (stratum / STRATA_PER_SIDE) as f32,
                ) + Vec2::from(point(hash_pair(seed, stratum))))
                    / STRATA_PER_SIDE as f32;
                let offset = a + (b - a).lerp(c - a, square.y) * square.x.sqrt();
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
            let targets: [_; (STRATA_PER_SIDE * STRATA_PER_SIDE) as usize] =
                std::array::from_fn(|stratum| target(stratum as u32));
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
                    .map(shadow_ray)
                    .into_iter()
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
