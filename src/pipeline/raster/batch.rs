//! A batch of fragments: where they are, and the values that the units compute for them.

use std::ops::{Deref, Index, IndexMut, Range};

use crate::bits::low_bits;
use crate::frame::MOST_SAMPLES;
use crate::limits;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::geometry::bin::TriangleId;
use crate::simd::{At, BATCH, Floats, Ints, MOST_LANES, Row, Rows, Simd, lanes};
use crate::texture::Differentials;

/// The fragments of one triangle.
pub(crate) struct Segment {
    pub(crate) fragments: Range<usize>,
    pub(crate) runs: Range<usize>,
    pub(crate) triangle: TriangleId,
}

/// The interpolated values of each varying. Units leave their results in `Primary` and `Secondary`.
#[derive(Default)]
pub(crate) struct VaryingRows([Box<Differentials>; Varying::COUNT]);

impl VaryingRows {
    pub(crate) fn swap(&mut self, varying: Varying, other: &mut Box<Differentials>) {
        std::mem::swap(&mut self.0[varying.number()], other);
    }

    #[inline(always)]
    pub(crate) fn numbered(&mut self, number: usize) -> &mut Differentials {
        &mut self.0[number]
    }

    pub(crate) fn primary_and_secondary(&mut self) -> (&mut Rows, &Rows) {
        let (before, from_secondary) = self.0.split_at_mut(Varying::Secondary.number());
        (&mut before[Varying::Primary.number()].center, &from_secondary[0].center)
    }
}

impl Index<Varying> for VaryingRows {
    type Output = Differentials;
    #[inline(always)]
    fn index(&self, varying: Varying) -> &Differentials {
        &self.0[varying.number()]
    }
}

impl IndexMut<Varying> for VaryingRows {
    #[inline(always)]
    fn index_mut(&mut self, varying: Varying) -> &mut Differentials {
        &mut self.0[varying.number()]
    }
}

// A column and a row each fit in half a word, without its sign.
const _: () = assert!(limits::PICTURE_SIDE <= 1 << 15);

/// Each fragment's pixel: the column in the lower 16 bits, and the row above them.
#[derive(Default)]
pub(crate) struct Pixels(pub(crate) Row);

impl Pixels {
    #[inline(always)]
    pub(crate) fn pack(column: i32, row: i32) -> i32 {
        column | (row << 16)
    }

    pub(crate) fn unpack(packed: i32) -> [u32; 2] {
        [packed as u32 & 0xFFFF, packed as u32 >> 16]
    }

    pub(crate) fn get(&self, index: usize) -> [u32; 2] {
        Self::unpack(self.0.0[index].to_bits() as i32)
    }

    #[inline(always)]
    pub(crate) fn positions<S: Simd>(&self, at: At<S>) -> [Floats<S>; 2] {
        let packed = self.0.ints(at);
        [(packed & 0xFFFF).to_floats(), (packed >> 16).to_floats()]
    }
}

/// Fragments that follow each other both in the batch and in a row of the band.
#[derive(Clone, Copy, Default)]
pub(crate) struct PixelRun {
    /// Where the first is in the band.
    pub(crate) index: u32,
    pub(crate) length: u32,
}

/// Each run's fragments in the batch, given where the first starts, and its first pixel in the band.
#[inline(always)]
pub(crate) fn runs_in_batch(
    runs: &[PixelRun],
    mut end: usize,
) -> impl Iterator<Item = (Range<usize>, usize)> {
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
pub(crate) struct BatchCursor {
    pub(crate) fragments: usize,
    runs: usize,
}

/// Room for as many runs as fragments.
pub(crate) struct Runs {
    all: [PixelRun; BATCH],
    count: usize,
}

impl Default for Runs {
    fn default() -> Self {
        Self { all: [PixelRun::default(); BATCH], count: 0 }
    }
}

impl Deref for Runs {
    type Target = [PixelRun];
    #[inline(always)]
    fn deref(&self) -> &[PixelRun] {
        &self.all[..self.count]
    }
}

/// For each run and each sample, a bit for each of the run's fragments that writes that sample.
pub(crate) struct Coverage {
    masks: Vec<u64>,
    samples: usize,
}

impl Default for Coverage {
    fn default() -> Self {
        Self { masks: vec![0; BATCH * MOST_SAMPLES], samples: 1 }
    }
}

impl Coverage {
    /// For the run that is about to be pushed, from the masks of the span in which it starts at `offset`.
    #[inline(always)]
    pub(crate) fn set(
        &mut self,
        cursor: BatchCursor,
        run: PixelRun,
        span_masks: &[u64],
        offset: u32,
    ) {
        self.samples = span_masks.len();
        for (mask, span_mask) in self.of_run_mut(cursor.runs).iter_mut().zip(span_masks) {
            *mask = span_mask >> offset & low_bits(run.length as usize);
        }
    }

    #[inline(always)]
    pub(crate) fn of_run(&self, run: usize) -> &[u64] {
        &self.masks[run * self.samples..][..self.samples]
    }

    #[inline(always)]
    pub(crate) fn of_run_mut(&mut self, run: usize) -> &mut [u64] {
        &mut self.masks[run * self.samples..][..self.samples]
    }
}

#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) count: usize,
    pub(crate) segments: Vec<Segment>,
    pub(crate) runs: Runs,
    pub(crate) pixels: Pixels,
    pub(crate) values: VaryingRows,
    /// Valid under multisampling, and otherwise after [`cover_fully`](Self::cover_fully).
    pub(crate) coverage: Coverage,
    /// Opaque colours, on their way to the band.
    pub(crate) packed: Row,
    /// After the coverage unit or a bitmap: zero for each fragment that is discarded.
    pub(crate) kept: Row,
    /// The depths and stencil references that a pixel rectangle gives, if it does.
    pub(crate) depths: Row,
    pub(crate) references: Row,
}

impl Batch {
    /// Adds a run that starts at `pixel`. There must be room for it.
    #[inline(always)]
    pub(crate) fn push<S: Simd>(
        &mut self,
        simd: S,
        cursor: BatchCursor,
        pixel: i32,
        run: PixelRun,
    ) -> BatchCursor {
        debug_assert!(run.length > 0 && cursor.fragments + run.length as usize <= BATCH);
        self.runs.all[cursor.runs] = run;
        let (mut index, end) = (cursor.fragments, cursor.fragments + run.length as usize);
        let mut pixels = Ints::counting(simd) + pixel;
        // Most runs take one round, so the CPU can predict the loop.
        loop {
            for _ in 0..MOST_LANES / lanes::<S>() {
                self.pixels.0.set_ints(At { simd, index }, pixels);
                (index, pixels) = (index + lanes::<S>(), pixels + lanes::<S>() as i32);
            }
            if index >= end {
                return BatchCursor { fragments: end, runs: cursor.runs + 1 };
            }
        }
    }

    /// Ends a segment: the runs that were pushed since the last one belong to this triangle.
    #[inline(always)]
    pub(crate) fn close(&mut self, triangle: TriangleId, cursor: BatchCursor) {
        if self.count < cursor.fragments {
            self.segments.push(Segment {
                fragments: self.count..cursor.fragments,
                runs: self.runs.count..cursor.runs,
                triangle,
            });
        }
        (self.count, self.runs.count) = (cursor.fragments, cursor.runs);
    }

    /// Sets the coverage of a batch with one sample per pixel. Most such batches never need it.
    pub(crate) fn cover_fully(&mut self) {
        self.coverage.samples = 1;
        for (mask, run) in self.coverage.masks.iter_mut().zip(self.runs.iter()) {
            *mask = low_bits(run.length as usize);
        }
    }

    /// For each fragment in turn, its place in the band and a bit for each sample that it writes.
    pub(crate) fn written_samples(&self) -> impl Iterator<Item = (usize, u8)> {
        self.runs.iter().enumerate().flat_map(move |(number, run)| {
            (0..run.length as usize).map(move |column| {
                let masks = self.coverage.of_run(number).iter().enumerate();
                let bits = masks.map(|(sample, mask)| ((mask >> column & 1) as u8) << sample);
                (run.index as usize + column, bits.sum())
            })
        })
    }

    pub(crate) fn clear(&mut self) {
        (self.count, self.runs.count) = (0, 0);
        self.segments.clear();
    }
}
