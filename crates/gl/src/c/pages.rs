//! Giving memory back to the system.

/// Lets the system take back the whole pages among values that are about to be freed, which then read
/// as zeros. The allocator would keep them in a hole of its heap, where they count against the program.
pub(crate) fn discard(values: &mut [u32]) {
    // SAFETY: it only reads a constant of the system.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(values);
    let start = bytes.as_ptr().align_offset(page);
    let Some(pages) = bytes.get_mut(start..) else { return };
    // SAFETY: the pages lie within a slice that we may write, and zeros are valid values.
    unsafe {
        libc::madvise(pages.as_mut_ptr().cast(), pages.len() / page * page, libc::MADV_DONTNEED)
    };
}
