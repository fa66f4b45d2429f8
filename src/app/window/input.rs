//! Input events and key actions, independent of the window system.

use egui::{Modifiers, Pos2, RawInput, Rect, TouchDeviceId, TouchId, ViewportId, vec2};
pub use egui::{PointerButton, TouchPhase};

/// A command that is bound to a key or a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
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
    ChooseFiles,
    ShowTour,
}

impl Action {
    /// The letters that every platform has. They arrive as text rather than key codes, so shortcuts
    /// follow the keyboard layout.
    pub fn from_letter(letter: char) -> Option<Self> {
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
            _ => return None,
        })
    }
}

/// Positions and sizes are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Resize([u32; 2]),
    /// How many pixels the screen has for each of an ordinary one.
    Density(f32),
    /// `None` once the pointer has left the window.
    Pointer(Option<[f32; 2]>),
    Press(PointerButton),
    Release(PointerButton),
    /// In wheel notches. Positive is away from the user.
    Scroll(f32),
    Shift(bool),
    Touch {
        finger: u32,
        phase: TouchPhase,
        position: [f32; 2],
    },
    Key(Action),
}

impl Event {
    /// Whether two events can be handled in one update. egui sees only one button state per update,
    /// so each press or release that queued up during a slow frame needs its own.
    pub(super) fn can_share_update(&self, next: &Self) -> bool {
        [self, next].iter().all(|event| match event {
            Self::Press(_) | Self::Release(_) => false,
            Self::Touch { phase, .. } => *phase == TouchPhase::Move,
            _ => true,
        })
    }
}

/// How far one notch of the wheel scrolls, in egui's points.
pub(super) const POINTS_PER_NOTCH: f32 = 50.0;

/// The input state accumulated from events.
pub(super) struct Input {
    pub(super) size: [u32; 2],
    pub(super) density: f32,
    pointer: Pos2,
    /// The finger that stands in for the mouse.
    first_finger: Option<u32>,
    modifiers: Modifiers,
}

impl Input {
    pub(super) fn new(size: [u32; 2]) -> Self {
        Self {
            size,
            density: 1.0,
            pointer: Pos2::ZERO,
            first_finger: None,
            modifiers: Modifiers::NONE,
        }
    }

    /// Pixels per point. Text grows with the window, so that it is readable on a projector.
    pub(super) fn scale(&self) -> f32 {
        let fitting = (self.size[0] as f32 / 1280.0).min(self.size[1] as f32 / 720.0);
        ((fitting * 4.0).floor() / 4.0).clamp(1.0, 4.0).max(self.density)
    }

    /// Converts pointer events for egui. Keys are not passed on, so that a shortcut works whichever
    /// widget has the focus.
    pub(super) fn translate(&mut self, events: &[Event], time: f64) -> RawInput {
        let mut input =
            RawInput { time: Some(time), max_texture_side: Some(2048), ..RawInput::default() };
        for &event in events {
            input.events.extend(self.translate_event(event));
            for event in self.emulate_mouse(event) {
                input.events.extend(self.translate_event(event));
            }
        }
        input.modifiers = self.modifiers;
        let [width, height] = self.size.map(|side| side as f32 / self.scale());
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(width, height)));
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(self.scale());
        input
    }

    fn to_points(&self, position: [f32; 2]) -> Pos2 {
        (Pos2::from(position) + vec2(0.5, 0.5)) / self.scale()
    }

    /// What the mouse would have done in the place of the first finger.
    fn emulate_mouse(&mut self, event: Event) -> Vec<Event> {
        const BUTTON: PointerButton = PointerButton::Primary;
        let Event::Touch { finger, phase, position } = event else { return Vec::new() };
        let moved = Event::Pointer(Some(position));
        match phase {
            TouchPhase::Start if self.first_finger.is_none() => {
                self.first_finger = Some(finger);
                vec![moved, Event::Press(BUTTON)]
            }
            _ if self.first_finger != Some(finger) => Vec::new(),
            TouchPhase::Start | TouchPhase::Move => vec![moved],
            TouchPhase::End | TouchPhase::Cancel => {
                self.first_finger = None;
                vec![Event::Release(BUTTON), Event::Pointer(None)]
            }
        }
    }

    fn translate_event(&mut self, event: Event) -> Option<egui::Event> {
        let pos = self.pointer;
        let modifiers = self.modifiers;
        Some(match event {
            Event::Resize(size) => {
                self.size = size.map(|side| side.clamp(1, crate::limits::PICTURE_SIDE));
                return None;
            }
            Event::Density(density) => {
                self.density = density.clamp(1.0, 8.0);
                return None;
            }
            Event::Touch { finger, phase, position } => egui::Event::Touch {
                device_id: TouchDeviceId(0),
                id: TouchId(finger.into()),
                phase,
                pos: self.to_points(position),
                force: None,
            },
            Event::Pointer(None) => egui::Event::PointerGone,
            Event::Pointer(Some(position)) => {
                self.pointer = self.to_points(position);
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
