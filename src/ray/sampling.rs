//! The random numbers of distributed ray tracing.
//!
//! A pixel's samples are spread over its area, and at the same time over the lens, the open shutter,
//! each light and each rough reflection. Every such square is cut into as many cells as there are
//! samples, and each sample gets a cell of its own, in an order that differs from square to square.

use glam::{Vec2, Vec3};

use crate::random::{hash_pair, point};
use crate::scene::Supersampling;

/// What a pair of numbers is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Pixel,
    Lens,
    Shutter,
    Roughness,
    Light(usize),
}

/// One sample of one pixel, at some place in its tree of rays.
#[derive(Clone, Copy, Default)]
pub(super) struct Dice {
    /// Of the seed, the pixel and the way through the tree.
    key: u32,
    sample: u16,
    /// The cells along a side.
    side: u16,
}

impl Dice {
    pub(super) fn new(settings: &Supersampling, [x, y]: [u16; 2], sample: u32) -> Self {
        let key = hash_pair(settings.seed, u32::from(x) | u32::from(y) << 16);
        Self { key, sample: sample as u16, side: settings.samples.isqrt() as u16 }
    }

    /// Those of the ray that goes on in one of several ways.
    pub(super) fn branch(self, way: u32) -> Self {
        Self { key: hash_pair(self.key, !way), ..self }
    }

    /// This sample's cell, and a random point within it. A lone sample gets the middle of all.
    fn cell(self, purpose: Purpose) -> (u32, Vec2) {
        /// Primes above the longest side, so that stepping by one visits every cell.
        const STRIDES: [u32; 8] = [17, 23, 37, 43, 59, 71, 89, 101];
        if self.side <= 1 {
            return (0, Vec2::splat(0.5));
        }
        let number = match purpose {
            Purpose::Pixel => 0,
            Purpose::Lens => 1,
            Purpose::Shutter => 2,
            Purpose::Roughness => 3,
            Purpose::Light(light) => 4 + light as u32,
        };
        let (bits, cells) = (hash_pair(self.key, number), u32::from(self.side).pow(2));
        let cell = (u32::from(self.sample) * STRIDES[bits as usize % 8] + (bits >> 8)) % cells;
        (cell, point(hash_pair(bits, self.sample.into())).into())
    }

    /// From 0 up to 1.
    pub(super) fn line(self, purpose: Purpose) -> f32 {
        let (cell, within) = self.cell(purpose);
        (cell as f32 + within.x) / f32::from(self.side.max(1).pow(2))
    }

    /// Each from 0 up to 1.
    pub(super) fn square(self, purpose: Purpose) -> Vec2 {
        let ((cell, within), side) = (self.cell(purpose), u32::from(self.side.max(1)));
        (Vec2::new((cell % side) as f32, (cell / side) as f32) + within) / side as f32
    }

    /// A point of the unit disc. Shirley and Chiu's map turns squares around the middle into rings,
    /// which keeps the cells compact.
    pub(super) fn disc(self, purpose: Purpose) -> Vec2 {
        use std::f32::consts::FRAC_PI_4;
        let Vec2 { x, y } = self.square(purpose) * 2.0 - 1.0;
        match (x.abs() > y.abs(), y == 0.0) {
            (true, _) => Vec2::from_angle(FRAC_PI_4 * y / x) * x,
            (false, false) => Vec2::from_angle(FRAC_PI_4 * (2.0 - x / y)) * y,
            (false, true) => Vec2::ZERO,
        }
    }

    /// A point of the unit disc that lies across a unit vector.
    pub(super) fn across(self, purpose: Purpose, axis: Vec3) -> Vec3 {
        let (Vec2 { x, y }, (first, second)) = (self.disc(purpose), axis.any_orthonormal_pair());
        first * x + second * y
    }
}
