//! What a traversal is asked, and what it answers.

use glam::Vec3;

use super::world::Instance;

/// The points `origin + distance * direction`, for distances above `near` and up to `far`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RaySegment {
    pub(crate) origin: Vec3,
    pub(crate) direction: Vec3,
    pub(crate) near: f32,
    pub(crate) far: f32,
    /// Which of the shutter interval's time steps the ray belongs to.
    pub(crate) time: u8,
    /// How many of the coplanar surfaces at its closest hit it has already passed through.
    pub(super) ties_passed: u8,
}

impl RaySegment {
    pub(crate) fn new(origin: Vec3, direction: Vec3, far: f32) -> Self {
        Self { origin, direction, near: 0.0, far, time: 0, ties_passed: 0 }
    }

    /// The segment between two points, which excludes both.
    pub(crate) fn between(origin: Vec3, end: Vec3) -> Self {
        Self::new(origin, end - origin, 0.9999)
    }

    pub(crate) fn at_time(self, time: u8) -> Self {
        Self { time, ..self }
    }

    pub(super) fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    pub(super) distance: f32,
    pub(crate) instance: u32,
    pub(crate) triangle: u32,
    /// On a triangle, the weights of its second and third vertex.
    pub(super) barycentrics: [f32; 2],
    pub(crate) is_front: bool,
    pub(super) tie: Option<Tie>,
}

/// What is known of the [coplanar](super::coplanar) surfaces at a hit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tie {
    /// The largest of their error bounds, so that a secondary ray clears them all.
    pub(super) error_bound: f32,
    /// The largest of their distances.
    pub(super) farthest: f32,
    /// Whether one of them ranks below this hit.
    pub(super) has_next: bool,
}

/// The kind of hit that a traversal looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RayQuery {
    /// The nearest surface that is not culled.
    ClosestHit,
    /// The nearest surface from either side. Light does not pass a surface that is culled.
    ClosestTwoSided,
    /// Any opaque shadow caster. Which one is found depends on the packet.
    AnyOpaque,
    /// The nearest shadow caster that is not opaque.
    ClosestTranslucent,
}

impl RayQuery {
    #[inline(always)]
    pub(super) fn includes(self, instance: &Instance) -> bool {
        match self {
            Self::ClosestHit => instance.is_visible,
            Self::ClosestTwoSided => instance.is_visible || instance.casts_shadow,
            Self::AnyOpaque => instance.casts_shadow && instance.is_opaque,
            Self::ClosestTranslucent => instance.casts_shadow && !instance.is_opaque,
        }
    }
}
