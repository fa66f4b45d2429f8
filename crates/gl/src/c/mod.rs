//! The C boundary: OpenGL's entry points, and the three window-system bindings.
//!
//! Pointers become `In` and `Out` here, and everything behind is safe Rust. No panic leaves an entry
//! point, and each runs in the default floating-point mode.
#![allow(unsafe_code, reason = "this is the C boundary")]

pub(crate) mod affinity;
mod batch;
pub mod commands;
mod config_choice;
mod current;
pub mod egl;
mod entry;
pub(crate) mod exit;
mod float_mode;
pub mod glx;
mod handles;
pub(crate) mod listener;
pub mod osmesa;
pub(crate) mod pointer;
pub(crate) mod shared_memory;
pub mod signatures;

pub use entry::caught_panics;
pub(crate) use entry::mark_as_driver_thread;
