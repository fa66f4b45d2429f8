//! Vectors to and from buffers that have no padding at their end.

use fearless_simd::prelude::*;

use super::floats::{Floats, Mask};
use super::ints::Ints;
use super::width::{MOST_LANES, Simd, lanes};

#[cold]
fn padded(buffer: &[u32], start: usize) -> [u32; MOST_LANES] {
    let tail = buffer.get(start..).unwrap_or_default();
    let mut values = [0; MOST_LANES];
    values[..tail.len()].copy_from_slice(tail);
    values
}

#[cold]
fn store_tail(buffer: &mut [u32], start: usize, values: &[u32]) {
    let tail = buffer.get_mut(start..).unwrap_or_default();
    tail.copy_from_slice(&values[..tail.len()]);
}

#[inline(always)]
fn widen(bytes: &[u8], lanes: &mut [i32]) {
    for (lane, &byte) in lanes.iter_mut().zip(bytes) {
        *lane = i32::from(byte);
    }
}

#[inline(always)]
fn narrow(lanes: &[i32], bytes: &mut [u8]) {
    for (byte, &lane) in bytes.iter_mut().zip(lanes) {
        *byte = lane as u8;
    }
}

impl<S: Simd> Ints<S> {
    /// The values from `start` on; zero past the buffer's end.
    #[inline(always)]
    pub(crate) fn load(simd: S, buffer: &[u32], start: usize) -> Self {
        let values = match buffer.get(start..start + lanes::<S>()) {
            Some(whole) => S::Words::from_slice(simd.set(), whole),
            None => S::Words::from_slice(simd.set(), &padded(buffer, start)[..lanes::<S>()]),
        };
        Self(values.bitcast())
    }

    /// Stores the lanes that fit.
    #[inline(always)]
    pub(crate) fn store(self, buffer: &mut [u32], start: usize) {
        let values: S::Words = self.0.bitcast();
        match buffer.get_mut(start..start + lanes::<S>()) {
            Some(whole) => values.store_slice(whole),
            // A copy, or the vector would be spilled to the stack on the common path too.
            None => store_tail(buffer, start, values.to_array().as_ref()),
        }
    }

    /// Stores the lanes of `mask` and leaves the other values as they are.
    #[inline(always)]
    pub(crate) fn store_where(self, mask: Mask<S>, buffer: &mut [u32], start: usize) {
        mask.select_ints(self, Self::load(self.simd(), buffer, start)).store(buffer, start);
    }

    /// Like [`Self::load`], one byte to a lane.
    #[inline(always)]
    pub(crate) fn load_bytes(simd: S, buffer: &[u8], start: usize) -> Self {
        let mut values = S::Ints::splat(simd.set(), 0);
        // With a length that is known, the loop compiles to one widening load.
        match buffer.get(start..start + lanes::<S>()) {
            Some(whole) => widen(whole, values.as_mut_slice()),
            None => widen(buffer.get(start..).unwrap_or_default(), values.as_mut_slice()),
        }
        Self(values)
    }

    /// Like [`Self::store`], the low byte of each lane.
    #[inline(always)]
    pub(crate) fn store_bytes(self, buffer: &mut [u8], start: usize) {
        match buffer.get_mut(start..start + lanes::<S>()) {
            Some(whole) => narrow(self.0.as_slice(), whole),
            None => narrow(self.0.as_slice(), buffer.get_mut(start..).unwrap_or_default()),
        }
    }
}

impl<S: Simd> Floats<S> {
    /// As [`Ints::load`].
    #[inline(always)]
    pub(crate) fn load(simd: S, buffer: &[f32], start: usize) -> Self {
        Ints::load(simd, bytemuck::cast_slice(buffer), start).as_float_bits()
    }

    /// As [`Ints::store`].
    #[inline(always)]
    pub(crate) fn store(self, buffer: &mut [f32], start: usize) {
        self.to_bits().store(bytemuck::cast_slice_mut(buffer), start);
    }
}
