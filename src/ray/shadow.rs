//! Shadow rays.
//!
//! A point is lit if nothing lies between it and the light. On a light that has a radius, each
//! sample picks another point, which gives soft shadows. Glass and cut-outs attenuate a shadow ray,
//! and do not refract it. Under photon mapping glass blocks it, since photons carry that light.

use glam::Vec3;

use super::sampler::{Dimension, PixelSampler};
use super::segment::{RayQuery, RaySegment};
use super::shading_point::ShadingPoint;
use super::spawn::Ray;
use super::tracer::{Tracer, Workspace};
use crate::pipeline::Shading;
use crate::scene::RendererKind;

impl Tracer<'_> {
    pub(super) fn trace_shadows(
        &self,
        work: &mut Workspace,
        rays: &[Ray],
        shading_points: &mut [ShadingPoint],
    ) {
        for (light_index, light) in self.lights().iter().enumerate() {
            let Some(map) = light.shadow else { continue };
            let spawn = |(index, shading_point): (usize, &ShadingPoint)| {
                Some((
                    index,
                    self.spawn_shadow_ray(light_index, &rays[shading_point.ray], shading_point)?,
                ))
            };
            let (indices, shadow_rays): (Vec<_>, Vec<_>) =
                shading_points.iter().enumerate().filter_map(spawn).unzip();
            for (index, visibility) in
                indices.into_iter().zip(self.visibility_of(work, shadow_rays))
            {
                shading_points[index].point.visibility[map] = visibility;
            }
        }
    }

    /// The shadow ray to one light, or `None` if that light cannot contribute.
    fn spawn_shadow_ray(
        &self,
        light_index: usize,
        ray: &Ray,
        ShadingPoint { interaction, point, .. }: &ShadingPoint,
    ) -> Option<Ray> {
        let state = interaction.instance.state;
        let origin = interaction.shadow_ray_origin();
        let (direction, _) = self.lights()[light_index].shadow_ray(origin);
        let faces_away =
            direction.dot(point.center.normal) <= 0.0 && !state.material.has_bump_map();
        let is_needed = state.shading != Shading::Unlit && !faces_away;
        let segment = is_needed.then(|| self.segment_to_light(light_index, origin, ray.sampler))?;
        Some(Ray {
            pixel: ray.pixel,
            bounces: ray.bounces,
            ..Ray::along(segment.at_time(ray.segment.time), 0)
        })
    }

    /// From `origin` to the point of a light that the sampler picks.
    pub(super) fn segment_to_light(
        &self,
        light_index: usize,
        origin: Vec3,
        sampler: PixelSampler,
    ) -> RaySegment {
        let (mut direction, far) = self.lights()[light_index].shadow_ray(origin);
        let radius = self.scene.lighting.lights[light_index].disc_radius();
        if radius > 0.0 {
            let axis = direction.normalize_or(Vec3::Z);
            direction += sampler.disc_around(Dimension::Light(light_index), axis) * radius;
        }
        RaySegment::new(origin, direction, far)
    }

    /// The fraction of the light that is transmitted along each segment.
    pub(crate) fn visibility_along(
        &self,
        work: &mut Workspace,
        segments: impl Iterator<Item = RaySegment>,
    ) -> Vec<f32> {
        self.visibility_of(work, segments.map(|segment| Ray::along(segment, 0)).collect())
    }

    fn visibility_of(&self, work: &mut Workspace, shadow_rays: Vec<Ray>) -> Vec<f32> {
        let segments_of = |shadow_rays: &[Ray]| {
            shadow_rays.iter().map(|shadow_ray| shadow_ray.segment).collect::<Vec<_>>()
        };
        let mut visibilities: Vec<_> = self
            .intersect(work, RayQuery::AnyOpaque, &segments_of(&shadow_rays))
            .iter()
            .map(|hit| f32::from(hit.is_none()))
            .collect();
        if !self.world.has_translucent_casters {
            return visibilities;
        }
        let (mut indices, mut shadow_rays): (Vec<_>, Vec<_>) = shadow_rays
            .into_iter()
            .enumerate()
            .filter(|&(index, _)| visibilities[index] > 0.0)
            .unzip();
        while !shadow_rays.is_empty() {
            let mut shading_points = self.shading_points(
                &shadow_rays,
                &self.intersect(work, RayQuery::ClosestTranslucent, &segments_of(&shadow_rays)),
            );
            self.shade(work, &mut shading_points);
            let continue_ray = |shading_point: &ShadingPoint| {
                let direction = shadow_rays[shading_point.ray].segment.direction;
                let through_glass = match self.scene.renderer {
                    RendererKind::Photon => 0.0,
                    _ => shading_point.transmission_without_refraction(direction),
                };
                let transmittance = (shading_point.transparency() + through_glass).min(1.0);
                let index = indices[shading_point.ray];
                let next =
                    shadow_rays[shading_point.ray].pass_through(shading_point, transmittance);
                visibilities[index] = next.map_or(0.0, |next| next.weight);
                Some((index, next?))
            };
            (indices, shadow_rays) = shading_points.iter().filter_map(continue_ray).unzip();
        }
        visibilities
    }
}
