//! Early Z: triangles go through scan conversion and the stencil and depth tests before anything is
//! shaded. The fragments that pass wait in the [`FragmentQueue`].
//!
//! If shading may discard a fragment, the early test writes nothing, and a late one follows. That is
//! needless where no fragment would change the z-buffer anyway: if writes are off, or if a later pass
//! over the same surfaces brings the very depths that are stored.

use super::depth_stencil::DepthStencilUnit;
use super::multisample::{SampleTarget, draw_in_tiles};
use super::queue::{FragmentQueue, QueuedTriangle};
use super::scan::{NarrowSetup, ScanCounts, ScanMode, Scanner};
use super::stamps::{STAMP_TRIANGLE_WIDTH, StampScanner};
use crate::frame::Band;
use crate::pipeline::command::z_mode::ZMode;
use crate::pipeline::counters::Counters;
use crate::pipeline::geometry::bin::{PREFETCH_DISTANCE, TriangleList};
use crate::pipeline::state::depth_stencil::DepthTest;
use crate::simd::{Simd, lanes, vectorized};

pub(crate) struct Rasterized {
    /// How many of the triangles were taken.
    pub(crate) count: usize,
    /// Whether their fragments must go through the stencil and depth tests again after shading.
    pub(crate) needs_late_z: bool,
}

/// Draws triangles into the z-buffer and the queue until that is full.
pub(crate) fn rasterize(
    list: TriangleList,
    band: &mut Band,
    queue: &mut FragmentQueue,
    counters: &mut Counters,
) -> Rasterized {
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
        watches_depths: is_late && tests.depth.write,
        samples: band.samples,
    };
    // The closure owns the mode. One that is borrowed would be read again after every store.
    macro_rules! run {
        ($scan:ident, $mode:expr) => {
            vectorized!(state.set, |simd| $scan(simd, list, move || $mode, band, queue))
        };
    }
    let depth = mode.tests.depth;
    let has_no_stencil = mode.tests.stencil.is_none();
    let (count, counts) = match (mode, band.samples) {
        (ScanMode::SOLID, _) => run!(enqueue, ScanMode::SOLID),
        (ScanMode::BLENDED, _) => run!(enqueue, ScanMode::BLENDED),
        (ScanMode::SHADOW, _) => run!(enqueue, ScanMode::SHADOW),
        (ScanMode::SOLID_4X, _) => run!(enqueue_multisampled, ScanMode::SOLID_4X),
        (ScanMode::REVERSED_4X, _) => run!(enqueue_multisampled, ScanMode::REVERSED_4X),
        _ if mode == ScanMode::fixed24(depth) => run!(enqueue, ScanMode::fixed24(depth)),
        (_, 1) if has_no_stencil => run!(enqueue, mode.without_stencil()),
        (_, 1) => run!(enqueue, mode),
        (_, 4) if has_no_stencil => {
            run!(enqueue_multisampled, ScanMode { samples: 4, ..mode.without_stencil() })
        }
        (_, 4) => run!(enqueue_multisampled, ScanMode { samples: 4, ..mode }),
        _ => run!(enqueue_multisampled, mode),
    };
    queue.length = counts.span_masks;
    counters.spans += counts.spans;
    counters.fragments_tested += counts.tested;
    // Those that shading may discard are counted after it.
    counters.fragments_passed += if is_late { 0 } else { counts.passed };
    let is_final = tests.only_tightens() && state.pixels.is_none() && !counts.has_new_depths;
    Rasterized { count, needs_late_z: is_late && !is_final }
}

/// The mode comes from a function, so that a constant one compiles to loops with no decisions in them.
#[inline(always)]
fn enqueue<S: Simd>(
    simd: S,
    list: TriangleList,
    mode: impl Fn() -> ScanMode + Copy,
    band: &mut Band,
    queue: &mut FragmentQueue,
) -> (usize, ScanCounts) {
    let region = list.state.region.in_band(band);
    let counts = ScanCounts::starting_at(queue);
    let span_masks = &mut queue.span_masks;
    let mut unit = Scanner { simd, mode, band: band.reborrow(), span_masks, counts };
    let mut taken = 0;
    while let Some(round) = next_round::<S>(&list, &mut taken, unit.counts) {
        let setup = NarrowSetup::new(simd, &list, round, &unit.band);
        for (lane, &index) in round.iter().enumerate() {
            let first_span = unit.counts.span_masks;
            match setup.widths.lane(lane) as usize {
                width if width <= lanes::<S>() => unit.draw_narrow::<1>(&setup, lane),
                width if width <= 2 * lanes::<S>() => unit.draw_narrow::<2>(&setup, lane),
                _ => unit.draw_wide_outlined(&list.bins.triangles[index as usize].vertices, region),
            }
            if unit.counts.span_masks > first_span {
                queue.triangles.push(QueuedTriangle::new(&list, index, unit.counts.span_masks));
            }
        }
    }
    (taken, unit.counts)
}

/// The same for several samples in each pixel.
#[inline(always)]
fn enqueue_multisampled<S: Simd>(
    simd: S,
    list: TriangleList,
    mode: impl Fn() -> ScanMode + Copy,
    band: &mut Band,
    queue: &mut FragmentQueue,
) -> (usize, ScanCounts) {
    let positions = &list.state.samples;
    debug_assert_eq!(positions.count, band.samples);
    let region = list.state.region.in_band(band);
    let mut stamps = StampScanner::new(simd, mode, positions, band);
    let mut target = SampleTarget {
        counts: ScanCounts::starting_at(queue),
        band: band.reborrow(),
        span_masks: &mut queue.span_masks,
        sample_masks: &mut queue.sample_masks,
    };
    let mut taken = 0;
    while let Some(round) = next_round::<S>(&list, &mut taken, target.counts) {
        let setup = NarrowSetup::new(simd, &list, round, &target.band);
        for (lane, &index) in round.iter().enumerate() {
            let first_span = target.counts.span_masks;
            if setup.widths.lane(lane) <= STAMP_TRIANGLE_WIDTH {
                stamps.draw(&setup, lane, &mut target);
            } else {
                let vertices = &list.bins.triangles[index as usize].vertices;
                draw_in_tiles(simd, mode, positions, vertices, region, &mut target);
            }
            if target.counts.span_masks > first_span {
                queue.triangles.push(QueuedTriangle::new(&list, index, target.counts.span_masks));
            }
        }
    }
    (taken, target.counts)
}

/// Takes a vector of triangles, and prefetches the next. `None` at the end, or if the queue is full.
#[inline(always)]
fn next_round<'a, S: Simd>(
    list: &TriangleList<'a>,
    taken: &mut usize,
    counts: ScanCounts,
) -> Option<&'a [u32]> {
    let round = list.indices[*taken..].chunks(lanes::<S>()).next()?;
    if FragmentQueue::is_full(counts.span_masks) {
        return None;
    }
    *taken += round.len();
    for &ahead in list.indices[*taken..].iter().take(PREFETCH_DISTANCE) {
        list.bins.prefetch(ahead);
    }
    Some(round)
}
