//! Replaying one pixel: each triangle goes through all the units alone, and the buffers are read
//! before and after it.

use serde::Serialize;

use super::a_buffer::{SortKey, sort_far_to_near};
use super::bin::Triangle;
use super::depth_plane::DepthPlane;
use super::depth_stencil::Tests;
use super::geometry::{Binned, TriangleId};
use super::raster::Rasterizer;
use super::varying::Side;
use super::visibility::Work;
use super::walk::walk;
use super::{Counters, DepthTest, Label, Observer};
use crate::frame::{BAND_ROWS, Band, Frame};
use crate::simd::{Floats, Mask, plain};

/// What the buffers hold at one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// Red, green, blue and alpha, as in [`Frame::pixel`](crate::Frame::pixel).
    pub color: [u8; 4],
    /// The z-buffer.
    pub depth: f32,
    /// The stencil buffer, if the pass uses it.
    pub stencil: Option<u8>,
}

impl Contents {
    /// The pixel must lie in the frame.
    pub(crate) fn of(frame: &Frame, [x, y]: [u32; 2]) -> Self {
        let place = y as usize * frame.size()[0] as usize + x as usize;
        Self::at(place, frame.colors(), frame.depths(), frame.stencils().unwrap_or_default())
    }

    fn at(place: usize, colors: &[u32], depths: &[f32], stencils: &[u8]) -> Self {
        Self {
            color: colors[place].to_le_bytes(),
            depth: depths[place],
            stencil: stencils.get(place).copied(),
        }
    }
}

/// What became of a triangle at one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fate {
    /// It shows the side that is left out.
    Culled,
    /// This point of it is before the near plane, beyond the far plane, or cut off by a clip plane.
    Clipped,
    /// The pixel is outside its scissor rectangle.
    Scissor,
    /// It failed the alpha test.
    Alpha,
    /// It failed the stencil test.
    Stencil,
    /// It failed the depth test.
    Depth,
    /// It passed every test, and was written.
    Passed,
}

/// A triangle's turn at the pixel.
pub(crate) struct Trial {
    /// Its draw's place in the pass, and its own in the draw.
    pub(crate) order: (u32, u32),
    pub(crate) label: Option<Label>,
    /// Its place in its mesh.
    pub(crate) number: u32,
    pub(crate) side: Side,
    /// x and y in pixels, and the depth.
    pub(crate) corners: [[f32; 3]; 3],
    pub(crate) depth: f32,
    pub(crate) fate: Fate,
    pub(crate) before: Contents,
    pub(crate) after: Contents,
}

impl Rasterizer {
    pub(super) fn trace(
        &mut self,
        binned: Binned,
        observer: &dyn Observer,
        [x, y]: [u32; 2],
        band: &mut Band,
    ) {
        let number = y as usize / BAND_ROWS;
        if number != band.top as usize / BAND_ROWS {
            return;
        }
        let place = band.index(x as i32, y as i32) as usize;
        let contents = |band: &Band| Contents::at(place, band.colors, band.depths, band.stencils);
        let group_of =
            |id: &TriangleId| binned.placement(binned.triangle(*id)).program.route.sort_group();
        let covering = covering(binned, number);
        for ids in covering.chunk_by(|a, b| group_of(a).is_some() && group_of(a) == group_of(b)) {
            let mut order = Vec::from_iter(0..ids.len() as u32);
            let key = |number: u32| SortKey::of(binned.triangle(ids[number as usize]))([x, y]);
            sort_far_to_near(&mut order, key);
            // All of a sort group's fragments are tested before the first writes its depth.
            let tested_against = band.depths[place];
            for TriangleId { job, index } in order.into_iter().map(|number| ids[number as usize]) {
                let (bins, before) = (&binned.bins[job as usize], contents(band));
                let (triangle, mut counters) =
                    (&bins.triangles[index as usize], Counters::default());
                let placement = binned.placement(triangle);
                let program = placement.program;
                band.depths[place] = tested_against;
                self.test(
                    binned,
                    Work { program, bins, job, indices: &[index] },
                    band,
                    &mut counters,
                );
                self.shade_queue(&binned, band, &mut counters);
                if program.route.sort_group().is_some() {
                    band.depths[place] = band.depths[place].min(before.depth);
                }
                let depth = depth_at(triangle, program.tests, [x, y]);
                observer.trial(Trial {
                    order: (placement.number, triangle.number),
                    label: placement.label,
                    number: triangle.number,
                    side: triangle.side,
                    corners: triangle
                        .corners
                        .map(|corner| binned.context.viewport.in_pixels(corner)),
                    depth,
                    fate: if counters.fragments_passed > 0 {
                        Fate::Passed
                    } else {
                        blame(program.tests, depth, before)
                    },
                    before,
                    after: contents(band),
                });
            }
        }
    }
}

/// Those of a band's triangles that cover the one pixel which is drawn, in the order of submission.
fn covering(binned: Binned, band: usize) -> Vec<TriangleId> {
    let covers = |id: &TriangleId| {
        let (triangle, mut covers) = (binned.triangle(*id), false);
        let region = binned.placement(triangle).program.region;
        walk(&triangle.corners, region, |_, columns| covers |= !columns.is_empty());
        covers
    };
    let in_band = binned.bins.iter().zip(0..).flat_map(|(bins, job)| {
        bins.in_band(band).iter().map(move |&index| TriangleId { job, index })
    });
    in_band.filter(covers).collect()
}

fn depth_at(triangle: &Triangle, tests: Tests, pixel: [u32; 2]) -> f32 {
    let depth = DepthPlane::new(&triangle.corners).at_pixel(pixel);
    Floats::apply_to_one(depth, |depth| tests.format.round(depth))
}

/// The test that a fragment failed, found by putting it to each alone on a copy of the pixel.
fn blame(tests: Tests, depth: f32, before: Contents) -> Fate {
    let passes = |tests: Tests| {
        let (depths, stencils) = (&mut [before.depth], &mut [before.stencil.unwrap_or(0)]);
        let (depth, covered) = (Floats::splat(plain(), depth), Mask::first(plain(), 1));
        tests.apply(depths, (stencils, 0), depth, covered).any()
    };
    if !passes(Tests { depth: DepthTest::OFF, ..tests }) {
        Fate::Stencil
    } else if !passes(tests) {
        Fate::Depth
    } else {
        Fate::Alpha
    }
}
