//! Software prefetch. A hint changes the time that a unit takes, and nothing else.
#![allow(unsafe_code, reason = "the hint is an intrinsic")]

use super::rows::{At, Row, SPAN_PIXELS};
use super::width::{Simd, lanes};

/// A table with fewer values stays in the cache anyway.
const LARGE_TABLE: usize = 1 << 17;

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

/// How far a batch's table indices advance over its first [`SPAN_PIXELS`] fragments.
///
/// A large triangle is shaded in columns of that width, so the next column will mostly read that
/// much further on. Prefetching there hides its cache misses behind the arithmetic of this column.
#[derive(Clone, Copy)]
pub(crate) struct Drift(usize);

impl Row {
    #[inline(always)]
    fn index_at(&self, position: usize) -> usize {
        self.0[position].to_bits() as usize
    }

    /// Prefetches at every other index of one vector, and one row further. Without that, gathers
    /// would take their cache misses one after another, since each waits for its loads.
    #[inline(always)]
    pub(crate) fn prefetch_two_rows<S: Simd, T>(&self, at: At<S>, table: &[T], stride: usize) {
        if table.len() >= LARGE_TABLE {
            // Neighbouring pixels mostly share cache lines.
            for pair in 0..lanes::<S>() / 2 {
                let index = self.index_at(at.index + 2 * pair);
                prefetch(table, index);
                prefetch(table, index.wrapping_add(stride));
            }
        }
    }

    #[inline(always)]
    pub(crate) fn drift(&self) -> Drift {
        Drift(self.index_at(SPAN_PIXELS - 1).wrapping_sub(self.index_at(0)))
    }

    /// Prefetches what the same vector of the next column is likely to read.
    #[inline(always)]
    pub(crate) fn prefetch_next_column<S: Simd, T>(&self, at: At<S>, table: &[T], drift: Drift) {
        if table.len() >= LARGE_TABLE {
            for four in 0..lanes::<S>() / 4 {
                prefetch(table, self.index_at(at.index + 4 * four + 2).wrapping_add(drift.0));
            }
        }
    }
}
