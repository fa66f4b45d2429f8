//! Vectors as blocks of four lanes. A block is 128 bits, which every instruction set loads or stores
//! at once.
//!
//! That gives two things which hardware gathers and scatters do more slowly: a vector from short runs
//! of several buffers, and the transposition between records of four words and a vector for each word.
#![allow(unsafe_code, reason = "joining and shuffling blocks are intrinsics")]

#[cfg(target_arch = "x86_64")]
use fearless_simd::Simd as _;
use fearless_simd::prelude::*;

use super::ints::Ints;
use super::width::{MOST_LANES, Simd, lanes};
#[cfg(target_arch = "x86_64")]
use super::x86;

pub(crate) const BLOCK_LANES: usize = 4;
pub(crate) const MOST_BLOCKS: usize = MOST_LANES / BLOCK_LANES;

pub(crate) type Block = [u32; BLOCK_LANES];

/// How many blocks one vector of `S` holds.
#[inline(always)]
pub(crate) const fn blocks<S: Simd>() -> usize {
    lanes::<S>() / BLOCK_LANES
}

/// Four values from `start` on.
#[inline(always)]
pub(crate) fn block_at<T: Copy>(values: &[T], start: usize) -> [T; BLOCK_LANES] {
    let values = &values[start..start + BLOCK_LANES];
    [values[0], values[1], values[2], values[3]]
}

impl<S: Simd> Ints<S> {
    /// `block` is called with the number of each.
    #[inline(always)]
    pub(crate) fn from_blocks(simd: S, block: impl Fn(usize) -> Block) -> Self {
        #[cfg(target_arch = "x86_64")]
        if simd.set().level().as_avx512().is_some() {
            let blocks = [block(0), block(1), block(2), block(3)];
            // SAFETY: the token proves AVX-512.
            return Self::from_words(simd, &unsafe { x86::join_16(blocks) });
        } else if simd.set().level().as_avx2().is_some() {
            return Self::by_register(
                simd,
                #[inline(always)]
                |part| {
                    let first = part.start / BLOCK_LANES;
                    // SAFETY: the token proves AVX2.
                    [unsafe { x86::join_8([block(first), block(first + 1)]) }]
                },
            )[0];
        }
        Self(S::Words::from_slice(simd.set(), &block(0)).bitcast())
    }

    /// The same block throughout.
    #[inline(always)]
    pub(crate) fn repeating(simd: S, block: Block) -> Self {
        Self::from_blocks(
            simd,
            #[inline(always)]
            |_| block,
        )
    }

    #[inline(always)]
    pub(crate) fn block(self, number: usize) -> Block {
        bytemuck::cast(block_at(self.0.as_slice(), number * BLOCK_LANES))
    }

    /// From a record for each lane to a vector for each of the records' words.
    #[inline(always)]
    pub(crate) fn from_records(simd: S, record: impl Fn(usize) -> Block) -> [Self; BLOCK_LANES] {
        let mut vectors = [Self::splat(simd, 0); BLOCK_LANES];
        for (offset, vector) in vectors.iter_mut().enumerate() {
            *vector = Self::from_blocks(
                simd,
                #[inline(always)]
                |block| record(block * BLOCK_LANES + offset),
            );
        }
        Self::transpose(vectors)
    }

    /// The reverse: `put` gets each lane's number and its record.
    #[inline(always)]
    pub(crate) fn to_records(words: [Self; BLOCK_LANES], mut put: impl FnMut(usize, Block)) {
        for (offset, vector) in Self::transpose(words).into_iter().enumerate() {
            for block in 0..blocks::<S>() {
                put(block * BLOCK_LANES + offset, vector.block(block));
            }
        }
    }

    /// Transposes each 4x4 matrix that the same block of the four vectors makes.
    #[inline(always)]
    fn transpose(rows: [Self; BLOCK_LANES]) -> [Self; BLOCK_LANES] {
        #[cfg(target_arch = "x86_64")]
        {
            let simd = rows[0].simd();
            let [a, b, c, d] = &rows;
            let [a, b, c, d] = [a.0.as_slice(), b.0.as_slice(), c.0.as_slice(), d.0.as_slice()];
            let level = simd.set().level();
            macro_rules! by_register {
                ($transpose:ident) => {
                    return Self::by_register(
                        simd,
                        #[inline(always)]
                        |part| {
                            let rows = [&a[part.clone()], &b[part.clone()], &c[part.clone()], &d[part]];
                            // SAFETY: the token proves the instruction set, and every x86-64 CPU has SSE2.
                            unsafe { x86::$transpose(rows) }
                        },
                    )
                };
            }
            if level.as_avx512().is_some() {
                by_register!(transpose_16);
            } else if level.as_avx2().is_some() {
                by_register!(transpose_8);
            } else if !level.is_fallback() {
                by_register!(transpose_4);
            }
        }
        let mut columns = rows;
        for (column, vector) in columns.iter_mut().enumerate() {
            for (lane, row) in vector.0.as_mut_slice().iter_mut().zip(&rows) {
                *lane = row.lane(column);
            }
        }
        columns
    }
}
