//! Finding what is visible before anything is shaded: from triangles to spans, through the stencil
//! and depth tests, into the [`Queue`].

use super::Counters;
use super::bin::{Bins, LOOK_AHEAD};
use super::context::{Program, Route};
use super::depth_stencil::{DepthPlane, Tests};
use super::geometry::TriangleId;
use super::narrow::{self, Edges};
use super::queue::{Piece, Queue, Waiting};
use super::viewport::{Corner, Region};
use super::walk::walk;
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{Floats, Ints, Mask, Simd, lanes};

/// Spans are cut to this many pixels, one for each bit of a mask. A wide triangle is queued column
/// by column, so that a batch covers a compact patch of its texture.
const PIECE: i32 = u64::BITS as i32;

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
    while taken < indices.len() && !Queue::is_full(unit.length) {
        let (index, first_piece) = (indices[taken], unit.length);
        if let Some(&ahead) = indices.get(taken + LOOK_AHEAD) {
            bins.prefetch(ahead);
        }
        unit.owner = queue.triangles.len() as i32;
        unit.draw(&bins.triangles[index as usize].corners, region);
        if unit.length > first_piece {
            queue
                .triangles
                .push(Waiting { triangle: TriangleId { job, index }, end: unit.length as u32 });
        }
        taken += 1;
    }
    queue.length = unit.length;
    *counters += unit.counters;
    taken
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
    fn draw(&mut self, corners: &[Corner; 3], region: Region) {
        let (around, plane) = (Region::around(corners), DepthPlane::new(corners));
        let samples = around.within(region);
        let width = if narrow::is_small(around) {
            (samples.right - samples.left) as usize
        } else {
            usize::MAX
        };
        if width <= lanes::<S>() {
            self.draw_narrow::<1>(corners, samples, &plane);
        } else if width <= 2 * lanes::<S>() {
            self.draw_narrow::<2>(corners, samples, &plane);
        } else {
            self.draw_wide(corners, samples, &plane);
        }
    }

    #[inline(always)]
    fn draw_narrow<const VECTORS: usize>(
        &mut self,
        corners: &[Corner; 3],
        samples: Region,
        plane: &DepthPlane,
    ) {
        let mut edges = Edges::<S, VECTORS>::new(self.simd, corners, samples);
        let (mut index, mut row) = (
            self.band.index(samples.left, samples.top),
            Floats::splat(self.simd, samples.top as f32),
        );
        for y in samples.top..samples.bottom {
            let (mut inside, mut passed) = (0, 0);
            for vector in 0..VECTORS {
                let offset = vector * lanes::<S>();
                let x = samples.left + offset as i32;
                let covered =
                    edges.next(vector) & Mask::first(self.simd, (samples.right - x) as usize);
                let depth = plane.at(Floats::counting(self.simd, x), row);
                inside |= covered.bits() << offset;
                passed |= self.test(index + offset as u32, depth, covered) << offset;
            }
            self.counters.spans += u64::from(inside != 0);
            self.push(
                Piece { x: samples.left as u16, y: y as u16, index, passed },
                inside.count_ones(),
            );
            (index, row) = (index + self.band.width as u32, row + 1.0);
        }
    }

    #[inline(always)]
    fn draw_wide(&mut self, corners: &[Corner; 3], samples: Region, plane: &DepthPlane) {
        let (mut spans, mut count) = ([(0, 0, 0); BAND_ROWS], 0);
        let (mut left, mut right) = (i32::MAX, 0);
        walk(
            corners,
            samples,
            #[inline(always)]
            |row, columns| {
                spans[count % BAND_ROWS] = (row, columns.start, columns.end);
                count += usize::from(!columns.is_empty());
                (left, right) = (left.min(columns.start), right.max(columns.end));
            },
        );
        self.counters.spans += count as u64;
        while left < right {
            for &(y, start, end) in &spans[..count] {
                let (x, end) = (start.max(left), end.min(left + PIECE));
                if x < end {
                    self.draw_piece(x, y, (end - x) as usize, plane);
                }
            }
            left += PIECE;
        }
    }

    #[inline(always)]
    fn draw_piece(&mut self, x: i32, y: i32, length: usize, plane: &DepthPlane) {
        let (index, row) = (self.band.index(x, y), Floats::splat(self.simd, y as f32));
        let (mut columns, end) = (Floats::counting(self.simd, x), (x + length as i32) as f32);
        let (mut passed, mut offset) = (0, 0);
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
