//! Vectors to and from buffers that have no padding at their end.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use super::{Floats, Ints, MOST_LANES, Mask, lanes};

#[cold]
fn padded(tail: &[u32]) -> [u32; MOST_LANES] {
    let mut values = [0; MOST_LANES];
    values[..tail.len()].copy_from_slice(tail);
    values
}

#[cold]
fn store_tail(tail: &mut [u32], values: &[u32]) {
    tail.copy_from_slice(&values[..tail.len()]);
}

impl<S: Simd> Ints<S> {
    /// The values from `start` on; zero past the buffer's end.
    #[inline(always)]
    pub(crate) fn load(simd: S, buffer: &[u32], start: usize) -> Self {
        let values = match buffer.get(start..start + lanes::<S>()) {
            Some(whole) => S::u32s::from_slice(simd, whole),
            None => S::u32s::from_slice(simd, &padded(&buffer[start..])[..lanes::<S>()]),
        };
        Self(values.bitcast())
    }

    /// Stores the lanes that fit.
    #[inline(always)]
    pub(crate) fn store(self, buffer: &mut [u32], start: usize) {
        let values: S::u32s = self.0.bitcast();
        match buffer.get_mut(start..start + lanes::<S>()) {
            Some(whole) => values.store_slice(whole),
            None => store_tail(&mut buffer[start..], values.as_slice()),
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
        let mut values = S::i32s::splat(simd, 0);
        for (lane, &byte) in values.as_mut_slice().iter_mut().zip(&buffer[start..]) {
            *lane = i32::from(byte);
        }
        Self(values)
    }

    /// Like [`Self::store`], the low byte of each lane.
    #[inline(always)]
    pub(crate) fn store_bytes(self, buffer: &mut [u8], start: usize) {
        for (byte, &lane) in buffer[start..].iter_mut().zip(self.0.as_slice()) {
            *byte = lane as u8;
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

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

/// A buffer that starts on a cache line, so that a vector seldom straddles two.
#[derive(Clone, Default)]
pub(crate) struct Aligned<T> {
    lines: Vec<CacheLine>,
    length: usize,
    element: PhantomData<T>,
}

impl<T: Pod> Aligned<T> {
    /// Sets the length. Values that are new are zero, or what an earlier length left there.
    pub(crate) fn resize(&mut self, length: usize) {
        let lines = (length * size_of::<T>()).div_ceil(size_of::<CacheLine>());
        self.lines.resize(lines, CacheLine::zeroed());
        self.length = length;
    }

    /// Makes it at least this long.
    pub(crate) fn grow(&mut self, length: usize) {
        self.resize(length.max(self.length));
    }
}

impl<T: Pod> Deref for Aligned<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &bytemuck::cast_slice(&self.lines)[..self.length]
    }
}

impl<T: Pod> DerefMut for Aligned<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.length]
    }
}
