//! Memory that another process can map through a file descriptor.

use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::{io, ptr, slice};

pub(crate) struct SharedMemory {
    address: usize,
    length: usize,
}

impl SharedMemory {
    pub(crate) fn new(length: usize) -> io::Result<(Self, OwnedFd)> {
        // SAFETY: the name is a C string.
        let descriptor = unsafe { libc::memfd_create(c"edgewalk".as_ptr(), libc::MFD_CLOEXEC) };
        if descriptor < 0 {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: it has just been opened, and nothing else owns it.
        let file = unsafe { File::from_raw_fd(descriptor) };
        file.set_len(length as u64)?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: the kernel chooses the address, so no other memory is replaced.
        let address = unsafe {
            libc::mmap(ptr::null_mut(), length, access, libc::MAP_SHARED, file.as_raw_fd(), 0)
        };
        if address == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok((Self { address: address.expose_provenance(), length }, file.into()))
    }

    pub(crate) fn length(&self) -> usize {
        self.length
    }

    pub(crate) fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: this is the mapping, and the other process only reads it.
        unsafe {
            slice::from_raw_parts_mut(ptr::with_exposed_provenance_mut(self.address), self.length)
        }
    }
}

impl Drop for SharedMemory {
    fn drop(&mut self) {
        // SAFETY: this is the mapping, and no slice of it is left.
        unsafe { libc::munmap(ptr::with_exposed_provenance_mut(self.address), self.length) };
    }
}
