//! The real window, through minifb.
//!
//! minifb reports only the mouse's current state, so a click during a long frame would be lost. The
//! main thread therefore only polls input and presents finished frames, and the [`App`] runs on a
//! worker thread.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::{Duration, Instant};

use edgewalk::app::window::{Action, App, Event, Request};
use minifb::{ScaleMode, Window, WindowOptions};

use super::devices::{Keyboard, Mouse, ShiftKeys};
use super::saving::{save_picture, save_view};
use crate::errors::CommandResult;

/// How often the mouse is polled.
const POLL_INTERVAL: Duration = Duration::from_millis(8);
/// minifb has no expose event, so the last frame is presented again this often.
const REFRESH_INTERVAL: Duration = Duration::from_secs(1);
/// How often files are checked for changes.
const WATCH_INTERVAL: Duration = Duration::from_millis(250);
/// Caps the frame rate at about a display's refresh rate.
const MIN_FRAME_TIME: Duration = Duration::from_millis(15);
/// How long quitting waits for work that cannot be interrupted.
const QUIT_TIMEOUT: Duration = Duration::from_secs(3);

/// Pixels as minifb wants them: `0x00RRGGBB`.
struct ScreenBuffer {
    size: [usize; 2],
    pixels: Vec<u32>,
}

/// Runs until the user closes the window. `headless_hint` is added to the error if there is no
/// display.
pub(super) fn open(title: &str, app: App, headless_hint: &str) -> CommandResult {
    let [width, height] = app.size().map(|side| side as usize);
    let options = WindowOptions {
        resize: true,
        scale_mode: ScaleMode::UpperLeft,
        ..WindowOptions::default()
    };
    let mut window = Window::new(title, width, height, options).map_err(|cause| {
        format!("there is no display to open a window on ({cause})\n{headless_hint}")
    })?;
    let (events, inbox) = mpsc::channel();
    let (outbox, screens) = mpsc::sync_channel(1);
    let mut quit_at = None;
    window.set_target_fps(0);
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || run_app(app, &inbox, &outbox));
        let shown = run_window(window, events, screens, &mut quit_at);
        let quit_time = quit_at.unwrap_or_else(Instant::now);
        while !worker.is_finished() {
            if quit_time.elapsed() > QUIT_TIMEOUT {
                std::process::exit(if shown.is_err() { 2 } else { 0 });
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        let worked = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        shown.and(worked.map_err(Into::into))
    })
}

/// The worker thread's loop. It ends when the user quits or either channel is disconnected.
fn run_app(
    mut app: App,
    inbox: &Receiver<Event>,
    outbox: &SyncSender<ScreenBuffer>,
) -> edgewalk::Result<()> {
    let start = Instant::now();
    let mut events = Vec::new();
    loop {
        let began = Instant::now();
        let idle_time = app.update(&events, start.elapsed().as_secs_f64())?;
        if !serve_requests(&mut app) || outbox.send(ScreenBuffer::of(app.screen())?).is_err() {
            return Ok(());
        }
        std::thread::sleep(MIN_FRAME_TIME.saturating_sub(began.elapsed()));
        events = loop {
            match inbox.recv_timeout(idle_time.saturating_sub(began.elapsed()).min(WATCH_INTERVAL))
            {
                Ok(first) => break [first].into_iter().chain(inbox.try_iter()).collect(),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) if began.elapsed() >= idle_time || app.reload() => {
                    break Vec::new();
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
    }
}

/// Returns whether the window stays open.
fn serve_requests(app: &mut App) -> bool {
    for request in app.take_requests() {
        match request {
            Request::SavePicture { name, picture } => app.notify(save_picture(&name, &picture)),
            Request::SaveView { name, scene, base, caveat } => {
                app.notify(save_view(&name, &scene, base, caveat))
            }
            Request::Quit => return false,
            Request::ChooseFiles | Request::ShowTour => {
                unreachable!("only a page has their buttons")
            }
        }
    }
    true
}

impl ScreenBuffer {
    fn of(frame: &edgewalk::Frame) -> edgewalk::Result<Self> {
        let size = frame.size().map(|side| side as usize);
        let mut pixels = vec![0; size[0] * size[1]];
        frame.copy_to(&mut edgewalk::Canvas::from_words(&mut pixels, frame.size())?)?;
        Ok(Self { size, pixels })
    }
}

fn run_window(
    mut window: Window,
    events: Sender<Event>,
    screens: Receiver<ScreenBuffer>,
    quit_at: &mut Option<Instant>,
) -> CommandResult {
    let (actions, typed) = mpsc::channel();
    let shift = ShiftKeys::default();
    let keyboard = Keyboard { events: events.clone(), shift: shift.clone(), actions };
    window.set_input_callback(Box::new(keyboard));
    let mut mouse = Mouse::default();
    let mut screen = None;
    let mut shown = Instant::now();
    while window.is_open() && quit_at.is_none_or(|quit_time| quit_time.elapsed() < QUIT_TIMEOUT) {
        let is_due = match screens.recv_timeout(POLL_INTERVAL) {
            Ok(new) => {
                screen = Some(new);
                true
            }
            Err(RecvTimeoutError::Timeout) => shown.elapsed() > REFRESH_INTERVAL,
            Err(RecvTimeoutError::Disconnected) => break,
        };
        match screen.as_ref().filter(|_| is_due) {
            Some(ScreenBuffer { size: [width, height], pixels }) => {
                window.update_with_buffer(pixels, *width, *height)?;
                shown = Instant::now();
            }
            None => window.update(),
        }
        mouse.report(&window, &shift, |event| _ = events.send(event));
        // Keys are sent after the mouse, or a reset could overtake the end of a drag and be undone
        // by it.
        for action in typed.try_iter() {
            if action == Action::Quit {
                quit_at.get_or_insert_with(Instant::now);
            }
            events.send(Event::Key(action)).ok();
        }
    }
    Ok(())
}
