//! How the user has set up the view, and the quality at which it is rendered.

use super::orbit::Orbit;
use crate::inspect::BufferKind;

/// Everything besides the scenes that the rendered pictures depend on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct ViewState {
    /// The viewport's size in pixels.
    pub(super) size: [u32; 2],
    /// The screen's pixels for each of an ordinary one.
    pub(super) density: f32,
    pub(super) orbit: Orbit,
    /// The fraction of the viewport's width that the left side of a wipe takes.
    pub(super) split: f32,
    /// The buffer to show instead of the colour: its kind, and its index among those of that kind.
    pub(super) buffer: Option<(BufferKind, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quality {
    /// Used while the view is changing, to keep the frame rate up.
    Draft,
    Final,
}
