//! EGL 1.4 as a vendor of libglvnd, with one device, the surfaceless platform and pbuffers.
//!
//! libglvnd loads the library that a JSON file names, calls [`__egl_Main`], and then asks for each
//! function by its name. It keeps track of what is current, and of the bound API.
//!
//! # Safety
//! Pointers must be valid as EGL's specification says.
#![allow(non_snake_case, reason = "they are EGL's functions")]

mod configs;
mod contexts;
mod display;
mod names;

use std::ffi::{c_char, c_void};
use std::ptr;

use self::configs::*;
use self::contexts::*;
pub use self::display::Exports;
use self::display::*;
use super::handles::{function_table, look_up};

/// `__EGLapiImports`, as far as it is filled in.
#[repr(C)]
pub struct Imports {
    /// `getPlatformDisplay`.
    pub get_platform_display: Option<extern "C" fn(u32, usize, *const isize) -> usize>,
    /// `getSupportsAPI`.
    pub supports_api: Option<extern "C" fn(u32) -> u32>,
    /// `getVendorString`.
    pub get_vendor_string: Option<extern "C" fn(i32) -> *const c_char>,
    /// `getProcAddress`.
    pub get_proc_address: Option<unsafe extern "C" fn(*const c_char) -> *const c_void>,
    /// `getDispatchAddress`.
    pub get_dispatch_address: Option<unsafe extern "C" fn(*const c_char) -> *const c_void>,
    /// `setDispatchIndex`.
    pub set_dispatch_index: Option<extern "C" fn(*const c_char, i32)>,
}

/// The vendor's only exported function.
///
/// # Safety
/// `imports` must point to libglvnd's table, and `exports` must be null or do so too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn __egl_Main(
    version: u32,
    exports: *const Exports,
    _vendor: *const c_void,
    imports: *mut Imports,
) -> u32 {
    const MAJOR_VERSION: u32 = 0;
    if version >> 16 != MAJOR_VERSION {
        return 0;
    }
    // SAFETY: it is null, or libglvnd's table begins with these fields.
    if let Some(exports) = unsafe { exports.as_ref() } {
        LOADER.get_or_init(|| *exports);
    }
    let table = Imports {
        get_platform_display: Some(get_platform_display),
        supports_api: Some(supports_api),
        get_vendor_string: Some(get_vendor_string),
        get_proc_address: Some(get_proc_address),
        get_dispatch_address: Some(get_dispatch_address),
        set_dispatch_index: Some(set_dispatch_index),
    };
    // SAFETY: libglvnd's table begins with these fields.
    unsafe { imports.write(table) };
    1
}

extern "C" fn supports_api(api: u32) -> u32 {
    (api == names::OPENGL_API).into()
}

extern "C" fn get_vendor_string(name: i32) -> *const c_char {
    const PLATFORM_EXTENSIONS: i32 = 0;
    if name == PLATFORM_EXTENSIONS {
        c"EGL_EXT_platform_device EGL_MESA_platform_surfaceless".as_ptr()
    } else {
        ptr::null()
    }
}

unsafe extern "C" fn get_proc_address(name: *const c_char) -> *const c_void {
    // SAFETY: it is a C string.
    unsafe { look_up(name, own_address) }
}

/// An extension's function is called directly, and refuses another vendor's handle. libglvnd expects it to
/// forward that, which matters only if the driver is listed beside other vendors.
unsafe extern "C" fn get_dispatch_address(name: *const c_char) -> *const c_void {
    // SAFETY: it is a C string.
    let name = unsafe { std::ffi::CStr::from_ptr(name) };
    own_address(&name.to_string_lossy()).unwrap_or(ptr::null())
}

/// The indices are for dispatching to other vendors, which [`get_dispatch_address`] never does.
extern "C" fn set_dispatch_index(_: *const c_char, _: i32) {}

function_table! {
    eglBindAPI, eglBindTexImage | eglReleaseTexImage, eglChooseConfig, eglCopyBuffers, eglCreateContext,
    eglCreatePbufferFromClientBuffer, eglCreatePbufferSurface,
    eglCreatePixmapSurface | eglCreatePlatformPixmapSurface | eglCreatePlatformPixmapSurfaceEXT,
    eglCreateWindowSurface | eglCreatePlatformWindowSurface | eglCreatePlatformWindowSurfaceEXT,
    eglDestroyContext, eglDestroySurface, eglGetConfigAttrib, eglGetConfigs, eglGetError, eglInitialize,
    eglMakeCurrent, eglQueryContext, eglQueryDeviceAttribEXT, eglQueryDeviceStringEXT, eglQueryDevicesEXT,
    eglQueryDisplayAttribEXT, eglQueryString, eglQuerySurface, eglReleaseThread, eglSurfaceAttrib,
    eglSwapBuffers, eglSwapInterval, eglTerminate, eglWaitClient | eglWaitGL, eglWaitNative,
}
