//! A batch of fragments: where they are, and the values that the units compute for them.

use std::ops::{Index, IndexMut, Range};

use super::geometry::TriangleId;
use super::varying::Varying;
use crate::simd::{BATCH, Floats, Row, Rows, Simd, vectors};
use crate::texture::Footprints;

/// Fragments that lie side by side both in the batch and in the band.
pub(super) struct Run {
    pub(super) fragments: Range<usize>,
    /// The first one's index in the band.
    pub(super) pixel: usize,
}

/// The fragments of one triangle.
pub(super) struct Segment {
    pub(super) fragments: Range<usize>,
    pub(super) triangle: TriangleId,
}

/// The interpolated values of each varying. Units leave their results in `Primary` and `Shine`.
pub(super) struct Values(Vec<Footprints>);

impl Values {
    pub(super) fn color_and_shine(&mut self) -> (&mut Rows, &Rows) {
        let (before, from_shine) = self.0.split_at_mut(Varying::Shine.number());
        (&mut before[Varying::Primary.number()].center, &from_shine[0].center)
    }
}

impl Index<Varying> for Values {
    type Output = Footprints;
    #[inline(always)]
    fn index(&self, varying: Varying) -> &Footprints {
        &self.0[varying.number()]
    }
}

impl IndexMut<Varying> for Values {
    #[inline(always)]
    fn index_mut(&mut self, varying: Varying) -> &mut Footprints {
        &mut self.0[varying.number()]
    }
}

pub(super) struct Batch {
    pub(super) count: usize,
    pub(super) runs: Vec<Run>,
    pub(super) segments: Vec<Segment>,
    /// Each fragment's column and row.
    pub(super) pixels: Footprints,
    pub(super) values: Values,
    /// Filled only when the depth test comes late.
    pub(super) depths: Row,
}

impl Default for Batch {
    fn default() -> Self {
        let mut pixels = Footprints::default();
        pixels.steps[0][0].0.fill(1.0);
        pixels.steps[1][1].0.fill(1.0);
        let values = Values(vec![Footprints::default(); Varying::COUNT]);
        Self {
            count: 0,
            runs: Vec::new(),
            segments: Vec::new(),
            pixels,
            values,
            depths: Row::default(),
        }
    }
}

impl Batch {
    #[inline(always)]
    pub(super) fn has_room_for(&self, length: usize) -> bool {
        self.count + length <= BATCH
    }

    /// Adds `length` fragments in a row.
    #[inline(always)]
    pub(super) fn push<S: Simd>(&mut self, simd: S, pixel: usize, [x, y]: [i32; 2], length: usize) {
        let fragments = self.count..self.count + length;
        for at in vectors(simd, fragments.clone()) {
            self.pixels.center[0]
                .set(at, Floats::counting(simd, x + (at.index - fragments.start) as i32));
            self.pixels.center[1].set(at, Floats::splat(simd, y as f32));
        }
        self.count = fragments.end;
        self.runs.push(Run { fragments, pixel });
    }

    /// Notes that the fragments since the last call are this triangle's.
    #[inline(always)]
    pub(super) fn close(&mut self, triangle: TriangleId) {
        let start = self.segments.last().map_or(0, |segment| segment.fragments.end);
        if start < self.count {
            self.segments.push(Segment { fragments: start..self.count, triangle });
        }
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
        self.runs.clear();
        self.segments.clear();
    }
}
