//! The mouse and the keyboard, from what minifb reports to events.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::mpsc::Sender;

use edgewalk::app::window::{Action, Event, PointerButton};
use minifb::{InputCallback, Key, MouseButton, MouseMode, Window};

/// Which of the two Shift keys are down. macOS reports both whenever either changes.
#[derive(Clone, Default)]
pub(super) struct ShiftKeys(Rc<Cell<[bool; 2]>>);

impl ShiftKeys {
    fn set(&self, key: Key, is_down: bool) -> Event {
        let mut keys = self.0.get();
        keys[usize::from(key == Key::RightShift)] = is_down;
        self.0.set(keys);
        Event::Shift(keys.contains(&true))
    }

    fn release(&self) -> Event {
        self.0.take();
        Event::Shift(false)
    }
}

/// The state of the mouse and the window at the last poll.
#[derive(Default)]
pub(super) struct Mouse {
    size: (usize, usize),
    position: Option<[f32; 2]>,
    buttons: [bool; 3],
    has_focus: bool,
}

impl Mouse {
    pub(super) fn report(
        &mut self,
        window: &Window,
        shift: &ShiftKeys,
        mut send: impl FnMut(Event),
    ) {
        let size = window.get_size();
        if std::mem::replace(&mut self.size, size) != size {
            send(Event::Resize([size.0 as u32, size.1 as u32]));
        }
        // A key released in another window is never reported, so release Shift on losing focus.
        if std::mem::replace(&mut self.has_focus, window.is_active()) && !self.has_focus {
            send(shift.release());
        }
        // A drag continues outside the window.
        let mode = if self.buttons.contains(&true) { MouseMode::Pass } else { MouseMode::Discard };
        let position = window.get_unscaled_mouse_pos(mode).map(Into::into);
        if std::mem::replace(&mut self.position, position) != position {
            send(Event::Pointer(position));
        }
        let buttons = [
            (MouseButton::Left, PointerButton::Primary),
            (MouseButton::Right, PointerButton::Secondary),
            (MouseButton::Middle, PointerButton::Middle),
        ];
        for (was_down, (theirs, ours)) in self.buttons.iter_mut().zip(buttons) {
            match (std::mem::replace(was_down, window.get_mouse_down(theirs)), *was_down) {
                (false, true) => send(Event::Press(ours)),
                (true, false) => send(Event::Release(ours)),
                _ => {}
            }
        }
        // Scroll units differ between platforms, but a notch is at least 1 on all of them.
        if let Some((_, notches)) = window.get_scroll_wheel().filter(|&(_, notches)| notches != 0.0)
        {
            send(Event::Scroll(notches.clamp(-1.0, 1.0)));
        }
    }
}

/// Receives keyboard input, which minifb delivers as events.
pub(super) struct Keyboard {
    /// Shift is sent at once, because it modifies the mouse events that follow.
    pub(super) events: Sender<Event>,
    pub(super) shift: ShiftKeys,
    /// Actions are queued until the mouse has been polled.
    pub(super) actions: Sender<Action>,
}

impl InputCallback for Keyboard {
    fn add_char(&mut self, letter: u32) {
        let action = char::from_u32(letter).and_then(|letter| match letter {
            'q' | 'Q' => Some(Action::Quit),
            _ => Action::from_letter(letter),
        });
        if let Some(action) = action {
            self.actions.send(action).ok();
        }
    }

    fn set_key_state(&mut self, key: Key, is_down: bool) {
        let action = match key {
            Key::LeftShift | Key::RightShift => {
                self.events.send(self.shift.set(key, is_down)).ok();
                return;
            }
            _ if !is_down => return,
            // A presenter's clicker sends the page keys.
            Key::Right | Key::PageDown => Action::Next,
            Key::Left | Key::PageUp => Action::Previous,
            Key::Home => Action::First,
            Key::Down => Action::Increase,
            Key::Up => Action::Decrease,
            Key::F1 => Action::Help,
            Key::Escape => Action::Dismiss,
            _ => return,
        };
        self.actions.send(action).ok();
    }
}

#[test]
fn shift_is_down_while_either_key_is() {
    let (events, received) = std::sync::mpsc::channel();
    let actions = std::sync::mpsc::channel().0;
    let mut keyboard = Keyboard { events, shift: ShiftKeys::default(), actions };
    for keys in [[true, false], [true, true], [false, true], [false, false]] {
        // As macOS does it: the left key, and then the right one.
        keyboard.set_key_state(Key::LeftShift, keys[0]);
        keyboard.set_key_state(Key::RightShift, keys[1]);
        assert_eq!(received.try_iter().last(), Some(Event::Shift(keys != [false; 2])));
    }
    keyboard.set_key_state(Key::LeftShift, true);
    keyboard.shift.release();
    keyboard.set_key_state(Key::RightShift, false);
    assert_eq!(received.try_iter().last(), Some(Event::Shift(false)));
}
