//! Subsurface scattering: the integral of the dipole's diffusion profile over the lit surface.
//!
//! The light that leaves a point has entered all around it. To find where, *probe rays* go out in
//! all directions from a little way under the point. Each stands for an equal solid angle, and so for
//! an area that grows with the square of its length: the samples crowd where the profile is high.
//! They find the far side of a thin object too, which is how light shines through it.

use std::f32::consts::PI;

use glam::Vec3;

use super::interaction::SurfaceInteraction;
use super::receiver::Receiver;
use super::sampler::{Dimension, PixelSampler};
use super::segment::{Hit, RayQuery, RaySegment};
use super::shading_point::ShadingPoint;
use super::spawn::Ray;
use super::tracer::{Tracer, Workspace};
use super::warp::uniform_cone;
use crate::lighting::{Dipole, Subsurface};
use crate::random::{hash_pair, point};

/// The probe rays of a pixel that has one sample. Several samples share the work.
const PROBES: u32 = 64;
/// How far under the surface the probe rays start, in mean free paths.
const PROBE_DEPTH: f32 = 1.5;

impl Tracer<'_> {
    /// The light that leaves a point towards its ray. `irradiance` gives what enters elsewhere.
    pub(super) fn scatter_under_surface(
        &self,
        work: &mut Workspace,
        ray: &Ray,
        exit: &ShadingPoint,
        medium: &Subsurface,
        irradiance: impl FnOnce(&mut Workspace, &[Receiver]) -> Vec<Vec3>,
    ) -> Vec3 {
        let dipole = Dipole::new(medium);
        let (mut weights, mut entries) = (Vec::new(), Vec::new());
        for (mean_free_path, channels) in dipole.channel_groups() {
            // Light that spreads less far than rounding can resolve leaves where it entered.
            let samples = if mean_free_path < 16.0 * exit.interaction.error_bound {
                vec![(
                    medium.reflectance(),
                    Receiver::new(ray, &exit.interaction, exit.point.center.normal),
                )]
            } else {
                self.sample_entries(work, ray, &exit.interaction, &dipole, mean_free_path)
            };
            weights.extend(samples.iter().map(|&(weight, _)| weight * channels));
            entries.extend(samples.iter().map(|&(_, entry)| entry));
        }
        let entered = weights.into_iter().zip(irradiance(work, &entries));
        let cosine = ray.segment.direction.normalize_or_zero().dot(exit.shaded.normal);
        entered.map(|(weight, irradiance)| weight * irradiance).sum::<Vec3>()
            * exit.material().fresnel_transmittance(cosine, medium.refractive_index)
    }

    /// A point inside the object, `clearance` away from its sides where there is room. From close to
    /// a side, probes would sample that badly. It comes with its depth under the exit point.
    fn probe_origin(
        &self,
        work: &mut Workspace,
        ray: &Ray,
        exit: &SurfaceInteraction,
        clearance: f32,
    ) -> (Vec3, f32) {
        let normal = exit.geometric_normal;
        let mut room = |origin: Vec3, axis: Vec3| {
            let both_ways = [axis, -axis].map(|direction| {
                RaySegment::new(origin, direction, 2.0 * clearance).at_time(ray.segment.time)
            });
            let hits = self.intersect(work, RayQuery::ClosestTwoSided, &both_ways);
            [0, 1].map(|way| hits[way].map_or(2.0 * clearance, |hit| hit.distance))
        };
        let start = exit.spawn_origin(-normal);
        let depth = room(start, -normal)[0] / 2.0;
        let mut origin = start - normal * depth;
        for axis in <[Vec3; 2]>::from(normal.any_orthonormal_pair()) {
            let [ahead, behind] = room(origin, axis);
            let margin = clearance.min((ahead + behind) / 2.0);
            origin += axis * ((margin - behind).max(0.0) - (margin - ahead).max(0.0));
        }
        (origin, depth)
    }

    /// The weight in the integral of each of some points where light enters.
    fn sample_entries(
        &self,
        work: &mut Workspace,
        ray: &Ray,
        exit: &SurfaceInteraction,
        dipole: &Dipole,
        mean_free_path: f32,
    ) -> Vec<(Vec3, Receiver)> {
        let normal = exit.geometric_normal;
        let probe = |origin, direction| {
            RaySegment::new(origin, direction, f32::MAX).at_time(ray.segment.time)
        };
        let (origin, depth) = self.probe_origin(work, ray, exit, PROBE_DEPTH * mean_free_path);
        let count = (PROBES / self.scene.rays_per_pixel().isqrt()).next_multiple_of(2).max(16);
        let probes: Vec<_> = spherical_fibonacci(count, normal, ray.sampler)
            .map(|direction| probe(origin, direction))
            .collect();
        let hits = self.intersect(work, RayQuery::ClosestTwoSided, &probes);
        let entry = |((probe, hit), number): ((&RaySegment, Option<Hit>), u32)| {
            let hit = hit?;
            let instance = &self.world.instances[hit.instance as usize];
            let is_same_medium = instance.label.object == exit.instance.label.object
                && instance.state.material.subsurface.is_some();
            // Light enters on the outside, which is the side that the probe did not come from.
            let outside = Hit { is_front: !hit.is_front, ..hit };
            let entry =
                is_same_medium.then(|| SurfaceInteraction::new(instance, probe, outside))?;
            // A probe that grazes a fold would stand for a huge area. On a plane, this changes nothing.
            let cosine =
                probe.direction.dot(entry.geometric_normal).max((depth / hit.distance).min(0.15));
            let area = 4.0 * PI / count as f32 * hit.distance * hit.distance / cosine;
            let weight = dipole.profile(entry.position.distance(exit.position)) * area;
            let receiver = Receiver {
                sampler: PixelSampler::independent(hash_pair(ray.sampler.seed(), number)),
                ..Receiver::new(ray, &entry, entry.attributes(probe.direction).normal)
            };
            (weight.max_element() > 1e-5).then_some((weight, receiver))
        };
        probes.iter().zip(hits).zip(0..).filter_map(entry).collect()
    }
}

/// Directions that cover the sphere evenly: stratified in height along `axis`, and a golden angle apart.
fn spherical_fibonacci(
    count: u32,
    axis: Vec3,
    sampler: PixelSampler,
) -> impl Iterator<Item = Vec3> {
    const GOLDEN_TURN: f32 = 0.381_966;
    let offset = sampler.sample_1d(Dimension::Subsurface);
    let [turn, _] = point(sampler.seed());
    (0..count).map(move |number| {
        let square = [(number as f32 + offset) / count as f32, turn + number as f32 * GOLDEN_TURN];
        uniform_cone(axis, 2.0, square.into())
    })
}
