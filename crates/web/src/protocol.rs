//! The messages between the scripts and this module. `site/protocol.d.ts` has their types for the scripts.

use edgewalk::app::window::{Action, Event, PointerButton, TouchPhase};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub(crate) enum Call {
    /// `time` is in seconds.
    Update {
        inputs: Vec<Input>,
        time: f64,
    },
    Selftest {
        index: usize,
    },
}

/// Positions and sizes are in the canvas's pixels.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub(crate) enum Input {
    /// The part of the address after `#`.
    Navigate {
        fragment: String,
    },
    /// Each path has a buffer of the call, in the same order.
    Open {
        paths: Vec<String>,
    },
    Resize {
        size: [u32; 2],
        density: f32,
    },
    Pointer {
        position: Option<[f32; 2]>,
    },
    Button {
        button: Button,
        down: bool,
    },
    Wheel {
        notches: f32,
    },
    Shift {
        down: bool,
    },
    Touch {
        finger: u32,
        phase: Phase,
        position: [f32; 2],
    },
    /// A `KeyboardEvent`'s `key`.
    Key {
        key: String,
    },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Button {
    Primary,
    Middle,
    Secondary,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Phase {
    Start,
    Move,
    End,
    Cancel,
}

impl Input {
    /// What it means to the window.
    pub(crate) fn events(&self) -> Vec<Event> {
        match *self {
            Self::Navigate { .. } | Self::Open { .. } => Vec::new(),
            Self::Resize { size, density } => vec![Event::Resize(size), Event::Density(density)],
            Self::Pointer { position } => vec![Event::Pointer(position)],
            Self::Button { button, down } => {
                let button = match button {
                    Button::Primary => PointerButton::Primary,
                    Button::Middle => PointerButton::Middle,
                    Button::Secondary => PointerButton::Secondary,
                };
                vec![if down { Event::Press(button) } else { Event::Release(button) }]
            }
            Self::Wheel { notches } => vec![Event::Scroll(notches)],
            Self::Shift { down } => vec![Event::Shift(down)],
            Self::Touch { finger, phase, position } => {
                let phase = match phase {
                    Phase::Start => TouchPhase::Start,
                    Phase::Move => TouchPhase::Move,
                    Phase::End => TouchPhase::End,
                    Phase::Cancel => TouchPhase::Cancel,
                };
                vec![Event::Touch { finger, phase, position }]
            }
            Self::Key { ref key } => Vec::from_iter(action_of(key).map(Event::Key)),
        }
    }
}

fn action_of(key: &str) -> Option<Action> {
    Some(match key {
        "ArrowRight" | "PageDown" => Action::Next,
        "ArrowLeft" | "PageUp" => Action::Previous,
        "Home" => Action::First,
        "ArrowDown" => Action::Increase,
        "ArrowUp" => Action::Decrease,
        "F1" => Action::Help,
        "Escape" => Action::Dismiss,
        "o" | "O" => Action::ChooseFiles,
        _ => return Action::from_letter(key.parse().ok()?),
    })
}

/// Bytes in the module's memory. They stay there until the next call.
#[derive(Serialize)]
pub(crate) struct Bytes {
    address: usize,
    length: usize,
}

impl<T> From<&[T]> for Bytes {
    fn from(values: &[T]) -> Self {
        Self { address: values.as_ptr().expose_provenance(), length: size_of_val(values) }
    }
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub(crate) enum Reply {
    Screen(Screen),
    Selftest(Outcome),
    Failure { message: String },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Screen {
    pub(crate) size: [u32; 2],
    /// Opaque RGBA.
    pub(crate) pixels: Bytes,
    /// After how many seconds it needs an update even without input, if ever.
    pub(crate) idle_time: Option<f64>,
    pub(crate) draft_pixel_size: u32,
    pub(crate) fragment: String,
    pub(crate) title: String,
    /// For a screen reader.
    pub(crate) description: String,
    pub(crate) downloads: Vec<Download>,
    pub(crate) chooses_files: bool,
}

#[derive(Serialize)]
pub(crate) struct Download {
    pub(crate) name: String,
    pub(crate) bytes: Bytes,
}

/// One scene of the self-test, at one SIMD level.
#[derive(Serialize)]
pub(crate) struct Outcome {
    /// How many outcomes the whole test has.
    pub(crate) count: usize,
    pub(crate) scene: &'static str,
    pub(crate) level: String,
    pub(crate) expected: &'static str,
    pub(crate) found: String,
}
