//! Finding what is visible before anything is shaded: from triangles to spans, through the stencil
//! and depth tests, into the [`Queue`].

use super::Counters;
use super::bin::{Bins, LOOK_AHEAD};
use super::context::{Program, Route};
use super::geometry::TriangleId;
use super::queue::{Queue, Waiting};
use super::scan::{Prepared, Rules, Scanner, Tally};
use super::viewport::Region;
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{Simd, lanes};

/// Triangles that follow each other in one bin, and share a state.
#[derive(Clone, Copy)]
pub(super) struct Work<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) bins: &'a Bins,
    pub(super) job: u32,
    pub(super) indices: &'a [u32],
}

/// Draws triangles into the z-buffer and the queue until that is full. Returns how many it took.
///
/// The rules come from a function, so that constant ones compile to loops with no decisions in them.
#[inline(always)]
pub(super) fn enqueue<S: Simd>(
    simd: S,
    work: Work,
    rules: impl Fn() -> Rules + Copy,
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
    let mut unit = Scanner {
        simd,
        rules,
        band: band.reborrow(),
        pieces: &mut queue.pieces,
        tally: Tally { pieces: queue.length, ..Tally::default() },
    };
    let mut taken = 0;
    for round in indices.chunks(lanes::<S>()) {
        taken += round.len();
        indices[taken..].iter().take(LOOK_AHEAD).for_each(|&ahead| bins.prefetch(ahead));
        let prepared = Prepared::new(simd, bins, round, region, &unit.band);
        for (lane, &index) in round.iter().enumerate() {
            let first_piece = unit.tally.pieces;
            match prepared.widths.lane(lane) as usize {
                width if width <= lanes::<S>() => unit.draw_narrow::<1>(&prepared, lane),
                width if width <= 2 * lanes::<S>() => unit.draw_narrow::<2>(&prepared, lane),
                _ => unit.draw_apart(&bins.triangles[index as usize].corners, region),
            }
            if unit.tally.pieces > first_piece {
                queue.triangles.push(Waiting {
                    triangle: TriangleId { job, index },
                    end: unit.tally.pieces as u32,
                    is_opaque: program.route == Route::Opaque,
                });
            }
        }
        if Queue::is_full(unit.tally.pieces) {
            break;
        }
    }
    queue.length = unit.tally.pieces;
    counters.spans += unit.tally.spans;
    counters.fragments_tested += unit.tally.tested;
    counters.fragments_passed += unit.tally.passed;
    taken
}
