//! Counting a process's frames, and saving the one that was asked for.
//!
//! A frame ends at a swap, or at a read-back of colours. A single-buffered program may do neither. So
//! until a program does, a flush that shows its front buffer also gives a picture, and the next clear
//! begins the next frame.

use std::mem::replace;
use std::path::Path;
use std::process;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, Once};

use edgewalk::recording::Recording;

use super::recorder::{Ending, FrameEnd, Recorder};
use crate::context::Context;
use crate::objects::lock;
use crate::settings::{CaptureRequest, tell};
use crate::values::error::Result;

/// It is locked after a context, and before any object.
static SESSION: Mutex<Option<Session>> = Mutex::new(None);

/// These two follow the session, so that a call needs no lock to learn that there is nothing to do.
static IS_ON: AtomicBool = AtomicBool::new(false);
static IS_RECORDING: AtomicBool = AtomicBool::new(false);

/// How many calls have been counted, and the number of the frame's first.
static CALLS: AtomicU64 = AtomicU64::new(0);
static FIRST_CALL: AtomicU64 = AtomicU64::new(0);

/// A recording goes on through at most so many flushes or read-backs, so that it cannot grow for ever.
const MOST_PICTURES: u32 = 100;

struct Session {
    request: CaptureRequest,
    /// A child of a fork must not report on its parent's frames.
    process: u32,
    /// The number of the frame that is being drawn.
    frame: u64,
    has_swapped_or_read: bool,
    /// How many pictures the recording has gone on through.
    pictures: u32,
    recorder: Option<Recorder>,
    /// What the user was last told about the requested frame.
    outcome: Option<String>,
    /// Whether every frame is recorded, since the hotkey may ask for it afterwards.
    has_hotkey: bool,
    shown: Option<Arc<Recording>>,
}

/// Whether frames are being counted.
#[inline]
pub(crate) fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

#[inline]
pub(crate) fn is_recording() -> bool {
    IS_RECORDING.load(Relaxed)
}

pub(crate) fn next_call_number() -> u64 {
    CALLS.fetch_add(1, Relaxed)
}

/// A call's number, counted from the start of the frame.
pub(super) fn in_frame(call_number: u64) -> u64 {
    call_number.saturating_sub(FIRST_CALL.load(Relaxed))
}

fn with_session<R>(body: impl FnOnce(&mut Session) -> R) -> Option<R> {
    let mut session = lock(&SESSION);
    let session = session.as_mut()?;
    let result = body(session);
    IS_ON.store(!session.is_finished(), Relaxed);
    IS_RECORDING.store(session.recorder.is_some(), Relaxed);
    Some(result)
}

/// Starts a session, unless it is the same as that of an earlier context.
pub(crate) fn configure(request: CaptureRequest) {
    static AT_EXIT: Once = Once::new();
    AT_EXIT.call_once(|| crate::c::exit::call_at_exit(report_missing_frame));
    let mut session = lock(&SESSION);
    if session.as_ref().is_none_or(|running| running.request != request) {
        *session = Some(Session {
            request,
            process: process::id(),
            frame: 0,
            has_swapped_or_read: false,
            pictures: 0,
            recorder: None,
            outcome: None,
            has_hotkey: false,
            shown: None,
        });
        drop(session);
        with_session(|session| session.start_recording(CALLS.load(Relaxed)));
    }
}

/// Called for each new window. Returns whether it is to have the hotkey, as it is unless a frame's number
/// was given.
pub(crate) fn use_hotkey() -> bool {
    let has_hotkey = with_session(|session| {
        if session.request.frame.is_none() && !replace(&mut session.has_hotkey, true) {
            tell("press F12 in the window to capture the frame that it shows");
        }
        session.has_hotkey
    });
    has_hotkey == Some(true)
}

/// What the hotkey does.
pub(crate) fn save_shown() {
    match with_session(|session| (session.shown.clone(), session.request.file.clone())) {
        Some((Some(recording), file)) => tell(save(&recording, &file)),
        _ => tell(
            "no frame has been shown yet: one is shown by a swap, or by glFlush if there is no back buffer",
        ),
    }
}

/// Returns what to tell the user.
fn save(recording: &Recording, file: &Path) -> String {
    match recording.save(file) {
        Ok(()) => format!("captured frame {} in {}", recording.frame, file.display()),
        Err(cause) => format!("cannot capture frame {}: {cause}", recording.frame),
    }
}

extern "C" fn report_missing_frame() {
    // The program may be exiting from a signal handler, in the middle of a call.
    if let Ok(Some(session)) = SESSION.try_lock().as_deref()
        && session.outcome.is_none()
        && session.process == process::id()
    {
        tell(format_args!(
            "nothing was captured, since the program ended before frame {} did. It finished {}; a frame ends at a swap or at a read-back of colours",
            session.wanted(),
            session.frame + u64::from(session.pictures > 0),
        ));
    }
}

/// Adds to the recording, if there is one.
pub(super) fn record(add: impl FnOnce(&mut Recorder) -> Result) {
    with_session(|session| session.record(add));
}

pub(super) fn note_color_clear(call_number: u64) {
    with_session(|session| {
        if !session.has_swapped_or_read && session.pictures > 0 {
            session.frame += 1;
            session.start_recording(call_number);
        }
    });
}

pub(super) fn end_frame(context: &mut Context, end: &FrameEnd) {
    with_session(|session| session.end_frame(context, end));
}

impl Session {
    fn wanted(&self) -> u64 {
        self.request.frame.unwrap_or(0)
    }

    fn is_finished(&self) -> bool {
        self.has_swapped_or_read && self.frame > self.wanted() && !self.has_hotkey
    }

    fn start_recording(&mut self, first_call: u64) {
        // The first swap or read-back ends frame 0, however many flushes came before it.
        let may_be_first = !self.has_swapped_or_read && self.wanted() == 0;
        let is_needed = self.frame == self.wanted() || may_be_first || self.has_hotkey;
        self.recorder = is_needed.then(Recorder::default);
        self.pictures = 0;
        FIRST_CALL.store(first_call, Relaxed);
    }

    /// A frame is saved again at each flush, but that is told only once.
    fn report(&mut self, outcome: String) {
        if self.outcome.as_ref() != Some(&outcome) {
            tell(self.outcome.insert(outcome));
        }
    }

    /// A recorder that fails is dropped.
    fn record<R>(&mut self, add: impl FnOnce(&mut Recorder) -> Result<R>) -> Option<R> {
        let result = add(self.recorder.as_mut()?);
        if let Err(cause) = &result {
            self.report(format!("cannot capture frame {}: {cause}", self.frame));
            self.recorder = None;
        }
        result.ok()
    }

    fn end_frame(&mut self, context: &mut Context, end: &FrameEnd) {
        let is_flush = end.ending == Ending::Flush;
        if is_flush && self.has_swapped_or_read {
            return;
        }
        if !is_flush && !replace(&mut self.has_swapped_or_read, true) {
            self.frame = 0;
        }
        let (frame, is_read_back) = (self.frame, end.ending == Ending::ReadBack);
        let (is_wanted, is_kept) = (frame == self.wanted(), self.has_hotkey && !is_read_back);
        if (is_wanted || is_kept)
            && let Some(recording) = self.record(|recorder| recorder.finish(context, end, frame))
        {
            if is_wanted {
                self.report(save(&recording, &self.request.file));
            }
            self.shown = is_kept.then(|| Arc::new(recording)).or(self.shown.take());
        }
        // What the hotkey saves is all since the last swap, even if the program picks by reading a pixel.
        let goes_on = is_flush || (is_read_back && self.has_hotkey);
        self.pictures += 1;
        let is_over = !goes_on || self.pictures == MOST_PICTURES;
        self.frame += u64::from(is_over || !is_flush);
        if is_over {
            self.start_recording(CALLS.load(Relaxed));
        }
    }
}
