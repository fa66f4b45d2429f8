//! Table look-ups with an index per lane.
//!
//! An index outside the table reads its end, so these are safe for any index, including the
//! leftovers in lanes that hold no pixel.
#![allow(unsafe_code, reason = "hardware gathers take a raw pointer")]

use fearless_simd::prelude::*;

use super::{Floats, Ints, MOST_LANES};

/// Starts bringing a value into the cache, where the CPU has a way to. Any index will do.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T], index: usize) {
    let address = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch of any address has no effect that a
    // program can see.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

impl<S: Simd> Ints<S> {
    /// Limits the indices so that `reach` values from each lie inside a table of `length`.
    #[inline(always)]
    fn confined(self, length: usize, reach: usize) -> S::u32s {
        assert!((reach..=i32::MAX as usize).contains(&length));
        self.0.bitcast::<S::u32s>().min((length - reach) as u32)
    }

    #[inline(always)]
    fn from_words(simd: S, words: &[u32]) -> Self {
        Self(S::u32s::from_slice(simd, words).bitcast())
    }

    /// One load per lane, of the value `offset` past its index.
    #[inline(always)]
    fn gather_plainly(table: &[u32], mut indices: S::u32s, offset: usize) -> Self {
        for lane in indices.as_mut_slice() {
            *lane = table[*lane as usize + offset];
        }
        Self(indices.bitcast())
    }

    /// `table[index]` for each lane.
    #[inline(always)]
    pub(crate) fn gather(self, table: &[u32]) -> Self {
        let indices = self.confined(table.len(), 1);
        #[cfg(target_arch = "x86_64")]
        {
            let (simd, lanes) = (self.simd(), indices.as_slice());
            if simd.level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512, and the indices are confined to the table.
                return Self::from_words(simd, &unsafe { x86::gather_16(table, lanes) });
            } else if simd.level().as_avx2().is_some() {
                // SAFETY: the token proves AVX2, and the indices are confined to the table.
                return Self::from_words(simd, &unsafe { x86::gather_8(table, lanes) });
            }
        }
        Self::gather_plainly(table, indices, 0)
    }

    /// `table[index]` and `table[index + 1]`, for the price of one load per lane.
    #[inline(always)]
    pub(crate) fn gather_pairs(self, table: &[u32]) -> (Self, Self) {
        let indices = self.confined(table.len(), 2);
        #[cfg(target_arch = "x86_64")]
        {
            let (simd, lanes) = (self.simd(), indices.as_slice());
            if simd.level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512, and both values of each pair are in the table.
                let [first, second] = unsafe { x86::gather_pairs_16(table, lanes) };
                return (Self::from_words(simd, &first), Self::from_words(simd, &second));
            } else if simd.level().as_avx2().is_some() {
                // SAFETY: the token proves AVX2, and both values of each pair are in the table.
                let [first, second] = unsafe { x86::gather_pairs_8(table, lanes) };
                return (Self::from_words(simd, &first), Self::from_words(simd, &second));
            }
        }
        (Self::gather_plainly(table, indices, 0), Self::gather_plainly(table, indices, 1))
    }

    /// [`Self::gather`] from a table of floats.
    #[inline(always)]
    pub(crate) fn gather_floats(self, table: &[f32]) -> Floats<S> {
        self.gather(bytemuck::cast_slice(table)).as_float_bits()
    }

    /// [`Self::gather`] from a table small enough to stay in registers.
    #[inline(always)]
    pub(crate) fn look_up(self, table: &[u32; MOST_LANES]) -> Self {
        let indices = self.confined(table.len(), 1);
        #[cfg(target_arch = "x86_64")]
        {
            let (simd, lanes) = (self.simd(), indices.as_slice());
            if simd.level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512.
                return Self::from_words(simd, &unsafe { x86::look_up_16(table, lanes) });
            } else if simd.level().as_avx2().is_some() {
                // SAFETY: the token proves AVX2.
                return Self::from_words(simd, &unsafe { x86::look_up_8(table, lanes) });
            }
        }
        Self::gather_plainly(table, indices, 0)
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::{Pod, cast, cast_slice, pod_read_unaligned};

    #[inline(always)]
    fn register<T: Pod>(words: &[u32]) -> T {
        pod_read_unaligned(cast_slice(words))
    }

    /// # Safety
    /// Every index must lie inside `table`.
    #[inline]
    #[target_feature(enable = "avx512f")]
    pub(super) unsafe fn gather_16(table: &[u32], indices: &[u32]) -> [u32; 16] {
        // SAFETY: the caller vouches for the indices.
        cast(unsafe { _mm512_i32gather_epi32::<4>(register(indices), table.as_ptr().cast()) })
    }

    /// # Safety
    /// Every index must lie inside `table`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) unsafe fn gather_8(table: &[u32], indices: &[u32]) -> [u32; 8] {
        // SAFETY: the caller vouches for the indices.
        cast(unsafe { _mm256_i32gather_epi32::<4>(table.as_ptr().cast(), register(indices)) })
    }

    /// # Safety
    /// Every index, and the one after it, must lie inside `table`.
    #[inline]
    #[target_feature(enable = "avx512f")]
    pub(super) unsafe fn gather_pairs_16(table: &[u32], indices: &[u32]) -> [[u32; 16]; 2] {
        let base = table.as_ptr().cast();
        // SAFETY: the caller vouches for the indices, and gathers need no alignment.
        let (low, high) = unsafe {
            (
                _mm512_i32gather_epi64::<4>(register(&indices[..8]), base),
                _mm512_i32gather_epi64::<4>(register(&indices[8..]), base),
            )
        };
        let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
        let odd = _mm512_add_epi32(even, _mm512_set1_epi32(1));
        [
            cast(_mm512_permutex2var_epi32(low, even, high)),
            cast(_mm512_permutex2var_epi32(low, odd, high)),
        ]
    }

    /// # Safety
    /// Every index, and the one after it, must lie inside `table`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) unsafe fn gather_pairs_8(table: &[u32], indices: &[u32]) -> [[u32; 8]; 2] {
        // Lanes 0 1 4 5 and 2 3 6 7, which the shuffles below put back in order.
        let mixed = _mm256_permute4x64_epi64::<0b11_01_10_00>(register(indices));
        let base = table.as_ptr().cast();
        // SAFETY: the caller vouches for the indices, and gathers need no alignment.
        let (low, high) = unsafe {
            (
                _mm256_i32gather_epi64::<4>(base, _mm256_castsi256_si128(mixed)),
                _mm256_i32gather_epi64::<4>(base, _mm256_extracti128_si256::<1>(mixed)),
            )
        };
        [
            cast(_mm256_shuffle_ps::<0b10_00_10_00>(cast(low), cast(high))),
            cast(_mm256_shuffle_ps::<0b11_01_11_01>(cast(low), cast(high))),
        ]
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub(super) fn look_up_16(table: &[u32; 16], indices: &[u32]) -> [u32; 16] {
        cast(_mm512_permutexvar_epi32(register(indices), register(table)))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn look_up_8(table: &[u32; 16], indices: &[u32]) -> [u32; 8] {
        let indices = register(indices);
        let low = _mm256_permutevar8x32_ps(register(&table[..8]), indices);
        let high = _mm256_permutevar8x32_ps(register(&table[8..]), indices);
        cast(_mm256_blendv_ps(low, high, cast(_mm256_slli_epi32::<28>(indices))))
    }
}
