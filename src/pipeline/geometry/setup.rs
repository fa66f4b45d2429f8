//! Triangle set-up: which primitives can cover a sample, and as which triangles on the screen.

use std::ops::Range;

use glam::Vec3;

use super::bin::{Bins, Triangle};
use super::clip::{ClipVertex, Clipper};
use super::cull::cull_triangles;
use super::expand::{expand_line, expand_point};
use crate::error::Result;
use crate::mesh::Primitive;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::Side;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::viewport::{Region, ScreenVertex, doubled_area};
use crate::pipeline::state::raster::{
    Cull, FrontFace, OffsetScope, PolygonMode, PolygonOffset, RasterBlock,
};
use crate::simd::{BATCH, Row, Simd, vectorized};

/// What became of a primitive.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Culled,
    Missed,
    Binned,
}

/// The set-up unit, at work on one draw.
pub(crate) struct Setup<'a> {
    pub(crate) draw: &'a DrawSetup<'a>,
    /// The draw's index among those that are binned together.
    pub(crate) draw_index: u32,
    pub(crate) vertices: &'a [ScreenVertex],
    pub(crate) bins: &'a mut Bins,
}

impl Setup<'_> {
    pub(crate) fn run(&mut self, numbers: Range<usize>) {
        let mesh = self.draw.mesh;
        if mesh.primitive != Primitive::Triangle
            || self.draw.state.raster.polygon_mode != PolygonMode::Fill
        {
            return numbers.for_each(|number| self.set_up(number, false));
        }
        vectorized!(self.draw.state.set, |simd| self.run_filled(simd, numbers));
    }

    #[inline(always)]
    fn run_filled<S: Simd>(&mut self, simd: S, numbers: Range<usize>) {
        let draw = self.draw;
        let mut survivors = Row::default();
        for start in numbers.clone().step_by(BATCH) {
            let triangles = &draw.mesh.primitives()[start..numbers.end.min(start + BATCH)];
            let count = cull_triangles(
                simd,
                draw,
                self.vertices,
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
        let [a, b, c] = self.draw.mesh.primitives()[number];
        let vertices =
            [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]];
        let outcome = if is_filled
            && !(vertices[0].is_outside() | vertices[1].is_outside() | vertices[2].is_outside())
        {
            match self.side(doubled_area(&vertices)) {
                Ok(side) => self.bin(number, vertices, side, None),
                Err(outcome) => outcome,
            }
        } else {
            self.clip_and_expand(number, vertices)
        };
        match outcome {
            Outcome::Culled => self.bins.counters.triangles_culled += 1,
            Outcome::Missed => self.bins.counters.triangles_missed += 1,
            Outcome::Binned => {}
        }
    }

    /// The side that a polygon of this area shows, unless it is not drawn.
    #[inline(always)]
    fn side(&self, area: i64) -> Result<Side, Outcome> {
        let is_clockwise = area > 0;
        let side = if is_clockwise == (self.draw.state.raster.front_face == FrontFace::Clockwise) {
            Side::Front
        } else {
            Side::Back
        };
        match (self.draw.state.raster.cull, side) {
            _ if area == 0 => Err(Outcome::Missed),
            (Cull::Back, Side::Back) | (Cull::Front, Side::Front) => Err(Outcome::Culled),
            _ => Ok(side),
        }
    }

    #[inline(always)]
    fn bin(
        &mut self,
        number: usize,
        mut vertices: [ScreenVertex; 3],
        side: Side,
        barycentrics: Option<[Vec3; 3]>,
    ) -> Outcome {
        let state = self.draw.state;
        let samples = Region::around(&vertices, state.samples.reach).within(state.region);
        if samples.is_empty() {
            return Outcome::Missed;
        }
        let RasterBlock { polygon_offset, offset_scope, .. } = *state.raster;
        if polygon_offset != PolygonOffset::default()
            && (offset_scope == OffsetScope::AllPrimitives
                || self.draw.mesh.primitive == Primitive::Triangle)
        {
            let offset = polygon_offset.factor * DepthPlane::new(&vertices).steepest()
                + polygon_offset.units / state.format.depth.steps();
            vertices.iter_mut().for_each(|vertex| vertex.depth += offset);
        }
        let triangle = Triangle {
            vertices,
            number: number as u32,
            indices: self.draw.mesh.primitives()[number],
            draw: self.draw_index,
            state: self.draw.command.state,
            clip_barycentrics: Triangle::WHOLE,
            side,
        };
        self.bins.push(triangle, barycentrics, samples);
        Outcome::Binned
    }

    /// Everything but a filled triangle that is wholly inside.
    #[inline(never)]
    fn clip_and_expand(&mut self, number: usize, vertices: [ScreenVertex; 3]) -> Outcome {
        let beyond_one_plane = vertices
            .iter()
            .fold(-1, |planes, vertex| if vertex.is_outside() { planes & vertex.y } else { 0 });
        if beyond_one_plane != 0 {
            return Outcome::Missed;
        }
        let is_whole = self.draw.mesh.primitive == Primitive::Triangle
            && !vertices.iter().any(|vertex| vertex.is_outside());
        if is_whole && let Err(outcome) = self.side(doubled_area(&vertices)) {
            return outcome;
        }
        let Some(clipper) = Clipper::new(self.draw, number, &vertices) else {
            return Outcome::Missed;
        };
        self.bins.counters.triangles_clipped +=
            u64::from(vertices.iter().any(|vertex| vertex.is_outside()));
        let polygon = match self.draw.mesh.primitive {
            Primitive::Line => return self.expand(number, &clipper, &[(0, 1)], Side::Front),
            Primitive::Point => return self.expand(number, &clipper, &[(0, 0)], Side::Front),
            Primitive::Triangle => clipper.polygon(),
        };
        match (self.side(area_of(&polygon)), self.draw.state.raster.polygon_mode) {
            (Err(outcome), _) => outcome,
            (Ok(side), PolygonMode::Fill) => self.bin_fan(number, &polygon, side),
            (Ok(side), PolygonMode::Wireframe) => {
                self.expand(number, &clipper, &[(0, 1), (1, 2), (2, 0)], side)
            }
            (Ok(side), PolygonMode::Points) => {
                self.expand(number, &clipper, &[(0, 0), (1, 1), (2, 2)], side)
            }
        }
    }

    /// Draws a line between each pair of vertices, or a point where the two are one.
    fn expand(
        &mut self,
        number: usize,
        clipper: &Clipper,
        pairs: &[(usize, usize)],
        side: Side,
    ) -> Outcome {
        let raster = self.draw.state.raster;
        let mut outcome = Outcome::Missed;
        for &(from, to) in pairs {
            let Some(ends) = clipper.line(from, to) else { continue };
            let outline = if from == to {
                expand_point(ends[0], raster.point_size)
            } else {
                expand_line(ends, raster.line_width)
            };
            if self.bin_fan(number, &outline, side) == Outcome::Binned {
                outcome = Outcome::Binned;
            }
        }
        outcome
    }

    fn bin_fan(&mut self, number: usize, polygon: &[ClipVertex], side: Side) -> Outcome {
        let orientation = area_of(polygon).signum();
        let mut outcome = Outcome::Missed;
        for triangle in fan(polygon) {
            let vertices = triangle.map(|clipped| clipped.screen);
            // Snapping can flatten a sliver of the fan, or turn it over.
            if doubled_area(&vertices).signum() * orientation > 0
                && self.bin(
                    number,
                    vertices,
                    side,
                    Some(triangle.map(|clipped| clipped.barycentrics)),
                ) == Outcome::Binned
            {
                outcome = Outcome::Binned;
            }
        }
        outcome
    }
}

fn fan(polygon: &[ClipVertex]) -> impl Iterator<Item = [ClipVertex; 3]> {
    polygon.windows(2).skip(1).map(|pair| [polygon[0], pair[0], pair[1]])
}

fn area_of(polygon: &[ClipVertex]) -> i64 {
    fan(polygon).map(|triangle| doubled_area(&triangle.map(|clipped| clipped.screen))).sum()
}
