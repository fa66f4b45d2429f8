//! Each 32-bit lane as two of 16 bits, so that one instruction serves two colour channels.
#![allow(unsafe_code, reason = "the rounding multiplication is an intrinsic")]

#[cfg(target_arch = "x86_64")]
use fearless_simd::Simd as _;
use fearless_simd::prelude::*;

use super::ints::Ints;
use super::width::Simd;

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

    /// `self * (256 - weight) + other * weight`, for halves up to 255 and a weight up to 255.
    #[inline(always)]
    pub(crate) fn mix_halves(self, other: Self, weight: Self) -> Self {
        Self(
            ((self.halves() << 8_u32) + (other.halves() - self.halves()) * weight.in_both_halves())
                .bitcast(),
        )
    }

    /// [`Self::mix_halves`] divided by 256, and rounded.
    #[inline(always)]
    pub(crate) fn lerp_halves(self, other: Self, weight: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            let simd = self.simd();
            let differences: S::Words = (other.halves() - self.halves()).bitcast();
            let factors: S::Words = (weight.in_both_halves() << 7_u32).bitcast();
            let (differences, factors) = (differences.as_slice(), factors.as_slice());
            if simd.set().level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512.
                let delta = Self::from_words(simd, &unsafe {
                    super::x86::scale_halves_16(differences, factors)
                });
                return Self((self.halves() + delta.halves()).bitcast());
            } else if simd.set().level().as_avx2().is_some() {
                let [delta] = Self::by_register(
                    simd,
                    #[inline(always)]
                    |part| {
                        let differences = &differences[part.clone()];
                        let factors = &factors[part];
                        // SAFETY: the token proves AVX2.
                        [unsafe { super::x86::scale_halves_8(differences, factors) }]
                    },
                );
                return Self((self.halves() + delta.halves()).bitcast());
            }
        }
        (self.mix_halves(other, weight) + 0x0080_0080).upper_bytes_of_halves()
    }
}
