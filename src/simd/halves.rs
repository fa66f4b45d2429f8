//! Each 32-bit lane as two of 16 bits, so that one instruction serves two colour channels.
#![allow(unsafe_code, reason = "the rounding multiplication is an intrinsic")]

#[cfg(target_arch = "x86_64")]
use fearless_simd::Simd as _;
use fearless_simd::prelude::*;

use super::{Ints, Simd};

impl<S: Simd> Ints<S> {
    #[inline(always)]
    fn halves(self) -> S::Halves {
        self.0.bitcast()
    }

    /// A value below 2^16 in both halves.
    #[inline(always)]
    fn in_both_halves(self) -> S::Halves {
        (self | (self << 16)).halves()
    }

    /// The upper byte of each half, moved down.
    #[inline(always)]
    pub(crate) fn upper_bytes_of_halves(self) -> Self {
        Self((self.halves() >> 8_u32).bitcast())
    }

    /// `self * (256 - share) + other * share`, for halves up to 255 and a share up to 255.
    #[inline(always)]
    pub(crate) fn mix_halves(self, other: Self, share: Self) -> Self {
        Self(
            ((self.halves() << 8_u32) + (other.halves() - self.halves()) * share.in_both_halves())
                .bitcast(),
        )
    }

    /// The same divided by 256, and rounded.
    #[inline(always)]
    pub(crate) fn lerp_halves(self, other: Self, share: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            let simd = self.simd();
            let rises: S::Words = (other.halves() - self.halves()).bitcast();
            let factors: S::Words = (share.in_both_halves() << 7_u32).bitcast();
            let (rises, factors) = (rises.as_slice(), factors.as_slice());
            if simd.set().level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512.
                let rise =
                    Self::from_words(simd, &unsafe { super::x86::scale_halves_16(rises, factors) });
                return Self((self.halves() + rise.halves()).bitcast());
            } else if simd.set().level().as_avx2().is_some() {
                let [rise] = Self::by_register(
                    simd,
                    #[inline(always)]
                    |part| {
                        let (rises, factors) = (&rises[part.clone()], &factors[part]);
                        // SAFETY: the token proves AVX2.
                        [unsafe { super::x86::scale_halves_8(rises, factors) }]
                    },
                );
                return Self((self.halves() + rise.halves()).bitcast());
            }
        }
        (self.mix_halves(other, share) + 0x0080_0080).upper_bytes_of_halves()
    }
}
