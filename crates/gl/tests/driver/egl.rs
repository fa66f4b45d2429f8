//! EGL, reached as libglvnd reaches it.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ptr;

use edgewalk_gl::c::egl::{__egl_Main, Imports};
use edgewalk_gl::gl::*;

use crate::golden::golden;
use crate::scenes::{SIZE, lighting};
use crate::support::*;

const END: i32 = 0x3038;
const BAD_ACCESS: i32 = 0x3002;
const BAD_MATCH: i32 = 0x3009;
const PLATFORM_DEVICE: u32 = 0x313F;
const PLATFORM_SURFACELESS: u32 = 0x31DD;

macro_rules! egl {
    ($name:ident($($argument:expr),*) -> $result:ty) => {{
        let function: Option<unsafe extern "C" fn($(gl!(@inferred $argument)),*) -> $result> = None;
        // SAFETY: the pointers are valid, and the types are EGL's.
        unsafe { resolve(function, stringify!($name)).unwrap()($($argument),*) }
    }};
}

/// Loads the vendor for this thread, and initialises its display.
fn display(platform: u32) -> usize {
    let mut imports = MaybeUninit::<Imports>::uninit();
    // SAFETY: it fills the table in.
    let imports = unsafe {
        assert_eq!(__egl_Main(2, ptr::null(), ptr::null(), imports.as_mut_ptr()), 1);
        imports.assume_init()
    };
    LOADER.set(imports.get_proc_address.unwrap());
    let (mut device, mut count, mut version) = (0usize, 0, [0; 2]);
    if platform == PLATFORM_DEVICE {
        egl!(eglQueryDevicesEXT(1, &raw mut device, &raw mut count) -> u32);
    }
    let display = imports.get_platform_display.unwrap()(platform, device, ptr::null());
    egl!(eglInitialize(display, &raw mut version[0], &raw mut version[1]) -> u32);
    assert_eq!(version, [1, 4]);
    display
}

fn context(display: usize, attributes: &[i32]) -> usize {
    egl!(eglCreateContext(display, 0usize, 0usize, attributes.as_ptr()) -> usize)
}

fn make_current(display: usize, surface: usize, context: usize) -> bool {
    egl!(eglMakeCurrent(display, surface, surface, context) -> u32) == 1
}

fn assert_draws_the_golden_picture() {
    let [width, height] = SIZE;
    let mut picture = image::RgbaImage::new(width as u32, height as u32);
    lighting();
    gl!(glReadPixels(
        0,
        0,
        width,
        height,
        RGBA,
        UNSIGNED_BYTE,
        picture.as_mut_ptr().cast::<c_void>()
    ));
    assert!(image::imageops::flip_vertical(&picture) == golden("lighting"));
}

#[test]
fn a_pbuffer_on_the_device_gets_osmesas_bytes() {
    let [alpha_size, depth_size, surface_type, renderable_type, height, width] =
        [0x3021, 0x3025, 0x3033, 0x3040, 0x3056, 0x3057];
    let display = display(PLATFORM_DEVICE);
    let wanted = [alpha_size, 8, depth_size, 24, surface_type, 1, renderable_type, 8, END];
    let (mut config, mut count) = (0usize, 0);
    egl!(eglChooseConfig(display, wanted.as_ptr(), &raw mut config, 1, &raw mut count) -> u32);
    assert_eq!(count, 1);
    let size = [width, SIZE[0], height, SIZE[1], END];
    let surface = egl!(eglCreatePbufferSurface(display, config, size.as_ptr()) -> usize);
    assert!(make_current(display, surface, context(display, &[END])));
    assert_draws_the_golden_picture();
}

#[test]
fn a_context_with_no_surface_draws_only_into_framebuffer_objects() {
    let display = display(PLATFORM_SURFACELESS);
    assert!(make_current(display, 0, context(display, &[END])));
    assert_eq!(gl!(glCheckFramebufferStatus(FRAMEBUFFER)), FRAMEBUFFER_UNDEFINED);
    bind_new_framebuffer();
    attach(COLOR_ATTACHMENT0, RGBA8, 0, SIZE);
    attach(DEPTH_ATTACHMENT, DEPTH_COMPONENT24, 0, SIZE);
    assert_draws_the_golden_picture();
}

#[test]
fn a_context_is_current_on_one_thread_at_a_time() {
    let ours = display(PLATFORM_SURFACELESS);
    let context = context(ours, &[END]);
    let try_elsewhere = move || {
        let attempt = move || {
            (make_current(display(PLATFORM_SURFACELESS), 0, context), egl!(eglGetError() -> i32))
        };
        std::thread::spawn(attempt).join().unwrap()
    };
    assert!(make_current(ours, 0, context));
    assert_eq!(try_elsewhere(), (false, BAD_ACCESS));
    assert!(make_current(ours, 0, 0));
    assert!(try_elsewhere().0);
}

#[test]
fn a_later_version_is_a_bad_match() {
    let major_version = 0x3098;
    in_own_process(&[], || {
        assert_eq!(context(display(PLATFORM_SURFACELESS), &[major_version, 3, END]), 0);
        assert_eq!(egl!(eglGetError() -> i32), BAD_MATCH);
    });
}

#[test]
fn releasing_the_thread_leaves_the_context_of_another_api() {
    let _canvas = Canvas::new([1, 1]);
    let osmesa = LOADER.get();
    display(PLATFORM_SURFACELESS);
    assert_eq!(egl!(eglReleaseThread() -> u32), 1);
    LOADER.set(osmesa);
    assert!(!gl!(glGetString(VERSION)).is_null());
}

#[test]
fn terminating_one_platforms_display_leaves_the_others() {
    in_own_process(&[], || {
        let [kept, ended] = [PLATFORM_SURFACELESS, PLATFORM_DEVICE].map(display);
        let contexts = [kept, ended].map(|display| context(display, &[END]));
        assert_eq!(egl!(eglTerminate(ended) -> u32), 1);
        assert_eq!(contexts.map(|context| make_current(kept, 0, context)), [true, false]);
        assert_eq!(context(ended, &[END]), 0);
    });
}

#[test]
fn a_debug_context_starts_with_debug_output() {
    let flags = 0x30FC;
    let display = display(PLATFORM_SURFACELESS);
    for is_debug in [0, 1] {
        assert!(make_current(display, 0, context(display, &[flags, is_debug, END])));
        assert_eq!(i32::from(gl!(glIsEnabled(DEBUG_OUTPUT))), is_debug);
    }
}

#[test]
fn only_the_largest_pbuffer_is_clamped_to_the_limit() {
    let [height, width, largest] = [0x3056, 0x3057, 0x3058];
    let display = display(PLATFORM_SURFACELESS);
    let [refused, clamped] = [0, 1].map(|is_largest| {
        let wanted = [width, 20_000, height, 1, largest, is_largest, END];
        egl!(eglCreatePbufferSurface(display, 1usize, wanted.as_ptr()) -> usize)
    });
    let mut side = 0;
    egl!(eglQuerySurface(display, clamped, width, &raw mut side) -> u32);
    assert_eq!((refused, side), (0, 16_384));
}
