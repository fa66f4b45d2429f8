//! Quasi-Monte Carlo numbers for the decisions along a path.
//!
//! In a Kronecker sequence, each dimension of point n is n times an irrational step, modulo 1. Its
//! points are far more even than random ones. A caustic is a smooth map of its photons' first two
//! dimensions, so it stays that even. A random shift of each dimension makes the estimate unbiased.

use glam::Vec2;

use crate::random::hash_pair;

/// In units of 2^-32. The first two are the reciprocals of the plastic number and of its square,
/// which suit a square best. The others are the fractional parts of the square roots of primes.
const STEPS: [u32; 12] = [
    0xC13F_A9A9,
    0x91E1_0DA5,
    0x6A09_E667,
    0xBB67_AE85,
    0x3C6E_F373,
    0xA54F_F53B,
    0x510E_527F,
    0x9B05_688D,
    0x1F83_D9AB,
    0x5BE0_CD19,
    0xCBBB_9D5D,
    0x629A_292B,
];

/// One point of the sequence, which is read a dimension at a time.
#[derive(Clone, Copy)]
pub(super) struct Sequence {
    seed: u32,
    index: u32,
    dimension: u32,
}

impl Sequence {
    /// Points with one `seed` are spread evenly among each other.
    pub(super) fn new(seed: u32, index: u32) -> Self {
        Self { seed, index, dimension: 0 }
    }

    /// Random bits of this point's own.
    pub(super) fn bits(&self) -> u32 {
        hash_pair(!self.seed, self.index)
    }

    /// From 0 up to 1.
    pub(super) fn next_1d(&mut self) -> f32 {
        let bits = match STEPS.get(self.dimension as usize) {
            Some(step) => {
                self.index.wrapping_mul(*step).wrapping_add(hash_pair(self.seed, self.dimension))
            }
            None => hash_pair(self.bits(), self.dimension),
        };
        self.dimension += 1;
        (bits >> 8) as f32 / (1 << 24) as f32
    }

    pub(super) fn next_2d(&mut self) -> Vec2 {
        Vec2::new(self.next_1d(), self.next_1d())
    }
}
