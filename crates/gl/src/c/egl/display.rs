//! The one device, a display for each platform, and the error of each thread.

use std::cell::Cell;
use std::ffi::c_char;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::names::{self, Failure};
use crate::c::entry::guarded;
use crate::ffi::pointer::Out;

pub(super) type EglResult<T = ()> = Result<T, Failure>;

const PLATFORMS: [u32; 3] =
    [names::PLATFORM_DEFAULT, names::PLATFORM_SURFACELESS, names::PLATFORM_DEVICE];

/// For each platform's display, whose handle is the flag's address.
static IS_INITIALIZED: [AtomicBool; PLATFORMS.len()] = [const { AtomicBool::new(false) }; _];
/// Its address is the device's handle.
static DEVICE: u8 = 0;

thread_local! {
    static ERROR: Cell<i32> = const { Cell::new(names::SUCCESS) };
}

/// `__EGLapiExports`, as far as it is used.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Exports {
    begin_call: extern "C" fn(),
    unused: [usize; 6],
    set_error: extern "C" fn(i32),
}

pub(super) static LOADER: OnceLock<Exports> = OnceLock::new();

/// Runs a function that the program calls directly. libglvnd would not know whom to ask for its error.
fn called_directly<R>(function: impl FnOnce() -> R) -> R {
    let loader = LOADER.get().inspect(|loader| (loader.begin_call)());
    let result = function();
    loader.inspect(|loader| (loader.set_error)(ERROR.get()));
    result
}

fn handle_of(flag: &AtomicBool) -> usize {
    std::ptr::from_ref(flag).addr()
}

fn initialized_flag(display: usize) -> EglResult<&'static AtomicBool> {
    IS_INITIALIZED.iter().find(|flag| handle_of(flag) == display).ok_or(Failure::Display)
}

fn our_device() -> usize {
    (&raw const DEVICE).addr()
}

/// Runs a function, notes its error, and returns zero if it fails.
pub(super) fn call<R: Default>(body: impl FnOnce() -> EglResult<R>) -> R {
    let result = guarded(Err(Failure::Alloc), body);
    ERROR.set(result.as_ref().map_or_else(|&failure| failure as i32, |_| names::SUCCESS));
    result.unwrap_or_default()
}

/// The same for one that needs the initialised display.
pub(super) fn on_display<R: Default>(display: usize, body: impl FnOnce() -> EglResult<R>) -> R {
    call(|| {
        check(initialized_flag(display)?.load(Ordering::Relaxed), Failure::NotInitialized)?;
        body()
    })
}

/// `EGL_TRUE` if the condition holds.
pub(super) fn check(holds: bool, failure: Failure) -> EglResult<u32> {
    if holds { Ok(1) } else { Err(failure) }
}

pub(super) extern "C" fn get_platform_display(
    platform: u32,
    native: usize,
    _: *const isize,
) -> usize {
    call(|| {
        let index = PLATFORMS.iter().position(|&known| known == platform);
        match platform {
            names::PLATFORM_DEVICE => check(native == our_device(), Failure::Device)?,
            _ => check(native == 0, Failure::Parameter)?,
        };
        Ok(handle_of(&IS_INITIALIZED[index.ok_or(Failure::Parameter)?]))
    })
}

pub(super) extern "C" fn eglGetError() -> i32 {
    ERROR.replace(names::SUCCESS)
}

pub(super) extern "C" fn eglBindAPI(api: u32) -> u32 {
    call(|| check(api == names::OPENGL_API, Failure::Parameter))
}

pub(super) extern "C" fn eglInitialize(display: usize, major: Out<i32>, minor: Out<i32>) -> u32 {
    call(|| {
        initialized_flag(display)?.store(true, Ordering::Relaxed);
        major.set(0, 1);
        minor.set(0, 4);
        Ok(1)
    })
}

pub(super) fn terminate(display: usize) -> EglResult {
    initialized_flag(display).map(|flag| flag.store(false, Ordering::Relaxed))
}

pub(super) extern "C" fn eglQueryString(display: usize, name: i32) -> *const c_char {
    if (display, name) == (0, names::EXTENSIONS) {
        return c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query \
            EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses".as_ptr();
    }
    on_display(display, || match name {
        names::VENDOR => Ok(c"edgewalk".as_ptr()),
        names::VERSION => Ok(c"1.4 edgewalk".as_ptr()),
        names::CLIENT_APIS => Ok(c"OpenGL".as_ptr()),
        names::EXTENSIONS => Ok(c"EGL_KHR_create_context EGL_KHR_get_all_proc_addresses \
            EGL_KHR_no_config_context EGL_KHR_surfaceless_context"
            .as_ptr()),
        _ => Err(Failure::Parameter),
    })
}

pub(super) extern "C" fn eglQueryDevicesEXT(
    room: i32,
    devices: Out<usize>,
    count: Out<i32>,
) -> u32 {
    call(|| {
        check(!count.is_null() && (devices.is_null() || room > 0), Failure::Parameter)?;
        devices.set(0, our_device());
        count.set(0, 1);
        Ok(1)
    })
}

pub(super) extern "C" fn eglQueryDeviceStringEXT(device: usize, name: i32) -> *const c_char {
    let query = || {
        check(device == our_device(), Failure::Device)?;
        check(name == names::EXTENSIONS, Failure::Parameter)
            .map(|_| c"EGL_MESA_device_software".as_ptr())
    };
    called_directly(|| call(query))
}

/// A device has no attributes but those of extensions.
pub(super) extern "C" fn eglQueryDeviceAttribEXT(device: usize, _: i32, _: Out<isize>) -> u32 {
    called_directly(|| {
        call(|| check(device == our_device(), Failure::Device).and(Err(Failure::Attribute)))
    })
}

pub(super) extern "C" fn eglQueryDisplayAttribEXT(
    display: usize,
    name: i32,
    value: Out<usize>,
) -> u32 {
    let query =
        || check(name == names::DEVICE, Failure::Attribute).inspect(|_| value.set(0, our_device()));
    called_directly(|| on_display(display, query))
}
