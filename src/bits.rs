//! Bit masks and bitmaps.

use std::ops::Range;

/// The positions of the bits that are set, from the lowest.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(lowest)
    })
}

/// The 64 bits of a bitmap from bit `index` on. The bitmap needs a spare word at its end.
#[inline(always)]
pub(crate) fn read_bits(words: &[u64], index: usize) -> u64 {
    let (pair, shift) = (&words[index / 64..][..2], index % 64);
    // With `|` in place of the sum it would compile to a double shift, which is slow on AMD's CPUs.
    (pair[0] >> shift) + (pair[1] << 1 << (63 - shift))
}

/// Inverts those of the same bits that are set in `bits`.
#[inline(always)]
pub(crate) fn flip_bits(words: &mut [u64], index: usize, bits: u64) {
    let pair = &mut words[index / 64..][..2];
    let shifted = u128::from(bits) << (index % 64);
    pair[0] ^= shifted as u64;
    pair[1] ^= (shifted >> 64) as u64;
}

/// Sets a range of the same bits to zero.
pub(crate) fn clear_bits(words: &mut [u64], range: Range<usize>) {
    for index in range.clone().step_by(64) {
        flip_bits(words, index, read_bits(words, index) & low_bits((range.end - index).min(64)));
    }
}

/// A mask of the lowest `count` bits, for a count from 1 to 64.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    debug_assert!((1..=64).contains(&count));
    u64::MAX >> (64 - count)
}
