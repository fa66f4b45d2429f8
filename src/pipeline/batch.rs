//! A batch of fragments: where they are, and the values that the units compute for them.

use std::ops::{Deref, Index, IndexMut, Range};

use super::geometry::TriangleId;
use super::varying::Varying;
use crate::simd::{At, BATCH, Floats, Ints, MOST_LANES, Row, Rows, Simd, lanes};
use crate::texture::Differentials;

/// The fragments of one triangle.
pub(super) struct Segment {
    pub(super) fragments: Range<usize>,
    pub(super) runs: Range<usize>,
    pub(super) triangle: TriangleId,
}

/// The interpolated values of each varying. Units leave their results in `Primary` and `Shine`.
#[derive(Default)]
pub(super) struct Values([Box<Differentials>; Varying::COUNT]);

impl Values {
    pub(super) fn swap(&mut self, varying: Varying, other: &mut Box<Differentials>) {
        std::mem::swap(&mut self.0[varying.number()], other);
    }

    #[inline(always)]
    pub(super) fn numbered(&mut self, number: usize) -> &mut Differentials {
        &mut self.0[number]
    }

    pub(super) fn color_and_shine(&mut self) -> (&mut Rows, &Rows) {
        let (before, from_shine) = self.0.split_at_mut(Varying::Shine.number());
        (&mut before[Varying::Primary.number()].center, &from_shine[0].center)
    }
}

impl Index<Varying> for Values {
    type Output = Differentials;
    #[inline(always)]
    fn index(&self, varying: Varying) -> &Differentials {
        &self.0[varying.number()]
    }
}

impl IndexMut<Varying> for Values {
    #[inline(always)]
    fn index_mut(&mut self, varying: Varying) -> &mut Differentials {
        &mut self.0[varying.number()]
    }
}

/// Each fragment's pixel: the column in the lower 16 bits, and the row above them.
#[derive(Default)]
pub(super) struct Pixels(pub(super) Row);

impl Pixels {
    #[inline(always)]
    pub(super) fn pack(column: i32, row: i32) -> i32 {
        column | (row << 16)
    }

    pub(super) fn unpack(packed: i32) -> [u32; 2] {
        [packed as u32 & 0xFFFF, packed as u32 >> 16]
    }

    pub(super) fn get(&self, index: usize) -> [u32; 2] {
        Self::unpack(self.0.0[index].to_bits() as i32)
    }

    #[inline(always)]
    pub(super) fn positions<S: Simd>(&self, at: At<S>) -> (Floats<S>, Floats<S>) {
        let packed = self.0.ints(at);
        ((packed & 0xFFFF).to_floats(), (packed >> 16).to_floats())
    }
}

/// Fragments that follow each other both in the batch and in a row of the band.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    /// Where the first is in the band.
    pub(super) index: u32,
    pub(super) length: u32,
}

/// Each run's fragments in the batch, given where the first starts, and its first pixel in the band.
#[inline(always)]
pub(super) fn placed(runs: &[Run], mut end: usize) -> impl Iterator<Item = (Range<usize>, usize)> {
    runs.iter().map(
        #[inline(always)]
        move |run| {
            let start = end;
            end += run.length as usize;
            (start..end, run.index as usize)
        },
    )
}

/// How far a batch is filled. It is kept outside the batch meanwhile, in registers.
#[derive(Clone, Copy, Default)]
pub(super) struct Filled {
    pub(super) fragments: usize,
    runs: usize,
}

/// Room for as many runs as fragments.
pub(super) struct Runs {
    all: [Run; BATCH],
    count: usize,
}

impl Default for Runs {
    fn default() -> Self {
        Self { all: [Run::default(); BATCH], count: 0 }
    }
}

impl Deref for Runs {
    type Target = [Run];
    #[inline(always)]
    fn deref(&self) -> &[Run] {
        &self.all[..self.count]
    }
}

#[derive(Default)]
pub(super) struct Batch {
    pub(super) count: usize,
    pub(super) segments: Vec<Segment>,
    pub(super) runs: Runs,
    pub(super) pixels: Pixels,
    pub(super) values: Values,
    /// Filled only when the depth test comes late.
    pub(super) depths: Row,
    /// Opaque colours, on their way to the band.
    pub(super) packed: Row,
}

impl Batch {
    /// Adds a run that starts at `pixel`. There must be room for it.
    #[inline(always)]
    pub(super) fn push<S: Simd>(
        &mut self,
        simd: S,
        filled: Filled,
        pixel: i32,
        run: Run,
    ) -> Filled {
        self.runs.all[filled.runs] = run;
        let (mut index, end) = (filled.fragments, filled.fragments + run.length as usize);
        let mut pixels = Ints::counting(simd) + pixel;
        // Most runs take one round, so the CPU can predict the loop.
        loop {
            for _ in 0..MOST_LANES / lanes::<S>() {
                self.pixels.0.set_ints(At { simd, index }, pixels);
                (index, pixels) = (index + lanes::<S>(), pixels + lanes::<S>() as i32);
            }
            if index >= end {
                return Filled { fragments: end, runs: filled.runs + 1 };
            }
        }
    }

    /// Takes in what has been added, as this triangle's.
    #[inline(always)]
    pub(super) fn close(&mut self, triangle: TriangleId, filled: Filled) {
        if self.count < filled.fragments {
            self.segments.push(Segment {
                fragments: self.count..filled.fragments,
                runs: self.runs.count..filled.runs,
                triangle,
            });
        }
        (self.count, self.runs.count) = (filled.fragments, filled.runs);
    }

    pub(super) fn clear(&mut self) {
        (self.count, self.runs.count) = (0, 0);
        self.segments.clear();
    }
}
