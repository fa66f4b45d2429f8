//! The C boundary: OpenGL's entry points, and the three window-system bindings.
//!
//! Pointers become `In` and `Out` here, and the commands behind are safe Rust. No panic leaves an entry
//! point, and each runs in the default floating-point mode.
#![allow(unsafe_code, reason = "this is the C boundary")]

mod batch;
pub mod commands;
mod config_choice;
mod current;
pub mod egl;
mod entry;
mod float_mode;
pub mod glx;
mod handles;
pub mod osmesa;
pub mod signatures;

pub use entry::caught_panics;
