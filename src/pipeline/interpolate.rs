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

use super::batch::{Batch, Pixels, Run, Segment, placed};
use super::bin::Triangle;
use super::context::Route;
use super::depth_plane::DepthPlane;
use super::geometry::Binned;
use super::hardware::PIXEL;
use super::placement::Placement;
use super::varying::{Layout, Register, Side, Varying, Varyings};
use super::viewport::{Corner, first_sample};
use crate::simd::{At, Floats, Ints, Rows, Simd, Vector, lanes, vectors};
use crate::texture::Differentials;

/// From this many fragments on, a loop for each varying repays its start: its ramp stays in registers.
const LONG_SEGMENT: usize = 48;

/// From this mean length on, a loop for each run repays its start: the row's terms are found only once.
const LONG_RUN: usize = 40;

/// One varying: where its corner values are, and what is wanted of it.
#[derive(Clone, Copy)]
struct Feed {
    /// The varying's number.
    number: usize,
    is_per_face: bool,
    /// For the front and for the back: its place in a record, and the sign that it gets.
    places: [usize; 2],
    signs: [f32; 2],
    components: usize,
    is_stepped: bool,
    /// Over the current triangle: its value at the first corner, and its rise to the other two.
    ramp: [Register; 3],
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

    /// The shares of the second and third corner, and the reciprocal that scaled them.
    #[inline(always)]
    fn shares<S: Simd>(&self, (x, y): (Floats<S>, Floats<S>)) -> ([Floats<S>; 2], Floats<S>) {
        let (x, y) = (Vector::gray(x - self.anchor[0]), Vector::gray(y - self.anchor[1]));
        let area = x * self.slopes[0] + (y * self.slopes[1] + self.at_anchor);
        let scale = 1.0 / (area.x + area.y + area.z);
        ([area.y * scale, area.z * scale], scale)
    }

    /// [`shares`](Self::shares) for many fragments, which these runs make up.
    #[inline(always)]
    fn all_shares<S: Simd>(
        &self,
        simd: S,
        fragments: Range<usize>,
        runs: &[Run],
        pixels: &Pixels,
        rows: &mut Rows,
    ) {
        if fragments.len() < LONG_RUN * runs.len() {
            for at in vectors(simd, fragments) {
                let ([x, y], z) = self.shares(pixels.positions(at));
                rows.set_vector(at, Vector { x, y, z });
            }
            return;
        }
        for (fragments, _) in placed(runs, fragments.start) {
            let [column, row] = pixels.get(fragments.start).map(|place| place as i32);
            let mut columns = Floats::counting(simd, column);
            let row = Ints::splat(simd, row).to_floats();
            for at in vectors(simd, fragments) {
                let ([x, y], z) = self.shares((columns, row));
                rows.set_vector(at, Vector { x, y, z });
                columns = columns + lanes::<S>() as f32;
            }
        }
    }

    /// The derivatives of the shares along an axis of the picture, by the quotient rule.
    #[inline(always)]
    fn steps<S: Simd>(
        &self,
        axis: usize,
        shares: [Floats<S>; 2],
        scale: Floats<S>,
    ) -> [Floats<S>; 2] {
        let (slopes, sum) = (self.slopes[axis], self.slopes[axis].element_sum());
        [(slopes.y - shares[0] * sum) * scale, (slopes.z - shares[1] * sum) * scale]
    }
}

/// The interpolation unit.
#[derive(Default)]
pub(super) struct Interpolator {
    layout: Layout,
    feeds: Vec<Feed>,
    /// Of a long segment: the two shares and their scale.
    shares: Box<Rows>,
}

impl Interpolator {
    pub(super) fn bind(&mut self, layout: &Layout) {
        if self.layout != *layout {
            self.layout = *layout;
            self.feeds.clear();
            self.feeds.extend(layout.varyings().iter().map(|varying| Feed::new(varying, layout)));
        }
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
        let (feeds, sample_side) = (self.feeds.as_mut_slice(), binned.context.pass.sample.side);
        let has_steps = self.layout.stepped != Varyings::NONE;
        for Segment { fragments, runs, triangle: id } in &batch.segments {
            let triangle = binned.triangle(*id);
            if matches!(route, Route::AlphaTested | Route::Sorted(_)) {
                let plane = DepthPlane::new(&triangle.corners);
                for at in vectors(simd, fragments.clone()) {
                    let (x, y) = batch.pixels.positions(at);
                    batch.depths.set(at, plane.at(x, y));
                }
            }
            if feeds.is_empty() {
                continue;
            }
            let placement = binned.placement(triangle);
            feeds.iter_mut().for_each(
                #[inline(always)]
                |feed| feed.fetch(binned.registers, placement, triangle),
            );
            if triangle.mixture != Triangle::WHOLE {
                narrow_to_part(feeds, binned.bins[id.job as usize].weights_of(triangle));
            }
            let areas = Areas::new(&triangle.corners);
            if fragments.len() >= LONG_SEGMENT {
                let (runs, shares) = (&batch.runs[runs.clone()], &mut *self.shares);
                areas.all_shares(simd, fragments.clone(), runs, &batch.pixels, shares);
                for feed in feeds.iter() {
                    feed.mix_all(
                        simd,
                        fragments.clone(),
                        (&areas, shares, sample_side),
                        batch.values.numbered(feed.number),
                    );
                }
                continue;
            }
            let mut next =
                areas.shares(batch.pixels.positions(At { simd, index: fragments.start }));
            for at in vectors(simd, fragments.clone()) {
                // A vector ahead, so that nothing waits for the division.
                let ((shares, scale), index) = (next, at.index + lanes::<S>());
                if index < fragments.end {
                    next = areas.shares(batch.pixels.positions(At { simd, index }));
                }
                for feed in feeds.iter() {
                    feed.mix(at, shares, true, &mut batch.values.numbered(feed.number).center);
                }
                for axis in 0..if has_steps { 2 } else { 0 } {
                    let steps = areas.steps(axis, shares, scale * sample_side);
                    for feed in feeds.iter().filter(|feed| feed.is_stepped) {
                        feed.mix(
                            at,
                            steps,
                            false,
                            &mut batch.values.numbered(feed.number).derivatives[axis],
                        );
                    }
                }
            }
        }
    }
}

/// The share of each of its primitive's vertices in each fragment.
#[inline(always)]
pub(super) fn barycentrics<S: Simd>(simd: S, binned: &Binned, batch: &Batch, rows: &mut Rows) {
    for Segment { fragments, triangle: id, .. } in &batch.segments {
        let triangle = binned.triangle(*id);
        let is_whole = triangle.mixture == Triangle::WHOLE;
        let [a, b, c] =
            if is_whole { Vec3::AXES } else { *binned.bins[id.job as usize].weights_of(triangle) };
        let areas = Areas::new(&triangle.corners);
        for at in vectors(simd, fragments.clone()) {
            let ([second, third], _) = areas.shares(batch.pixels.positions(at));
            rows.set_vector(at, Vector::gray(second) * (b - a) + Vector::gray(third) * (c - a) + a);
        }
    }
}

/// A varying's values at the vertices of a triangle's primitive.
pub(super) fn at_vertices(binned: &Binned, triangle: &Triangle, varying: Varying) -> [Vec4; 3] {
    let placement = binned.placement(triangle);
    let mut feed = Feed::new(varying, &placement.layout);
    feed.fetch(binned.registers, placement, triangle);
    let [base, second, third] = feed.ramp.map(Vec4::from);
    [base, base + second, base + third]
}

impl Feed {
    fn new(varying: Varying, layout: &Layout) -> Self {
        let is_per_face = layout.face.varyings.has(varying);
        let record = if is_per_face { layout.face } else { layout.vertex };
        Self {
            number: varying.number(),
            is_per_face,
            places: [Side::Front, Side::Back].map(|side| record.place(varying, side)),
            signs: [
                1.0,
                if matches!(varying, Varying::Normal | Varying::Tangent) { -1.0 } else { 1.0 },
            ],
            components: layout.components(varying),
            is_stepped: layout.stepped.has(varying),
            ramp: [[0.0; 4]; 3],
        }
    }

    #[inline(always)]
    fn fetch(&mut self, registers: &[Register], placement: &Placement, triangle: &Triangle) {
        let (stream, side) = (usize::from(self.is_per_face), triangle.side as usize);
        let (first, stride) =
            (placement.first_register[stream] + self.places[side], placement.strides[stream]);
        let records = if self.is_per_face { [triangle.number; 3] } else { triangle.vertices };
        let corner = |corner: usize| {
            Vec4::from(registers[first + records[corner] as usize * stride]) * self.signs[side]
        };
        let (a, b, c) = (corner(0), corner(1), corner(2));
        self.ramp = [a.into(), (b - a).into(), (c - a).into()];
    }

    /// The same as [`mix`](Self::mix) of the centres and the steps, for many fragments.
    #[inline(always)]
    fn mix_all<S: Simd>(
        self,
        simd: S,
        fragments: Range<usize>,
        (areas, shares, sample_side): (&Areas, &Rows, f32),
        result: &mut Differentials,
    ) {
        for at in vectors(simd, fragments.clone()) {
            self.mix(at, [shares[0].get(at), shares[1].get(at)], true, &mut result.center);
        }
        for axis in 0..if self.is_stepped { 2 } else { 0 } {
            for at in vectors(simd, fragments.clone()) {
                let Vector { x, y, z: scale } = shares.vector(at);
                self.mix(
                    at,
                    areas.steps(axis, [x, y], scale * sample_side),
                    false,
                    &mut result.derivatives[axis],
                );
            }
        }
    }

    /// Writes the rises times their shares, on top of the first corner's value or alone.
    #[inline(always)]
    fn mix<S: Simd>(&self, at: At<S>, shares: [Floats<S>; 2], with_base: bool, rows: &mut Rows) {
        let [base, second, third] = &self.ramp;
        for component in 0..4 {
            if component < 2 || component < self.components {
                let rise = shares[0] * second[component] + shares[1] * third[component];
                rows[component].set(at, if with_base { rise + base[component] } else { rise });
            }
        }
    }
}

/// From the ramps over a primitive to those over the part whose corners have these weights.
#[cold]
fn narrow_to_part(feeds: &mut [Feed], &[a, b, c]: &[Vec3; 3]) {
    for feed in feeds {
        let [base, second, third] = feed.ramp.map(Vec4::from);
        let rise = |weights: Vec3| second * weights.y + third * weights.z;
        feed.ramp = [base + rise(a), rise(b - a), rise(c - a)].map(Vec4::into);
    }
}
