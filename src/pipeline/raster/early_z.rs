//! Early Z: triangles go through scan conversion and the stencil and depth tests before anything is
//! shaded. The fragments that pass wait in the [`FragmentQueue`].

use super::depth_stencil::DepthStencilUnit;
use super::multisample::enqueue_multisampled;
use super::queue::{FragmentQueue, QueuedTriangle};
use super::scan::{NarrowSetup, ScanCounts, ScanMode, Scanner};
use crate::frame::Band;
use crate::pipeline::command::derived::ZMode;
use crate::pipeline::counters::Counters;
use crate::pipeline::geometry::bin::{PREFETCH_DISTANCE, TriangleList};
use crate::pipeline::state::depth_stencil::DepthTest;
use crate::simd::{Simd, lanes, vectorized};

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
        tests: match (is_late, state.pixels) {
            (false, _) => tests,
            (true, None) => tests.conservative(),
            // An image may bring depths of its own.
            (true, Some(_)) => DepthStencilUnit { depth: DepthTest::OFF, stencil: None, ..tests },
        },
        is_queued: state.z_mode != ZMode::DepthOnly,
    };
    let passed_before = counters.fragments_passed;
    macro_rules! run {
        ($scan:ident, $mode:expr) => {
            vectorized!(state.set, |simd| $scan(simd, list, || $mode, band, queue, counters))
        };
    }
    let has_no_stencil = mode.tests.stencil.is_none();
    let taken = match (mode, band.samples) {
        (ScanMode::SOLID, 1) => run!(enqueue, ScanMode::SOLID),
        (ScanMode::BLENDED, 1) => run!(enqueue, ScanMode::BLENDED),
        (ScanMode::SHADOW, 1) => run!(enqueue, ScanMode::SHADOW),
        (_, 1) if has_no_stencil => run!(enqueue, mode.without_stencil()),
        (_, 1) => run!(enqueue, mode),
        (ScanMode::SOLID, _) => run!(enqueue_multisampled, ScanMode::SOLID),
        _ if has_no_stencil => run!(enqueue_multisampled, mode.without_stencil()),
        _ => run!(enqueue_multisampled, mode),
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
    let TriangleList { state, bins, indices, .. } = list;
    let region = state.region.in_band(band);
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
                queue.triangles.push(QueuedTriangle::new(&list, index, unit.counts.span_masks));
            }
        }
        if FragmentQueue::is_full(unit.counts.span_masks) {
            break;
        }
    }
    let counts = unit.counts;
    counts.add_to(queue, counters);
    taken
}
