//! OSMesa: drawing into the program's own memory, with no window system.
//!
//! # Safety
//! Pointers must be valid as `GL/osmesa.h` says. The buffer must last while it is bound.
#![allow(
    non_snake_case,
    missing_docs,
    clippy::missing_safety_doc,
    reason = "they are OSMesa's functions"
)]

use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::sync::{Arc, Mutex};

use edgewalk::Msaa;
use edgewalk::registers::Plane;

use super::current::{self, Api, SharedContext};
use super::entry::guarded;
use super::handles::{Handles, attribute_pairs, function_table, look_up};
use crate::ffi::pointer::{In, Out};
use crate::images::client::Addressing;
use crate::images::format::Format;
use crate::images::layout::Layout;
use crate::images::modes::PixelStore;
use crate::images::pack::pack_plane;
use crate::objects::framebuffer::BufferName;
use crate::threads::lock;
use crate::values::error::{Error, error};
use crate::values::scalar::Scalar;
use crate::window::config::Config;
use crate::window::drawable::{Drawable, Drawables, Presenter};
use crate::{gl, limits};

const BGRA: u32 = 1;
const ARGB: u32 = 2;
const BGR: u32 = 4;
const RGB_565: u32 = 5;

const ROW_LENGTH: i32 = 0x10;
const Y_UP: i32 = 0x11;
const WIDTH: i32 = 0x20;
const HEIGHT: i32 = 0x21;
const FORMAT: i32 = 0x22;
const TYPE: i32 = 0x23;
const MAX_WIDTH: i32 = 0x24;
const MAX_HEIGHT: i32 = 0x25;
const DEPTH_BITS: i32 = 0x30;
const STENCIL_BITS: i32 = 0x31;
const ACCUM_BITS: i32 = 0x32;
const PROFILE: i32 = 0x33;
const CORE_PROFILE: i32 = 0x34;
const MAJOR_VERSION: i32 = 0x36;
const MINOR_VERSION: i32 = 0x37;

/// The program's buffer, and how its pixels lie there.
#[derive(Clone, Copy)]
struct Destination {
    buffer: Out<u8>,
    format: u32,
    kind: u32,
    row_length: u32,
    is_bottom_row_first: bool,
}

impl Destination {
    fn layout(&self) -> Option<Layout> {
        let (format, kind) = match (self.format, self.kind) {
            (RGB_565, gl::UNSIGNED_SHORT_5_6_5) => (gl::RGB, self.kind),
            (ARGB, gl::UNSIGNED_BYTE) => (gl::BGRA, gl::UNSIGNED_INT_8_8_8_8),
            (format, gl::UNSIGNED_BYTE | gl::UNSIGNED_SHORT | gl::FLOAT) => match format {
                gl::RGBA | gl::RGB => (format, self.kind),
                BGRA => (gl::BGRA, self.kind),
                BGR => (gl::BGR, self.kind),
                _ => return None,
            },
            _ => return None,
        };
        Layout::new(format, kind).ok()
    }
}

impl Presenter for Arc<Mutex<Destination>> {
    fn size(&mut self) -> Option<[u32; 2]> {
        None
    }

    fn keeps_alpha(&self) -> bool {
        lock(self).layout().is_some_and(|layout| layout.format.has_alpha())
    }

    fn present(&mut self, colors: &Arc<Plane<u32>>, format: Format) {
        let destination = *lock(self);
        let [width, height] = colors.size();
        let store = PixelStore {
            row_length: destination.row_length,
            alignment: 1,
            ..PixelStore::default()
        };
        if let Some(Ok(addressing)) = destination
            .layout()
            .map(|layout| Addressing::new(&store, layout, [width, height, 1], false))
        {
            pack_plane(
                colors,
                format,
                addressing,
                !destination.is_bottom_row_first,
                destination.buffer,
            );
        }
    }
}

struct OsMesaContext {
    context: SharedContext,
    destination: Arc<Mutex<Destination>>,
    drawable: Arc<Drawable>,
    /// What `OSMesaGetDepthBuffer` last handed out.
    depths: Mutex<Vec<u32>>,
}

static CONTEXTS: Handles<Arc<OsMesaContext>> = Handles::new();

thread_local! {
    static CURRENT: Cell<usize> = const { Cell::new(0) };
}

fn create(format: u32, bits: [i32; 3], version: [i32; 2], sharing: usize) -> Option<usize> {
    let [depth, stencil, accum] = bits;
    let config = Config {
        alpha: match format {
            gl::RGBA | BGRA | ARGB => Config::COLOR_BITS,
            gl::RGB | BGR | RGB_565 => 0,
            _ => return None,
        },
        depth: if depth > 16 || stencil > 0 { 24 } else { 16 * i32::from(depth > 0) },
        stencil: 8 * i32::from(stencil > 0),
        accum: Config::ACCUM_BITS * i32::from(accum > 0),
        is_double_buffered: false,
        msaa: Msaa::Off,
    };
    let sharing = if sharing == 0 { None } else { Some(CONTEXTS.get(sharing)?) };
    let context = current::create(version, sharing.as_ref().map(|other| &other.context))?;
    let destination = Destination {
        buffer: Out::NULL,
        format,
        kind: gl::UNSIGNED_BYTE,
        row_length: 0,
        is_bottom_row_first: true,
    };
    let destination = Arc::new(Mutex::new(destination));
    let drawable = Drawable::new(config, [1; 2], Some(Box::new(Arc::clone(&destination)))).ok()?;
    Some(CONTEXTS.add(Arc::new(OsMesaContext {
        context,
        destination,
        drawable,
        depths: Mutex::default(),
    })))
}

fn report(error: Error, call: &str) {
    current::with_current(|context| context.lock().record_error(error, &|| call.into()));
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaCreateContext(format: u32, sharing: usize) -> usize {
    OSMesaCreateContextExt(format, 24, 8, 0, sharing)
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaCreateContextExt(
    format: u32,
    depth: i32,
    stencil: i32,
    accum: i32,
    sharing: usize,
) -> usize {
    guarded(None, || create(format, [depth, stencil, accum], [1, 0], sharing)).unwrap_or(0)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaCreateContextAttribs(
    attributes: *const i32,
    sharing: usize,
) -> usize {
    // SAFETY: the list ends with 0.
    let attributes = unsafe { In::new(attributes) };
    let handle = guarded(None, || {
        let (mut format, mut bits, mut version) = (gl::RGBA, [0; 3], [1, 0]);
        let mut is_core = false;
        for (name, value) in attribute_pairs(attributes, 0) {
            match name {
                FORMAT => format = value as u32,
                DEPTH_BITS | STENCIL_BITS | ACCUM_BITS => {
                    bits[(name - DEPTH_BITS) as usize] = value
                }
                MAJOR_VERSION | MINOR_VERSION => version[(name - MAJOR_VERSION) as usize] = value,
                PROFILE => is_core = value == CORE_PROFILE,
                _ => return None,
            }
        }
        create(format, bits, if is_core { version.max([3, 1]) } else { version }, sharing)
    });
    handle.unwrap_or(0)
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaDestroyContext(handle: usize) {
    guarded((), || {
        let Some(destroyed) = CONTEXTS.remove(handle) else { return };
        // The program may have freed its buffer already.
        lock(&destroyed.destination).buffer = Out::NULL;
        if CURRENT.get() == handle {
            CURRENT.set(0);
            current::release(Api::OsMesa);
        }
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaMakeCurrent(
    handle: usize,
    buffer: *mut c_void,
    kind: u32,
    width: i32,
    height: i32,
) -> u8 {
    // SAFETY: it holds an image of this size.
    let buffer = unsafe { Out::new(buffer.cast::<u8>()) };
    let bound = guarded(None, || {
        if handle == 0 && buffer.is_null() {
            CURRENT.set(0);
            current::release(Api::OsMesa);
            return Some(());
        }
        let chosen = CONTEXTS.get(handle).filter(|_| !buffer.is_null())?;
        let size = [width, height].map(|side| side as u32);
        let destination = Destination { buffer, kind, ..*lock(&chosen.destination) };
        destination
            .layout()
            .filter(|_| size.iter().all(|side| (1..=limits::SIDE).contains(side)))?;
        // Its queued commands belong to the old size.
        chosen.context.lock().finish_drawing();
        chosen.drawable.resize(size).ok()?;
        *lock(&chosen.destination) = destination;
        let drawables =
            Drawables { draw: Arc::clone(&chosen.drawable), read: Arc::clone(&chosen.drawable) };
        current::make_current(Api::OsMesa, &chosen.context, Some(drawables));
        CURRENT.set(handle);
        Some(())
    });
    bound.is_some().into()
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaGetCurrentContext() -> usize {
    CURRENT.get()
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaPixelStore(name: i32, value: i32) {
    guarded((), || {
        let Some(current) = CONTEXTS.get(CURRENT.get()) else { return };
        match (name, u32::try_from(value)) {
            (ROW_LENGTH, Ok(length)) => lock(&current.destination).row_length = length,
            (ROW_LENGTH, _) => report(
                error!(InvalidValue, "a row's length must not be negative"),
                "OSMesaPixelStore",
            ),
            (Y_UP, _) => lock(&current.destination).is_bottom_row_first = value != 0,
            _ => report(Error::is_not(name as u32, "one of OSMesa's modes"), "OSMesaPixelStore"),
        }
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetIntegerv(name: i32, value: *mut i32) {
    // SAFETY: it has room for one.
    let result = unsafe { Out::new(value) };
    guarded((), || {
        let current = CONTEXTS.get(CURRENT.get());
        let size = current.as_ref().map_or([0; 2], |current| current.drawable.size());
        let destination = current.map(|current| *lock(&current.destination));
        let value = match name {
            WIDTH => size[0],
            HEIGHT => size[1],
            MAX_WIDTH | MAX_HEIGHT => limits::SIDE,
            FORMAT => destination.map_or(0, |destination| destination.format),
            TYPE => destination.map_or(0, |destination| destination.kind),
            ROW_LENGTH => destination.map_or(0, |destination| destination.row_length),
            Y_UP => destination.map_or(0, |destination| destination.is_bottom_row_first.into()),
            _ => {
                return report(
                    Error::is_not(name as u32, "one of OSMesa's values"),
                    "OSMesaGetIntegerv",
                );
            }
        };
        result.set(0, value as i32);
    });
}

/// Writes what both buffer queries return, or zeros.
///
/// # Safety
/// Each pointer must be null, or have room for one value.
unsafe fn describe(
    found: Option<([u32; 3], usize)>,
    numbers: [*mut i32; 3],
    buffer: *mut *mut c_void,
) -> u8 {
    let (values, address) = found.unwrap_or_default();
    // SAFETY: the caller vouches for them.
    unsafe {
        numbers
            .into_iter()
            .zip(values)
            .for_each(|(pointer, value)| Out::new(pointer).set(0, value as i32));
        Out::new(buffer).set_address(address);
    }
    found.is_some().into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetColorBuffer(
    handle: usize,
    width: *mut i32,
    height: *mut i32,
    format: *mut i32,
    buffer: *mut *mut c_void,
) -> u8 {
    let found = guarded(None, || {
        let context = CONTEXTS.get(handle)?;
        let (destination, [width, height]) = (*lock(&context.destination), context.drawable.size());
        (!destination.buffer.is_null())
            .then_some(([width, height, destination.format], destination.buffer.address()))
    });
    // SAFETY: each has room for one value.
    unsafe { describe(found, [width, height, format], buffer) }
}

/// It gives a copy, as 32-bit integers with the bottom row first, which lasts until the next call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetDepthBuffer(
    handle: usize,
    width: *mut i32,
    height: *mut i32,
    bytes: *mut i32,
    buffer: *mut *mut c_void,
) -> u8 {
    let found = guarded(None, || {
        let context = CONTEXTS.get(handle)?;
        context.context.lock().finish_drawing();
        let plane = context.drawable.target(&[BufferName::None]).depth?.depths.as_ref()?.snapshot();
        let mut depths = lock(&context.depths);
        *depths = plane.pixels().iter().map(|&depth| u32::from_normalized(depth.into())).collect();
        let [width, height] = plane.size();
        Some(([width, height, size_of::<u32>() as u32], depths.as_mut_ptr().expose_provenance()))
    });
    // SAFETY: each has room for one value.
    unsafe { describe(found, [width, height, bytes], buffer) }
}

/// Colours are stored in 8 bits, so they are always clamped.
#[unsafe(no_mangle)]
pub extern "C" fn OSMesaColorClamp(is_clamped: u8) {
    if is_clamped == 0 {
        guarded((), || {
            report(error!(InvalidOperation, "colours are always clamped"), "OSMesaColorClamp")
        });
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaPostprocess(_: usize, _: *const c_char, _: u32) {
    guarded((), || {
        report(
            error!(InvalidOperation, "there are no post-processing filters"),
            "OSMesaPostprocess",
        )
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetProcAddress(name: *const c_char) -> *const c_void {
    // SAFETY: it is a C string.
    unsafe { look_up(name, own_address) }
}

function_table! {
    OSMesaColorClamp, OSMesaCreateContext, OSMesaCreateContextAttribs, OSMesaCreateContextExt,
    OSMesaDestroyContext, OSMesaGetColorBuffer, OSMesaGetCurrentContext, OSMesaGetDepthBuffer,
    OSMesaGetIntegerv, OSMesaGetProcAddress, OSMesaMakeCurrent, OSMesaPixelStore, OSMesaPostprocess,
}
