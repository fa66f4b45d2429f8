//! The real window, through minifb.
//!
//! minifb tells only how the mouse is now, so a click during a long frame would be lost. So this
//! thread does nothing but ask often and show what is finished, and the [`App`] has its own.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::{Duration, Instant};

use egui::PointerButton;
use minifb::{InputCallback, Key, MouseButton, MouseMode, ScaleMode, Window, WindowOptions};

use super::app::{App, Programme};
use super::input::{Action, Event};
use crate::Outcome;

/// How often the mouse is asked.
const POLL: Duration = Duration::from_millis(8);
/// minifb does not say when the window has been uncovered, so its picture is sent again this often.
const REFRESH: Duration = Duration::from_secs(1);
/// How often files are checked for changes.
const WATCH: Duration = Duration::from_millis(250);
/// An animation is not drawn more often than a display could show it.
const SHORTEST_FRAME: Duration = Duration::from_millis(15);
/// A user who quits waits at most this long for a step that cannot be interrupted.
const PATIENCE: Duration = Duration::from_secs(3);

/// Pixels as minifb wants them: `0x00RRGGBB`.
struct Screen {
    size: [usize; 2],
    pixels: Vec<u32>,
}

/// Runs until the user closes the window. `instead` is what to suggest if there can be none.
pub(crate) fn open(title: &str, app: App<impl Programme + Send>, instead: &str) -> Outcome {
    let [width, height] = app.size().map(|side| side as usize);
    let options = WindowOptions {
        resize: true,
        scale_mode: ScaleMode::UpperLeft,
        ..WindowOptions::default()
    };
    let mut window = Window::new(title, width, height, options)
        .map_err(|cause| format!("there is no display to open a window on ({cause})\n{instead}"))?;
    let (events, inbox) = mpsc::channel();
    let (outbox, screens) = mpsc::sync_channel(1);
    let mut quit_at = None;
    window.set_target_fps(0);
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || work(app, &inbox, &outbox));
        let shown = show(window, events, screens, &mut quit_at);
        let asked = quit_at.unwrap_or_else(Instant::now);
        while !worker.is_finished() {
            if asked.elapsed() > PATIENCE {
                std::process::exit(i32::from(shown.is_err()));
            }
            std::thread::sleep(POLL);
        }
        let worked = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        shown.and(worked.map_err(Into::into))
    })
}

/// Ends when either side hangs up.
fn work(
    mut app: App<impl Programme>,
    inbox: &Receiver<Event>,
    outbox: &SyncSender<Screen>,
) -> edgewalk::Result<()> {
    let start = Instant::now();
    let mut events = Vec::new();
    loop {
        let began = Instant::now();
        let rest = app.update(&events, start.elapsed().as_secs_f64())?;
        if !app.is_running() || outbox.send(Screen::of(app.screen())?).is_err() {
            return Ok(());
        }
        std::thread::sleep(SHORTEST_FRAME.saturating_sub(began.elapsed()));
        events = loop {
            match inbox.recv_timeout(rest.saturating_sub(began.elapsed()).min(WATCH)) {
                Ok(first) => break [first].into_iter().chain(inbox.try_iter()).collect(),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) if began.elapsed() >= rest || app.reload() => {
                    break Vec::new();
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
    }
}

impl Screen {
    fn of(frame: &edgewalk::Frame) -> edgewalk::Result<Self> {
        let size = frame.size().map(|side| side as usize);
        let mut pixels = vec![0; size[0] * size[1]];
        frame.copy_to(&mut edgewalk::Canvas::from_words(&mut pixels, frame.size())?)?;
        Ok(Self { size, pixels })
    }
}

fn show(
    mut window: Window,
    events: Sender<Event>,
    screens: Receiver<Screen>,
    quit_at: &mut Option<Instant>,
) -> Outcome {
    let (actions, typed) = mpsc::channel();
    window.set_input_callback(Box::new(Keyboard { events: events.clone(), actions }));
    let mut mouse = Mouse::default();
    let mut screen = None;
    let mut shown = Instant::now();
    while window.is_open() && quit_at.is_none_or(|asked| asked.elapsed() < PATIENCE) {
        let is_due = match screens.recv_timeout(POLL) {
            Ok(new) => {
                screen = Some(new);
                true
            }
            Err(RecvTimeoutError::Timeout) => shown.elapsed() > REFRESH,
            Err(RecvTimeoutError::Disconnected) => break,
        };
        match screen.as_ref().filter(|_| is_due) {
            Some(Screen { size: [width, height], pixels }) => {
                window.update_with_buffer(pixels, *width, *height)?;
                shown = Instant::now();
            }
            None => window.update(),
        }
        mouse.report(&window, |event| _ = events.send(event));
        // Only now, or a reset could overtake the end of a drag and be undone by it.
        for action in typed.try_iter() {
            if action == Action::Quit {
                quit_at.get_or_insert_with(Instant::now);
            }
            events.send(Event::Key(action)).ok();
        }
    }
    Ok(())
}

/// How things were when last asked.
#[derive(Default)]
struct Mouse {
    size: (usize, usize),
    place: Option<[f32; 2]>,
    buttons: [bool; 3],
    has_focus: bool,
}

impl Mouse {
    fn report(&mut self, window: &Window, mut send: impl FnMut(Event)) {
        let size = window.get_size();
        if std::mem::replace(&mut self.size, size) != size {
            send(Event::Resize([size.0 as u32, size.1 as u32]));
        }
        // A key that is let go in another window is never reported.
        if std::mem::replace(&mut self.has_focus, window.is_active()) && !self.has_focus {
            send(Event::Shift(false));
        }
        // A drag goes on outside the window.
        let mode = if self.buttons.contains(&true) { MouseMode::Pass } else { MouseMode::Discard };
        let place = window.get_unscaled_mouse_pos(mode).map(Into::into);
        if std::mem::replace(&mut self.place, place) != place {
            send(Event::Pointer(place));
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
        // Each system has its own unit, and in none is a notch less than 1.
        if let Some((_, notches)) = window.get_scroll_wheel().filter(|&(_, notches)| notches != 0.0)
        {
            send(Event::Scroll(notches.clamp(-1.0, 1.0)));
        }
    }
}

/// Unlike the mouse, keys come as events.
struct Keyboard {
    /// For Shift, which changes what the mouse does and so goes ahead of it.
    events: Sender<Event>,
    /// These wait until the mouse has been asked.
    actions: Sender<Action>,
}

impl InputCallback for Keyboard {
    fn add_char(&mut self, letter: u32) {
        if let Some(action) = char::from_u32(letter).and_then(Action::of_letter) {
            self.actions.send(action).ok();
        }
    }

    fn set_key_state(&mut self, key: Key, is_down: bool) {
        let action = match key {
            Key::LeftShift | Key::RightShift => {
                self.events.send(Event::Shift(is_down)).ok();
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
