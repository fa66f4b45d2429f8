//! GLX's drawables: its own windows, pixmaps and pbuffers, and the plain X windows of GLX 1.2.

use std::collections::BTreeMap;
use std::ffi::c_ulong;
use std::sync::{Arc, Mutex, Weak};

use super::configs::{FBCONFIG_ID, FbConfig};
use super::xlib::{Display, VisualInfo};
use crate::c::current::with_current;
use crate::c::entry::guarded;
use crate::c::handles::attribute_pairs;
use crate::ffi::pointer::{In, Out};
use crate::threads::lock;
use crate::window::config::Config;
use crate::window::drawable::Drawable;
use crate::window::x11::hotkey;
use crate::window::x11::server::Server;
use crate::window::x11::window::X11Window;
use crate::{capture, limits};

/// Which identifier a drawable has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Naming {
    /// That of its X window.
    Plain,
    /// A new one. libglvnd skips a binding whose identifiers are those that are current.
    Own,
}

#[derive(Clone)]
struct Entry {
    drawable: Arc<Drawable>,
    server: Arc<Server>,
    /// The X window or pixmap that it shows in. A pbuffer has none.
    window: Option<u32>,
    /// Of `glXSelectEvent`. Its only event says that a pbuffer was lost, which never happens.
    events: c_ulong,
}

/// By the display's name and the identifier.
static DRAWABLES: Mutex<BTreeMap<(String, c_ulong), Entry>> = Mutex::new(BTreeMap::new());

/// Our own connection to the program's server. It closes with the last drawable.
pub(super) fn server(display: Display) -> Option<Arc<Server>> {
    static SERVERS: Mutex<BTreeMap<String, Weak<Server>>> = Mutex::new(BTreeMap::new());
    let name = display.name()?;
    let mut servers = lock(&SERVERS);
    let server =
        servers.get(&name).and_then(Weak::upgrade).or_else(|| Server::connect(&name).ok())?;
    servers.insert(name, Arc::downgrade(&server));
    Some(server)
}

/// A program may name a GLX window by its X window too.
fn with_entry<R>(display: Display, id: c_ulong, body: impl FnOnce(&mut Entry) -> R) -> Option<R> {
    let name = display.name()?;
    let mut drawables = lock(&DRAWABLES);
    let found = drawables.iter_mut().find(|((display, known), entry)| {
        *display == name && (*known == id || entry.window == Some(id as u32))
    });
    found.map(|(_, entry)| body(entry))
}

fn find(display: Display, id: c_ulong) -> Option<Entry> {
    with_entry(display, id, |entry| entry.clone())
}

/// Nobody tells us when the program destroys an X window, so now and then we ask.
pub(super) fn forget_destroyed_windows() {
    lock(&DRAWABLES)
        .retain(|_, entry| entry.window.is_none_or(|id| entry.server.size_of(id).is_some()));
}

/// Gives an X window or pixmap new buffers, in place of any that it had.
fn add_window(
    display: Display,
    window: u32,
    config: Config,
    naming: Naming,
) -> Option<(c_ulong, Arc<Drawable>)> {
    display.sync();
    let server = server(display)?;
    forget_destroyed_windows();
    let presenter = Box::new(X11Window::new(&server, window).ok()?);
    let drawable = Drawable::new(config, server.size_of(window)?, Some(presenter)).ok()?;
    if capture::use_hotkey() {
        hotkey::watch(&server, window, capture::save_shown);
    }
    let id = if naming == Naming::Own { server.new_id()? } else { window };
    let key = (display.name()?, id.into());
    let entry = Entry { drawable: Arc::clone(&drawable), server, window: Some(window), events: 0 };
    let mut drawables = lock(&DRAWABLES);
    drawables.retain(|(name, _), old| *name != key.0 || old.window != Some(window));
    drawables.insert(key.clone(), entry);
    Some((key.1, drawable))
}

/// A plain X window gets the buffers of the first context that is bound to it. They are replaced if they
/// do not suit and no context has them, since a new window may have a destroyed one's identifier.
pub(super) fn drawable_for(display: Display, id: c_ulong, config: Config) -> Option<Arc<Drawable>> {
    let is_stale = |entry: &Entry| {
        // The table holds it, and so does this copy of the entry.
        let is_unused = Arc::strong_count(&entry.drawable) == 2;
        entry.window == Some(id as u32) && entry.drawable.config != config && is_unused
    };
    match find(display, id).filter(|entry| !is_stale(entry)) {
        Some(entry) => Some(entry.drawable),
        None => Some(add_window(display, id as u32, config, Naming::Plain)?.1),
    }
}

fn create_window(display: Display, config: Option<FbConfig>, window: c_ulong) -> c_ulong {
    guarded(None, || add_window(display, window as u32, config?.config, Naming::Own))
        .map_or(0, |(id, _)| id)
}

pub(super) extern "C" fn glXCreateWindow(
    display: Display,
    config: usize,
    window: c_ulong,
    _: In<i32>,
) -> c_ulong {
    create_window(display, FbConfig::from_handle(config), window)
}

pub(super) extern "C" fn glXCreateGLXPixmap(
    display: Display,
    visual: In<VisualInfo>,
    pixmap: c_ulong,
) -> c_ulong {
    create_window(display, FbConfig::of_visual(visual), pixmap)
}

pub(super) extern "C" fn glXCreatePbuffer(
    display: Display,
    config: usize,
    attributes: In<i32>,
) -> c_ulong {
    const HEIGHT: i32 = 0x8040;
    const WIDTH: i32 = 0x8041;
    let id = guarded(None, || {
        let attributes = attribute_pairs(attributes, 0);
        let size = [WIDTH, HEIGHT].map(|side| {
            attributes
                .iter()
                .find(|&&(name, _)| name == side)
                .map_or(0, |&(_, length)| length as u32)
        });
        let config =
            FbConfig::from_handle(config).filter(|_| size[0].max(size[1]) <= limits::SIDE)?;
        let server = server(display)?;
        let id = server.new_id()?.into();
        let entry = Entry {
            drawable: Drawable::new(config.config, size, None).ok()?,
            server,
            window: None,
            events: 0,
        };
        lock(&DRAWABLES).insert((display.name()?, id), entry);
        Some(id)
    });
    id.unwrap_or(0)
}

pub(super) extern "C" fn glXDestroyWindow(display: Display, id: c_ulong) {
    guarded(None, || lock(&DRAWABLES).remove(&(display.name()?, id)));
}

pub(super) extern "C" fn glXSwapBuffers(display: Display, id: c_ulong) {
    guarded(None, || {
        let drawable = find(display, id)?.drawable;
        let swapped = with_current(|context| {
            context.lock().for_window_system(|context| {
                context.queue.flush()?;
                context.capture_swap("glXSwapBuffers", &drawable);
                context.queue.on_workers(drawable.size(), || drawable.swap())
            });
        });
        swapped.or_else(|| drawable.swap().ok())
    });
}

pub(super) extern "C" fn glXQueryDrawable(
    display: Display,
    id: c_ulong,
    name: i32,
    value: Out<u32>,
) {
    const PRESERVED_CONTENTS: i32 = 0x801B;
    const LARGEST_PBUFFER: i32 = 0x801C;
    const WIDTH: i32 = 0x801D;
    const HEIGHT: i32 = 0x801E;
    let found = guarded(None, || {
        let entry = find(display, id);
        let size = || match &entry {
            Some(Entry { window: None, drawable, .. }) => Some(drawable.size()),
            _ => {
                display.sync();
                let window = entry.as_ref().and_then(|entry| entry.window);
                server(display)?.size_of(window.unwrap_or(id as u32))
            }
        };
        match name {
            WIDTH => Some(size()?[0]),
            HEIGHT => Some(size()?[1]),
            PRESERVED_CONTENTS => Some(1),
            LARGEST_PBUFFER => Some(0),
            FBCONFIG_ID => Some(entry?.drawable.config.number() as u32),
            _ => None,
        }
    });
    value.write(found);
}

pub(super) extern "C" fn glXSelectEvent(display: Display, id: c_ulong, events: c_ulong) {
    guarded(None, || with_entry(display, id, |entry| entry.events = events));
}

pub(super) extern "C" fn glXGetSelectedEvent(display: Display, id: c_ulong, events: Out<c_ulong>) {
    events.set(0, guarded(None, || find(display, id)).map_or(0, |entry| entry.events));
}
