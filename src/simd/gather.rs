//! Gathers: table look-ups with an index per lane.
//!
//! An index outside the table is clamped to its end, so these are safe for any index, including the
//! garbage in lanes that hold no pixel.
#![allow(unsafe_code, reason = "hardware gathers take a raw pointer")]

#[cfg(target_arch = "x86_64")]
use std::ops::Range;

#[cfg(target_arch = "x86_64")]
use fearless_simd::Simd as _;
use fearless_simd::prelude::*;

use super::floats::Floats;
use super::ints::Ints;
use super::rows::{At, Row};
use super::width::{MOST_LANES, Simd, lanes};
#[cfg(target_arch = "x86_64")]
use super::x86;

impl<S: Simd> Ints<S> {
    /// Limits the indices so that `span` values from each lie inside a table of `length`.
    #[inline(always)]
    fn clamp_indices(self, length: usize, span: usize) -> S::Words {
        assert!((span..=i32::MAX as usize).contains(&length));
        self.0.bitcast::<S::Words>().min((length - span) as u32)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn from_words(simd: S, words: &[u32]) -> Self {
        Self(S::Words::from_slice(simd.set(), words).bitcast())
    }

    /// Builds vectors one register at a time. `kernel` gets the range of the `WIDTH` lanes of each.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn by_register<const WIDTH: usize, const RESULTS: usize>(
        simd: S,
        kernel: impl Fn(Range<usize>) -> [[u32; WIDTH]; RESULTS],
    ) -> [Self; RESULTS] {
        let mut results = [Self::splat(simd, 0); RESULTS];
        for register in 0..lanes::<S>() / WIDTH {
            let lanes = register * WIDTH..(register + 1) * WIDTH;
            let words = kernel(lanes.clone());
            for result in 0..RESULTS {
                results[result].0.as_mut_slice()[lanes.clone()]
                    .copy_from_slice(bytemuck::cast_slice(&words[result]));
            }
        }
        results
    }

    /// One load per lane, of the value `offset` past its index.
    #[inline(always)]
    fn gather_scalar(table: &[u32], mut indices: S::Words, offset: usize) -> Self {
        for lane in indices.as_mut_slice() {
            *lane = table[*lane as usize + offset];
        }
        Self(indices.bitcast())
    }

    /// `table[index]` for each lane.
    #[inline(always)]
    pub(crate) fn gather(self, table: &[u32]) -> Self {
        let indices = self.clamp_indices(table.len(), 1);
        #[cfg(target_arch = "x86_64")]
        {
            let simd = self.simd();
            let lanes = indices.as_slice();
            if simd.set().level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512, and the indices are clamped to the table.
                return Self::from_words(simd, &unsafe { x86::gather_16(table, lanes) });
            } else if simd.set().level().as_avx2().is_some() {
                // SAFETY: the token proves AVX2, and the indices are clamped to the table.
                return Self::by_register(
                    simd,
                    #[inline(always)]
                    |part| [unsafe { x86::gather_8(table, &lanes[part]) }],
                )[0];
            }
        }
        Self::gather_scalar(table, indices, 0)
    }

    /// The pair at each index and the pair one `stride` further: 2x2 texels.
    #[inline(always)]
    pub(crate) fn gather_quads(self, table: &[u32], stride: usize) -> [Self; 4] {
        let indices = self.clamp_indices(table.len(), stride.saturating_add(2));
        // SAFETY: the indices are clamped so that each whole quad is in the table.
        unsafe { Self::quads_at(self.simd(), indices.as_slice(), table, stride) }
    }

    /// Plain loads bring the pairs, and shuffles sort their values by corner. That takes half the
    /// time of hardware gathers.
    ///
    /// # Safety
    /// Each whole quad must lie in the table.
    #[inline(always)]
    unsafe fn quads_at(simd: S, indices: &[u32], table: &[u32], stride: usize) -> [Self; 4] {
        #[cfg(target_arch = "x86_64")]
        if simd.set().level().as_avx2().is_some() {
            return Self::by_register(
                simd,
                #[inline(always)]
                // SAFETY: the token proves AVX2, and the caller vouches for the indices.
                |part| unsafe { x86::Quads { table, indices: &indices[part], stride }.load_8() },
            );
        } else if !simd.set().level().is_fallback() {
            return Self::by_register(
                simd,
                #[inline(always)]
                // SAFETY: every x86-64 CPU has SSE2, and the caller vouches for the indices.
                |part| unsafe { x86::Quads { table, indices: &indices[part], stride }.load_4() },
            );
        }
        let indices = S::Words::from_slice(simd.set(), indices);
        [
            Self::gather_scalar(table, indices, 0),
            Self::gather_scalar(table, indices, 1),
            Self::gather_scalar(table, indices, stride),
            Self::gather_scalar(table, indices, stride + 1),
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
        let indices = self.clamp_indices(table.len(), 1);
        #[cfg(target_arch = "x86_64")]
        {
            let simd = self.simd();
            let lanes = indices.as_slice();
            if simd.set().level().as_avx512().is_some() {
                // SAFETY: the token proves AVX-512.
                return Self::from_words(simd, &unsafe { x86::look_up_16(table, lanes) });
            } else if simd.set().level().as_avx2().is_some() {
                // SAFETY: the token proves AVX2.
                return Self::by_register(
                    simd,
                    #[inline(always)]
                    |part| [unsafe { x86::look_up_8(table, &lanes[part]) }],
                )[0];
            }
        }
        Self::gather_scalar(table, indices, 0)
    }
}

impl Row {
    /// [`Ints::gather_quads`] at the indices that this row holds. They are rewritten only if one is
    /// out of range, so the loads usually need not wait for the clamp.
    #[inline(always)]
    pub(crate) fn gather_quads<S: Simd>(
        &mut self,
        at: At<S>,
        table: &[u32],
        stride: usize,
    ) -> [Ints<S>; 4] {
        let requested = self.ints(at);
        let clamped =
            Ints(requested.clamp_indices(table.len(), stride.saturating_add(2)).bitcast());
        if (requested ^ clamped).is_set_anywhere() {
            std::hint::cold_path();
            self.set_ints(at, clamped);
        }
        let indices = bytemuck::cast_slice(&self.0[at.index..at.index + lanes::<S>()]);
        // SAFETY: the row now holds clamped indices, so each whole quad is in the table.
        unsafe { Ints::quads_at(at.simd, indices, table, stride) }
    }
}
