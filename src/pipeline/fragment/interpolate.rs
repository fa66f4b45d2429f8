//! Perspective-correct interpolation.
//!
//! On the screen, a vertex's barycentric coordinate is the area of the triangle between the pixel and
//! the opposite edge. On the surface it is that area divided by the vertex's w, scaled so that the
//! three sum to one. That takes one division per pixel, and each varying is then
//! `a + beta * (b - a) + gamma * (c - a)`.
//!
//! The screen-space derivatives that filters need follow by the quotient rule, so no 2x2 quads of
//! pixels are shaded.

use std::ops::Range;

use glam::{Vec3, Vec4};

use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::{Register, Side, Varying, VaryingLayout, Varyings};
use crate::pipeline::geometry::bin::{Binned, Triangle};
use crate::pipeline::raster::batch::{Batch, PixelRun, Pixels, Segment, runs_in_batch};
use crate::pipeline::screen::viewport::{ScreenVertex, first_sample};
use crate::pipeline::state::hardware::PIXEL;
use crate::simd::{At, Floats, Ints, Rows, Simd, Vector, lanes, vectors};
use crate::texture::Differentials;

/// From this many fragments on, a separate loop for each varying is faster: its deltas stay in registers.
const LONG_SEGMENT: usize = 48;

/// From this mean length on, a separate loop for each run is faster: the row's terms are found only once.
const LONG_RUN: usize = 40;

/// One varying: where its vertex values are, and what is wanted of it.
#[derive(Clone, Copy)]
struct Interpolant {
    /// The varying's number.
    number: usize,
    is_per_face: bool,
    /// Whether it has the provoking vertex's value everywhere.
    is_flat: bool,
    /// For the front and for the back: its place among a vertex's registers, and the sign that it gets.
    places: [usize; 2],
    signs: [f32; 2],
    components: usize,
    is_differentiated: bool,
    /// Over the current triangle: its value at the first vertex, and the differences to the other two.
    deltas: [Register; 3],
}

/// The three unnormalised barycentrics, as linear functions of the pixel.
struct BarycentricSetup {
    /// A pixel near the triangle. Counting from there keeps the numbers small.
    anchor: [f32; 2],
    at_anchor: Vec3,
    /// Per column, and per row.
    slopes: [Vec3; 2],
}

impl BarycentricSetup {
    #[inline(always)]
    fn new([a, b, c]: &[ScreenVertex; 3]) -> Self {
        let (x, y) = (first_sample(a.x).max(0), first_sample(a.y).max(0));
        let area = |from: &ScreenVertex, to: &ScreenVertex| {
            let (width, height) = (to.x - from.x, to.y - from.y);
            let at_anchor = i64::from(width) * i64::from(y * PIXEL - from.y)
                - i64::from(height) * i64::from(x * PIXEL - from.x);
            [at_anchor as f32 / PIXEL as f32, -height as f32, width as f32]
        };
        let areas = [area(b, c), area(c, a), area(a, b)];
        let weights = Vec3::new(a.inverse_w, b.inverse_w, c.inverse_w);
        let term =
            |term: usize| Vec3::new(areas[0][term], areas[1][term], areas[2][term]) * weights;
        Self { anchor: [x as f32, y as f32], at_anchor: term(0), slopes: [term(1), term(2)] }
    }

    /// The barycentrics of the second and third vertex, and the reciprocal that scaled them.
    #[inline(always)]
    fn barycentrics<S: Simd>(&self, [x, y]: [Floats<S>; 2]) -> ([Floats<S>; 2], Floats<S>) {
        let (x, y) = (Vector::gray(x - self.anchor[0]), Vector::gray(y - self.anchor[1]));
        let area = x * self.slopes[0] + (y * self.slopes[1] + self.at_anchor);
        let scale = 1.0 / (area.x + area.y + area.z);
        ([area.y * scale, area.z * scale], scale)
    }

    /// [`barycentrics`](Self::barycentrics) for many fragments, which these runs make up.
    #[inline(always)]
    fn all_barycentrics<S: Simd>(
        &self,
        simd: S,
        fragments: Range<usize>,
        runs: &[PixelRun],
        pixels: &Pixels,
        rows: &mut Rows,
    ) {
        if fragments.len() < LONG_RUN * runs.len() {
            for at in vectors(simd, fragments) {
                let ([x, y], z) = self.barycentrics(pixels.positions(at));
                rows.set_vector(at, Vector { x, y, z });
            }
            return;
        }
        for (fragments, _) in runs_in_batch(runs, fragments.start) {
            let [column, row] = pixels.get(fragments.start).map(|place| place as i32);
            let mut columns = Floats::counting(simd, column);
            let row = Ints::splat(simd, row).to_floats();
            for at in vectors(simd, fragments) {
                let ([x, y], z) = self.barycentrics([columns, row]);
                rows.set_vector(at, Vector { x, y, z });
                columns = columns + lanes::<S>() as f32;
            }
        }
    }

    /// The derivatives of the barycentrics along an axis of the picture, by the quotient rule.
    #[inline(always)]
    fn derivatives<S: Simd>(
        &self,
        axis: usize,
        barycentrics: [Floats<S>; 2],
        scale: Floats<S>,
    ) -> [Floats<S>; 2] {
        let slopes = self.slopes[axis];
        let sum = slopes.element_sum();
        [(slopes.y - barycentrics[0] * sum) * scale, (slopes.z - barycentrics[1] * sum) * scale]
    }
}

/// The interpolation unit.
#[derive(Default)]
pub(crate) struct Interpolator {
    layout: VaryingLayout,
    interpolants: Vec<Interpolant>,
    /// Of a long segment: the two barycentrics and their scale.
    barycentrics: Box<Rows>,
}

impl Interpolator {
    pub(crate) fn bind(&mut self, layout: &VaryingLayout) {
        if self.layout != *layout {
            self.layout = *layout;
            self.interpolants.clear();
            self.interpolants
                .extend(layout.varyings().iter().map(|varying| Interpolant::new(varying, layout)));
        }
    }

    /// Segments are filled in order, so each overwrites what the last vector of the one before spilled.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(
        &mut self,
        simd: S,
        binned: &Binned,
        state: &DerivedState,
        batch: &mut Batch,
    ) {
        let interpolants = self.interpolants.as_mut_slice();
        if interpolants.is_empty() {
            return;
        }
        let sample_side = state.transform.block.supersample.side;
        let has_derivatives = self.layout.differentiated != Varyings::NONE;
        for Segment { fragments, runs, triangle: id } in &batch.segments {
            let triangle = binned.triangle(*id);

            let draw = binned.draw(triangle);
            interpolants.iter_mut().for_each(
                #[inline(always)]
                |interpolant| interpolant.fetch(binned.registers, draw, triangle),
            );
            if let Some(part) = binned.bins[id.job as usize].clip_barycentrics(triangle) {
                restrict_to_part(interpolants, part);
            }
            let setup = BarycentricSetup::new(&triangle.vertices);
            if fragments.len() >= LONG_SEGMENT {
                let runs = &batch.runs[runs.clone()];
                let barycentrics = &mut *self.barycentrics;
                setup.all_barycentrics(simd, fragments.clone(), runs, &batch.pixels, barycentrics);
                for interpolant in interpolants.iter() {
                    interpolant.evaluate_all(
                        simd,
                        fragments.clone(),
                        &setup,
                        barycentrics,
                        sample_side,
                        batch.values.numbered(interpolant.number),
                    );
                }
                continue;
            }
            let mut next =
                setup.barycentrics(batch.pixels.positions(At { simd, index: fragments.start }));
            for at in vectors(simd, fragments.clone()) {
                // A vector ahead, so that nothing waits for the division.
                let (barycentrics, scale) = next;
                let index = at.index + lanes::<S>();
                if index < fragments.end {
                    next = setup.barycentrics(batch.pixels.positions(At { simd, index }));
                }
                for interpolant in interpolants.iter() {
                    interpolant.evaluate(
                        at,
                        barycentrics,
                        true,
                        &mut batch.values.numbered(interpolant.number).center,
                    );
                }
                for axis in 0..if has_derivatives { 2 } else { 0 } {
                    let derivatives = setup.derivatives(axis, barycentrics, scale * sample_side);
                    for interpolant in
                        interpolants.iter().filter(|interpolant| interpolant.is_differentiated)
                    {
                        interpolant.evaluate(
                            at,
                            derivatives,
                            false,
                            &mut batch.values.numbered(interpolant.number).derivatives[axis],
                        );
                    }
                }
            }
        }
    }
}

/// Each fragment's barycentric coordinates in its whole primitive.
#[inline(always)]
pub(crate) fn primitive_barycentrics<S: Simd>(
    simd: S,
    binned: &Binned,
    batch: &Batch,
    rows: &mut Rows,
) {
    for Segment { fragments, triangle: id, .. } in &batch.segments {
        let triangle = binned.triangle(*id);
        let [a, b, c] =
            *binned.bins[id.job as usize].clip_barycentrics(triangle).unwrap_or(&Vec3::AXES);
        let setup = BarycentricSetup::new(&triangle.vertices);
        for at in vectors(simd, fragments.clone()) {
            let ([second, third], _) = setup.barycentrics(batch.pixels.positions(at));
            rows.set_vector(at, Vector::gray(second) * (b - a) + Vector::gray(third) * (c - a) + a);
        }
    }
}

/// A varying's values at the vertices of a triangle's primitive.
pub(crate) fn at_vertices(binned: &Binned, triangle: &Triangle, varying: Varying) -> [Vec4; 3] {
    let draw = binned.draw(triangle);
    let mut interpolant = Interpolant::new(varying, &draw.layout);
    interpolant.fetch(binned.registers, draw, triangle);
    let [base, second, third] = interpolant.deltas.map(Vec4::from);
    [base, base + second, base + third]
}

impl Interpolant {
    fn new(varying: Varying, layout: &VaryingLayout) -> Self {
        let is_per_face = layout.face.varyings.has(varying);
        let record = if is_per_face { layout.face } else { layout.vertex };
        Self {
            number: varying.number(),
            is_per_face,
            is_flat: layout.is_flat && record.varyings.lit().has(varying),
            places: [Side::Front, Side::Back].map(|side| record.place(varying, side)),
            signs: [
                1.0,
                if layout.two_sided && matches!(varying, Varying::Normal | Varying::Tangent) {
                    -1.0
                } else {
                    1.0
                },
            ],
            components: layout.components(varying),
            is_differentiated: layout.differentiated.has(varying),
            deltas: [[0.0; 4]; 3],
        }
    }

    #[inline(always)]
    fn fetch(&mut self, registers: &[Register], draw: &DrawSetup, triangle: &Triangle) {
        let stream = usize::from(self.is_per_face);
        let side = triangle.side as usize;
        let first = draw.first_register[stream] + self.places[side];
        let stride = draw.strides[stream];
        let indices = if self.is_per_face {
            [triangle.number; 3]
        } else if self.is_flat {
            [triangle.indices[2]; 3]
        } else {
            triangle.indices
        };
        let vertex = |vertex: usize| {
            Vec4::from(registers[first + indices[vertex] as usize * stride]) * self.signs[side]
        };
        let (a, b, c) = (vertex(0), vertex(1), vertex(2));
        self.deltas = [a.into(), (b - a).into(), (c - a).into()];
    }

    /// The same as [`evaluate`](Self::evaluate) of the centres and the derivatives, for many fragments.
    #[inline(always)]
    fn evaluate_all<S: Simd>(
        self,
        simd: S,
        fragments: Range<usize>,
        setup: &BarycentricSetup,
        barycentrics: &Rows,
        sample_side: f32,
        result: &mut Differentials,
    ) {
        for at in vectors(simd, fragments.clone()) {
            self.evaluate(
                at,
                [barycentrics[0].get(at), barycentrics[1].get(at)],
                true,
                &mut result.center,
            );
        }
        for axis in 0..if self.is_differentiated { 2 } else { 0 } {
            for at in vectors(simd, fragments.clone()) {
                let Vector { x, y, z: scale } = barycentrics.vector(at);
                self.evaluate(
                    at,
                    setup.derivatives(axis, [x, y], scale * sample_side),
                    false,
                    &mut result.derivatives[axis],
                );
            }
        }
    }

    /// Writes the deltas times their barycentrics, on top of the first vertex's value or alone.
    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        at: At<S>,
        barycentrics: [Floats<S>; 2],
        with_base: bool,
        rows: &mut Rows,
    ) {
        let [base, second, third] = &self.deltas;
        for component in 0..4 {
            if component < 2 || component < self.components {
                let delta =
                    barycentrics[0] * second[component] + barycentrics[1] * third[component];
                rows[component].set(at, if with_base { delta + base[component] } else { delta });
            }
        }
    }
}

/// From the deltas over a primitive to those over the part whose vertices have these barycentrics.
#[cold]
fn restrict_to_part(interpolants: &mut [Interpolant], &[a, b, c]: &[Vec3; 3]) {
    for interpolant in interpolants {
        let [base, second, third] = interpolant.deltas.map(Vec4::from);
        let delta = |weights: Vec3| second * weights.y + third * weights.z;
        interpolant.deltas = [base + delta(a), delta(b - a), delta(c - a)].map(Vec4::into);
    }
}
