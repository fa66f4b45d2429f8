//! Perspective-correct interpolation.
//!
//! On the screen, a corner's share of a pixel is the area of the triangle between the pixel and the
//! opposite edge. Perspective shrinks what is far, so on the surface the share is that area divided
//! by the corner's w, scaled so that the three sum to one. That takes one division per pixel, and
//! then each value is `a + share_b * (b - a) + share_c * (c - a)`.
//!
//! The steps of a value from pixel to pixel, which filters need, are that quotient's derivatives.

use std::ops::Range;

use glam::{Vec3, Vec4};
use smallvec::SmallVec;

use super::batch::{Batch, Segment};
use super::context::Route;
use super::depth_stencil::DepthPlane;
use super::geometry::Binned;
use super::hardware::PIXEL;
use super::varying::{Layout, Side, Varying};
use super::viewport::{Corner, first_sample};
use crate::simd::{Rows, Simd, Vector, vectors};
use crate::texture::Footprints;

/// Where one varying's corner values are, and what is wanted of it.
#[derive(Clone, Copy)]
struct Feed {
    varying: Varying,
    is_per_face: bool,
    /// The registers per record, and this varying's place among them for the front and the back.
    stride: usize,
    places: [usize; 2],
    components: usize,
    is_stepped: bool,
}

/// The three areas over w, as linear functions of the pixel.
struct Areas {
    /// A pixel near the triangle. Counting from there keeps the numbers small.
    anchor: [f32; 2],
    at_anchor: Vec3,
    /// Per column, and per row.
    slopes: [Vec3; 2],
}

impl Areas {
    #[inline(always)]
    fn new([a, b, c]: &[Corner; 3]) -> Self {
        let (x, y) = (first_sample(a.x).max(0), first_sample(a.y).max(0));
        let area = |from: &Corner, to: &Corner| {
            let (width, height) = (to.x - from.x, to.y - from.y);
            let at_anchor = i64::from(width) * i64::from(y * PIXEL - from.y)
                - i64::from(height) * i64::from(x * PIXEL - from.x);
            [at_anchor as f32 / PIXEL as f32, -height as f32, width as f32]
        };
        let (areas, weights) = (
            [area(b, c), area(c, a), area(a, b)],
            Vec3::new(a.inverse_w, b.inverse_w, c.inverse_w),
        );
        let term =
            |term: usize| Vec3::new(areas[0][term], areas[1][term], areas[2][term]) * weights;
        Self { anchor: [x as f32, y as f32], at_anchor: term(0), slopes: [term(1), term(2)] }
    }
}

/// The interpolation unit.
#[derive(Default)]
pub(super) struct Interpolator {
    layout: Layout,
    feeds: SmallVec<[Feed; Varying::COUNT]>,
    /// The shares of the second and third corner, and the reciprocal that scaled them.
    shares: Rows,
}

impl Interpolator {
    pub(super) fn bind(&mut self, layout: &Layout) {
        if self.layout == *layout {
            return;
        }
        self.layout = *layout;
        let feed = |varying| {
            let is_per_face = layout.face.varyings.has(varying);
            let record = if is_per_face { layout.face } else { layout.vertex };
            Feed {
                varying,
                is_per_face,
                stride: record.registers(),
                places: [Side::Front, Side::Back].map(|side| record.place(varying, side)),
                components: layout.components(varying),
                is_stepped: layout.stepped.has(varying),
            }
        };
        self.feeds = layout.varyings().iter().map(feed).collect();
    }

    /// Segments are filled in order, so each overwrites what the last vector of the one before spilled.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &mut self,
        simd: S,
        binned: &Binned,
        route: Route,
        batch: &mut Batch,
    ) {
        let (pixels, sample_side) = (&batch.pixels.center, binned.context.pass.sample.side);
        for Segment { fragments, triangle: id } in &batch.segments {
            let triangle = binned.triangle(*id);
            if route == Route::AlphaTested {
                let plane = DepthPlane::new(&triangle.corners);
                for at in vectors(simd, fragments.clone()) {
                    batch.depths.set(at, plane.at(pixels[0].get(at), pixels[1].get(at)));
                }
            }
            if self.feeds.is_empty() {
                continue;
            }
            let areas = Areas::new(&triangle.corners);
            find_shares(simd, &areas, pixels, fragments.clone(), &mut self.shares);

            let placement = binned.placement(triangle);
            let vertices = placement.mesh.corners[triangle.number as usize];
            let mixtures = binned.bins[id.job as usize].weights_of(triangle);
            for feed in &self.feeds {
                let first = placement.first_register[usize::from(feed.is_per_face)]
                    + feed.places[triangle.side as usize];
                let fetch = |record: u32| {
                    Vec4::from(binned.registers[first + record as usize * feed.stride])
                };
                let records = if feed.is_per_face { [triangle.number; 3] } else { vertices };
                let mut corners = [fetch(records[0]), fetch(records[1]), fetch(records[2])];
                if let Some(mixtures) = mixtures {
                    corners = mix(corners, mixtures);
                }
                if triangle.side == Side::Back
                    && matches!(feed.varying, Varying::Normal | Varying::Tangent)
                {
                    corners = [-corners[0], -corners[1], -corners[2]];
                }
                let ramp = Ramp {
                    base: corners[0],
                    rises: [corners[1] - corners[0], corners[2] - corners[0]],
                };
                let values = &mut batch.values[feed.varying];
                match feed.components {
                    2 => ramp.fill::<S, 2>(simd, &self.shares, fragments.clone(), values),
                    3 => ramp.fill::<S, 3>(simd, &self.shares, fragments.clone(), values),
                    _ => ramp.fill::<S, 4>(simd, &self.shares, fragments.clone(), values),
                }
                if feed.is_stepped {
                    let slopes = [areas.slopes[0] * sample_side, areas.slopes[1] * sample_side];
                    ramp.fill_steps(
                        simd,
                        &self.shares,
                        slopes,
                        feed.components.min(3),
                        fragments.clone(),
                        values,
                    );
                }
            }
        }
    }
}

/// The values at the corners of a part of a primitive.
#[cold]
fn mix([a, b, c]: [Vec4; 3], mixtures: &[Vec3; 3]) -> [Vec4; 3] {
    mixtures.map(|weights| a + (b - a) * weights.y + (c - a) * weights.z)
}

#[inline(always)]
fn find_shares<S: Simd>(
    simd: S,
    areas: &Areas,
    pixels: &Rows,
    fragments: Range<usize>,
    shares: &mut Rows,
) {
    for at in vectors(simd, fragments) {
        let (x, y) = (pixels[0].get(at) - areas.anchor[0], pixels[1].get(at) - areas.anchor[1]);
        let area = Vector::gray(x) * areas.slopes[0]
            + (Vector::gray(y) * areas.slopes[1] + areas.at_anchor);
        let scale = 1.0 / (area.x + area.y + area.z);
        shares[0].set(at, area.y * scale);
        shares[1].set(at, area.z * scale);
        shares[2].set(at, scale);
    }
}

/// A varying over one triangle: its value at the first corner, and its rise to the other two.
struct Ramp {
    base: Vec4,
    rises: [Vec4; 2],
}

impl Ramp {
    #[inline(always)]
    fn fill<S: Simd, const COMPONENTS: usize>(
        &self,
        simd: S,
        shares: &Rows,
        fragments: Range<usize>,
        values: &mut Footprints,
    ) {
        for at in vectors(simd, fragments) {
            let (second, third) = (shares[0].get(at), shares[1].get(at));
            for component in 0..COMPONENTS {
                let rise = second * self.rises[0][component] + third * self.rises[1][component];
                values.center[component].set(at, rise + self.base[component]);
            }
        }
    }

    #[inline(always)]
    fn fill_steps<S: Simd>(
        &self,
        simd: S,
        shares: &Rows,
        slopes: [Vec3; 2],
        components: usize,
        fragments: Range<usize>,
        values: &mut Footprints,
    ) {
        let numerators = [0, 1].map(|axis| {
            (self.rises[0] * slopes[axis].y + self.rises[1] * slopes[axis].z).to_array()
        });
        let denominators = slopes.map(Vec3::element_sum);
        for (component, base) in self.base.to_array().into_iter().enumerate().take(components) {
            for at in vectors(simd, fragments.clone()) {
                let (rise, scale) = (values.center[component].get(at) - base, shares[2].get(at));
                for axis in 0..2 {
                    values.steps[axis][component]
                        .set(at, (numerators[axis][component] - rise * denominators[axis]) * scale);
                }
            }
        }
    }
}
