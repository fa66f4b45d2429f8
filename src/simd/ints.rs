//! Lanes of 32-bit integers, and the conversions between them and floats. Arithmetic wraps.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use fearless_simd::prelude::*;

use super::floats::{Broadcast, Floats, Mask, comparisons};
use super::width::{MOST_LANES, Simd, lanes};

/// One `i32` per lane.
#[derive(Clone, Copy)]
pub(crate) struct Ints<S: Simd>(pub(super) S::Ints);

impl<S: Simd> Broadcast<S, Self> for Ints<S> {
    #[inline(always)]
    fn broadcast(self, _: S) -> Self {
        self
    }
}

impl<S: Simd> Broadcast<S, Ints<S>> for i32 {
    #[inline(always)]
    fn broadcast(self, simd: S) -> Ints<S> {
        Ints::splat(simd, self)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, T: Broadcast<S, Self>> $operator<T> for Ints<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0.$method(other.broadcast(self.simd()).0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor, BitXor bitxor);

impl<S: Simd> Shl<u32> for Ints<S> {
    type Output = Self;
    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        Self(self.0 << bits)
    }
}

/// Keeps the sign.
impl<S: Simd> Shr<u32> for Ints<S> {
    type Output = Self;
    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self(self.0 >> bits)
    }
}

impl<S: Simd> Ints<S> {
    comparisons!(below simd_lt, equals simd_eq);

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: i32) -> Self {
        Self(S::Ints::splat(simd.set(), value))
    }

    /// Each lane's own number.
    #[inline(always)]
    pub(crate) fn counting(simd: S) -> Self {
        const NUMBERS: [i32; MOST_LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        Self(S::Ints::from_slice(simd.set(), &NUMBERS[..lanes::<S>()]))
    }

    #[inline(always)]
    pub(crate) fn simd(self) -> S {
        S::on(self.0.token())
    }

    #[inline(always)]
    pub(crate) fn min(self, other: impl Broadcast<S, Self>) -> Self {
        Self(self.0.min(other.broadcast(self.simd()).0))
    }

    #[inline(always)]
    pub(crate) fn max(self, other: impl Broadcast<S, Self>) -> Self {
        Self(self.0.max(other.broadcast(self.simd()).0))
    }

    /// Moves the lanes of `mask` to the front, in order.
    #[inline(always)]
    pub(crate) fn compress(self, mask: Mask<S>) -> Self {
        Self(self.0.compress(mask.0))
    }

    #[inline(always)]
    pub(crate) fn first(self) -> i32 {
        self.0[0]
    }

    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> i32 {
        self.0[lane % lanes::<S>()]
    }

    /// Whether any lane is not zero. Like [`Mask::any`], it is only for skipping work.
    #[inline(always)]
    pub(crate) fn is_set_anywhere(self) -> bool {
        (!self.equals(0)).any()
    }

    /// Shifts right, filling with zeros.
    #[inline(always)]
    pub(crate) fn shift_down(self, bits: u32) -> Self {
        Self((self.0.bitcast::<S::Words>() >> bits).bitcast())
    }

    #[inline(always)]
    pub(crate) fn to_floats(self) -> Floats<S> {
        Floats(self.0.to_float())
    }

    /// For exponents from -126 to 127.
    #[inline(always)]
    pub(crate) fn power_of_two(self) -> Floats<S> {
        ((self + 127) << 23).as_float_bits()
    }

    /// The floats that have these bits.
    #[inline(always)]
    pub(crate) fn as_float_bits(self) -> Floats<S> {
        Floats(self.0.bitcast())
    }
}

impl<S: Simd> Floats<S> {
    /// `first`, `first + 1`, and so on.
    #[inline(always)]
    pub(crate) fn counting(simd: S, first: i32) -> Self {
        (Ints::counting(simd) + first).to_floats()
    }

    /// Truncates. CPUs disagree on NaN and on what does not fit, so callers clamp first.
    #[inline(always)]
    pub(crate) fn to_ints(self) -> Ints<S> {
        Ints(self.0.to_int())
    }

    /// CPUs disagree on the bits of a NaN, so callers clamp first.
    #[inline(always)]
    pub(crate) fn to_bits(self) -> Ints<S> {
        Ints(self.0.bitcast())
    }
}

impl<S: Simd> Mask<S> {
    /// True in the first `count` lanes.
    #[inline(always)]
    pub(crate) fn first(simd: S, count: usize) -> Self {
        Ints::counting(simd).below(count as i32)
    }

    #[inline(always)]
    pub(crate) fn select_ints(
        self,
        yes: impl Broadcast<S, Ints<S>>,
        no: impl Broadcast<S, Ints<S>>,
    ) -> Ints<S> {
        let simd = self.simd();
        Ints(self.0.select(yes.broadcast(simd).0, no.broadcast(simd).0))
    }
}
