//! Shadow rays.
//!
//! A point is lit if nothing lies between it and the light. On a light that has a radius, each
//! sample picks another point, which gives soft shadows. Glass and cut-outs attenuate a shadow ray,
//! and do not refract it.

use glam::Vec3;

use super::intersect::{RayQuery, RaySegment};
use super::path::Errand;
use super::sampler::Dimension;
use super::tracer::{Ray, ShadingPoint, Tracer, Workspace};
use crate::lighting::{EyeLight, LightKind};
use crate::pipeline::Shading;

impl Tracer<'_> {
    pub(super) fn trace_shadows(
        &self,
        work: &mut Workspace,
        rays: &[Ray],
        shading_points: &mut [ShadingPoint],
    ) {
        for (light_index, light) in self.surfaces.lights().iter().enumerate() {
            let Some(map) = light.shadow else { continue };
            let spawn = |(index, shading_point): (usize, &ShadingPoint)| {
                Some((
                    index,
                    self.spawn_shadow_ray(
                        light_index,
                        light,
                        &rays[shading_point.ray],
                        shading_point,
                    )?,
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
        light: &EyeLight,
        ray: &Ray,
        ShadingPoint { interaction, point, .. }: &ShadingPoint,
    ) -> Option<Ray> {
        let state = interaction.instance.state;
        let origin = interaction.shadow_ray_origin();
        let (mut direction, far) = light.shadow_ray(origin);
        if state.shading == Shading::Unlit
            || (direction.dot(point.center.normal) <= 0.0 && !state.material.has_bump_map())
        {
            return None;
        }
        let source = &self.scene.lighting.lights[light_index];
        if source.radius > 0.0 {
            let radius = if source.kind == LightKind::Directional {
                libm::tan(source.radius.min(89.0).to_radians())
            } else {
                source.radius
            };
            direction += ray
                .sampler
                .disc_around(Dimension::Light(light_index), direction.normalize_or(Vec3::Z))
                * radius as f32;
        }
        let segment = RaySegment { origin, direction, near: 0.0, far, time: ray.segment.time };
        Some(Ray {
            segment,
            differentials: [[origin, direction]; 2],
            weight: 1.0,
            layers: 0,
            ..*ray
        })
    }

    /// The fraction of the light that is transmitted along each segment.
    pub(crate) fn visibility_along(
        &self,
        work: &mut Workspace,
        segments: impl Iterator<Item = RaySegment>,
    ) -> Vec<f32> {
        let shadow_ray = |segment: RaySegment| Ray {
            segment,
            differentials: [[segment.origin, segment.direction]; 2],
            ..Ray::new(Errand::Behind)
        };
        self.visibility_of(work, segments.map(shadow_ray).collect())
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
        if self.world.instances.iter().all(|instance| instance.is_opaque) {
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
                let transmittance = (shading_point.transparency()
                    + shading_point.interaction.instance.state.material.transmission.max(0.0))
                .min(1.0);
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
