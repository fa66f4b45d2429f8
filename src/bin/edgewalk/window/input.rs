//! Input events and key actions, independent of the window system.

use egui::{Modifiers, PointerButton, Pos2, RawInput, Rect, ViewportId, vec2};

/// A command that is bound to a key or a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Next,
    Previous,
    First,
    Increase,
    Decrease,
    Play,
    Contents,
    Reset,
    Magnifier,
    NextBuffer,
    Screenshot,
    SaveView,
    Panel,
    Help,
    Dismiss,
    Quit,
}

impl Action {
    /// Letters arrive as text rather than key codes, so shortcuts follow the keyboard layout.
    pub(super) fn from_letter(letter: char) -> Option<Self> {
        Some(match letter.to_ascii_lowercase() {
            ' ' => Self::Play,
            'c' => Self::Contents,
            'r' => Self::Reset,
            'm' => Self::Magnifier,
            'b' => Self::NextBuffer,
            's' => Self::Screenshot,
            'v' => Self::SaveView,
            'p' => Self::Panel,
            'h' | '?' => Self::Help,
            'q' => Self::Quit,
            _ => return None,
        })
    }
}

/// Positions and sizes are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Resize([u32; 2]),
    /// `None` once the pointer has left the window.
    Pointer(Option<[f32; 2]>),
    Press(PointerButton),
    Release(PointerButton),
    /// In wheel notches. Positive is away from the user.
    Scroll(f32),
    Shift(bool),
    Key(Action),
}

impl Event {
    /// Whether two events can be handled in one update. egui sees only one button state per update,
    /// so each press or release that queued up during a slow frame needs its own.
    pub(super) fn can_share_update(&self, next: &Self) -> bool {
        ![self, next].iter().any(|event| matches!(event, Self::Press(_) | Self::Release(_)))
    }
}

/// How far one notch of the wheel scrolls, in egui's points.
pub(super) const POINTS_PER_NOTCH: f32 = 50.0;

/// The input state accumulated from events.
pub(super) struct Input {
    pub(super) size: [u32; 2],
    pointer: Pos2,
    modifiers: Modifiers,
}

impl Input {
    pub(super) fn new(size: [u32; 2]) -> Self {
        Self { size, pointer: Pos2::ZERO, modifiers: Modifiers::NONE }
    }

    /// Pixels per point. Text grows with the window, so that it is readable on a projector.
    pub(super) fn scale(&self) -> f32 {
        let fitting = (self.size[0] as f32 / 1280.0).min(self.size[1] as f32 / 720.0);
        ((fitting * 4.0).floor() / 4.0).clamp(1.0, 4.0)
    }

    /// Converts pointer events for egui. Keys are not passed on, so that a shortcut works whichever
    /// widget has the focus.
    pub(super) fn translate(&mut self, events: &[Event], time: f64) -> RawInput {
        let mut input =
            RawInput { time: Some(time), max_texture_side: Some(2048), ..RawInput::default() };
        for &event in events {
            input.events.extend(self.translate_event(event));
        }
        input.modifiers = self.modifiers;
        let [width, height] = self.size.map(|side| side as f32 / self.scale());
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(width, height)));
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(self.scale());
        input
    }

    fn translate_event(&mut self, event: Event) -> Option<egui::Event> {
        let pos = self.pointer;
        let modifiers = self.modifiers;
        Some(match event {
            Event::Resize(size) => {
                self.size = size.map(|side| side.clamp(1, edgewalk::limits::PICTURE_SIDE));
                return None;
            }
            Event::Pointer(None) => egui::Event::PointerGone,
            Event::Pointer(Some(position)) => {
                self.pointer = (Pos2::from(position) + vec2(0.5, 0.5)) / self.scale();
                egui::Event::PointerMoved(self.pointer)
            }
            Event::Press(button) => {
                egui::Event::PointerButton { pos, button, pressed: true, modifiers }
            }
            Event::Release(button) => {
                egui::Event::PointerButton { pos, button, pressed: false, modifiers }
            }
            Event::Scroll(notches) => egui::Event::MouseWheel {
                unit: egui::MouseWheelUnit::Point,
                delta: vec2(0.0, notches * POINTS_PER_NOTCH),

                modifiers: Modifiers::NONE,
            },
            Event::Shift(shift) => {
                self.modifiers.shift = shift;
                return None;
            }
            Event::Key(_) => return None,
        })
    }
}
