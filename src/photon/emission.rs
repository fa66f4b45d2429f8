//! Where photons start, and with how much power.
//!
//! Photons that miss every object are wasted, and a small glass ball would get few. So each source
//! aims an equal share at the bounding sphere of each *target*. Where spheres overlap, a photon could
//! have come from several shares, and its power is divided by the sum of their densities: the
//! balance heuristic of multiple importance sampling.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::roulette::Walk;
use super::sequence::Sequence;
use crate::lighting::{EyeLight, LightKind};
use crate::pass::Material;
use crate::random::{hash_pair, point};
use crate::ray::{
    BoundingSphere, Emitters, Ray, RaySegment, Tracer, cosine_hemisphere, uniform_cone,
    uniform_disc, uniform_triangle,
};

/// With more objects than this, neighbours share a sphere.
const MAX_TARGETS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MapKind {
    Global,
    Caustic,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// One of the scene's lights.
    Light(usize),
    /// All the emissive surfaces.
    Emitters,
}

/// A distribution of directions.
#[derive(Clone, Copy)]
enum Spread {
    Cone { axis: Vec3, versine: f32 },
    Cosine { normal: Vec3 },
}

impl Spread {
    fn sample(self, square: Vec2) -> Vec3 {
        match self {
            Self::Cone { axis, versine } => uniform_cone(axis, versine, square),
            Self::Cosine { normal } => cosine_hemisphere(normal, square),
        }
    }

    fn contains(self, direction: Vec3) -> bool {
        match self {
            Self::Cone { axis, versine } => direction.distance_squared(axis) <= 2.0 * versine,
            Self::Cosine { normal } => direction.dot(normal) > 0.0,
        }
    }

    /// Per steradian, for a direction that it contains.
    fn density(self, direction: Vec3) -> f32 {
        match self {
            Self::Cone { versine, .. } => 1.0 / (TAU * versine),
            Self::Cosine { normal } => direction.dot(normal) / PI,
        }
    }

    /// The cone from `origin` around a target, if that is narrower.
    fn narrowed(self, origin: Vec3, target: BoundingSphere) -> Self {
        let (axis, distance) = (target.center - origin).normalize_and_length();
        let sine = target.radius / distance;
        let versine = sine * sine / (1.0 + (1.0 - sine * sine).max(0.0).sqrt());
        let widest = match self {
            Self::Cone { versine, .. } => versine.min(1.0),
            Self::Cosine { .. } => 0.5,
        };
        if versine < widest { Self::Cone { axis, versine } } else { self }
    }
}

/// The plan for one map's photons.
pub(super) struct Emission {
    sources: Vec<Source>,
    targets: Vec<BoundingSphere>,
    /// Holds the whole scene.
    pub(super) bounds: Option<BoundingSphere>,
    /// The photons from each source to each target.
    share: u32,
}

impl Emission {
    pub(super) fn new(tracer: &Tracer, emitters: &Emitters, kind: MapKind) -> Self {
        let lights =
            tracer.lights().iter().enumerate().filter(|(_, light)| light.color != Vec3::ZERO);
        let sources: Vec<_> = (lights.map(|(index, _)| Source::Light(index)))
            .chain((emitters.count() > 0).then_some(Source::Emitters))
            .collect();
        let is_target = |material: &Material| {
            kind == MapKind::Global || material.reflectivity > 0.0 || material.transmission > 0.0
        };
        let targets = tracer.world.bounding_spheres(MAX_TARGETS, is_target);
        let shares = (sources.len() * targets.len()).max(1) as u32;
        Self {
            sources,
            targets,
            bounds: tracer.world.bounding_spheres(1, |_| true).pop(),
            share: tracer.scene.photon.photons.div_ceil(shares),
        }
    }

    pub(super) fn count(&self) -> u32 {
        (self.sources.len() * self.targets.len()) as u32 * self.share
    }

    /// The photon with this number, unless it has no power. That of a point or spot light is still to
    /// be multiplied by its [`falloff`].
    pub(super) fn emit(
        &self,
        tracer: &Tracer,
        emitters: &Emitters,
        seed: u32,
        number: u32,
    ) -> Option<(Source, Walk)> {
        let share = (number / self.share) as usize;
        let (source, target) =
            (self.sources[share / self.targets.len()], share % self.targets.len());
        let mut numbers = Sequence::new(hash_pair(seed, share as u32), number % self.share);
        let aim = numbers.next_2d();
        let time = numbers.bits() as u8;
        let (origin, direction, power) = match source {
            Source::Light(index) => {
                let light = &tracer.lights()[index];
                let radius = tracer.scene.lighting.lights[index].disc_radius();
                let jitter = Vec2::from(point(hash_pair(numbers.bits(), 1)));
                if light.kind == LightKind::Directional {
                    let axis = light.to_light_axis;
                    let direction = -(axis + uniform_disc(axis, jitter) * radius).normalize();
                    let (origin, density) = self.aim_beam(direction, target, aim)?;
                    (origin, direction, light.color / density)
                } else {
                    let versine =
                        if light.kind == LightKind::Spot { 1.0 - light.cutoff_cosine } else { 2.0 };
                    let cone = Spread::Cone { axis: -light.to_light_axis, versine };
                    let origin = light.position + uniform_cone(Vec3::Z, 2.0, jitter) * radius;
                    let (direction, density) = self.aim_from(origin, cone, target, aim);
                    (origin, direction, light.color / density)
                }
            }
            Source::Emitters => {
                let (index, probability) = emitters.pick(numbers.next_1d());
                let light = emitters.light(index, tracer.world, time);
                let (normal, area) = light.normal_and_area();
                let origin = uniform_triangle(light.corners, numbers.next_2d());
                let (direction, density) =
                    self.aim_from(origin, Spread::Cosine { normal }, target, aim);
                let intensity =
                    light.color * (area / probability * direction.dot(normal).max(0.0) / PI);
                (origin, direction, intensity / density)
            }
        };
        let ray =
            Ray::along(RaySegment::new(origin, direction, f32::MAX).at_time(time), numbers.bits());
        (power.is_finite() && power != Vec3::ZERO).then(|| (source, Walk::new(ray, power, numbers)))
    }

    /// A direction towards a target, and the photons per steradian that all shares send that way.
    fn aim_from(&self, origin: Vec3, own: Spread, target: usize, square: Vec2) -> (Vec3, f32) {
        let direction = own.narrowed(origin, self.targets[target]).sample(square);
        let spreads = self.targets.iter().map(|&sphere| own.narrowed(origin, sphere)).enumerate();
        let reaching =
            spreads.filter(|(index, spread)| *index == target || spread.contains(direction));
        (
            direction,
            reaching.map(|(_, spread)| spread.density(direction)).sum::<f32>() * self.share as f32,
        )
    }

    /// The same for parallel light: a point outside the scene, and the photons per unit area there.
    fn aim_beam(&self, direction: Vec3, target: usize, square: Vec2) -> Option<(Vec3, f32)> {
        let BoundingSphere { center, radius } = self.targets[target];
        let through = center + uniform_disc(direction, square) * radius;
        let reaching = self.targets.iter().enumerate().filter(|(index, sphere)| {
            *index == target || (sphere.center - through).cross(direction).length() <= sphere.radius
        });
        let density: f32 =
            reaching.map(|(_, sphere)| 1.0 / (PI * sphere.radius * sphere.radius)).sum();
        let bounds = self.bounds?;
        let back = (through - bounds.center).dot(direction) + 1.01 * bounds.radius;
        Some((through - direction * back, density * self.share as f32))
    }
}

/// Photons thin out with the square of the distance, but a light has an attenuation of its own. This
/// factor turns the one into the other, and adds the spot factor.
pub(super) fn falloff(light: &EyeLight, direction: Vec3, distance: f32) -> f32 {
    match light.kind {
        LightKind::Directional => 1.0,
        _ => light.incidence_at(light.position + direction * distance).1 * distance * distance,
    }
}
