//! Watching for F12 in a window.
//!
//! Selecting key events would change which windows get them, and would miss those under a grab. So a
//! thread polls the keyboard's state, and the program gets the key as it always does.

use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt as _, InputFocus};

use super::server::{Server, XResult};
use crate::threads::lock;

const F12: u32 = 0xFFC9;

/// Even a script holds a key down for longer.
const INTERVAL: Duration = Duration::from_millis(2);

/// Calls `act` at each press, until the window or the connection has gone. A window is watched only once.
pub(crate) fn watch(server: &Arc<Server>, window: u32, act: fn()) {
    if !lock(&server.watched).insert(window) {
        return;
    }
    let server = Arc::downgrade(server);
    let poll = move || {
        poll(&server, window, act).ok();
        server.upgrade().inspect(|server| _ = lock(&server.watched).remove(&window));
    };
    thread::Builder::new().name("edgewalk-hotkey".to_owned()).spawn(poll).ok();
}

fn poll(server: &Weak<Server>, window: u32, act: fn()) -> XResult<()> {
    let server = || server.upgrade().ok_or("the connection is closed");
    let key = usize::from(server()?.keycode(F12)?);
    let mut was_down = false;
    loop {
        thread::sleep(INTERVAL);
        let server = server()?;
        let is_down =
            server.connection.query_keymap()?.reply()?.keys[key / 8] >> (key % 8) & 1 == 1;
        if is_down && !was_down && server.has_focus(window)? {
            act();
        }
        was_down = is_down;
    }
}

impl Server {
    fn keycode(&self, keysym: u32) -> XResult<u8> {
        let setup = self.connection.setup();
        let count = setup.max_keycode - setup.min_keycode + 1;
        let mapping = self.connection.get_keyboard_mapping(setup.min_keycode, count)?.reply()?;
        let place = mapping.keysyms.iter().position(|&each| each == keysym).ok_or("no such key")?;
        Ok(setup.min_keycode + (place / usize::from(mapping.keysyms_per_keycode.max(1))) as u8)
    }

    /// Whether keys go to some part of its top-level window.
    fn has_focus(&self, window: u32) -> XResult<bool> {
        let own = self.top_level(window)?;
        let root = self.connection.setup().roots[self.screen].root;
        let focus = self.connection.get_input_focus()?.reply()?.focus;
        if focus == root || focus == u32::from(InputFocus::POINTER_ROOT) {
            return Ok(self.connection.query_pointer(root)?.reply()?.child == own);
        }
        Ok(self.top_level(focus).is_ok_and(|focused| focused == own))
    }

    fn top_level(&self, mut window: u32) -> XResult<u32> {
        loop {
            let tree = self.connection.query_tree(window)?.reply()?;
            if tree.parent == tree.root {
                return Ok(window);
            }
            window = tree.parent;
        }
    }
}
