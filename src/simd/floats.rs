//! Lanes of `f32`, and the masks that comparing them gives.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::{Simd as _, prelude::*};

use super::width::Simd;

/// One `f32` per lane.
#[derive(Clone, Copy)]
pub(crate) struct Floats<S: Simd>(pub(super) S::Floats);

/// One truth value per lane.
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>(pub(super) S::Mask);

/// An operand that is either a vector, or a scalar that is broadcast to all lanes.
pub(crate) trait Broadcast<S: Simd, T>: Copy {
    fn broadcast(self, simd: S) -> T;
}

impl<S: Simd> Broadcast<S, Self> for Floats<S> {
    #[inline(always)]
    fn broadcast(self, _: S) -> Self {
        self
    }
}

impl<S: Simd> Broadcast<S, Floats<S>> for f32 {
    #[inline(always)]
    fn broadcast(self, simd: S) -> Floats<S> {
        Floats::splat(simd, self)
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, T: Broadcast<S, Self>> $operator<T> for Floats<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0.$method(other.broadcast(self.simd()).0))
            }
        }

        impl<S: Simd> $operator<Floats<S>> for f32 {
            type Output = Floats<S>;
            #[inline(always)]
            fn $method(self, other: Floats<S>) -> Floats<S> {
                Floats::splat(other.simd(), self).$method(other)
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

macro_rules! comparisons {
    ($($name:ident $method:ident),*) => {$(
        #[inline(always)]
        pub(crate) fn $name(self, other: impl Broadcast<S, Self>) -> Mask<S> {
            Mask(self.0.$method(other.broadcast(self.simd()).0))
        }
    )*};
}
pub(super) use comparisons;

impl<S: Simd> Neg for Floats<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Floats<S> {
    comparisons!(below simd_lt, at_most simd_le, above simd_gt, at_least simd_ge, equals simd_eq);

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: f32) -> Self {
        Self(S::Floats::splat(simd.set(), value))
    }

    #[inline(always)]
    pub(crate) fn simd(self) -> S {
        S::on(self.0.token())
    }

    /// Whether the hardware's `min` is "`a` if `a < b`, else `b`", even for NaN and -0.
    #[inline(always)]
    fn has_selecting_min(self) -> bool {
        cfg!(target_arch = "x86_64") && !self.simd().set().level().is_fallback()
    }

    /// The smaller value; `other` if either is NaN.
    #[inline(always)]
    pub(crate) fn min(self, other: impl Broadcast<S, Self>) -> Self {
        let other = other.broadcast(self.simd());
        if self.has_selecting_min() {
            Self(self.0.min(other.0))
        } else {
            self.below(other).select(self, other)
        }
    }

    /// The larger value; `other` if either is NaN.
    #[inline(always)]
    pub(crate) fn max(self, other: impl Broadcast<S, Self>) -> Self {
        let other = other.broadcast(self.simd());
        if self.has_selecting_min() {
            Self(self.0.max(other.0))
        } else {
            self.above(other).select(self, other)
        }
    }

    /// NaN becomes `low`.
    #[inline(always)]
    pub(crate) fn clamp(self, low: impl Broadcast<S, Self>, high: impl Broadcast<S, Self>) -> Self {
        self.max(low).min(high)
    }

    /// Clamps to [0, 1]. NaN becomes 0.
    #[inline(always)]
    pub(crate) fn saturate(self) -> Self {
        self.clamp(0.0, 1.0)
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    pub(crate) fn floor(self) -> Self {
        Self(self.0.floor())
    }

    #[inline(always)]
    pub(crate) fn ceil(self) -> Self {
        Self(self.0.ceil())
    }

    /// Rounds to the nearest integer, a tie to the even one.
    #[inline(always)]
    pub(crate) fn round(self) -> Self {
        Self(self.0.round_ties_even())
    }

    /// The fractional part, `x - floor(x)`.
    #[inline(always)]
    pub(crate) fn fraction(self) -> Self {
        self - self.floor()
    }

    #[inline(always)]
    pub(crate) fn lerp(self, other: impl Broadcast<S, Self>, weight: Self) -> Self {
        self + (other.broadcast(self.simd()) - self) * weight
    }

    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> f32 {
        self.0[lane % super::lanes::<S>()]
    }

    /// The largest lane. It may bound a loop, but must not reach a pixel.
    #[inline(always)]
    pub(crate) fn largest(self) -> f32 {
        self.0.reduce_max()
    }
}

macro_rules! logic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Mask<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
logic!(BitAnd bitand, BitOr bitor);

impl<S: Simd> Not for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, value: bool) -> Self {
        Self(S::Mask::splat(simd.set(), value))
    }

    #[inline(always)]
    pub(crate) fn simd(self) -> S {
        S::on(self.0.token())
    }

    /// Bit `n` as lane `n`. Higher bits are ignored.
    #[inline(always)]
    pub(crate) fn from_bits(simd: S, bits: u64) -> Self {
        Self(S::Mask::from_bitmask(simd.set(), bits))
    }

    /// Lane `n` as bit `n`.
    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        self.0.to_bitmask()
    }

    /// Only for skipping work whose result would be masked out anyway.
    #[inline(always)]
    pub(crate) fn any(self) -> bool {
        self.0.any_true()
    }

    #[inline(always)]
    pub(crate) fn select(
        self,
        yes: impl Broadcast<S, Floats<S>>,
        no: impl Broadcast<S, Floats<S>>,
    ) -> Floats<S> {
        let simd = self.simd();
        Floats(self.0.select(yes.broadcast(simd).0, no.broadcast(simd).0))
    }
}

impl Floats<fearless_simd::Fallback> {
    /// Applies a formula that is written for lanes to a single value.
    #[inline(always)]
    pub(crate) fn apply_to_one(value: f32, formula: impl FnOnce(Self) -> Self) -> f32 {
        formula(Self::splat(fearless_simd::Fallback::new(), value)).0[0]
    }
}
