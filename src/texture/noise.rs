//! Perlin's gradient noise: random, yet smooth, with features about one unit in size.
//!
//! Each point of the integer lattice gets a random gradient, and the noise blends the linear ramps of
//! the eight points around. Turbulence adds octaves of its absolute value, each twice as fine and half
//! as strong; the creases where the noise crosses zero look like veins and flames.

use crate::random;
use crate::simd::{Floats, Ints, Simd, Vector};

/// A quintic whose first and second derivatives vanish at 0 and 1, so that bumps show no lattice.
#[inline(always)]
fn fade<S: Simd>(t: Floats<S>) -> Floats<S> {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}

/// For one axis: the hash key of the cell's near side, the point's offset in the cell, and its
/// faded weight.
#[inline(always)]
fn lattice_axis<S: Simd>(coordinate: Floats<S>, stride: i32) -> (Ints<S>, Floats<S>, Floats<S>) {
    let coordinate = coordinate.clamp(-1e9, 1e9);
    (coordinate.floor().to_ints() * stride, coordinate.fraction(), fade(coordinate.fraction()))
}

/// Within about -1 and 1, and zero on the lattice.
#[inline(always)]
fn noise<S: Simd>(point: Vector<S>, seed: i32) -> Floats<S> {
    // Large and unrelated, so that no two nearby lattice points get the same key.
    const STRIDES: [i32; 3] = [0x0019_660D, 0x2C92_77B5, 0x5851_F42D];
    let axes = [
        lattice_axis(point.x, STRIDES[0]),
        lattice_axis(point.y, STRIDES[1]),
        lattice_axis(point.z, STRIDES[2]),
    ];
    let mut sum = Floats::splat(point.x.simd(), 0.0);
    for corner in 0..8 {
        let mut lattice_key = axes[0].0 + axes[1].0 + axes[2].0 + seed;
        for (axis, stride) in STRIDES.into_iter().enumerate() {
            lattice_key = lattice_key + stride * ((corner >> axis) & 1);
        }
        let bits = random::hash(lattice_key);
        let mut dot = Floats::splat(sum.simd(), 0.0);
        let mut weight = Floats::splat(sum.simd(), 1.0 / 100.0);
        for (axis, &(_, offset, faded)) in axes.iter().enumerate() {
            let is_far = (corner >> axis) & 1 == 1;
            let gradient = ((bits << (8 * axis as u32)) >> 24).to_floats() + 0.5;
            dot = dot + gradient * if is_far { offset - 1.0 } else { offset };
            weight = weight * if is_far { faded } else { 1.0 - faded };
        }
        sum = sum + dot * weight;
    }
    sum
}

/// Sums over the octaves: of the noise (fractional Brownian motion), and of its absolute value.
pub(super) struct Octaves<S: Simd> {
    pub(super) noise: Floats<S>,
    pub(super) turbulence: Floats<S>,
}

#[inline(always)]
pub(super) fn octaves<S: Simd>(mut point: Vector<S>, count: u32, seed: u32) -> Octaves<S> {
    let zero = Floats::splat(point.x.simd(), 0.0);
    let mut sums = Octaves { noise: zero, turbulence: zero };
    let mut amplitude = 1.0;
    for octave in 0..count {
        // The shift keeps the octaves' lattices, where each is zero, from lining up.
        point = point + 0.37;
        let value = noise(point, random::hash_pair(seed, octave) as i32) * amplitude;
        sums = Octaves { noise: sums.noise + value, turbulence: sums.turbulence + value.abs() };
        (point, amplitude) = (point * 2.0, amplitude * 0.5);
    }
    sums
}
