//! Finding what is visible before anything is shaded.
//!
//! Spans are tested against the z-buffer as they come, but their colours wait in a queue. An opaque
//! fragment that passes also writes its triangle's number at its pixel. When the queue is shaded, a
//! fragment whose number has been overwritten is skipped: the later one would have covered it. The
//! picture is the one that shading every fragment in order would give.

use super::Counters;
use super::bin::Bins;
use super::context::{Program, Route};
use super::depth_stencil::{DepthPlane, Tests};
use super::geometry::TriangleId;
use super::viewport::Region;
use super::walk::walk;
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{Aligned, Floats, Ints, Mask, Simd, lanes};

/// Spans are cut to this many pixels, one for each bit of a mask. A wide triangle is queued column
/// by column, so that a batch covers a compact patch of its texture.
pub(super) const PIECE: i32 = u64::BITS as i32;

/// Part of a span.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) x: i32,
    pub(super) y: i32,
    /// Bit `n` is set if the pixel at `x + n` passed.
    pub(super) passed: u64,
}

/// A triangle with pieces in the queue.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) triangle: TriangleId,
    /// Where its pieces end; they start where those of the triangle before end.
    pub(super) end: usize,
    /// The number that it wrote, if it is opaque.
    pub(super) owner: Option<i32>,
}

/// The fragments of one band that have passed, and are not yet shaded.
#[derive(Default)]
pub(super) struct Queue {
    pub(super) triangles: Vec<Waiting>,
    pub(super) pieces: Vec<Piece>,
    /// For each pixel, the last opaque triangle that passed there. It is never cleared: a number is
    /// looked for only at pixels where it was written.
    owners: Aligned<u32>,
}

impl Queue {
    pub(super) fn prepare(&mut self, band: &Band) {
        self.owners.grow(band.depths.len());
    }

    pub(super) fn clear(&mut self) {
        self.triangles.clear();
        self.pieces.clear();
    }

    /// Walks some triangles of one job and one state, tests their spans, and queues what passes.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        work: Work,
        tests: Tests,
        band: &mut Band,
    ) -> Counters {
        let Work { program, bins, job, indices } = work;
        let rows = Region { top: band.top, bottom: band.top + BAND_ROWS as i32, ..program.region };
        let (region, route) = (program.region.within(rows), program.route);
        let mut counters = Counters::default();
        let mut spans = [(0, 0, 0); BAND_ROWS];
        for &index in indices {
            let corners = &bins.triangles[index as usize].corners;
            let (mut count, mut left, mut right) = (0, i32::MAX, 0);
            walk(
                corners,
                region,
                #[inline(always)]
                |row, columns| {
                    spans[count % BAND_ROWS] = (row, columns.start, columns.end);
                    count += usize::from(!columns.is_empty());
                    (left, right) = (left.min(columns.start), right.max(columns.end));
                },
            );
            counters.spans += count as u64;

            let (plane, first_piece) = (DepthPlane::new(corners), self.pieces.len());
            let owner = (route == Route::Opaque).then_some(self.triangles.len() as i32);
            while left < right {
                for &(y, start, end) in &spans[..count] {
                    let (x, end) = (start.max(left), end.min(left + PIECE));
                    if x >= end {
                        continue;
                    }
                    let passed =
                        self.test(simd, &tests, band, &plane, owner, (x, y, (end - x) as usize));
                    counters.fragments_tested += (end - x) as u64;
                    counters.fragments_passed += u64::from(passed.count_ones());
                    if passed != 0 && route != Route::DepthOnly {
                        self.pieces.push(Piece { x, y, passed });
                    }
                }
                left += PIECE;
            }
            if self.pieces.len() > first_piece {
                self.triangles.push(Waiting {
                    triangle: TriangleId { job, index },
                    end: self.pieces.len(),
                    owner,
                });
            }
        }
        counters
    }

    /// Tests one piece of a span, and returns a bit for each pixel that passed.
    #[inline(always)]
    fn test<S: Simd>(
        &mut self,
        simd: S,
        tests: &Tests,
        band: &mut Band,
        plane: &DepthPlane,
        owner: Option<i32>,
        (x, y, length): (i32, i32, usize),
    ) -> u64 {
        let (start, row) = (band.index(x, y), Floats::splat(simd, y as f32));
        let (mut passed, mut offset) = (0, 0);
        while offset < length {
            let depth = plane.at(Floats::counting(simd, x + offset as i32), row);
            let passes =
                tests.apply(band, start + offset, depth, Mask::first(simd, length - offset));
            if let Some(owner) = owner {
                Ints::splat(simd, owner).store_where(passes, &mut self.owners, start + offset);
            }
            passed |= passes.bits() << offset;
            offset += lanes::<S>();
        }
        passed
    }

    /// The pixels of a piece that no later opaque triangle has taken.
    #[inline(always)]
    pub(super) fn still_owned<S: Simd>(
        &self,
        simd: S,
        band: &Band,
        piece: Piece,
        owner: i32,
    ) -> u64 {
        let (start, length) =
            (band.index(piece.x, piece.y), (u64::BITS - piece.passed.leading_zeros()) as usize);
        let (mut owned, mut offset) = (0, 0);
        while offset < length {
            owned |= Ints::load(simd, &self.owners, start + offset).equals(owner).bits() << offset;
            offset += lanes::<S>();
        }
        owned & piece.passed
    }
}

/// Triangles that follow each other in one bin, and share a state.
#[derive(Clone, Copy)]
pub(super) struct Work<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) bins: &'a Bins,
    pub(super) job: u32,
    pub(super) indices: &'a [u32],
}
