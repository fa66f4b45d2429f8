//! Scanning one triangle's part of a band: its rows go through the tests a vector at a time, and what
//! passes is noted as a bit per pixel.
//!
//! The CPU mispredicts the end of a loop whose length keeps changing, and that costs more than a few
//! idle lanes. So all rows of a triangle take the same number of vectors, unless it is very wide.

use super::batch::Pixels;
use super::bin::Bins;
use super::depth_plane::DepthPlane;
use super::depth_stencil::Tests;
use super::narrow::{Boxes, Equations, Outlines};
use super::queue::Piece;
use super::viewport::{Corner, Region};
use super::walk::walk;
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{Floats, Ints, MOST_LANES, Mask, Simd, enter, lanes};

/// What becomes of a fragment.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rules {
    pub(super) tests: Tests,
    /// Whether it is to be shaded if it passes.
    pub(super) is_queued: bool,
}

impl Rules {
    pub(super) const SOLID: Self = Self { tests: Tests::USUAL, is_queued: true };
    pub(super) const BLENDED: Self = Self { tests: Tests::READ_ONLY, is_queued: true };
    pub(super) const SHADOW: Self = Self { tests: Tests::USUAL, is_queued: false };
}

/// A vector of triangles, set up for drawing as narrow ones.
pub(super) struct Prepared<S: Simd> {
    boxes: Boxes<S>,
    /// Of the boxes; huge where a triangle is left to the walker, and the rest then means nothing.
    pub(super) widths: Ints<S>,
    equations: Equations<S>,
    planes: DepthPlane<Floats<S>>,
}

impl<S: Simd> Prepared<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, bins: &Bins, indices: &[u32], region: Region, band: &Band) -> Self {
        let mut words = [[[0; MOST_LANES]; 3]; 3];
        for (lane, &index) in (0..lanes::<S>()).zip(indices) {
            for (words, corner) in words.iter_mut().zip(&bins.triangles[index as usize].corners) {
                (words[0][lane], words[1][lane], words[2][lane]) =
                    (corner.x as u32, corner.y as u32, corner.depth.to_bits());
            }
        }
        let zero = Ints::splat(simd, 0);
        let (mut outlines, mut points) =
            (Outlines { x: [zero; 3], y: [zero; 3] }, [[zero.to_floats(); 3]; 3]);
        for (corner, [x, y, depth]) in words.iter().enumerate() {
            let (x, y) = (Ints::load(simd, x, 0), Ints::load(simd, y, 0));
            (outlines.x[corner], outlines.y[corner]) = (x, y);
            points[corner] =
                [x.to_floats(), y.to_floats(), Ints::load(simd, depth, 0).as_float_bits()];
        }
        let boxes = outlines.boxes(region);
        // The vectors of a box's last row must not reach past the end of the band.
        let last_row = (boxes.top + boxes.rows - (band.top + 1)) * band.width as i32 + boxes.left;
        let fits = (last_row + 2 * lanes::<S>() as i32).below(band.depths.len() as i32 + 1);
        Self {
            boxes,
            widths: (boxes.is_small & fits).select_ints(boxes.columns, i32::MAX),
            equations: outlines.equations(&boxes),
            planes: DepthPlane::through(points, outlines.doubled_areas().to_floats()),
        }
    }
}

/// What has been drawn so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) pieces: usize,
    pub(super) spans: u64,
    pub(super) tested: u64,
    pub(super) passed: u64,
}

/// The unit at work. It holds its buffers directly, so that their addresses stay in registers.
pub(super) struct Scanner<'a, S: Simd, R> {
    pub(super) simd: S,
    pub(super) rules: R,
    pub(super) band: Band<'a>,
    pub(super) pieces: &'a mut [Piece],
    pub(super) tally: Tally,
}

impl<S: Simd, R: Fn() -> Rules + Copy> Scanner<'_, S, R> {
    #[inline(always)]
    pub(super) fn draw_narrow<const VECTORS: usize>(
        &mut self,
        prepared: &Prepared<S>,
        lane: usize,
    ) {
        let (simd, plane, boxes) = (self.simd, prepared.planes.of_lane(lane), &prepared.boxes);
        let (left, top, width) =
            (boxes.left.lane(lane), boxes.top.lane(lane), prepared.widths.lane(lane));
        let mut edges = prepared.equations.of_lane::<VECTORS>(simd, lane);
        let (mut index, mut row) = (self.band.index(left, top), Ints::splat(simd, top).to_floats());
        for y in top..top + boxes.rows.lane(lane) {
            let (mut inside, mut passed) = (0, 0);
            for vector in 0..VECTORS {
                let offset = vector * lanes::<S>();
                let mut covered = edges.next(vector);
                if vector == VECTORS - 1 {
                    covered = covered & Mask::first(simd, width as usize - offset);
                }
                let depth = plane.at(Floats::counting(simd, left + offset as i32), row);
                inside += covered.bits().count_ones();
                passed |= self.test(index as usize + offset, depth, covered) << offset;
            }
            self.tally.spans += u64::from(inside != 0);
            self.push(Piece { pixel: Pixels::pack(left, y), index, passed }, inside);
            (index, row) = (index + self.band.width as u32, row + 1.0);
        }
    }

    /// [`draw_wide`](Self::draw_wide) in a function of its own, which has all the registers to itself.
    #[inline(always)]
    pub(super) fn draw_apart(&mut self, corners: &[Corner; 3], region: Region) {
        let (band, pieces) = (self.band.reborrow(), &mut *self.pieces);
        let unit = Scanner { band, pieces, ..*self };
        self.tally = enter(
            self.simd,
            #[inline(always)]
            move || unit.draw_wide(corners, region),
        );
    }

    #[inline(always)]
    fn draw_wide(mut self, corners: &[Corner; 3], region: Region) -> Tally {
        const LENGTH: i32 = Piece::LENGTH as i32;
        let plane = &DepthPlane::new(corners);
        let (mut spans, mut count) = ([(0, 0, 0); BAND_ROWS], 0);
        let (mut left, mut right, mut longest) = (i32::MAX, 0, 0);
        walk(
            corners,
            region,
            #[inline(always)]
            |row, columns| {
                spans[count % BAND_ROWS] = (row, columns.start, columns.end);
                count += usize::from(!columns.is_empty());
                (left, right) = (left.min(columns.start), right.max(columns.end));
                longest = longest.max(columns.end - columns.start);
            },
        );
        self.tally.spans += count as u64;
        if longest <= LENGTH {
            let vectors = (longest as usize).div_ceil(lanes::<S>());
            for &(y, start, end) in &spans[..count] {
                self.draw_piece([start, y], end - start, vectors, plane);
            }
            return self.tally;
        }
        // Pieces that start on a cache line load faster.
        left -= left % MOST_LANES as i32;
        while left < right {
            for &(y, start, end) in &spans[..count] {
                let (x, end) = (start.max(left), end.min(left + LENGTH));
                if end - x == LENGTH {
                    self.draw_whole_piece([x, y], plane);
                } else if x < end {
                    let vectors = ((end - x) as usize).div_ceil(lanes::<S>());
                    self.draw_piece([x, y], end - x, vectors, plane);
                }
            }
            left += LENGTH;
        }
        self.tally
    }

    /// The inside of a large triangle needs no mask, and its loop has a fixed length.
    #[inline(always)]
    fn draw_whole_piece(&mut self, [x, y]: [i32; 2], plane: &DepthPlane) {
        let (simd, index) = (self.simd, self.band.index(x, y));
        let (mut columns, row) = (Floats::counting(simd, x), Ints::splat(simd, y).to_floats());
        let mut passed = 0;
        for vector in 0..Piece::LENGTH / lanes::<S>() {
            let (offset, depth) = (vector * lanes::<S>(), plane.at(columns, row));
            passed |= self.test(index as usize + offset, depth, Mask::splat(simd, true)) << offset;
            columns = columns + lanes::<S>() as f32;
        }
        self.push(Piece { pixel: Pixels::pack(x, y), index, passed }, Piece::LENGTH as u32);
    }

    #[inline(always)]
    fn draw_piece(&mut self, [x, y]: [i32; 2], length: i32, vectors: usize, plane: &DepthPlane) {
        let (simd, index) = (self.simd, self.band.index(x, y));
        // At the end of the band the vectors start early, so as to stay inside it.
        let early =
            (index as usize + vectors * lanes::<S>()).saturating_sub(self.band.depths.len());
        let (start, row) = (Ints::splat(simd, x).to_floats(), Ints::splat(simd, y).to_floats());
        let end = Ints::splat(simd, x + length).to_floats();
        let (mut columns, mut passed) = (Floats::counting(simd, x - early as i32), 0);
        for vector in 0..vectors {
            let (offset, depth) = (vector * lanes::<S>(), plane.at(columns, row));
            let covered = columns.at_least(start) & columns.below(end);
            passed |= self.test(index as usize - early + offset, depth, covered) << offset;
            columns = columns + lanes::<S>() as f32;
        }
        let passed = passed >> early;
        self.push(Piece { pixel: Pixels::pack(x, y), index, passed }, length as u32);
    }

    /// Tests one vector of pixels, and returns a bit for each that passed.
    #[inline(always)]
    fn test(&mut self, index: usize, depth: Floats<S>, covered: Mask<S>) -> u64 {
        let depths = &mut self.band.depths[index..index + lanes::<S>()];
        (self.rules)().tests.apply(depths, (self.band.stencils, index), depth, covered).bits()
    }

    #[inline(always)]
    fn push(&mut self, piece: Piece, tested: u32) {
        self.tally.tested += u64::from(tested);
        self.tally.passed += u64::from(piece.passed.count_ones());
        if (self.rules)().is_queued {
            self.pieces[self.tally.pieces] = piece;
            self.tally.pieces += usize::from(piece.passed != 0);
        }
    }
}
