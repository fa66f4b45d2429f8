//! Vectors of pixels, and the choice of an instruction set at run time.
//!
//! Every unit of the pipeline is written once, generic over a [`Simd`] token, in terms of
//! [`Floats`], [`Ints`] and [`Mask`]. Those offer only operations whose result is defined to the
//! bit, and no lane ever sees its neighbour's value, so neither the CPU nor the number of lanes can
//! change a picture. [`vectorized!`] compiles a unit once per instruction set.
//!
//! Code below `vectorized!` must be `#[inline(always)]`, closures too: a function that stays out
//! of line is compiled without the instruction set, and is still right but many times slower.

mod aligned;
mod blocks;
mod bytes;
mod floats;
mod functions;
mod gather;
mod halves;
mod ints;
mod level;
mod memory;
mod prefetch;
mod rows;
#[cfg(test)]
mod tests;
mod vector;
mod width;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use aligned::Aligned;
pub(crate) use blocks::{BLOCK_LANES, Block, MOST_BLOCKS, block_at, blocks};
pub(crate) use fearless_simd::Fallback as Plain;
pub(crate) use floats::{Broadcast, Floats, Mask};
pub(crate) use ints::Ints;
pub use level::SimdLevel;
pub(crate) use level::{InstructionSet, enter, vectorized};
pub(crate) use prefetch::{Drift, prefetch};
pub(crate) use rows::{At, BATCH, Row, Rows, SPAN_PIXELS, vectors};
pub(crate) use vector::{Rgba, Vector};
pub(crate) use width::{MOST_LANES, Simd, lanes};

/// The scalar fallback's token, for putting a single value through a unit's formula.
#[inline(always)]
pub(crate) fn plain() -> Plain {
    Plain::new()
}
