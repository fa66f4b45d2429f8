//! Points at which light is measured.

use glam::Vec3;

use super::interaction::SurfaceInteraction;
use super::sampler::{Dimension, PixelSampler};
use super::spawn::Ray;

/// A point of a surface whose irradiance is wanted, in eye space.
#[derive(Clone, Copy)]
pub(crate) struct Receiver {
    pub(crate) position: Vec3,
    /// The unit shading normal, without bumps.
    pub(crate) normal: Vec3,
    /// Where its rays start, clear of the surface.
    pub(crate) origin: Vec3,
    pub(crate) time: u8,
    /// The distance to the next sample of the picture.
    pub(crate) footprint: f32,
    pub(super) sampler: PixelSampler,
}

impl Receiver {
    /// On the side that `ray` came from.
    pub(super) fn new(ray: &Ray, interaction: &SurfaceInteraction, normal: Vec3) -> Self {
        // In the corner of a room it must clear the next wall too. The way back along the ray does.
        let clear = interaction.geometric_normal - ray.direction().normalize_or_zero();
        Self {
            position: interaction.position,
            normal,
            origin: interaction.shadow_ray_origin() + clear * (8.0 * interaction.error_bound),
            time: ray.segment.time,
            footprint: ray.footprint(interaction.hit.distance),
            sampler: ray.sampler,
        }
    }

    /// Two numbers from 0 up to 1 for choosing among emitters. Each is stratified over a pixel's rays.
    pub(crate) fn emitter_samples(&self) -> [f32; 2] {
        [Dimension::EmitterCandidates, Dimension::EmitterPicks]
            .map(|each| self.sampler.sample_1d(each))
    }

    /// Random bits of its own.
    pub(crate) fn seed(&self) -> u32 {
        self.sampler.seed()
    }
}
