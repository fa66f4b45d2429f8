//! `glXUseXFont`: a display list with a bitmap for each glyph of an X font.

use std::ffi::c_ulong;

use super::contexts::current_display;
use super::drawables::server;
use crate::assembly::open_lists::ListMode;
use crate::c::current::with_current;
use crate::c::entry::guarded;
use crate::values::error::error;

pub(super) extern "C" fn glXUseXFont(font: c_ulong, first: i32, count: i32, first_list: i32) {
    guarded(None, || {
        let display = current_display()?;
        display.sync();
        let characters = (first..first.saturating_add(count))
            .map_while(|character| u16::try_from(character).ok());
        let glyphs = server(display)?.glyphs(font as u32, characters);
        with_current(|context| {
            context.lock().for_window_system(|context| {
                let glyphs =
                    glyphs.map_err(|_| error!(InvalidValue, "glXUseXFont was given no font"))?;
                glyphs.into_iter().zip(first_list as u32..).try_for_each(|(glyph, list)| {
                    context.new_list(list, ListMode::Compile)?;
                    context.glyph(glyph)?;
                    context.end_list()
                })
            });
        })
    });
}
