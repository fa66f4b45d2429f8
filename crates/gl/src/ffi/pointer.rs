//! Pointers into the program's memory.
//!
//! C does not say how long they are. That follows from a command's other arguments and from the state,
//! so the safe code asks for a length, and must ask for no more than the specification lets it. A null
//! pointer has no values. A function that only C can call may take them in place of pointers.

use std::marker::PhantomData;
use std::{ptr, slice};

use bytemuck::Pod;

/// Memory that a command reads. With a buffer object bound, it is an offset instead.
#[derive(Debug)]
#[repr(transparent)]
pub(crate) struct In<T> {
    address: usize,
    element: PhantomData<fn() -> T>,
}

/// Memory that a command writes, or again an offset.
#[derive(Debug)]
#[repr(transparent)]
pub(crate) struct Out<T> {
    address: usize,
    element: PhantomData<fn() -> T>,
}

macro_rules! common {
    ($($type:ident),*) => {$(
        impl<T> Clone for $type<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $type<T> {}

        impl<T> $type<T> {
            pub(crate) const NULL: Self = Self { address: 0, element: PhantomData };

            /// # Safety
            /// It must be null, or valid for as much and as long as its command's specification says.
            pub(crate) unsafe fn new(pointer: *const T) -> Self {
                Self { address: pointer.expose_provenance(), element: PhantomData }
            }

            pub(crate) fn address(self) -> usize {
                self.address
            }

            pub(crate) fn is_null(self) -> bool {
                self.address == 0
            }

            /// The same memory, from so many bytes further on.
            pub(crate) fn bytes_from(self, offset: usize) -> $type<u8> {
                $type { address: self.address.wrapping_add(offset), element: PhantomData }
            }

            fn at(self, index: usize) -> *mut T {
                ptr::with_exposed_provenance_mut::<T>(self.address).wrapping_add(index)
            }

            /// Nothing so long exists, and a slice must not wrap around.
            fn can_span(self, length: usize) -> bool {
                !self.is_null() && isize::try_from(length).is_ok() && self.address.checked_add(length).is_some()
            }
        }
    )*};
}
common!(In, Out);

impl<T: Pod + Default> In<T> {
    pub(crate) fn values(self, count: usize) -> impl Iterator<Item = T> + Clone {
        // SAFETY: `new` was promised that these values exist.
        (0..if self.is_null() { 0 } else { count })
            .map(move |index| unsafe { self.at(index).read_unaligned() })
    }

    /// One value of a table that has gaps.
    pub(crate) fn get(self, index: usize) -> T {
        // SAFETY: `new` was promised that it exists.
        if self.is_null() { T::default() } else { unsafe { self.at(index).read_unaligned() } }
    }

    #[inline]
    pub(crate) fn array<const N: usize>(self) -> [T; N] {
        std::array::from_fn(|index| self.get(index))
    }
}

impl In<u8> {
    /// They must not be kept beyond the current command.
    pub(crate) fn bytes(&self, length: usize) -> Option<&[u8]> {
        // SAFETY: `new` was promised that they exist, and the program waits for the command.
        self.can_span(length).then(|| unsafe { slice::from_raw_parts(self.at(0), length) })
    }
}

impl In<*const std::ffi::c_void> {
    /// An array of pointers, each as valid as the array.
    pub(crate) fn pointers(self, count: usize) -> impl Iterator<Item = In<u8>> {
        let addresses = In::<usize> { address: self.address, element: PhantomData }.values(count);
        addresses.map(|address| In { address, element: PhantomData })
    }
}

impl<T> Out<T> {
    pub(crate) fn write(self, values: impl IntoIterator<Item = T>) {
        values.into_iter().enumerate().for_each(|(index, value)| self.set(index, value));
    }

    pub(crate) fn set(self, index: usize, value: T) {
        if !self.is_null() {
            // SAFETY: `new` was promised room for it.
            unsafe { self.at(index).write_unaligned(value) };
        }
    }
}

impl Out<u8> {
    /// They must not be kept beyond the current command.
    pub(crate) fn bytes(&mut self, length: usize) -> Option<&mut [u8]> {
        // SAFETY: `new` was promised room for them, and the program waits for the command.
        self.can_span(length).then(|| unsafe { slice::from_raw_parts_mut(self.at(0), length) })
    }
}

impl Out<*mut std::ffi::c_void> {
    pub(crate) fn set_address(self, address: usize) {
        self.set(0, ptr::with_exposed_provenance_mut(address));
    }
}
