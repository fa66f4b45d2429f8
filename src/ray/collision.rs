//! Hits as a particle sees them: a surface that sends it on in one of a few ways, or absorbs it.

use glam::Vec3;

use super::path::Errand;
use super::receiver::Receiver;
use super::segment::{RayQuery, RaySegment};
use super::shading_point::ShadingPoint;
use super::spawn::Ray;
use super::tracer::{Tracer, Workspace};
use crate::pipeline::Shading;

/// A way in which a surface scatters light.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lobe {
    Diffuse,
    Reflection,
    Refraction,
    /// Straight through a surface that is blended or cut out.
    PassThrough,
}

impl Lobe {
    pub(crate) const ALL: [Self; 4] =
        [Self::Diffuse, Self::Reflection, Self::Refraction, Self::PassThrough];
}

pub(crate) struct Collision<'a> {
    point: ShadingPoint<'a>,
    /// For each [`Lobe`].
    albedos: [Vec3; 4],
}

impl<'a> Tracer<'a> {
    /// The closest hit of each ray that has one. Only the photon mapper's tracer finds any.
    pub(crate) fn collide(
        &self,
        work: &mut Workspace,
        query: RayQuery,
        rays: &[Ray],
    ) -> Vec<Collision<'a>> {
        let segments: Vec<_> = rays.iter().map(|ray| ray.segment).collect();
        let points = self.shading_points(rays, &self.intersect(work, query, &segments));
        let tints = self.shade_tints(work, &points);
        let collision = |(point, shaded)| {
            let point = ShadingPoint { shaded, ..point };
            Collision { albedos: albedos(&point, rays[point.ray].segment.direction), point }
        };
        points.into_iter().zip(tints).map(collision).collect()
    }
}

/// `point` has been shaded to its tint.
fn albedos(point: &ShadingPoint, direction: Vec3) -> [Vec3; 4] {
    let instance = point.interaction.instance;
    let transparency = point.transparency().min(1.0);
    let is_black = point.fails_alpha_test() || instance.culls(point.interaction.hit.is_front);
    let coverage = if is_black { 0.0 } else { 1.0 - transparency };
    let weights = point.specular_weights(direction);
    let [diffuse, reflection, refraction] = [
        match instance.state.shading {
            Shading::Unlit => Vec3::ZERO,
            _ => point.shaded.color.truncate() * point.material().diffuse.rgb(),
        },
        point.shaded.gloss * weights.reflectivity + weights.fresnel,
        Vec3::splat(weights.transmission),
    ]
    .map(|albedo| albedo.max(Vec3::ZERO));
    // A material may add up to more than 1, but light must not grow from bounce to bounce.
    let scale = coverage / (diffuse + reflection + refraction).max(Vec3::ONE);
    [diffuse * scale, reflection * scale, refraction * scale, Vec3::splat(transparency)]
}

impl Collision<'_> {
    /// The index of its ray.
    pub(crate) fn ray(&self) -> usize {
        self.point.ray
    }

    /// In lengths of the ray's direction.
    pub(crate) fn distance(&self) -> f32 {
        self.point.interaction.hit.distance
    }

    pub(crate) fn casts_shadow(&self) -> bool {
        self.point.interaction.instance.casts_shadow
    }

    /// The fraction of the light that goes into a lobe.
    pub(crate) fn albedo(&self, lobe: Lobe) -> Vec3 {
        self.albedos[lobe as usize]
    }

    /// Refraction squeezes a beam into a narrower cone, and so raises its radiance by the square of
    /// the refractive index. This factor takes that out of a photon that has left as `scattered`, so
    /// that the rays that look back through the surface need none.
    pub(crate) fn refraction_factor(&self, scattered: &Ray) -> f32 {
        if scattered.errand == Errand::Refraction {
            self.point.eta() * self.point.eta()
        } else {
            1.0
        }
    }

    pub(crate) fn receiver(&self, ray: &Ray) -> Receiver {
        Receiver::new(ray, &self.point.interaction, self.point.point.center.normal)
    }

    /// The ray that follows `ray` in a lobe. `diffuse` picks a direction about a normal.
    pub(crate) fn scatter(
        &self,
        ray: &Ray,
        lobe: Lobe,
        diffuse: impl FnOnce(Vec3) -> Vec3,
    ) -> Option<Ray> {
        let interaction = &self.point.interaction;
        match lobe {
            Lobe::Diffuse => {
                let direction = diffuse(interaction.geometric_normal);
                let origin = interaction.spawn_origin(interaction.geometric_normal);
                let segment =
                    RaySegment::new(origin, direction, f32::MAX).at_time(ray.segment.time);
                Some(Ray::along(segment, ray.sampler.seed()))
            }
            Lobe::Reflection => Some(ray.scatter(&self.point, None)),
            Lobe::Refraction => Some(ray.scatter(&self.point, Some(self.point.eta()))),
            Lobe::PassThrough => ray.pass_through(&self.point, 1.0),
        }
    }
}
