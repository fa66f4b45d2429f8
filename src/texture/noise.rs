//! Perlin's gradient noise: random, yet smooth, with features about one unit in size.
//!
//! Each point of the integer lattice gets a random slope, and the noise blends the ramps of the
//! eight points around. Turbulence adds octaves of its absolute value, each twice as fine and half
//! as strong; the creases where the noise crosses zero look like veins and flames.

use crate::random;
use crate::simd::{Floats, Ints, Simd, Vector};

/// A quintic whose first and second derivatives vanish at 0 and 1, so that bumps show no lattice.
#[inline(always)]
fn fade<S: Simd>(share: Floats<S>) -> Floats<S> {
    share * share * share * (share * (share * 6.0 - 15.0) + 10.0)
}

/// One axis of a cell: a number for its near side, and the offset and weight of the point in it.
#[inline(always)]
fn split<S: Simd>(coordinate: Floats<S>, stride: i32) -> (Ints<S>, Floats<S>, Floats<S>) {
    let coordinate = coordinate.clamp(-1e9, 1e9);
    (coordinate.floor().to_ints() * stride, coordinate.fraction(), fade(coordinate.fraction()))
}

/// Within about -1 and 1, and zero on the lattice.
#[inline(always)]
fn noise<S: Simd>(point: Vector<S>, seed: i32) -> Floats<S> {
    // Large and unrelated, so that no two nearby lattice points get the same number.
    const STRIDES: [i32; 3] = [0x0019_660D, 0x2C92_77B5, 0x5851_F42D];
    let axes = [split(point.x, STRIDES[0]), split(point.y, STRIDES[1]), split(point.z, STRIDES[2])];
    let mut sum = Floats::splat(point.x.simd(), 0.0);
    for corner in 0..8 {
        let mut number = axes[0].0 + axes[1].0 + axes[2].0 + seed;
        for (axis, stride) in STRIDES.into_iter().enumerate() {
            number = number + stride * ((corner >> axis) & 1);
        }
        let bits = random::hash(number);
        let (mut ramp, mut weight) =
            (Floats::splat(sum.simd(), 0.0), Floats::splat(sum.simd(), 1.0 / 100.0));
        for (axis, &(_, offset, share)) in axes.iter().enumerate() {
            let is_far = (corner >> axis) & 1 == 1;
            let slope = ((bits << (8 * axis as u32)) >> 24).to_floats() + 0.5;
            ramp = ramp + slope * if is_far { offset - 1.0 } else { offset };
            weight = weight * if is_far { share } else { 1.0 - share };
        }
        sum = sum + ramp * weight;
    }
    sum
}

/// Sums over the octaves.
pub(super) struct Octaves<S: Simd> {
    pub(super) noise: Floats<S>,
    pub(super) turbulence: Floats<S>,
}

#[inline(always)]
pub(super) fn octaves<S: Simd>(mut point: Vector<S>, count: u32, seed: u32) -> Octaves<S> {
    let zero = Floats::splat(point.x.simd(), 0.0);
    let (mut sums, mut strength) = (Octaves { noise: zero, turbulence: zero }, 1.0);
    for octave in 0..count {
        // The shift keeps the octaves' lattices, where each is zero, from lining up.
        point = point + 0.37;
        let value = noise(point, random::hash_pair(seed, octave) as i32) * strength;
        sums = Octaves { noise: sums.noise + value, turbulence: sums.turbulence + value.abs() };
        (point, strength) = (point * 2.0, strength * 0.5);
    }
    sums
}
