//! Gives the OpenGL driver whatever sequence of calls the fuzzer makes.

#![no_main]
#![allow(dead_code, reason = "the driver's tests use the rest of these modules")]

#[path = "../../../crates/gl/tests/driver/random/arena.rs"]
mod arena;
#[path = "../../../crates/gl/tests/driver/random/calls.rs"]
mod calls;
#[path = "../../../crates/gl/tests/driver/random/prelude.rs"]
mod prelude;

use edgewalk_gl::c::osmesa::{OSMesaCreateContextExt, OSMesaDestroyContext, OSMesaMakeCurrent};
use edgewalk_gl::gl::{RGBA, UNSIGNED_BYTE};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [width, height] = calls::SIZE;
    let mut pixels = vec![0u32; (width * height) as usize];
    let context = OSMesaCreateContextExt(RGBA, 24, 8, 16, 0);
    // SAFETY: the pixels outlive the context.
    unsafe { OSMesaMakeCurrent(context, pixels.as_mut_ptr().cast(), UNSIGNED_BYTE, width, height) };
    calls::play(calls::Choices::given(input));
    OSMesaDestroyContext(context);
    assert_eq!(edgewalk_gl::c::caught_panics(), 0);
});
