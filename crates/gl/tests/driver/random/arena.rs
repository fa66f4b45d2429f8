//! Memory between two pages that cannot be touched, so that a step past either end is a crash.

use std::{ptr, slice};

/// A multiple of every system's page size.
const GUARD: usize = 1 << 16;

pub struct Arena {
    start: *mut u8,
    length: usize,
}

impl Arena {
    /// At least so many bytes, all zero.
    pub fn new(length: usize) -> Self {
        let length = length.next_multiple_of(GUARD);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: it is a new mapping, and the part that is opened lies within it.
        unsafe {
            let mapping =
                libc::mmap(ptr::null_mut(), length + 2 * GUARD, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            let start = mapping.byte_add(GUARD);
            assert_eq!(libc::mprotect(start, length, libc::PROT_READ | libc::PROT_WRITE), 0);
            Self { start: start.cast(), length }
        }
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: they are mapped for as long as the arena lives.
        unsafe { slice::from_raw_parts_mut(self.start, self.length) }
    }

    /// Writes at the start, and returns the address.
    pub fn fill(&mut self, bytes: impl IntoIterator<Item = u8>) -> u64 {
        self.bytes().iter_mut().zip(bytes).for_each(|(place, byte)| *place = byte);
        self.start.expose_provenance() as u64
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // SAFETY: it is the whole mapping, which nothing borrows any more.
        unsafe { libc::munmap(self.start.sub(GUARD).cast(), self.length + 2 * GUARD) };
    }
}
