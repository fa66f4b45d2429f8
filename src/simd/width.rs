//! How many lanes a vector has.
//!
//! A formula is mostly one long dependency chain. The CPU's out-of-order window is too short to
//! find other work, so a loop over single registers leaves half of it idle. With a
//! [paired](Simd::paired) token a vector is two registers, which interleaves two independent
//! chains.

use fearless_simd::prelude::*;

/// The lanes of the widest instruction set.
pub(crate) const MOST_LANES: usize = 16;

/// How many 32-bit values one vector of `S` holds.
#[inline(always)]
pub(crate) const fn lanes<S: Simd>() -> usize {
    <S::Floats as fearless_simd::SimdBase<S::Set>>::LEN
}

/// A token that proves an instruction set, and names the vector types that a unit uses on it.
pub(crate) trait Simd: Copy + Send + Sync + 'static {
    type Set: fearless_simd::Simd;
    type Bytes: SimdInt<Self::Set, Element = u8, ByteVector = Self::Bytes>;
    type Halves: SimdInt<Self::Set, Element = u16, ByteVector = Self::Bytes>;
    type Words: SimdInt<Self::Set, Element = u32, ByteVector = Self::Bytes>;
    type Ints: SimdInt<Self::Set, Element = i32, ByteVector = Self::Bytes, Mask = Self::Mask>
        + SimdCvtTruncate<Self::Floats>;
    type Floats: SimdFloat<Self::Set, Element = f32, ByteVector = Self::Bytes, Mask = Self::Mask>
        + SimdCvtFloat<Self::Ints>;
    type Mask: SimdMask<Self::Set, Element = i32> + Select<Self::Floats> + Select<Self::Ints>;
    type Paired: Simd<Set = Self::Set>;

    fn on(set: Self::Set) -> Self;
    fn set(self) -> Self::Set;

    /// The token for vectors of two registers, for a loop that is a long dependency chain with few
    /// live values. Only AVX2 has been seen to gain, so the other sets stay as they are.
    #[inline(always)]
    fn paired(self) -> Self::Paired {
        Simd::on(self.set())
    }
}

/// An instruction set alone stands for vectors of one register.
macro_rules! single {
    ($set:ty, paired as $paired:ty) => {
        impl Simd for $set {
            type Set = Self;
            type Bytes = <Self as fearless_simd::Simd>::u8s;
            type Halves = <Self as fearless_simd::Simd>::u16s;
            type Words = <Self as fearless_simd::Simd>::u32s;
            type Ints = <Self as fearless_simd::Simd>::i32s;
            type Floats = <Self as fearless_simd::Simd>::f32s;
            type Mask = <Self as fearless_simd::Simd>::mask32s;
            type Paired = $paired;

            #[inline(always)]
            fn on(set: Self) -> Self {
                set
            }

            #[inline(always)]
            fn set(self) -> Self {
                self
            }
        }
    };
}

single!(fearless_simd::Fallback, paired as Self);
#[cfg(target_arch = "x86_64")]
single!(fearless_simd::Sse4_2, paired as Self);
#[cfg(target_arch = "x86_64")]
single!(fearless_simd::Avx2, paired as Avx2Pair);
#[cfg(target_arch = "x86_64")]
single!(fearless_simd::Avx512, paired as Self);
#[cfg(target_arch = "aarch64")]
single!(fearless_simd::Neon, paired as Self);
#[cfg(target_feature = "simd128")]
single!(fearless_simd::WasmSimd128, paired as Self);

/// Sixteen lanes on AVX2.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx2Pair(fearless_simd::Avx2);

#[cfg(target_arch = "x86_64")]
impl Simd for Avx2Pair {
    type Set = fearless_simd::Avx2;
    type Bytes = fearless_simd::u8x64<Self::Set>;
    type Halves = fearless_simd::u16x32<Self::Set>;
    type Words = fearless_simd::u32x16<Self::Set>;
    type Ints = fearless_simd::i32x16<Self::Set>;
    type Floats = fearless_simd::f32x16<Self::Set>;
    type Mask = fearless_simd::mask32x16<Self::Set>;
    type Paired = Self;

    #[inline(always)]
    fn on(set: Self::Set) -> Self {
        Self(set)
    }

    #[inline(always)]
    fn set(self) -> Self::Set {
        self.0
    }
}
