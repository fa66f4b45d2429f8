//! Counting a process's frames, and saving the one that was asked for.
//!
//! A frame ends at a swap, or at a read-back of colours. Some programs do neither, so until a program
//! does, its frames are counted by a weaker [`Rule`].

use std::fs;
use std::mem::replace;
use std::path::Path;
use std::process;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, Once};
use std::time::SystemTime;

use edgewalk::recording::Recording;

use super::recorder::{Ending, FrameEnd, Recorder};
use crate::context::Context;
use crate::ffi::exit::call_at_exit;
use crate::settings::{CaptureRequest, tell};
use crate::threads::lock;
use crate::values::error::Result;

/// It is locked after a context, and before any object.
static TRIGGER: Mutex<Option<Trigger>> = Mutex::new(None);

/// These two follow the trigger, so that a call needs no lock to learn that there is nothing to do.
static IS_ON: AtomicBool = AtomicBool::new(false);
static IS_RECORDING: AtomicBool = AtomicBool::new(false);

/// How many calls have been counted, and the number of the frame's first.
static CALLS: AtomicU64 = AtomicU64::new(0);
static FIRST_CALL: AtomicU64 = AtomicU64::new(0);

/// A recording goes on through at most so many flushes or read-backs, so that it cannot grow for ever.
const MOST_PICTURES: u32 = 100;

/// What ends a program's frames. A stronger rule starts the count again, and then holds for good.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    /// For a program that makes only depth maps.
    DepthReadBacks,
    /// For a single-buffered program: a flush that shows the front buffer gives a picture, and the next
    /// clear of colours begins the next frame.
    Flushes,
    SwapsAndColorReadBacks,
}

impl From<Ending> for Rule {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::Swap | Ending::ColorReadBack => Self::SwapsAndColorReadBacks,
            Ending::Flush => Self::Flushes,
            Ending::DepthReadBack => Self::DepthReadBacks,
        }
    }
}

struct Trigger {
    request: CaptureRequest,
    /// When its file had last been written as the trigger was set. A child process may write it too.
    modified: Option<SystemTime>,
    /// A child of a fork must not report on its parent's frames.
    process: u32,
    /// The number of the frame that is being drawn.
    frame: u64,
    rule: Rule,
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

fn with_trigger<R>(body: impl FnOnce(&mut Trigger) -> R) -> Option<R> {
    let mut trigger = lock(&TRIGGER);
    let trigger = trigger.as_mut()?;
    let result = body(trigger);
    IS_ON.store(!trigger.is_finished(), Relaxed);
    IS_RECORDING.store(trigger.recorder.is_some(), Relaxed);
    Some(result)
}

/// Sets the trigger, unless it is the same as that of an earlier context.
pub(crate) fn configure(request: CaptureRequest) {
    static AT_EXIT: Once = Once::new();
    AT_EXIT.call_once(|| call_at_exit(report_missing_frame));
    let mut trigger = lock(&TRIGGER);
    if trigger.as_ref().is_none_or(|running| running.request != request) {
        *trigger = Some(Trigger {
            modified: modified(&request.file),
            request,
            process: process::id(),
            frame: 0,
            rule: Rule::DepthReadBacks,
            pictures: 0,
            recorder: None,
            outcome: None,
            has_hotkey: false,
            shown: None,
        });
        drop(trigger);
        with_trigger(|trigger| trigger.start_recording(CALLS.load(Relaxed)));
    }
}

/// Called for each new window. Returns whether it is to have the hotkey, as it is unless a frame's number
/// was given.
pub(crate) fn use_hotkey() -> bool {
    let has_hotkey = with_trigger(|trigger| {
        if trigger.request.frame.is_none() && !replace(&mut trigger.has_hotkey, true) {
            tell("press F12 in the window to capture the frame that it shows");
        }
        trigger.has_hotkey
    });
    has_hotkey == Some(true)
}

/// What the hotkey does.
pub(crate) fn save_shown() {
    match with_trigger(|trigger| (trigger.shown.clone(), trigger.request.file.clone())) {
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

fn modified(file: &Path) -> Option<SystemTime> {
    fs::metadata(file).and_then(|metadata| metadata.modified()).ok()
}

extern "C" fn report_missing_frame() {
    // The program may be exiting from a signal handler, in the middle of a call.
    if let Ok(Some(trigger)) = TRIGGER.try_lock().as_deref()
        && trigger.outcome.is_none()
        && trigger.process == process::id()
        && trigger.modified == modified(&trigger.request.file)
    {
        tell(format_args!(
            "nothing was captured, since the program ended before frame {} did. A frame ends at a swap or at a read-back of colours; frames finished: {}",
            trigger.wanted(),
            trigger.frame + u64::from(trigger.is_flushed()),
        ));
    }
}

/// Adds to the recording, if there is one.
pub(super) fn record(add: impl FnOnce(&mut Recorder) -> Result) {
    with_trigger(|trigger| trigger.record(add));
}

pub(super) fn note_color_clear(call_number: u64) {
    with_trigger(|trigger| {
        if trigger.is_flushed() {
            trigger.frame += 1;
            trigger.start_recording(call_number);
        }
    });
}

pub(super) fn end_frame(context: &mut Context, end: &FrameEnd) {
    with_trigger(|trigger| trigger.end_frame(context, end));
}

impl Trigger {
    fn wanted(&self) -> u64 {
        self.request.frame.unwrap_or(0)
    }

    fn is_finished(&self) -> bool {
        self.rule == Rule::SwapsAndColorReadBacks && self.frame > self.wanted() && !self.has_hotkey
    }

    /// Whether the frame has its picture, and waits for a clear to end it.
    fn is_flushed(&self) -> bool {
        self.rule == Rule::Flushes && self.pictures > 0
    }

    /// Whether frame 0 is wanted, and a stronger rule may yet make this frame that one.
    fn may_be_first(&self) -> bool {
        self.rule < Rule::SwapsAndColorReadBacks && self.wanted() == 0
    }

    fn start_recording(&mut self, first_call: u64) {
        let is_needed = self.frame == self.wanted() || self.may_be_first() || self.has_hotkey;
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
        let rule = Rule::from(end.ending);
        if rule < self.rule {
            return;
        }
        if rule > replace(&mut self.rule, rule) {
            self.frame = 0;
        }
        let (frame, is_flush) = (self.frame, end.ending == Ending::Flush);
        let is_wanted = frame == self.wanted();
        let is_kept = self.has_hotkey && matches!(end.ending, Ending::Swap | Ending::Flush);
        if (is_wanted || is_kept)
            && let Some(recording) = self.record(|recorder| recorder.finish(context, end, frame))
        {
            if is_wanted {
                self.report(save(&recording, &self.request.file));
            }
            self.shown = is_kept.then(|| Arc::new(recording)).or(self.shown.take());
        }
        let goes_on = match end.ending {
            Ending::Swap => false,
            Ending::Flush => true,
            // What the hotkey saves is all since the last swap, even if the program picks by reading a pixel.
            Ending::ColorReadBack => self.has_hotkey,
            // These may be the depths of a frame's first pass.
            Ending::DepthReadBack => self.may_be_first(),
        };
        self.pictures += 1;
        let is_over = !goes_on || self.pictures == MOST_PICTURES;
        self.frame += u64::from(is_over || !is_flush);
        if is_over {
            self.start_recording(CALLS.load(Relaxed));
        }
    }
}
