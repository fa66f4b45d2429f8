//! Early Z: triangles go through scan conversion and the stencil and depth tests before anything is
//! shaded. The fragments that pass wait in the [`FragmentQueue`].

use super::depth_stencil::DepthStencilUnit;
use super::queue::{FragmentQueue, QueuedTriangle};
use super::scan::{NarrowSetup, ScanCounts, ScanMode, Scanner};
use crate::frame::{BAND_ROWS, Band};
use crate::pipeline::command::derived::{DerivedState, ZMode};
use crate::pipeline::counters::Counters;
use crate::pipeline::geometry::bin::{Bins, PREFETCH_DISTANCE, TriangleId};
use crate::pipeline::screen::viewport::Region;
use crate::simd::{Simd, lanes, vectorized};

/// Triangles that follow each other in one bin, and share a state.
#[derive(Clone, Copy)]
pub(crate) struct TriangleList<'a> {
    pub(crate) state: &'a DerivedState<'a>,
    pub(crate) bins: &'a Bins,
    pub(crate) job: u32,
    pub(crate) indices: &'a [u32],
}

/// Draws triangles into the z-buffer and the queue until that is full. Returns how many it took.
pub(crate) fn rasterize(
    list: TriangleList,
    band: &mut Band,
    queue: &mut FragmentQueue,
    counters: &mut Counters,
) -> usize {
    let state = list.state;
    let is_late = state.z_mode == ZMode::Late;
    let tests = DepthStencilUnit::of(state);
    let mode = ScanMode {
        tests: if is_late { tests.conservative() } else { tests },
        is_queued: state.z_mode != ZMode::DepthOnly,
    };
    let passed_before = counters.fragments_passed;
    macro_rules! enqueue_under {
        ($mode:expr) => {
            vectorized!(state.set, |simd| enqueue(simd, list, || $mode, band, queue, counters))
        };
    }
    let taken = match mode {
        ScanMode::SOLID => enqueue_under!(ScanMode::SOLID),
        ScanMode::BLENDED => enqueue_under!(ScanMode::BLENDED),
        ScanMode::SHADOW => enqueue_under!(ScanMode::SHADOW),
        _ => enqueue_under!(mode),
    };
    if is_late {
        // They are counted when they pass the late tests.
        counters.fragments_passed = passed_before;
    }
    taken
}

/// The mode comes from a function, so that a constant one compiles to loops with no decisions in them.
#[inline(always)]
fn enqueue<S: Simd>(
    simd: S,
    list: TriangleList,
    mode: impl Fn() -> ScanMode + Copy,
    band: &mut Band,
    queue: &mut FragmentQueue,
    counters: &mut Counters,
) -> usize {
    let TriangleList { state, bins, job, indices } = list;
    let region = state.region.within(Region {
        top: band.top,
        bottom: band.top + BAND_ROWS as i32,
        ..state.region
    });
    let mut unit = Scanner {
        simd,
        mode,
        band: band.reborrow(),
        span_masks: &mut queue.span_masks,
        counts: ScanCounts { span_masks: queue.length, ..ScanCounts::default() },
    };
    let mut taken = 0;
    for round in indices.chunks(lanes::<S>()) {
        taken += round.len();
        indices[taken..].iter().take(PREFETCH_DISTANCE).for_each(|&ahead| bins.prefetch(ahead));
        let setup = NarrowSetup::new(simd, bins, round, region, &unit.band);
        for (lane, &index) in round.iter().enumerate() {
            let first_span = unit.counts.span_masks;
            match setup.widths.lane(lane) as usize {
                width if width <= lanes::<S>() => unit.draw_narrow::<1>(&setup, lane),
                width if width <= 2 * lanes::<S>() => unit.draw_narrow::<2>(&setup, lane),
                _ => unit.draw_wide_outlined(&bins.triangles[index as usize].vertices, region),
            }
            if unit.counts.span_masks > first_span {
                queue.triangles.push(QueuedTriangle {
                    triangle: TriangleId { job, index },
                    end: unit.counts.span_masks as u32,
                    is_opaque: state.z_mode == ZMode::EarlyOpaque,
                });
            }
        }
        if FragmentQueue::is_full(unit.counts.span_masks) {
            break;
        }
    }
    queue.length = unit.counts.span_masks;
    counters.spans += unit.counts.spans;
    counters.fragments_tested += unit.counts.tested;
    counters.fragments_passed += unit.counts.passed;
    taken
}
