//! The driver, through the entry points that a C program calls.

#![cfg(target_os = "linux")]
#![allow(unsafe_code, reason = "these tests stand on the program's side of the C boundary")]

#[macro_use]
mod support;

mod bounds;
mod capture;
mod egl;
mod errors;
mod formulas;
mod golden;
mod guest;
mod objects;
mod osmesa;
mod random;
mod scenes;
mod shortcuts;

/// It counts, for the tests of memory.
#[global_allocator]
static ALLOCATOR: &stats_alloc::StatsAlloc<std::alloc::System> = &stats_alloc::INSTRUMENTED_SYSTEM;
