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

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn join_16([a, b, c, d]: [[u32; 4]; 4]) -> [u32; 16] {
    let joined = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(cast(a)), cast(b));
    cast(_mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(joined, cast(c)), cast(d)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn join_8([low, high]: [[u32; 4]; 2]) -> [u32; 8] {
    cast(_mm256_setr_m128i(cast(low), cast(high)))
}

/// Transposes four registers within each 128 bits, by interleaving words and then pairs of them.
macro_rules! transpose {
    ($name:ident, $feature:literal, $lanes:literal, $low:ident $high:ident $low_pairs:ident $high_pairs:ident) => {
        #[inline]
        #[target_feature(enable = $feature)]
        pub(super) fn $name([a, b, c, d]: [&[i32]; 4]) -> [[u32; $lanes]; 4] {
            let (a, b) = (register(cast_slice(a)), register(cast_slice(b)));
            let (c, d) = (register(cast_slice(c)), register(cast_slice(d)));
            let (low_ab, low_cd) = ($low(a, b), $low(c, d));
            let (high_ab, high_cd) = ($high(a, b), $high(c, d));
            [
                cast($low_pairs(low_ab, low_cd)),
                cast($high_pairs(low_ab, low_cd)),
                cast($low_pairs(high_ab, high_cd)),
                cast($high_pairs(high_ab, high_cd)),
            ]
        }
    };
}

transpose!(transpose_16, "avx512f", 16, _mm512_unpacklo_epi32 _mm512_unpackhi_epi32 _mm512_unpacklo_epi64 _mm512_unpackhi_epi64);
transpose!(transpose_8, "avx2", 8, _mm256_unpacklo_epi32 _mm256_unpackhi_epi32 _mm256_unpacklo_epi64 _mm256_unpackhi_epi64);
transpose!(transpose_4, "sse2", 4, _mm_unpacklo_epi32 _mm_unpackhi_epi32 _mm_unpacklo_epi64 _mm_unpackhi_epi64);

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

/// Rounds red, green, blue and alpha, which are at most 255 or NaN, to the four bytes of a lane. What
/// is negative or NaN becomes 0.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn pack_8([red, green, blue, alpha]: [&[f32]; 4]) -> [u32; 8] {
    let round = |channel: &[f32]| _mm256_cvtps_epi32(register(cast_slice(channel)));
    let by_channel = _mm256_packus_epi16(
        _mm256_packs_epi32(round(red), round(green)),
        _mm256_packs_epi32(round(blue), round(alpha)),
    );
    let by_pixel = _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    cast(_mm256_shuffle_epi8(by_channel, _mm256_broadcastsi128_si256(by_pixel)))
}

/// Where some quads start: one pair of each at its index, and the other `stride` further.
pub(super) struct Quads<'a> {
    pub(super) table: &'a [u32],
    pub(super) indices: &'a [u32],
    pub(super) stride: usize,
}

/// From two registers of pairs for each row, to a register for each corner.
macro_rules! by_corner {
    ($front:expr, $back:expr, $shuffle:ident) => {{
        let (front, back) = ($front, $back);
        cast([
            $shuffle::<0b10_00_10_00>(front[0], back[0]),
            $shuffle::<0b11_01_11_01>(front[0], back[0]),
            $shuffle::<0b10_00_10_00>(front[1], back[1]),
            $shuffle::<0b11_01_11_01>(front[1], back[1]),
        ])
    }};
}

/// # Safety
/// For all of these, every quad must lie wholly inside the table, and the CPU must have registers
/// of the width that is used. They name no `target_feature`, because they must always be inlined.
impl Quads<'_> {
    /// The read is volatile so that it stays a load: taking a lane out of a register costs more.
    #[inline(always)]
    fn start(&self, lane: usize) -> usize {
        // SAFETY: it is read through a reference.
        unsafe { read_volatile(&self.indices[lane]) as usize }
    }

    /// For each row, the pairs of this lane and the next.
    #[inline(always)]
    unsafe fn two_pairs(&self, lane: usize) -> [__m128; 2] {
        let starts = [self.start(lane), self.start(lane + 1)];
        // SAFETY: the caller vouches for the indices.
        unsafe {
            [0, self.stride].map(|row| {
                let [first, second] = starts.map(|start| {
                    self.table.as_ptr().add(start + row).cast::<f64>().read_unaligned()
                });
                _mm_castpd_ps(_mm_setr_pd(first, second))
            })
        }
    }

    /// The same with AVX, in two instructions a row where the compiler would spend three.
    #[inline(always)]
    unsafe fn two_pairs_with_avx(&self, lane: usize) -> [__m128; 2] {
        let (lower, upper);
        // SAFETY: the caller vouches for the indices and the instructions, which only read.
        unsafe {
            asm!(
                "vmovq {lower}, [{table} + 4 * {first}]",
                "vmovq {upper}, [{next_row} + 4 * {first}]",
                "vmovhps {lower}, {lower}, [{table} + 4 * {second}]",
                "vmovhps {upper}, {upper}, [{next_row} + 4 * {second}]",
                lower = out(xmm_reg) lower,
                upper = out(xmm_reg) upper,
                table = in(reg) self.table.as_ptr(),
                next_row = in(reg) self.table.as_ptr().add(self.stride),
                first = in(reg) self.start(lane),
                second = in(reg) self.start(lane + 1),
                options(pure, readonly, nostack, preserves_flags),
            );
        }
        [lower, upper]
    }

    #[inline(always)]
    unsafe fn four_pairs(&self, lane: usize) -> [__m256; 2] {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe {
            let low = self.two_pairs_with_avx(lane);
            let high = self.two_pairs_with_avx(lane + 4);
            [_mm256_setr_m128(low[0], high[0]), _mm256_setr_m128(low[1], high[1])]
        }
    }

    #[inline(always)]
    pub(super) unsafe fn load_4(&self) -> [[u32; 4]; 4] {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe { by_corner!(self.two_pairs(0), self.two_pairs(2), _mm_shuffle_ps) }
    }

    #[inline(always)]
    pub(super) unsafe fn load_8(&self) -> [[u32; 8]; 4] {
        // SAFETY: the caller vouches for the indices and the instructions.
        unsafe { by_corner!(self.four_pairs(0), self.four_pairs(2), _mm256_shuffle_ps) }
    }
}
