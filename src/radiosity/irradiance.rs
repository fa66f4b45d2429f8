//! The light that arrives at a point, split into its direct and indirect parts.

use glam::Vec3;

/// The light that comes straight from the sources.
#[derive(Clone, Copy, Default)]
pub(super) struct DirectLight {
    pub(super) total: Vec3,
    /// The part that is from [hard lights](super::direct::HardLight).
    pub(super) hard: Vec3,
}

/// The light that a hemicube gathers from the patches.
#[derive(Clone, Copy, Default)]
pub(super) struct IndirectLight {
    pub(super) light: Vec3,
    /// Whether the point lies inside an object, so that its darkness must not be interpolated.
    pub(super) is_enclosed: bool,
}

/// The light that arrives at a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Irradiance {
    pub(super) direct: DirectLight,
    pub(super) indirect: IndirectLight,
}

impl Irradiance {
    pub(super) fn total(self) -> Vec3 {
        self.direct.total + self.indirect.light
    }

    /// All but that of hard lights.
    pub(super) fn soft(self) -> Vec3 {
        self.total() - self.direct.hard
    }
}

/// Whether two colours differ by more than `tolerance` of their sum. A small constant is added to the
/// sum, since differences near black cannot be seen.
pub(super) fn differs(first: Vec3, second: Vec3, tolerance: f32) -> bool {
    (first - second).abs().max_element() > tolerance * ((first + second).max_element() + 0.02)
}
