//! GLX's contexts.

use std::cell::Cell;
use std::ffi::c_ulong;

use super::configs::{BAD_ATTRIBUTE, FBCONFIG_ID, FbConfig, RENDER_TYPE, SCREEN};
use super::drawables::{drawable_for, forget_destroyed_windows};
use super::xlib::{Display, VisualInfo};
use crate::c::current::{self, Api, SharedContext};
use crate::c::entry::guarded;
use crate::c::handles::{Handles, attribute_pairs};
use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::window::drawable::Drawables;

const RGBA_TYPE: i32 = 0x8014;

static CONTEXTS: Handles<(SharedContext, FbConfig)> = Handles::new();

thread_local! {
    static CURRENT_DISPLAY: Cell<Option<Display>> = const { Cell::new(None) };
}

pub(super) fn current_display() -> Option<Display> {
    CURRENT_DISPLAY.get()
}

fn create(config: Option<FbConfig>, version: [i32; 2], sharing: usize) -> usize {
    let handle = guarded(None, || {
        let sharing = if sharing == 0 { None } else { Some(CONTEXTS.get(sharing)?.0) };
        Some(CONTEXTS.add((current::create(version, sharing.as_ref())?, config?)))
    });
    handle.unwrap_or(0)
}

pub(super) extern "C" fn glXCreateContext(
    _: Display,
    visual: In<VisualInfo>,
    sharing: usize,
    _: i32,
) -> usize {
    create(FbConfig::of_visual(visual), [1, 0], sharing)
}

pub(super) extern "C" fn glXCreateNewContext(
    _: Display,
    config: usize,
    render_type: i32,
    sharing: usize,
    _: i32,
) -> usize {
    create(FbConfig::from_handle(config).filter(|_| render_type == RGBA_TYPE), [1, 0], sharing)
}

/// A failure raises no X error, since the default handler would end the program.
pub(super) extern "C" fn glXCreateContextAttribsARB(
    _: Display,
    config: usize,
    sharing: usize,
    _: i32,
    attributes: In<i32>,
) -> usize {
    const MAJOR_VERSION: i32 = 0x2091;
    const MINOR_VERSION: i32 = 0x2092;
    const FLAGS: i32 = 0x2094;
    const PROFILE_MASK: i32 = 0x9126;
    const DEBUG_BIT: i32 = 1;
    let mut version = [1, 0];
    let mut is_valid = true;
    let mut is_debug = false;
    for attribute in attribute_pairs(attributes, 0) {
        match attribute {
            (MAJOR_VERSION, major @ 1..) => version[0] = major,
            (MINOR_VERSION, minor @ 0..) => version[1] = minor,
            (FLAGS, flags @ (0 | DEBUG_BIT)) => is_debug = flags == DEBUG_BIT,
            // A profile means nothing before version 3.2.
            (RENDER_TYPE, RGBA_TYPE) | (PROFILE_MASK, 1 | 2) | (SCREEN, _) => {}
            _ => is_valid = false,
        }
    }
    let handle = create(FbConfig::from_handle(config).filter(|_| is_valid), version, sharing);
    if let Some((context, _)) = CONTEXTS.get(handle).filter(|_| is_debug) {
        current::enable_debug_output(&context);
    }
    handle
}

/// It lives on while it is current.
pub(super) extern "C" fn glXDestroyContext(_: Display, context: usize) {
    guarded((), || {
        CONTEXTS.remove(context);
        forget_destroyed_windows();
    });
}

pub(super) extern "C" fn glXMakeContextCurrent(
    display: Display,
    draw: c_ulong,
    read: c_ulong,
    context: usize,
) -> i32 {
    let bound = guarded(None, || {
        if context == 0 {
            current::release(Api::Glx);
            return Some(None);
        }
        let (context, FbConfig { config, .. }) =
            CONTEXTS.get(context).filter(|(context, _)| !current::is_current_elsewhere(context))?;
        let drawables = match [draw, read] {
            [0, 0] => None,
            _ => Some(Drawables {
                draw: drawable_for(display, draw, config)?,
                read: drawable_for(display, read, config)?,
            }),
        };
        current::make_current(Api::Glx, &context, drawables);
        context.lock().for_window_system(Context::follow_windows);
        Some(Some(display))
    });
    bound.map(|display| CURRENT_DISPLAY.set(display)).is_some().into()
}

pub(super) extern "C" fn glXMakeCurrent(
    display: Display,
    drawable: c_ulong,
    context: usize,
) -> i32 {
    glXMakeContextCurrent(display, drawable, drawable, context)
}

pub(super) extern "C" fn glXCopyContext(
    _: Display,
    source: usize,
    destination: usize,
    groups: c_ulong,
) {
    guarded(None, || {
        let saved = CONTEXTS.get(source)?.0.lock().save_attributes(groups as u32);
        CONTEXTS.get(destination)?.0.lock().restore_attributes(saved);
        Some(())
    });
}

pub(super) extern "C" fn glXIsDirect(_: Display, context: usize) -> i32 {
    CONTEXTS.get(context).is_some().into()
}

pub(super) extern "C" fn glXQueryContext(
    _: Display,
    context: usize,
    name: i32,
    value: Out<i32>,
) -> i32 {
    const BAD_CONTEXT: i32 = 5;
    let Some((_, config)) = CONTEXTS.get(context) else { return BAD_CONTEXT };
    match name {
        FBCONFIG_ID => value.set(0, config.config.number() as i32),
        RENDER_TYPE => value.set(0, RGBA_TYPE),
        SCREEN => value.set(0, config.screen),
        _ => return BAD_ATTRIBUTE,
    }
    0
}

pub(super) extern "C" fn glXWaitGL() {
    guarded(None, || {
        current::with_current(|context| context.lock().for_window_system(Context::finish))
    });
}

pub(super) extern "C" fn glXWaitX() {
    guarded(None, || {
        current_display()?.sync();
        current::with_current(|context| context.lock().for_window_system(Context::follow_windows))
    });
}
