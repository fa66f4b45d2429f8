//! Table look-ups with an index per lane.
//!
//! An index outside the table reads its end, so these are safe for any index, including the
//! leftovers in lanes that hold no pixel.
#![allow(unsafe_code, reason = "hardware gathers take a raw pointer")]

use fearless_simd::prelude::*;

#[cfg(target_arch = "x86_64")]
use super::x86;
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

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn from_words(simd: S, words: &[u32]) -> Self {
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

    /// The pair at each index and the pair one `stride` further: 2x2 texels.
    ///
    /// Two plain loads bring a lane's four values into 128 bits, and shuffles sort them by corner.
    /// That takes half the time of hardware gathers.
    #[inline(always)]
    pub(crate) fn gather_quads(self, table: &[u32], stride: Self) -> [Self; 4] {
        #[cfg(target_arch = "x86_64")]
        if !self.simd().level().is_fallback() {
            let (first, second) =
                (self.confined(table.len(), 2), (self + stride).confined(table.len(), 2));
            let (simd, rows) = (
                self.simd(),
                x86::TwoRows { table, indices: [first.as_slice(), second.as_slice()] },
            );
            return if simd.level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512, and each whole quad is in the table.
                Self::from_four(simd, unsafe { rows.quads_16() })
            } else if simd.level().as_avx2().is_some() {
                // SAFETY: the token proves AVX2, and each whole quad is in the table.
                Self::from_four(simd, unsafe { rows.quads_8() })
            } else {
                // SAFETY: every x86-64 CPU has SSE2, and each whole quad is in the table.
                Self::from_four(simd, unsafe { rows.quads_4() })
            };
        }
        let (first, second) = (self.gather_pairs(table), (self + stride).gather_pairs(table));
        [first.0, first.1, second.0, second.1]
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn from_four<const LANES: usize>(simd: S, [a, b, c, d]: [[u32; LANES]; 4]) -> [Self; 4] {
        [
            Self::from_words(simd, &a),
            Self::from_words(simd, &b),
            Self::from_words(simd, &c),
            Self::from_words(simd, &d),
        ]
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
