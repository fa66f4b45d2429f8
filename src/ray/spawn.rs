//! A ray, and the rays that it spawns at a surface.

use glam::Vec3;

use super::interaction::SurfaceInteraction;
use super::path::Errand;
use super::sampler::{Dimension, PixelSampler};
use super::segment::RaySegment;
use super::shading_point::ShadingPoint;
use crate::simd::{Vector, plain};

/// Rays of less weight are not traced. It is a quarter of an 8-bit level.
pub(super) const MIN_WEIGHT: f32 = 1.0 / 1024.0;

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub(super) segment: RaySegment,
    /// Ray differentials: the origin and direction of the rays one pixel to the right and one
    /// below. They give textures their footprints.
    pub(super) differentials: [[Vec3; 2]; 2],
    pub(super) pixel: [u16; 2],
    pub(super) sampler: PixelSampler,
    pub(super) errand: Errand,
    /// The instance that last reflected or refracted it.
    pub(super) last_instance: Option<u32>,
    /// Its throughput: the most that it can add to its pixel.
    pub(super) weight: f32,
    pub(super) bounces: u32,
    /// How many surfaces it has passed straight through.
    pub(super) layers: u32,
}

impl Ray {
    pub(super) fn new(errand: Errand) -> Self {
        let segment = RaySegment::between(Vec3::ZERO, Vec3::Z);
        let differentials = [[Vec3::ZERO; 2]; 2];
        Self {
            segment,
            differentials,
            pixel: [0; 2],
            sampler: PixelSampler::default(),
            errand,
            last_instance: None,
            weight: 1.0,
            bounces: 0,
            layers: 0,
        }
    }

    /// A ray along the normal onto a point, whose differentials span a square of side `footprint`.
    pub(crate) fn probe(point: Vec3, normal: Vec3, height: f32, footprint: f32) -> Self {
        let origin = point + normal * height;
        let (tangent, bitangent) = normal.any_orthonormal_pair();
        Self {
            segment: RaySegment::new(origin, -normal, 2.0 * height),
            differentials: [tangent, bitangent].map(|step| [origin + step * footprint, -normal]),
            ..Self::new(Errand::Primary)
        }
    }

    /// A ray that stands for no area, and so has no differentials. `seed` decides how it scatters
    /// from a rough surface.
    pub(crate) fn along(segment: RaySegment, seed: u32) -> Self {
        Self {
            segment,
            differentials: [[segment.origin, segment.direction]; 2],
            sampler: PixelSampler::independent(seed),
            ..Self::new(Errand::Behind)
        }
    }

    pub(crate) fn direction(&self) -> Vec3 {
        self.segment.direction
    }

    /// The distance to the next sample's ray, this far along.
    pub(super) fn footprint(&self, distance: f32) -> f32 {
        let [origin, direction] = self.differentials[0];
        (origin + direction * distance).distance(self.segment.at(distance))
    }

    /// The same ray, continued from just past a hit. `None` if too little weight is left.
    pub(super) fn pass_through(
        &self,
        shading_point: &ShadingPoint,
        attenuation: f32,
    ) -> Option<Self> {
        let SurfaceInteraction { hit, error_bound, .. } = shading_point.interaction;
        let beyond = |distance: f32| distance + error_bound / self.segment.direction.length();
        let (near, ties_passed) = match hit.tie {
            // Past the limit of layers, it hits nothing more.
            _ if self.layers + 1 >= crate::limits::RAY_LAYERS => (f32::MAX, 0),
            Some(tie) if tie.has_next => (self.segment.near, self.segment.ties_passed + 1),
            Some(tie) => (beyond(tie.farthest), 0),
            None => (beyond(hit.distance), 0),
        };
        let next = Self {
            segment: RaySegment { near, ties_passed, ..self.segment },
            errand: Errand::Behind,
            weight: self.weight * attenuation,
            layers: self.layers + 1,
            ..*self
        };
        Some(next).filter(|next| next.weight >= MIN_WEIGHT)
    }

    /// The reflected ray, or the refracted one if `eta` is given: the refractive index of this
    /// side over that of the other.
    pub(super) fn scatter(
        &self,
        ShadingPoint { interaction, point, shaded, .. }: &ShadingPoint,
        eta: Option<f32>,
    ) -> Self {
        let scatter_direction = |view_vector: Vec3, normal: Vec3| {
            let view_vector = Vector::splat(plain(), view_vector).normalize();
            let normal = Vector::splat(plain(), normal).normalize();
            let (refracted, can_refract) = view_vector.refract(normal, eta.unwrap_or(1.0));
            if eta.is_some() && can_refract.any() {
                (refracted.first(), true)
            } else {
                (view_vector.reflect(normal).first(), false)
            }
        };
        let (specular, is_refracted) = scatter_direction(self.segment.direction, shaded.normal);
        let sampler = self.sampler.branch(eta.is_some().into());
        let roughness = interaction.instance.state.material.roughness;
        let mut direction = if roughness > 0.0 {
            (specular + sampler.disc_around(Dimension::Roughness, specular) * roughness).normalize()
        } else {
            specular
        };
        // A shading normal may send the ray to the wrong side of the geometric surface.
        if (direction.dot(interaction.geometric_normal) < 0.0) != is_refracted {
            direction = direction.reflect(interaction.geometric_normal);
        }
        let differentials = [0, 1].map(|axis| {
            let offset_hit = point.offset_hits[axis];
            let [_, view_vector] = self.differentials[axis];
            let offset_direction = scatter_direction(
                view_vector,
                offset_hit.normal + shaded.normal - point.center.normal,
            )
            .0;
            [offset_hit.position.truncate(), offset_direction + direction - specular]
        });
        Self {
            segment: RaySegment::new(interaction.spawn_origin(direction), direction, f32::MAX)
                .at_time(self.segment.time),
            differentials,
            sampler,
            errand: match (eta, is_refracted) {
                (None, _) => Errand::Reflection,
                (_, true) => Errand::Refraction,
                (_, false) => Errand::TotalReflection,
            },
            last_instance: Some(interaction.hit.instance),
            bounces: self.bounces + 1,
            ..*self
        }
    }
}
