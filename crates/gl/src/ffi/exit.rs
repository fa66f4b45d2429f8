//! Running a function when the program exits.

pub(crate) fn call_at_exit(function: extern "C" fn()) {
    // SAFETY: the library is linked so that it is never unloaded, and so the function stays valid.
    unsafe { libc::atexit(function) };
}
