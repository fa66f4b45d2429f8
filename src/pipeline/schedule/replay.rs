//! Replaying one sample of a pixel: each triangle goes through all the units alone, and the buffers are read
//! before and after it.

use super::band_worker::{BandWork, BandWorker};
use crate::frame::Band;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::run_mode::PixelSample;
use crate::pipeline::debug::pixel_event::{Contents, Fate, PixelEvent};
use crate::pipeline::geometry::bin::{Binned, Triangle, TriangleId};
use crate::pipeline::raster::a_buffer::{SortKey, sort_far_to_near};
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::raster::depth_stencil::{DepthStencilUnit, SampleRun};
use crate::pipeline::raster::walk::walk;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::viewport::ScreenVertex;
use crate::pipeline::state::depth_stencil::DepthTest;
use crate::pipeline::state::pixels::PixelImage;
use crate::simd::{Floats, Mask, plain};

/// The pixel must lie in the band.
pub(crate) fn replay_pixel(
    worker: &mut BandWorker,
    work: &BandWork,
    replayed: PixelSample,
    band: &mut Band,
) {
    let binned = &work.binned;
    let Some(observer) = work.observer else { return };
    let PixelSample { pixel, sample } = replayed;
    let index = band.index(pixel[0] as i32, pixel[1] as i32) as usize;
    let place = sample * band.plane_length + index;
    let offset_in =
        |triangle: &Triangle| binned.draw(triangle).state.samples.offset_in_pixels(sample);
    let contents = |band: &Band| Contents::of(band, index, sample);
    let group_of = |id: &TriangleId| binned.draw(binned.triangle(*id)).state.z_mode.sort_group();
    let covering = covering(binned, band.number(), sample);
    for ids in covering.chunk_by(|a, b| group_of(a).is_some() && group_of(a) == group_of(b)) {
        let mut order = Vec::from_iter(0..ids.len() as u32);
        sort_far_to_near(&mut order, |number| {
            let triangle = binned.triangle(ids[number as usize]);
            SortKey::of(triangle)(pixel, offset_in(triangle))
        });
        // All of a sort group's fragments are tested before the first writes its depth.
        let tested_against = band.depths[place];
        for id in order.into_iter().map(|number| ids[number as usize]) {
            let triangle = binned.triangle(id);
            let draw = binned.draw(triangle);
            let before = contents(band);
            band.depths[place] = tested_against;
            let has_passed = worker.draw_alone(work, id, band);
            if group_of(&id).is_some() {
                band.depths[place] = band.depths[place].min(before.depth);
            }
            let tests = DepthStencilUnit::of(draw.state);
            let batch = worker.latest_batch();
            let depth = match draw.state.pixels.map(|pixels| &pixels.image) {
                Some(PixelImage::DepthStencil(Some(_), _)) => batch.depths.0[0],
                _ => DepthPlane::new(&triangle.vertices).at_sample(pixel, offset_in(triangle)),
            };
            let depth = Floats::apply_to_one(depth, |depth| tests.format.round(depth));
            observer.event(PixelEvent {
                order: (draw.command.number, triangle.number),
                label: draw.command.label,
                number: triangle.number,
                side: triangle.side,
                vertices: triangle
                    .vertices
                    .map(|vertex| draw.state.transform.viewport.in_pixels(vertex)),
                depth,
                fate: if has_passed {
                    Fate::Passed
                } else {
                    failed_test(draw.state, batch, depth, before)
                },
                before,
                after: contents(band),
            });
        }
    }
    observer.replayed(contents(band));
}

/// Those of a band's triangles that cover a sample of the one pixel which is drawn, in the order of submission.
fn covering(binned: &Binned, band: usize, sample: usize) -> Vec<TriangleId> {
    let covers = |id: &TriangleId| {
        let triangle = binned.triangle(*id);
        let mut covers = false;
        let state = binned.draw(triangle).state;
        let offset = state.samples.offset(sample);
        let shifted = triangle.vertices.map(|vertex| ScreenVertex {
            x: vertex.x - offset.x,
            y: vertex.y - offset.y,
            ..vertex
        });
        walk(&shifted, state.region, |_, columns| covers |= !columns.is_empty());
        covers && state.samples.mask != 0
    };
    let in_band = binned.bins.iter().zip(0..).flat_map(|(bins, job)| {
        bins.in_band(band).iter().map(move |&index| TriangleId { job, index })
    });
    in_band.filter(covers).collect()
}

/// The test that a fragment failed, found by putting it to each alone on a copy of the pixel.
fn failed_test(state: &DerivedState, batch: &Batch, depth: f32, before: Contents) -> Fate {
    let tests = DepthStencilUnit::of(state);
    let passes = |tests: DepthStencilUnit| {
        let depths = &mut [before.depth];
        let stencils = &mut [before.stencil.unwrap_or(0)];
        let samples = &mut SampleRun { depths, stencils, index: 0 };
        tests.apply(samples, Floats::splat(plain(), depth), Mask::first(plain(), 1)).passed.any()
    };
    if !passes(DepthStencilUnit { depth: DepthTest::OFF, ..tests }) {
        Fate::Stencil
    } else if !passes(tests) {
        Fate::Depth
    } else if state.has_coverage_mask() && batch.kept.0[0].to_bits() == 0 {
        Fate::Coverage
    } else if state.output.alpha_test.is_none() {
        Fate::AlphaToCoverage
    } else {
        Fate::Alpha
    }
}
