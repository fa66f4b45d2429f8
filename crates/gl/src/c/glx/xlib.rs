//! The little of Xlib that GLX's types need. A program that uses GLX has loaded it already, so the
//! driver does not link to it, and OSMesa and EGL work without it.

use std::ffi::{CStr, c_char, c_long, c_ulong, c_void};
use std::sync::LazyLock;
use std::{mem, ptr, slice};

/// The program's open connection. Only C can make one.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Display(usize);

/// `XVisualInfo`.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct VisualInfo {
    visual: usize,
    pub(super) id: c_ulong,
    pub(super) screen: i32,
    depth: i32,
    class: i32,
    padding: i32,
    masks: [c_ulong; 3],
    colormap_size: i32,
    bits_per_rgb: i32,
}

struct Functions {
    display_string: unsafe extern "C" fn(Display) -> *const c_char,
    default_depth: unsafe extern "C" fn(Display, i32) -> i32,
    screen_count: unsafe extern "C" fn(Display) -> i32,
    get_visual_info:
        unsafe extern "C" fn(Display, c_long, *const VisualInfo, *mut i32) -> *mut VisualInfo,
    sync: unsafe extern "C" fn(Display, i32) -> i32,
}

/// # Safety
/// `F` must be the type of the library's function of this name.
unsafe fn find<F>(library: *mut c_void, name: &CStr) -> Option<F> {
    // SAFETY: the library is open, and the caller vouches for the type.
    unsafe {
        let address = libc::dlsym(library, name.as_ptr());
        (!address.is_null()).then(|| mem::transmute_copy(&address))
    }
}

static XLIB: LazyLock<Option<Functions>> = LazyLock::new(|| {
    // SAFETY: these are the types that Xlib.h and Xutil.h declare.
    unsafe {
        let library =
            ptr::NonNull::new(libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_LAZY))?.as_ptr();
        Some(Functions {
            display_string: find(library, c"XDisplayString")?,
            default_depth: find(library, c"XDefaultDepth")?,
            screen_count: find(library, c"XScreenCount")?,
            get_visual_info: find(library, c"XGetVisualInfo")?,
            sync: find(library, c"XSync")?,
        })
    }
});

impl Display {
    /// Such as `:0`.
    pub(super) fn name(self) -> Option<String> {
        // SAFETY: the display is open, and its name is a C string.
        Some(
            unsafe { CStr::from_ptr((XLIB.as_ref()?.display_string)(self)) }
                .to_string_lossy()
                .into_owned(),
        )
    }

    /// Waits until the server has done all that the program has asked, such as making a window.
    pub(super) fn sync(self) {
        // SAFETY: the display is open.
        XLIB.iter().for_each(|xlib| _ = unsafe { (xlib.sync)(self, 0) });
    }

    /// The true-colour visuals of a screen's own depth.
    pub(super) fn visuals(self, screen: i32) -> Vec<VisualInfo> {
        const SCREEN_DEPTH_AND_CLASS: c_long = 0x2 | 0x4 | 0x8;
        const TRUE_COLOR: i32 = 4;
        let Some(xlib) = XLIB.as_ref() else { return Vec::new() };
        // SAFETY: the display is open and has this screen. Xlib returns so many visuals, from `malloc`.
        unsafe {
            if !(0..(xlib.screen_count)(self)).contains(&screen) {
                return Vec::new();
            }
            let wanted = VisualInfo {
                screen,
                depth: (xlib.default_depth)(self, screen),
                class: TRUE_COLOR,
                ..VisualInfo::default()
            };
            let mut count = 0;
            let found = (xlib.get_visual_info)(self, SCREEN_DEPTH_AND_CLASS, &wanted, &mut count);
            let visuals = if found.is_null() {
                Vec::new()
            } else {
                slice::from_raw_parts(found, count as usize).to_vec()
            };
            libc::free(found.cast());
            visuals
        }
    }
}

/// A copy that the program frees with `XFree`. It is null if there are no items.
pub(super) fn malloc_copy<T: Copy>(items: &[T]) -> *mut T {
    // SAFETY: the memory is new, and has room for them.
    unsafe {
        let copy: *mut T = if items.is_empty() {
            ptr::null_mut()
        } else {
            libc::malloc(size_of_val(items)).cast()
        };
        if !copy.is_null() {
            copy.copy_from_nonoverlapping(items.as_ptr(), items.len());
        }
        copy
    }
}
