//! Buffers that start on a cache line, so that a vector seldom straddles two.

use std::hint::black_box;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::memory::{self, Uncommitted};

const CACHE_LINE: usize = 64;

/// A slice that owns its memory.
pub(crate) struct Aligned<T> {
    /// Whole cache lines, and one more. The allocator would write the zeros itself if it had to align them.
    padded: Vec<T>,
    start: usize,
    length: usize,
    _uncommitted: Option<Uncommitted>,
}

impl<T: Pod> Aligned<T> {
    const PER_LINE: usize = CACHE_LINE / size_of::<T>();

    /// Its pages take memory only once they are written, as far as [`Uncommitted`] allows.
    pub(crate) fn zeroed(length: usize) -> Self {
        let mut buffer = Self::with_memory(bytemuck::zeroed_vec(Self::padded_length(length)));
        buffer.resize(length);
        buffer
    }

    /// An empty one that can be [resized](Self::resize) to this length without allocating, and then
    /// holds zeros. The allocator would clear a buffer of less than some megabytes at once.
    pub(crate) fn reserved(length: usize) -> Self {
        Self::with_memory(Vec::with_capacity(Self::padded_length(length)))
    }

    fn padded_length(length: usize) -> usize {
        length.next_multiple_of(Self::PER_LINE) + Self::PER_LINE
    }

    fn with_memory(mut padded: Vec<T>) -> Self {
        let uncommitted = Uncommitted::grant(memory::bytes(padded.capacity(), size_of::<T>()));
        if uncommitted.is_none() {
            // The compiler may know that they are zeros already, and would leave this out.
            black_box(&mut padded).clear();
            padded.resize(padded.capacity(), T::zeroed());
        }
        Self { padded, start: 0, length: 0, _uncommitted: uncommitted }
    }

    fn capacity(&self) -> usize {
        self.padded.capacity().saturating_sub(Self::PER_LINE)
    }

    /// The bytes by which it must grow to have this length.
    pub(crate) fn shortfall(&self, length: usize) -> u64 {
        memory::bytes(length.saturating_sub(self.capacity()), size_of::<T>())
    }

    /// Sets the length. If that changes it, the values are zeros or stale.
    pub(crate) fn resize(&mut self, length: usize) {
        if length > self.capacity() {
            // The old memory goes first, so that both are never held at once.
            *self = Self::default();
            *self = Self::zeroed(length);
        } else if length > 0 {
            self.padded.resize(self.padded.capacity(), T::zeroed());
            self.start = self.padded.as_ptr().align_offset(CACHE_LINE).min(Self::PER_LINE);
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
        &mut self.padded[self.start..][..self.length.next_multiple_of(Self::PER_LINE)]
    }

    /// Makes it at least this long, as [`Self::resize`] does.
    pub(crate) fn grow(&mut self, length: usize) {
        self.resize(length.max(self.length));
    }
}

impl<T> Default for Aligned<T> {
    fn default() -> Self {
        Self { padded: Vec::new(), start: 0, length: 0, _uncommitted: None }
    }
}

impl<T: Pod> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        let mut copy = match self.length {
            0 if self.capacity() == 0 => Self::default(),
            0 => Self::reserved(self.capacity()),
            length => Self::zeroed(length),
        };
        copy.copy_from_slice(self);
        copy
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &self.padded[self.start..][..self.length]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.padded[self.start..][..self.length]
    }
}

#[test]
fn however_it_is_made_it_starts_with_zeros_on_a_cache_line() {
    for length in [1, 16, 100, 70_000] {
        let mut reserved = Aligned::<u32>::reserved(length).clone();
        assert!(reserved.is_empty() && reserved.shortfall(length) == 0);
        reserved.resize(length);
        for mut buffer in [reserved.clone(), reserved, Aligned::zeroed(length)] {
            assert!(buffer.len() == length && buffer.as_ptr().addr().is_multiple_of(CACHE_LINE));
            assert!(buffer.whole_lines().iter().all(|&value| value == 0));
        }
    }
}
