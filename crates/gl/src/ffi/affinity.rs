//! Which CPUs the calling thread may run on.

/// A bit for each CPU. It is all zeros where the system does not say.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Affinity([u64; 16]);

impl Affinity {
    pub(crate) fn of_caller() -> Self {
        let mut mask = Self::default();

        // SAFETY: the kernel writes at most the given size, and a CPU set is such a bitmap.
        unsafe { libc::sched_getaffinity(0, size_of::<Self>(), mask.0.as_mut_ptr().cast()) };
        mask
    }
}
