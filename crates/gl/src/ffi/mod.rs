//! Safe wrappers around what belongs to C: the program's pointers and callbacks, and calls into libc.
#![allow(unsafe_code, reason = "this is the C boundary")]

pub(crate) mod affinity;
pub(crate) mod exit;
pub(crate) mod listener;
pub(crate) mod pointer;
pub(crate) mod shared_memory;
