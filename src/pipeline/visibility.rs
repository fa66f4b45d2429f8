//! Finding what is visible before anything is shaded: from triangles to spans, through the stencil
//! and depth tests, into the [`Queue`].

use super::Counters;
use super::bin::{Bins, LOOK_AHEAD};
use super::context::{Program, Route};
use super::depth_plane::DepthPlane;
use super::depth_stencil::Tests;
use super::geometry::TriangleId;
use super::narrow::{Boxes, Equations, Outlines};
use super::queue::{Piece, Queue, Waiting};
use super::viewport::{Corner, Region};
use super::walk::walk;
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{Floats, Ints, MOST_LANES, Mask, Simd, lanes};

/// Triangles that follow each other in one bin, and share a state.
#[derive(Clone, Copy)]
pub(super) struct Work<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) bins: &'a Bins,
    pub(super) job: u32,
    pub(super) indices: &'a [u32],
}

/// Draws triangles into the z-buffer and the queue until that is full. Returns how many it took.
#[inline(always)]
pub(super) fn enqueue<S: Simd>(
    simd: S,
    work: Work,
    tests: Tests,
    band: &mut Band,
    queue: &mut Queue,
    counters: &mut Counters,
) -> usize {
    let Work { program, bins, job, indices } = work;
    let region = program.region.within(Region {
        top: band.top,
        bottom: band.top + BAND_ROWS as i32,
        ..program.region
    });
    let mut unit = Visibility {
        simd,
        tests,
        route: program.route,
        band: band.reborrow(),
        owners: &mut queue.owners,
        pieces: &mut queue.pieces,
        length: queue.length,
        owner: 0,
        counters: Counters::default(),
    };
    let mut taken = 0;
    for round in indices.chunks(lanes::<S>()) {
        taken += round.len();
        indices[taken..].iter().take(LOOK_AHEAD).for_each(|&ahead| bins.prefetch(ahead));
        let prepared = Prepared::new(simd, bins, round, region);
        for (lane, &index) in round.iter().enumerate() {
            let first_piece = unit.length;
            unit.owner = queue.triangles.len() as i32;
            match prepared.widths.lane(lane) as usize {
                width if width <= lanes::<S>() => unit.draw_narrow::<1>(&prepared, lane),
                width if width <= 2 * lanes::<S>() => unit.draw_narrow::<2>(&prepared, lane),
                _ => unit.draw_wide(&bins.triangles[index as usize].corners, region),
            }
            if unit.length > first_piece {
                queue
                    .triangles
                    .push(Waiting { triangle: TriangleId { job, index }, end: unit.length as u32 });
            }
        }
        if Queue::is_full(unit.length) {
            break;
        }
    }
    queue.length = unit.length;
    *counters += unit.counters;
    taken
}

/// A vector of triangles, set up for drawing as narrow ones.
struct Prepared<S: Simd> {
    boxes: Boxes<S>,
    /// Of the boxes; huge where a triangle is not small, and the rest then means nothing.
    widths: Ints<S>,
    equations: Equations<S>,
    planes: DepthPlane<Floats<S>>,
}

impl<S: Simd> Prepared<S> {
    #[inline(always)]
    fn new(simd: S, bins: &Bins, indices: &[u32], region: Region) -> Self {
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
        Self {
            boxes,
            widths: boxes.is_small.select_ints(boxes.columns, i32::MAX),
            equations: outlines.equations(&boxes),
            planes: DepthPlane::through(points, outlines.doubled_areas().to_floats()),
        }
    }
}

/// The unit at work. It holds its buffers directly, so that their addresses stay in registers.
struct Visibility<'a, S: Simd> {
    simd: S,
    tests: Tests,
    route: Route,
    band: Band<'a>,
    owners: &'a mut [u32],
    pieces: &'a mut [Piece],
    length: usize,
    owner: i32,
    counters: Counters,
}

impl<S: Simd> Visibility<'_, S> {
    #[inline(always)]
    fn draw_narrow<const VECTORS: usize>(&mut self, prepared: &Prepared<S>, lane: usize) {
        let (simd, plane, boxes) = (self.simd, prepared.planes.of_lane(lane), &prepared.boxes);
        let (left, top, width) =
            (boxes.left.lane(lane), boxes.top.lane(lane), prepared.widths.lane(lane));
        let mut edges = prepared.equations.of_lane::<VECTORS>(simd, lane);
        let (mut index, mut row) = (self.band.index(left, top), Ints::splat(simd, top).to_floats());
        for y in top..top + boxes.rows.lane(lane) {
            let (mut inside, mut passed) = (0, 0);
            for vector in 0..VECTORS {
                let offset = vector * lanes::<S>();
                let covered = edges.next(vector) & Mask::first(simd, width as usize - offset);
                let depth = plane.at(Floats::counting(simd, left + offset as i32), row);
                inside |= covered.bits() << offset;
                passed |= self.test(index + offset as u32, depth, covered) << offset;
            }
            self.counters.spans += u64::from(inside != 0);
            self.push(Piece { x: left as u16, y: y as u16, index, passed }, inside.count_ones());
            (index, row) = (index + self.band.width as u32, row + 1.0);
        }
    }

    #[inline(always)]
    fn draw_wide(&mut self, corners: &[Corner; 3], region: Region) {
        let plane = &DepthPlane::new(corners);
        let (mut spans, mut count) = ([(0, 0, 0); BAND_ROWS], 0);
        let (mut left, mut right) = (i32::MAX, 0);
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
        self.counters.spans += count as u64;
        // Pieces that start on a cache line load faster.
        left -= left % MOST_LANES as i32;
        while left < right {
            for &(y, start, end) in &spans[..count] {
                let (x, end) = (start.max(left), end.min(left + Piece::LENGTH as i32));
                if x < end {
                    self.draw_piece(x, y, (end - x) as usize, plane);
                }
            }
            left += Piece::LENGTH as i32;
        }
    }

    #[inline(always)]
    fn draw_piece(&mut self, x: i32, y: i32, length: usize, plane: &DepthPlane) {
        let (index, row) = (self.band.index(x, y), Floats::splat(self.simd, y as f32));
        let (mut columns, end) = (Floats::counting(self.simd, x), (x + length as i32) as f32);
        let (mut passed, mut offset) = (0, 0);
        if length == Piece::LENGTH {
            // The inside of a large triangle needs no mask, and its loop has a fixed length.
            for vector in 0..Piece::LENGTH / lanes::<S>() {
                let offset = vector * lanes::<S>();
                passed |= self.test(
                    index + offset as u32,
                    plane.at(columns + offset as f32, row),
                    Mask::splat(self.simd, true),
                ) << offset;
            }
            offset = length;
        }
        while offset < length {
            passed |= self.test(index + offset as u32, plane.at(columns, row), columns.below(end))
                << offset;
            (columns, offset) = (columns + lanes::<S>() as f32, offset + lanes::<S>());
        }
        self.push(Piece { x: x as u16, y: y as u16, index, passed }, length as u32);
    }

    /// Tests one vector of pixels, and returns a bit for each that passed.
    #[inline(always)]
    fn test(&mut self, index: u32, depth: Floats<S>, covered: Mask<S>) -> u64 {
        let passes = self.tests.apply(&mut self.band, index as usize, depth, covered);
        if self.route == Route::Opaque {
            Ints::splat(self.simd, self.owner).store_where(passes, self.owners, index as usize);
        }
        passes.bits()
    }

    #[inline(always)]
    fn push(&mut self, piece: Piece, tested: u32) {
        self.counters.fragments_tested += u64::from(tested);
        self.counters.fragments_passed += u64::from(piece.passed.count_ones());
        if self.route != Route::DepthOnly {
            self.pieces[self.length] = piece;
            self.length += usize::from(piece.passed != 0);
        }
    }
}
