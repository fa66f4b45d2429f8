//! GLX 1.4 as a vendor of libglvnd. It needs nothing of the X server but windows to put images in,
//! though libglvnd answers `glXQueryVersion` from the server's own GLX extension.
//!
//! libglvnd loads `libGLX_edgewalk.so.0`, calls [`__glx_Main`], and then asks for each function by its
//! name. It keeps track of what is current, and refuses handles that no vendor made.
//!
//! # Safety
//! Pointers must be valid as GLX's specification says.
#![allow(non_snake_case, reason = "they are GLX's functions")]

mod configs;
mod contexts;
mod drawables;
mod fonts;
mod xlib;

use std::ffi::{c_char, c_void};
use std::ptr;

use self::configs::*;
use self::contexts::*;
use self::drawables::*;
use self::fonts::glXUseXFont;
use self::xlib::Display;
use super::handles::{function_table, look_up};

/// `__GLXapiImports`, as far as it is filled in.
#[repr(C)]
pub struct Imports {
    is_screen_supported: extern "C" fn(Display, i32) -> i32,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> *const c_void,
    get_dispatch_address: unsafe extern "C" fn(*const c_char) -> *const c_void,
    set_dispatch_index: extern "C" fn(*const c_char, i32),
}

/// The vendor's only exported function.
///
/// # Safety
/// `imports` must point to libglvnd's table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn __glx_Main(
    version: u32,
    _exports: *const c_void,
    _vendor: *const c_void,
    imports: *mut Imports,
) -> i32 {
    const MAJOR_VERSION: u32 = 1;
    if version >> 16 != MAJOR_VERSION {
        return 0;
    }
    // SAFETY: libglvnd's table begins with these fields.
    unsafe {
        imports.write(Imports {
            is_screen_supported,
            get_proc_address,
            get_dispatch_address,
            set_dispatch_index,
        })
    };
    1
}

extern "C" fn is_screen_supported(_: Display, _: i32) -> i32 {
    1
}

unsafe extern "C" fn get_proc_address(name: *const c_char) -> *const c_void {
    // SAFETY: it is a C string.
    unsafe { look_up(name, own_address) }
}

/// libglvnd itself dispatches every function that we have.
unsafe extern "C" fn get_dispatch_address(_: *const c_char) -> *const c_void {
    ptr::null()
}

extern "C" fn set_dispatch_index(_: *const c_char, _: i32) {}

extern "C" fn glXQueryExtensionsString(_: Display, _: i32) -> *const c_char {
    c"GLX_ARB_create_context GLX_ARB_create_context_profile GLX_ARB_get_proc_address GLX_ARB_multisample \
      GLX_EXT_visual_info GLX_EXT_visual_rating ".as_ptr()
}

extern "C" fn glXGetClientString(display: Display, name: i32) -> *const c_char {
    const VENDOR: i32 = 1;
    const VERSION: i32 = 2;
    const EXTENSIONS: i32 = 3;
    match name {
        VENDOR => c"edgewalk".as_ptr(),
        VERSION => c"1.4".as_ptr(),
        EXTENSIONS => glXQueryExtensionsString(display, 0),
        _ => ptr::null(),
    }
}

/// The server takes no part, so its answers are ours.
extern "C" fn glXQueryServerString(display: Display, _: i32, name: i32) -> *const c_char {
    glXGetClientString(display, name)
}

function_table! {
    glXChooseFBConfig, glXChooseVisual, glXCopyContext, glXCreateContext, glXCreateContextAttribsARB,
    glXCreateGLXPixmap, glXCreateNewContext, glXCreatePbuffer, glXCreateWindow | glXCreatePixmap,
    glXDestroyContext, glXDestroyWindow | glXDestroyPixmap | glXDestroyGLXPixmap | glXDestroyPbuffer,
    glXGetClientString, glXGetConfig, glXGetFBConfigAttrib, glXGetFBConfigs, glXGetSelectedEvent,
    glXGetVisualFromFBConfig, glXIsDirect, glXMakeContextCurrent, glXMakeCurrent, glXQueryContext,
    glXQueryDrawable, glXQueryExtensionsString, glXQueryServerString, glXSelectEvent, glXSwapBuffers,
    glXUseXFont, glXWaitGL, glXWaitX,
}
