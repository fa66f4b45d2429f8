//! Replaying one pixel: each triangle goes through all the units alone, and the buffers are read
//! before and after it.

use super::band_worker::{BandWork, BandWorker};
use crate::frame::Band;
use crate::pipeline::debug::pixel_event::{Contents, Fate, PixelEvent};
use crate::pipeline::geometry::bin::{Binned, TriangleId};
use crate::pipeline::raster::a_buffer::{SortKey, sort_far_to_near};
use crate::pipeline::raster::depth_stencil::DepthStencilUnit;
use crate::pipeline::raster::walk::walk;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::state::depth_stencil::DepthTest;
use crate::simd::{Floats, Mask, plain};

/// The pixel must lie in the band.
pub(crate) fn replay_pixel(
    worker: &mut BandWorker,
    work: &BandWork,
    pixel: [u32; 2],
    band: &mut Band,
) {
    let binned = &work.binned;
    let Some(observer) = work.observer else { return };
    let place = band.index(pixel[0] as i32, pixel[1] as i32) as usize;
    let contents = |band: &Band| Contents::at(place, band.colors, band.depths, band.stencils);
    let group_of = |id: &TriangleId| binned.draw(binned.triangle(*id)).state.z_mode.sort_group();
    let covering = covering(binned, band.number());
    for ids in covering.chunk_by(|a, b| group_of(a).is_some() && group_of(a) == group_of(b)) {
        let mut order = Vec::from_iter(0..ids.len() as u32);
        sort_far_to_near(&mut order, |number| {
            SortKey::of(binned.triangle(ids[number as usize]))(pixel)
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
            let depth = DepthPlane::new(&triangle.vertices).at_pixel(pixel);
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
                fate: if has_passed { Fate::Passed } else { failed_test(tests, depth, before) },
                before,
                after: contents(band),
            });
        }
    }
}

/// Those of a band's triangles that cover the one pixel which is drawn, in the order of submission.
fn covering(binned: &Binned, band: usize) -> Vec<TriangleId> {
    let covers = |id: &TriangleId| {
        let triangle = binned.triangle(*id);
        let mut covers = false;
        let region = binned.draw(triangle).state.region;
        walk(&triangle.vertices, region, |_, columns| covers |= !columns.is_empty());
        covers
    };
    let in_band = binned.bins.iter().zip(0..).flat_map(|(bins, job)| {
        bins.in_band(band).iter().map(move |&index| TriangleId { job, index })
    });
    in_band.filter(covers).collect()
}

/// The test that a fragment failed, found by putting it to each alone on a copy of the pixel.
fn failed_test(tests: DepthStencilUnit, depth: f32, before: Contents) -> Fate {
    let passes = |tests: DepthStencilUnit| {
        let depths = &mut [before.depth];
        let stencils = &mut [before.stencil.unwrap_or(0)];
        tests
            .apply(depths, stencils, 0, Floats::splat(plain(), depth), Mask::first(plain(), 1))
            .any()
    };
    if !passes(DepthStencilUnit { depth: DepthTest::OFF, ..tests }) {
        Fate::Stencil
    } else if !passes(tests) {
        Fate::Depth
    } else {
        Fate::Alpha
    }
}
