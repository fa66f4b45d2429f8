//! EGL's contexts and surfaces.

use std::sync::Arc;

use super::configs::config_of;
use super::display::{EglResult, call, check, on_display, terminate};
use super::names::*;
use crate::c::current::{self, Api, SharedContext};
use crate::c::handles::{Handles, attribute_pairs};
use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::limits;
use crate::window::config::Config;
use crate::window::drawable::{Drawable, Drawables};

#[derive(Clone)]
struct EglContext {
    display: usize,
    context: SharedContext,
    /// Its configuration's handle, or 0.
    config: usize,
}

#[derive(Clone)]
struct Pbuffer {
    display: usize,
    drawable: Arc<Drawable>,
    /// Unlike the drawable's, it may be zero.
    size: [i32; 2],
    /// `EGL_LARGEST_PBUFFER`: whether a size past the limit was to be clamped.
    is_largest: bool,
}

static CONTEXTS: Handles<EglContext> = Handles::new();
static SURFACES: Handles<Pbuffer> = Handles::new();

pub(super) extern "C" fn eglTerminate(display: usize) -> u32 {
    call(|| {
        terminate(display)?;
        CONTEXTS.retain(|context| context.display != display);
        SURFACES.retain(|surface| surface.display != display);
        Ok(1)
    })
}

pub(super) extern "C" fn eglCreateContext(
    display: usize,
    config: usize,
    sharing: usize,
    attributes: In<i32>,
) -> usize {
    on_display(display, || {
        (config != 0).then(|| config_of(config)).transpose()?;
        let sharing =
            (sharing != 0).then(|| CONTEXTS.get(sharing).ok_or(Failure::Context)).transpose()?;
        let mut version = [1, 0];
        let mut is_debug = false;
        for (name, value) in attribute_pairs(attributes, NONE) {
            match (name, value) {
                (CONTEXT_MAJOR_VERSION, _) => version[0] = value,
                (CONTEXT_MINOR_VERSION, _) => version[1] = value,
                (CONTEXT_FLAGS, 0 | DEBUG_BIT) => is_debug = value == DEBUG_BIT,
                // A profile means nothing before version 3.2.
                (CONTEXT_PROFILE_MASK, _) | (CONTEXT_RESET_NOTIFICATION, NO_RESET_NOTIFICATION) => {
                }
                (CONTEXT_FLAGS | CONTEXT_RESET_NOTIFICATION, _) if version <= [1, 5] => {
                    return Err(Failure::Match);
                }
                _ if version <= [1, 5] => return Err(Failure::Attribute),
                _ => {}
            }
        }
        let context = current::create(version, sharing.as_ref().map(|other| &other.context))
            .ok_or(Failure::Match)?;
        if is_debug {
            current::enable_debug_output(&context);
        }
        Ok(CONTEXTS.add(EglContext { display, context, config }))
    })
}

/// It lives on while it is current.
pub(super) extern "C" fn eglDestroyContext(display: usize, context: usize) -> u32 {
    on_display(display, || check(CONTEXTS.remove(context).is_some(), Failure::Context))
}

pub(super) extern "C" fn eglQueryContext(
    display: usize,
    context: usize,
    name: i32,
    value: Out<i32>,
) -> u32 {
    on_display(display, || {
        let EglContext { context, config, .. } = CONTEXTS.get(context).ok_or(Failure::Context)?;
        let has_surface =
            current::is_current_anywhere(&context) && context.lock().drawables.is_some();
        let found = match name {
            CONFIG_ID => config as i32,
            CONTEXT_CLIENT_TYPE => OPENGL_API as i32,
            CONTEXT_MAJOR_VERSION => 1,
            RENDER_BUFFER if has_surface => BACK_BUFFER,
            RENDER_BUFFER => NONE,
            _ => return Err(Failure::Attribute),
        };
        value.set(0, found);
        Ok(1)
    })
}

fn surface_of(handle: usize) -> EglResult<Arc<Drawable>> {
    Ok(SURFACES.get(handle).ok_or(Failure::Surface)?.drawable)
}

pub(super) extern "C" fn eglMakeCurrent(
    display: usize,
    draw: usize,
    read: usize,
    context: usize,
) -> u32 {
    // A context can be let go even after its display has been terminated.
    if context == 0 {
        return call(|| {
            check([draw, read] == [0; 2], Failure::Match).inspect(|_| current::release(Api::Egl))
        });
    }
    on_display(display, || {
        let context = CONTEXTS.get(context).ok_or(Failure::Context)?.context;
        check((draw == 0) == (read == 0), Failure::Match)?;
        check(!current::is_current_elsewhere(&context), Failure::Access)?;
        let drawables = if draw == 0 {
            None
        } else {
            Some(Drawables { draw: surface_of(draw)?, read: surface_of(read)? })
        };
        current::make_current(Api::Egl, &context, drawables);
        Ok(1)
    })
}

pub(super) extern "C" fn eglReleaseThread() -> u32 {
    eglMakeCurrent(0, 0, 0, 0)
}

pub(super) extern "C" fn eglCreatePbufferSurface(
    display: usize,
    config: usize,
    attributes: In<i32>,
) -> usize {
    on_display(display, || {
        let mut size = [0; 2];
        let mut is_largest = false;
        for (name, value) in attribute_pairs(attributes, NONE) {
            match (name, value) {
                (WIDTH | HEIGHT, ..0) => return Err(Failure::Parameter),
                (WIDTH, _) => size[0] = value,
                (HEIGHT, _) => size[1] = value,
                (LARGEST_PBUFFER, _) => is_largest = value != 0,
                (TEXTURE_FORMAT | TEXTURE_TARGET, NO_TEXTURE)
                | (VG_COLORSPACE, VG_COLORSPACE_SRGB)
                | (VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_NONPRE)
                | (MIPMAP_TEXTURE, 0) => {}
                _ => return Err(Failure::Attribute),
            }
        }
        check(is_largest || size[0].max(size[1]) as u32 <= limits::SIDE, Failure::Alloc)?;
        let size = size.map(|side| side.min(limits::SIDE as i32));
        // EGL calls a pbuffer's colour buffer the back one. Programs use either name, so it gets both.
        let config = Config { is_double_buffered: true, ..config_of(config)? };
        let drawable = Drawable::with_one_color_buffer(config, size.map(|side| side as u32))
            .map_err(|_| Failure::Alloc)?;
        Ok(SURFACES.add(Pbuffer { display, drawable, size, is_largest }))
    })
}

pub(super) extern "C" fn eglDestroySurface(display: usize, surface: usize) -> u32 {
    on_display(display, || check(SURFACES.remove(surface).is_some(), Failure::Surface))
}

pub(super) extern "C" fn eglQuerySurface(
    display: usize,
    surface: usize,
    name: i32,
    value: Out<i32>,
) -> u32 {
    on_display(display, || {
        let Pbuffer { drawable, size, is_largest, .. } =
            SURFACES.get(surface).ok_or(Failure::Surface)?;
        let found = match name {
            WIDTH => size[0],
            HEIGHT => size[1],
            CONFIG_ID => Config { is_double_buffered: false, ..drawable.config }.number() as i32,
            LARGEST_PBUFFER => is_largest.into(),
            MIPMAP_TEXTURE | MIPMAP_LEVEL => 0,
            VG_COLORSPACE => VG_COLORSPACE_SRGB,
            VG_ALPHA_FORMAT => VG_ALPHA_FORMAT_NONPRE,
            TEXTURE_FORMAT | TEXTURE_TARGET => NO_TEXTURE,
            RENDER_BUFFER => BACK_BUFFER,
            SWAP_BEHAVIOR => BUFFER_PRESERVED,
            MULTISAMPLE_RESOLVE => MULTISAMPLE_RESOLVE_DEFAULT,
            HORIZONTAL_RESOLUTION..=PIXEL_ASPECT_RATIO => UNKNOWN,
            _ => return Err(Failure::Attribute),
        };
        value.set(0, found);
        Ok(1)
    })
}

/// It accepts only what is so already. A buffer that is preserved will do for one that may be destroyed.
pub(super) extern "C" fn eglSurfaceAttrib(
    display: usize,
    surface: usize,
    name: i32,
    value: i32,
) -> u32 {
    on_display(display, || match (surface_of(surface).map(|_| name)?, value) {
        (SWAP_BEHAVIOR, BUFFER_PRESERVED | BUFFER_DESTROYED)
        | (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT)
        | (MIPMAP_LEVEL, 0) => Ok(1),
        (SWAP_BEHAVIOR | MULTISAMPLE_RESOLVE | MIPMAP_LEVEL, _) => Err(Failure::Match),
        _ => Err(Failure::Attribute),
    })
}

/// A pbuffer has nothing to swap, so this only flushes.
pub(super) extern "C" fn eglSwapBuffers(display: usize, surface: usize) -> u32 {
    on_display(display, || {
        let drawable = surface_of(surface)?;
        current::with_current(|context| {
            context.lock().for_window_system(|context| {
                context.flush().map(|()| context.capture_swap("eglSwapBuffers", &drawable))
            });
        });
        Ok(1)
    })
}

/// The interval is clamped to the only one that the configurations have, which is 0.
pub(super) extern "C" fn eglSwapInterval(display: usize, _: i32) -> u32 {
    on_display(display, || {
        let has_surface = current::with_current(|context| context.lock().drawables.is_some())
            .ok_or(Failure::Context)?;
        check(has_surface, Failure::Surface)
    })
}

pub(super) extern "C" fn eglWaitClient() -> u32 {
    call(|| {
        current::with_current(|context| context.lock().for_window_system(Context::flush));
        Ok(1)
    })
}

/// Nothing else can draw into a pbuffer, so there is nothing to wait for.
pub(super) extern "C" fn eglWaitNative(engine: i32) -> u32 {
    const CORE_NATIVE_ENGINE: i32 = 0x305B;
    call(|| check(engine == CORE_NATIVE_ENGINE, Failure::Parameter))
}

// The platforms have no windows and no pixmaps, and a pbuffer cannot be a texture. So these can only fail.

pub(super) extern "C" fn eglCreateWindowSurface(
    display: usize,
    _: usize,
    _: usize,
    _: usize,
) -> usize {
    on_display(display, || Err(Failure::NativeWindow))
}

pub(super) extern "C" fn eglCreatePixmapSurface(
    display: usize,
    _: usize,
    _: usize,
    _: usize,
) -> usize {
    on_display(display, || Err(Failure::NativePixmap))
}

pub(super) extern "C" fn eglCopyBuffers(display: usize, _: usize, _: usize) -> u32 {
    on_display(display, || Err(Failure::NativePixmap))
}

pub(super) extern "C" fn eglCreatePbufferFromClientBuffer(
    display: usize,
    _: u32,
    _: usize,
    _: usize,
    _: usize,
) -> usize {
    on_display(display, || Err(Failure::Parameter))
}

pub(super) extern "C" fn eglBindTexImage(display: usize, _: usize, _: i32) -> u32 {
    on_display(display, || Err(Failure::Surface))
}
