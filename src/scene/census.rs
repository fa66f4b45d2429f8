//! What a frame must know of all a scene's objects together, gathered in one parallel pass.

use super::object::Object;
use super::part::Part;
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::threads::Threads;

#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    parts: usize,
    /// Of all the reflection probes.
    pub(super) probe_texels: u64,
    /// Whether a point cloud still needs its point size.
    pub(super) has_unsized_points: bool,
}

impl Census {
    pub(super) fn of(objects: &[Object], threads: &Threads) -> Self {
        let of_one = |object: &Object| Self {
            parts: object.parts.len(),
            probe_texels: object.probe_texels(),
            has_unsized_points: object.needs_point_size,
        };
        let add = |a: Self, b: Self| Self {
            parts: a.parts + b.parts,
            probe_texels: a.probe_texels.saturating_add(b.probe_texels),
            has_unsized_points: a.has_unsized_points || b.has_unsized_points,
        };
        threads.for_light_work(objects.len()).reduce(objects, Self::default(), of_one, add)
    }

    /// Checks that `copies` copies of every part fit in memory. `action` goes into the error message.
    pub(super) fn check_memory_for_copies(self, copies: usize, action: &str) -> Result<()> {
        let bytes = memory::bytes(self.parts, copies * size_of::<Part>());
        memory::check(bytes, format_args!("{action} {} meshes", self.parts), Advice::Model)
    }
}
