//! A batch of fragments: where they are, and the values that the units compute for them.

use std::ops::{Index, IndexMut, Range};

use super::geometry::TriangleId;
use super::queue::Piece;
use super::varying::Varying;
use crate::simd::{At, BATCH, Floats, Ints, Mask, Row, Rows, Simd, lanes};
use crate::texture::Footprints;

/// The fragments of one triangle.
pub(super) struct Segment {
    pub(super) fragments: Range<usize>,
    pub(super) triangle: TriangleId,
}

/// The interpolated values of each varying. Units leave their results in `Primary` and `Shine`.
#[derive(Default)]
pub(super) struct Values([Box<Footprints>; Varying::COUNT]);

impl Values {
    pub(super) fn swap(&mut self, varying: Varying, other: &mut Box<Footprints>) {
        std::mem::swap(&mut self.0[varying.number()], other);
    }

    #[inline(always)]
    pub(super) fn numbered(&mut self, number: usize) -> &mut Footprints {
        &mut self.0[number]
    }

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

/// Each fragment's pixel: the column in the lower 16 bits, and the row above them.
#[derive(Default)]
pub(super) struct Pixels(pub(super) Row);

impl Pixels {
    pub(super) fn get(&self, index: usize) -> [u32; 2] {
        let packed = self.0.0[index].to_bits();
        [packed & 0xFFFF, packed >> 16]
    }

    #[inline(always)]
    pub(super) fn columns_and_rows<S: Simd>(&self, at: At<S>) -> (Ints<S>, Ints<S>) {
        let packed = self.0.ints(at);
        (packed & 0xFFFF, packed >> 16)
    }

    /// The first pixel's column and row, and how many of at most `left` lanes continue its row.
    #[inline(always)]
    pub(super) fn first_run<S: Simd>(&self, at: At<S>, left: usize) -> ([i32; 2], usize) {
        let first = self.0.0[at.index].to_bits() as i32;
        let in_step = self.0.ints(at).equals(Ints::counting(at.simd) + first);
        ([first & 0xFFFF, first >> 16], (in_step.bits().trailing_ones() as usize).min(left))
    }

    #[inline(always)]
    pub(super) fn positions<S: Simd>(&self, at: At<S>) -> (Floats<S>, Floats<S>) {
        let (columns, rows) = self.columns_and_rows(at);
        (columns.to_floats(), rows.to_floats())
    }
}

#[derive(Default)]
pub(super) struct Batch {
    pub(super) count: usize,
    pub(super) segments: Vec<Segment>,
    pub(super) pixels: Pixels,
    pub(super) values: Values,
    /// Filled only when the depth test comes late.
    pub(super) depths: Row,
}

impl Batch {
    /// Whether another vector fits after `count` fragments.
    #[inline(always)]
    pub(super) fn has_room<S: Simd>(count: usize) -> bool {
        count <= BATCH - lanes::<S>()
    }

    /// Puts the `visible` pixels from (`x`, `y`) on after `count` others, and returns the new count.
    #[inline(always)]
    pub(super) fn push<S: Simd>(
        &mut self,
        count: usize,
        x: u32,
        y: u32,
        visible: Mask<S>,
    ) -> usize {
        let simd = visible.simd();
        self.pixels.0.set_ints(
            At { simd, index: count },
            (Ints::counting(simd) + (x | (y << 16)) as i32).compress(visible),
        );
        count + visible.bits().count_ones() as usize
    }

    /// The same for a piece of which every pixel is visible.
    #[inline(always)]
    pub(super) fn push_whole<S: Simd>(&mut self, simd: S, count: usize, piece: &Piece) -> usize {
        let first = Ints::counting(simd) + (i32::from(piece.x) | (i32::from(piece.y) << 16));
        for vector in 0..Piece::LENGTH / lanes::<S>() {
            let offset = vector * lanes::<S>();
            self.pixels.0.set_ints(At { simd, index: count + offset }, first + offset as i32);
        }
        count + Piece::LENGTH
    }

    /// Takes in the fragments up to `count`, as this triangle's.
    #[inline(always)]
    pub(super) fn close(&mut self, triangle: TriangleId, count: usize) {
        if self.count < count {
            self.segments.push(Segment { fragments: self.count..count, triangle });
        }
        self.count = count;
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
        self.segments.clear();
    }
}
