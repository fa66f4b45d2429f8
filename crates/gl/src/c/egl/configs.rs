//! EGL's configurations. A handle is a configuration's number.

use super::display::{EglResult, check, on_display};
use super::names::*;
use crate::c::config_choice::{Criterion, choose};
use crate::c::handles::attribute_pairs;
use crate::ffi::pointer::{In, Out};
use crate::limits;
use crate::window::config::Config;

/// EGL has no accumulation buffer, and a pbuffer has one colour buffer.
fn is_offered(config: Config) -> bool {
    config.accum == 0 && !config.is_double_buffered
}

pub(super) fn config_of(handle: usize) -> EglResult<Config> {
    Config::numbered(handle).filter(|&config| is_offered(config)).ok_or(Failure::Config)
}

fn attribute(config: Config, name: i32) -> EglResult<(i32, Criterion)> {
    use Criterion::{AtLeast, Exact, Ignored, Mask};
    Ok(match name {
        BUFFER_SIZE => (3 * Config::COLOR_BITS + config.alpha, AtLeast),
        RED_SIZE | GREEN_SIZE | BLUE_SIZE => (Config::COLOR_BITS, AtLeast),
        ALPHA_SIZE => (config.alpha, AtLeast),
        DEPTH_SIZE => (config.depth, AtLeast),
        STENCIL_SIZE => (config.stencil, AtLeast),
        SAMPLES => (config.samples(), AtLeast),
        SAMPLE_BUFFERS => ((config.samples() > 0).into(), AtLeast),
        LUMINANCE_SIZE | ALPHA_MASK_SIZE => (0, AtLeast),
        CONFIG_ID => (config.number() as i32, Exact),
        COLOR_BUFFER_TYPE => (RGB_BUFFER, Exact),
        CONFIG_CAVEAT | TRANSPARENT_TYPE => (NONE, Exact),
        LEVEL | NATIVE_RENDERABLE | BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA
        | MIN_SWAP_INTERVAL | MAX_SWAP_INTERVAL => (0, Exact),
        SURFACE_TYPE => (PBUFFER_BIT, Mask),
        RENDERABLE_TYPE | CONFORMANT => (OPENGL_BIT, Mask),
        MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => (limits::SIDE as i32, Ignored),
        MAX_PBUFFER_PIXELS => ((limits::SIDE * limits::SIDE) as i32, Ignored),
        NATIVE_VISUAL_TYPE => (NONE, Ignored),
        NATIVE_VISUAL_ID | TRANSPARENT_BLUE_VALUE..=TRANSPARENT_RED_VALUE => (0, Ignored),
        _ => return Err(Failure::Attribute),
    })
}

fn hand_over(
    configs: Vec<Config>,
    handles: Out<usize>,
    room: i32,
    count: Out<i32>,
) -> EglResult<u32> {
    let given =
        if handles.is_null() { configs.len() } else { configs.len().min(room.max(0) as usize) };
    check(!count.is_null(), Failure::Parameter).inspect(|_| {
        handles.write(configs[..given].iter().map(|config| config.number()));
        count.set(0, given as i32);
    })
}

pub(super) extern "C" fn eglGetConfigs(
    display: usize,
    handles: Out<usize>,
    room: i32,
    count: Out<i32>,
) -> u32 {
    on_display(display, || hand_over(choose(is_offered), handles, room, count))
}

pub(super) extern "C" fn eglChooseConfig(
    display: usize,
    attributes: In<i32>,
    handles: Out<usize>,
    room: i32,
    count: Out<i32>,
) -> u32 {
    on_display(display, || {
        let mut wanted = attribute_pairs(attributes, NONE);
        wanted.retain(|&wish| wish != (MATCH_NATIVE_PIXMAP, NONE));
        // Its default asks for a window, which no configuration has. The default API is not held against them.
        if !wanted.iter().any(|&(name, _)| name == SURFACE_TYPE) {
            wanted.push((SURFACE_TYPE, WINDOW_BIT));
        }
        if let Some(&identifier) =
            wanted.iter().find(|&&(name, value)| name == CONFIG_ID && value != DONT_CARE)
        {
            wanted = vec![identifier];
        }
        wanted.iter().try_for_each(|&(name, _)| attribute(Config::all()[0], name).map(drop))?;
        let accepts = |config, &(name, value): &(i32, i32)| {
            attribute(config, name).is_ok_and(|(found, criterion)| criterion.accepts(value, found))
        };
        hand_over(
            choose(|config| is_offered(config) && wanted.iter().all(|wish| accepts(config, wish))),
            handles,
            room,
            count,
        )
    })
}

pub(super) extern "C" fn eglGetConfigAttrib(
    display: usize,
    config: usize,
    name: i32,
    value: Out<i32>,
) -> u32 {
    on_display(display, || {
        value.set(0, attribute(config_of(config)?, name)?.0);
        Ok(1)
    })
}
