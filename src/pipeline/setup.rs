//! Triangle set-up: which primitives can cover a sample, and as which triangles on the screen.

use std::ops::Range;

use super::bin::{Bins, Triangle};
use super::clip::{Clipped, Clipper};
use super::context::Context;
use super::depth_plane::DepthPlane;
use super::placement::Placement;
use super::sieve::sieve;
use super::varying::Side;
use super::viewport::{Corner, Region, doubled_area};
use super::{Cull, PolygonMode, PolygonOffset, stroke};
use crate::mesh::Primitive;
use crate::simd::{BATCH, Row, Simd, vectorized};

/// What became of a primitive.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Culled,
    Missed,
    Binned,
}

/// The set-up unit, at work on one draw.
pub(super) struct Setup<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) placement: &'a Placement<'a>,
    /// The placement's number.
    pub(super) draw: u32,
    pub(super) corners: &'a [Corner],
    pub(super) bins: &'a mut Bins,
}

impl Setup<'_> {
    pub(super) fn run(&mut self, numbers: Range<usize>) {
        let mesh = self.placement.mesh;
        if mesh.primitive != Primitive::Triangle
            || self.placement.program.state.polygon_mode != PolygonMode::Fill
        {
            return numbers.for_each(|number| self.set_up(number, false));
        }
        vectorized!(self.context.set, |simd| self.run_filled(simd, numbers));
    }

    #[inline(always)]
    fn run_filled<S: Simd>(&mut self, simd: S, numbers: Range<usize>) {
        let (placement, mut survivors) = (self.placement, Row::default());
        for start in numbers.clone().step_by(BATCH) {
            let triangles = &placement.mesh.primitives()[start..numbers.end.min(start + BATCH)];
            let count = sieve(
                simd,
                placement,
                self.corners,
                triangles,
                &mut survivors,
                &mut self.bins.counters,
            );
            for survivor in &survivors.0[..count] {
                self.set_up(start + survivor.to_bits() as usize, true);
            }
        }
    }

    #[inline(always)]
    fn set_up(&mut self, number: usize, is_filled: bool) {
        let [a, b, c] = self.placement.mesh.primitives()[number];
        let corners =
            [self.corners[a as usize], self.corners[b as usize], self.corners[c as usize]];
        let fate = if is_filled
            && !(corners[0].is_outside() | corners[1].is_outside() | corners[2].is_outside())
        {
            match self.side(doubled_area(&corners)) {
                Ok(side) => self.bin(number, corners, side, None),
                Err(fate) => fate,
            }
        } else {
            self.clip_and_stroke(number, corners)
        };
        match fate {
            Fate::Culled => self.bins.counters.triangles_culled += 1,
            Fate::Missed => self.bins.counters.triangles_missed += 1,
            Fate::Binned => {}
        }
    }

    /// The side that a polygon of this area shows, unless it is not drawn.
    #[inline(always)]
    fn side(&self, area: i64) -> Result<Side, Fate> {
        let side = if (area > 0) == self.placement.is_mirrored { Side::Front } else { Side::Back };
        match (self.placement.program.state.cull, side) {
            _ if area == 0 => Err(Fate::Missed),
            (Cull::Back, Side::Back) | (Cull::Front, Side::Front) => Err(Fate::Culled),
            _ => Ok(side),
        }
    }

    #[inline(always)]
    fn bin(
        &mut self,
        number: usize,
        mut corners: [Corner; 3],
        side: Side,
        weights: Option<[glam::Vec3; 3]>,
    ) -> Fate {
        let program = self.placement.program;
        let samples = Region::around(&corners).within(program.region);
        if samples.is_empty() {
            return Fate::Missed;
        }
        if program.state.polygon_offset != PolygonOffset::default() {
            let PolygonOffset { factor, units } = program.state.polygon_offset;
            let offset = factor * DepthPlane::new(&corners).steepest()
                + units / program.tests.format.steps();
            corners.iter_mut().for_each(|corner| corner.depth += offset);
        }
        let (vertices, draw, state) =
            (self.placement.mesh.primitives()[number], self.draw, self.placement.state);
        let triangle = Triangle {
            corners,
            number: number as u32,
            vertices,
            draw,
            state,
            mixture: Triangle::WHOLE,
            side,
        };
        self.bins.push(triangle, weights, samples);
        Fate::Binned
    }

    /// Everything but a filled triangle that is wholly inside.
    #[inline(never)]
    fn clip_and_stroke(&mut self, number: usize, corners: [Corner; 3]) -> Fate {
        let beyond_one_plane = corners
            .iter()
            .fold(-1, |planes, corner| if corner.is_outside() { planes & corner.y } else { 0 });
        if beyond_one_plane != 0 {
            return Fate::Missed;
        }
        let is_whole = self.placement.mesh.primitive == Primitive::Triangle
            && !corners.iter().any(|corner| corner.is_outside());
        if is_whole && let Err(fate) = self.side(doubled_area(&corners)) {
            return fate;
        }
        let Some(clipper) = Clipper::new(&self.context.viewport, self.placement, number, &corners)
        else {
            return Fate::Missed;
        };
        self.bins.counters.triangles_clipped +=
            u64::from(corners.iter().any(|corner| corner.is_outside()));
        let polygon = match self.placement.mesh.primitive {
            Primitive::Line => return self.stroke(number, &clipper, &[(0, 1)], Side::Front),
            Primitive::Point => return self.stroke(number, &clipper, &[(0, 0)], Side::Front),
            Primitive::Triangle => clipper.polygon(),
        };
        match (self.side(area_of(&polygon)), self.placement.program.state.polygon_mode) {
            (Err(fate), _) => fate,
            (Ok(side), PolygonMode::Fill) => self.bin_fan(number, &polygon, side),
            (Ok(side), PolygonMode::Wireframe) => {
                self.stroke(number, &clipper, &[(0, 1), (1, 2), (2, 0)], side)
            }
            (Ok(side), PolygonMode::Points) => {
                self.stroke(number, &clipper, &[(0, 0), (1, 1), (2, 2)], side)
            }
        }
    }

    /// Draws a line between each pair of vertices, or a point where the two are one.
    fn stroke(
        &mut self,
        number: usize,
        clipper: &Clipper,
        pairs: &[(usize, usize)],
        side: Side,
    ) -> Fate {
        let (state, mut fate) = (self.placement.program.state, Fate::Missed);
        for &(from, to) in pairs {
            let Some(ends) = clipper.line(from, to) else { continue };
            let outline = if from == to {
                stroke::point(ends[0], state.point_size)
            } else {
                stroke::line(ends, state.line_width)
            };
            if self.bin_fan(number, &outline, side) == Fate::Binned {
                fate = Fate::Binned;
            }
        }
        fate
    }

    fn bin_fan(&mut self, number: usize, polygon: &[Clipped], side: Side) -> Fate {
        let (orientation, mut fate) = (area_of(polygon).signum(), Fate::Missed);
        for triangle in fan(polygon) {
            let corners = triangle.map(|clipped| clipped.corner);
            // Snapping can flatten a sliver of the fan, or turn it over.
            if doubled_area(&corners).signum() * orientation > 0
                && self.bin(number, corners, side, Some(triangle.map(|clipped| clipped.weights)))
                    == Fate::Binned
            {
                fate = Fate::Binned;
            }
        }
        fate
    }
}

fn fan(polygon: &[Clipped]) -> impl Iterator<Item = [Clipped; 3]> {
    polygon.windows(2).skip(1).map(|pair| [polygon[0], pair[0], pair[1]])
}

fn area_of(polygon: &[Clipped]) -> i64 {
    fan(polygon).map(|triangle| doubled_area(&triangle.map(|clipped| clipped.corner))).sum()
}
