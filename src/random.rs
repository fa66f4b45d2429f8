//! Counter-based random numbers: a hash of where they are used, so that no order of work can change
//! them.

use std::ops::{BitXor, Mul};

use glam::Vec2;

use crate::simd::{Floats, Ints, Simd};

/// Odd multipliers with well-mixed bits: the fractional parts of the square roots of 2, 3 and 5.
const MULTIPLIERS: [i32; 3] = [0x6A09_E667, 0xBB67_AE85_u32 as i32, 0x3C6E_F373];

/// A multiply-xorshift hash. A multiplication carries bits upwards and a shift carries them down,
/// so after two rounds each bit of the input has reached every bit of the output.
#[inline(always)]
fn mix<T: Copy + BitXor<Output = T> + Mul<Factor, Output = T>, Factor>(
    value: T,
    factor: impl Fn(i32) -> Factor,
    shift_down: impl Fn(T) -> T,
) -> T {
    let once = value * factor(MULTIPLIERS[0]);
    let twice = (once ^ shift_down(once)) * factor(MULTIPLIERS[1]);
    let thrice = (twice ^ shift_down(twice)) * factor(MULTIPLIERS[2]);
    thrice ^ shift_down(thrice)
}

/// 32 random bits per lane.
#[inline(always)]
pub(crate) fn hash<S: Simd>(value: Ints<S>) -> Ints<S> {
    mix(
        value,
        #[inline(always)]
        |factor| factor,
        #[inline(always)]
        |bits| bits.shift_down(15),
    )
}

/// 32 random bits for a pair of numbers.
pub(crate) fn hash_pair(first: u32, second: u32) -> u32 {
    use std::num::Wrapping;
    let hash =
        |value: u32| mix(Wrapping(value), |factor| Wrapping(factor as u32), |bits| bits >> 15).0;
    hash(hash(!first).wrapping_add(second))
}

/// A point of the unit square from 32 random bits.
pub(crate) fn point(bits: u32) -> [f32; 2] {
    [bits & 0xFFFF, bits >> 16].map(|half| half as f32 / 65536.0)
}

/// A point of the unit square, which is cut into `side` by `side` strata that are counted row by row.
/// `jitter` is its place within its stratum.
pub(crate) fn stratified(stratum: u32, side: u32, jitter: Vec2) -> Vec2 {
    (Vec2::new((stratum % side) as f32, (stratum / side) as f32) + jitter) / side as f32
}

/// [`point`] for each lane.
#[inline(always)]
pub(crate) fn points<S: Simd>(bits: Ints<S>) -> [Floats<S>; 2] {
    [(bits & 0xFFFF).to_floats() / 65536.0, bits.shift_down(16).to_floats() / 65536.0]
}
