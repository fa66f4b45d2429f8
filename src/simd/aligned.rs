//! Buffers that start on a cache line, so that a vector seldom straddles two.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

/// A slice that owns its memory.
#[derive(Clone, Default)]
pub(crate) struct Aligned<T> {
    lines: Vec<CacheLine>,
    length: usize,
    element: PhantomData<T>,
}

impl<T: Pod> Aligned<T> {
    pub(crate) fn zeroed(length: usize) -> Self {
        let lines =
            vec![CacheLine::zeroed(); (length * size_of::<T>()).div_ceil(size_of::<CacheLine>())];
        Self { lines, length, element: PhantomData }
    }

    /// The bytes by which it must grow to have this length.
    pub(crate) fn shortfall(&self, length: usize) -> u64 {
        crate::memory::bytes(length, size_of::<T>())
            .saturating_sub(size_of_val(&self.lines[..]) as u64)
    }

    /// Sets the length. If that changes it, the values are zeros or stale.
    pub(crate) fn resize(&mut self, length: usize) {
        if self.shortfall(length) > 0 {
            // The old memory goes first, so that both are never held at once.
            self.lines = Vec::new();
            *self = Self::zeroed(length);
        }
        self.length = length;
    }

    /// Sets the length. If that changes it, the values are zeros.
    pub(crate) fn resize_zeroed(&mut self, length: usize) {
        if length != self.length {
            self.resize(length);
            self.fill(T::zeroed());
        }
    }

    /// The values, and those that fill up their last cache line.
    pub(crate) fn whole_lines(&mut self) -> &mut [T] {
        let length = self.length.next_multiple_of(size_of::<CacheLine>() / size_of::<T>());
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..length]
    }

    /// Makes it at least this long, as [`Self::resize`] does.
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
