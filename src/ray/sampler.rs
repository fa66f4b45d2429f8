//! Stratified sampling for distributed ray tracing.
//!
//! A pixel's samples are spread over its area, and at the same time over the lens, the shutter
//! interval, each area light and each glossy reflection. Each of these dimensions is cut into as
//! many strata as there are samples. A sample gets a jittered point in a stratum of its own, and
//! the strata are permuted differently in each dimension, so that the dimensions are not
//! correlated.

use glam::{Vec2, Vec3};

use crate::limits;
use crate::random::{hash_pair, point, stratified};
use crate::scene::Supersampling;

/// The domain that a random point is drawn for.
#[derive(Clone, Copy)]
pub(super) enum Dimension {
    Pixel,
    Lens,
    Shutter,
    Roughness,
    Subsurface,
    EmitterCandidates,
    EmitterPicks,
    Light(usize),
}

/// The random numbers of one sample of one pixel, at one node of its ray tree.
#[derive(Clone, Copy, Default)]
pub(super) struct PixelSampler {
    /// A hash of the seed, the pixel and the path through the ray tree.
    key: u32,
    sample: u16,
    strata_per_side: u16,
}

impl PixelSampler {
    pub(super) fn new(settings: &Supersampling, [x, y]: [u16; 2], sample: u32) -> Self {
        let key = hash_pair(settings.seed, u32::from(x) | u32::from(y) << 16);
        Self { key, sample: sample as u16, strata_per_side: settings.samples.isqrt() as u16 }
    }

    /// For one of a pixel's `count` rays, which under photon mapping may be more than its samples, and
    /// no square. When they have used up the strata, they go through them again with other numbers.
    pub(super) fn for_ray(settings: &Supersampling, pixel: [u16; 2], ray: u32, count: u32) -> Self {
        let samples = count.min(limits::SAMPLES).isqrt().max(count.min(2)).pow(2);
        let first = Self::new(&settings.with_samples(samples), pixel, ray % samples);
        if ray < samples {
            first
        } else {
            Self { key: hash_pair(first.key, ray / samples), ..first }
        }
    }

    /// Unstratified numbers, for a ray that belongs to no pixel.
    pub(super) fn independent(seed: u32) -> Self {
        Self { key: seed, sample: 0, strata_per_side: 2 }
    }

    /// Random bits that differ from sample to sample.
    pub(super) fn seed(self) -> u32 {
        hash_pair(self.key, self.sample.into())
    }

    /// The sampler for one of a ray's children.
    pub(super) fn branch(self, branch_index: u32) -> Self {
        Self { key: hash_pair(self.key, !branch_index), ..self }
    }

    /// This sample's stratum, and a random point within it. A pixel's only sample gets the centre.
    fn stratum(self, dimension: Dimension) -> (u32, Vec2) {
        /// Primes above the largest number of strata per side. Each is coprime to the number of
        /// strata, so stepping by it visits them all.
        const STRIDES: [u32; 8] = [17, 23, 37, 43, 59, 71, 89, 101];
        const _: () = assert!(limits::SAMPLES.isqrt() < STRIDES[0]);
        if self.strata_per_side <= 1 {
            return (0, Vec2::splat(0.5));
        }
        let number = match dimension {
            Dimension::Pixel => 0,
            Dimension::Lens => 1,
            Dimension::Shutter => 2,
            Dimension::Roughness => 3,
            Dimension::Light(light) => 4 + light as u32,
            Dimension::Subsurface => 4 + limits::LIGHTS,
            Dimension::EmitterCandidates => 5 + limits::LIGHTS,
            Dimension::EmitterPicks => 6 + limits::LIGHTS,
        };
        let bits = hash_pair(self.key, number);
        let strata = u32::from(self.strata_per_side).pow(2);
        let stratum = (u32::from(self.sample) * STRIDES[bits as usize % 8] + (bits >> 8)) % strata;
        (stratum, point(hash_pair(bits, self.sample.into())).into())
    }

    /// From 0 up to 1.
    pub(super) fn sample_1d(self, dimension: Dimension) -> f32 {
        let (stratum, jitter) = self.stratum(dimension);
        (stratum as f32 + jitter.x) / f32::from(self.strata_per_side.max(1).pow(2))
    }

    /// Each from 0 up to 1.
    pub(super) fn sample_2d(self, dimension: Dimension) -> Vec2 {
        let (stratum, jitter) = self.stratum(dimension);
        stratified(stratum, self.strata_per_side.max(1).into(), jitter)
    }

    /// A point of the unit disc, by Shirley and Chiu's concentric mapping, which keeps the strata
    /// compact.
    pub(super) fn sample_disc(self, dimension: Dimension) -> Vec2 {
        use std::f32::consts::FRAC_PI_4;
        let Vec2 { x, y } = self.sample_2d(dimension) * 2.0 - 1.0;
        match (x.abs() > y.abs(), y == 0.0) {
            (true, _) => Vec2::from_angle(FRAC_PI_4 * y / x) * x,
            (false, false) => Vec2::from_angle(FRAC_PI_4 * (2.0 - x / y)) * y,
            (false, true) => Vec2::ZERO,
        }
    }

    /// A point of the unit disc that is perpendicular to the unit vector `axis`.
    pub(super) fn disc_around(self, dimension: Dimension, axis: Vec3) -> Vec3 {
        let Vec2 { x, y } = self.sample_disc(dimension);
        let (first, second) = axis.any_orthonormal_pair();
        first * x + second * y
    }
}
