//! Locks, and what the calling thread is to the driver.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

thread_local! {
    /// A panic on such a thread is printed only when debugging.
    pub(crate) static IS_IN_DRIVER: Cell<bool> = const { Cell::new(false) };
}

/// A panic has been reported as an error already, and left nothing unsafe behind.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether this is one of the workers. Anywhere else, rayon would start a global pool.
pub(crate) fn is_worker() -> bool {
    rayon::current_thread_index().is_some()
}
