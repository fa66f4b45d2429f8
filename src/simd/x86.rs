//! The x86 instructions that `fearless_simd` has no portable form of.
#![allow(unsafe_code, reason = "these loads take a raw pointer")]

use std::arch::asm;
use std::arch::x86_64::*;
use std::ptr::read_volatile;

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

/// The upper 16 bits of twice each product of 16-bit halves, rounded.
#[inline]
#[target_feature(enable = "avx512bw")]
pub(super) fn scale_halves_16(values: &[u32], factors: &[u32]) -> [u32; 16] {
    cast(_mm512_mulhrs_epi16(register(values), register(factors)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn scale_halves_8(values: &[u32], factors: &[u32]) -> [u32; 8] {
    cast(_mm256_mulhrs_epi16(register(values), register(factors)))
}

/// Where the first and the second pair of some quads start.
pub(super) struct TwoRows<'a> {
    pub(super) table: &'a [u32],
    pub(super) indices: [&'a [u32]; 2],
}

/// Transposes each 4x4 block of four registers.
macro_rules! by_corner {
    ($quads:expr, $low:ident, $high:ident) => {{
        let [a, b, c, d] = $quads;
        let (ac, bd) = ([$low(a, c), $high(a, c)], [$low(b, d), $high(b, d)]);
        cast([$low(ac[0], bd[0]), $high(ac[0], bd[0]), $low(ac[1], bd[1]), $high(ac[1], bd[1])])
    }};
}

/// # Safety
/// For all of these, every index, and the one after it, must lie inside the table, and
/// the CPU must have registers of the width that is used. They name no `target_feature`, because
/// they must always be inlined.
impl TwoRows<'_> {
    /// The reads are volatile so that they stay loads: taking a lane out of a register costs more.
    #[inline(always)]
    fn starts(&self, lane: usize) -> [usize; 2] {
        // SAFETY: each is read through a reference.
        unsafe {
            [
                read_volatile(&self.indices[0][lane]) as usize,
                read_volatile(&self.indices[1][lane]) as usize,
            ]
        }
    }

    #[inline(always)]
    unsafe fn quad(&self, lane: usize) -> __m128 {
        // SAFETY: the caller vouches for the indices.
        unsafe {
            let pairs = self
                .starts(lane)
                .map(|index| self.table.as_ptr().add(index).cast::<f64>().read_unaligned());
            _mm_castpd_ps(_mm_setr_pd(pairs[0], pairs[1]))
        }
    }

    /// The same with AVX, in two instructions where the compiler would spend three.
    #[inline(always)]
    unsafe fn quad_with_avx(&self, lane: usize) -> __m128 {
        let [first, second] = self.starts(lane);
        let quad;
        // SAFETY: the caller vouches for the indices and the instructions, which only read.
        unsafe {
            asm!(
                "vmovq {quad}, [{table} + 4 * {first}]",
                "vmovhps {quad}, {quad}, [{table} + 4 * {second}]",
                quad = out(xmm_reg) quad,
                table = in(reg) self.table.as_ptr(),
                first = in(reg) first,
                second = in(reg) second,
                options(pure, readonly, nostack, preserves_flags),
            );
        }
        quad
    }

    #[inline(always)]
    unsafe fn two_quads(&self, lane: usize) -> __m256 {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe { _mm256_setr_m128(self.quad_with_avx(lane), self.quad_with_avx(lane + 4)) }
    }

    #[inline(always)]
    unsafe fn four_quads(&self, lane: usize) -> __m512 {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe {
            _mm512_insertf32x8::<1>(
                _mm512_castps256_ps512(self.two_quads(lane)),
                self.two_quads(lane + 8),
            )
        }
    }

    #[inline(always)]
    pub(super) unsafe fn quads_4(&self) -> [[u32; 4]; 4] {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe {
            by_corner!(
                [self.quad(0), self.quad(1), self.quad(2), self.quad(3)],
                _mm_unpacklo_ps,
                _mm_unpackhi_ps
            )
        }
    }

    #[inline(always)]
    pub(super) unsafe fn quads_8(&self) -> [[u32; 8]; 4] {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe {
            by_corner!(
                [self.two_quads(0), self.two_quads(1), self.two_quads(2), self.two_quads(3)],
                _mm256_unpacklo_ps,
                _mm256_unpackhi_ps
            )
        }
    }

    #[inline(always)]
    pub(super) unsafe fn quads_16(&self) -> [[u32; 16]; 4] {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe {
            by_corner!(
                [self.four_quads(0), self.four_quads(1), self.four_quads(2), self.four_quads(3)],
                _mm512_unpacklo_ps,
                _mm512_unpackhi_ps
            )
        }
    }
}
