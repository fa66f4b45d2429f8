//! Triangle set-up: which primitives can cover a sample, and as which triangles on the screen.

use std::ops::Range;

use super::bin::{Bins, Part, Triangle};
use super::clip::{ClipVertex, Clipper};
use super::cull::{Survivors, cull_triangles};
use super::expand::{Expansion, expand_line, expand_point, smooth_triangle};
use super::offset::{DepthMapping, Offset};
use super::shape::Shape;
use crate::error::Result;
use crate::frame::BAND_ROWS;
use crate::mesh::Primitive;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::Side;
use crate::pipeline::screen::viewport::{Region, ScreenVertex, doubled_area};
use crate::pipeline::state::coverage::StrokeRules;
use crate::pipeline::state::raster::{Cull, FrontFace, PolygonMode, RasterBlock};
use crate::simd::{BATCH, Simd, vectorized};

/// What became of a primitive: the greatest of what became of its parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    /// How far the line stipple has come. It starts at 0.
    pub(crate) stipple_counter: f32,
}

impl Setup<'_> {
    pub(crate) fn run(&mut self, numbers: Range<usize>) {
        let mesh = self.draw.mesh;
        let state = self.draw.state;
        if mesh.primitive != Primitive::Triangle
            || !state.raster.is_filled()
            || state.antialiasing.polygons
        {
            if state.coverage.line_stipple.is_some()
                && mesh.primitive == Primitive::Line
                && !numbers.is_empty()
            {
                self.advance_stipple_to(numbers.start);
            }
            return numbers.for_each(|number| self.set_up(number, false));
        }
        vectorized!(self.draw.state.set, |simd| self.run_filled(simd, numbers));
    }

    /// Another job may have set up the start of a line's strip. Measuring that again finds its stipple.
    fn advance_stipple_to(&mut self, number: usize) {
        let continues =
            |&line: &usize| self.draw.mesh.array_data().outline(line).continues_stipple();
        let start = (0..=number).rfind(|line| !continues(line)).unwrap_or(0);
        for line in start..number {
            if let Some(clipper) = Clipper::new(self.draw, line, &self.vertices_of(line)) {
                self.expand_edge(&clipper, 0);
            }
        }
    }

    #[inline(always)]
    fn vertices_of(&self, number: usize) -> [ScreenVertex; 3] {
        let [a, b, c] = self.draw.mesh.primitives()[number];
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    #[inline(always)]
    fn run_filled<S: Simd>(&mut self, simd: S, numbers: Range<usize>) {
        let draw = self.draw;
        let mut survivors = Survivors::default();
        for start in numbers.clone().step_by(BATCH) {
            let triangles = &draw.mesh.primitives()[start..numbers.end.min(start + BATCH)];
            cull_triangles(
                simd,
                draw,
                self.vertices,
                triangles,
                &mut survivors,
                &mut self.bins.counters,
            );
            let mut next = 0;
            while next < survivors.count {
                let end = survivors.end_of_accepted(simd, next);
                self.bin_accepted(start, triangles, &survivors, next..end);
                if end < survivors.count {
                    self.set_up(start + survivors.index(end), true);
                }
                next = end + 1;
            }
        }
    }

    /// Bins survivors of which the cull unit knows enough. Each loop is short, so that the CPU
    /// overlaps its rounds.
    #[inline(always)]
    fn bin_accepted(
        &mut self,
        start: usize,
        triangles: &[[u32; 3]],
        survivors: &Survivors,
        places: Range<usize>,
    ) {
        let (screen_vertices, draw, state) =
            (self.vertices, self.draw_index, self.draw.command.state);
        let accepted = places.clone().map(
            #[inline(always)]
            |place| {
                let index = survivors.index(place);
                let indices @ [a, b, c] = triangles[index];
                let [a, b, c] = [
                    &screen_vertices[a as usize],
                    &screen_vertices[b as usize],
                    &screen_vertices[c as usize],
                ];
                let (number, side) = ((start + index) as u32, survivors.side(place));
                Triangle {
                    vertices: [*a, *b, *c],
                    number,
                    indices,
                    draw,
                    state,
                    part: Triangle::WHOLE,
                    side,
                }
            },
        );
        let added = self.bins.extend(accepted, survivors.bands(places));
        let mapping = DepthMapping::of(self.draw.state);
        if mapping.changes_depths() {
            for triangle in added {
                mapping.apply(&mut triangle.vertices, Offset::Own);
            }
        }
    }

    #[inline(never)]
    fn set_up(&mut self, number: usize, is_filled: bool) {
        let vertices = self.vertices_of(number);
        let outcome = if is_filled
            && !(vertices[0].is_outside() | vertices[1].is_outside() | vertices[2].is_outside())
        {
            match self.side(doubled_area(&vertices)) {
                Ok(side) => self.bin(number, vertices, side, None, Offset::Own),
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
        let state = self.draw.state;
        // OpenGL draws the edges even of a polygon that is seen edge-on.
        if area == 0
            && (state.coverage.rules == StrokeRules::Parallelogram || state.raster.is_filled())
        {
            return Err(Outcome::Missed);
        }
        visible_side(state.raster, area > 0).ok_or(Outcome::Culled)
    }

    #[inline(always)]
    fn bin(
        &mut self,
        number: usize,
        mut vertices: [ScreenVertex; 3],
        side: Side,
        part: Option<Part>,
        offset: Offset,
    ) -> Outcome {
        let state = self.draw.state;
        let samples = Region::around(&vertices, state.samples.reach).within(state.region);
        if samples.is_empty() {
            return Outcome::Missed;
        }
        let bands = [samples.top, samples.bottom - 1].map(|row| (row as usize / BAND_ROWS) as u16);
        DepthMapping::of(state).apply(&mut vertices, offset);
        let triangle = Triangle {
            vertices,
            number: number as u32,
            indices: self.draw.mesh.primitives()[number],
            draw: self.draw_index,
            state: self.draw.command.state,
            part: Triangle::WHOLE,
            side,
        };
        self.bins.push(triangle, part, bands);
        Outcome::Binned
    }

    /// Everything but a filled triangle that is wholly inside.
    fn clip_and_expand(&mut self, number: usize, vertices: [ScreenVertex; 3]) -> Outcome {
        if !self.draw.mesh.array_data().outline(number).continues_stipple() {
            self.stipple_counter = 0.0;
        }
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
        let expansion = match self.draw.mesh.primitive {
            Primitive::Line => self.expand_edge(&clipper, 0),
            Primitive::Point => self.expand_vertex(number, &clipper, 0),
            Primitive::Triangle => return self.bin_polygon(number, &clipper, is_whole),
        };
        let offset = DepthMapping::of(self.draw.state).of_stroke(None);
        expansion.map_or(Outcome::Missed, |expansion| {
            self.bin_fan(number, &expansion, Side::Front, offset)
        })
    }

    /// A triangle, in its side's polygon mode.
    fn bin_polygon(&mut self, number: usize, clipper: &Clipper, is_whole: bool) -> Outcome {
        let state = self.draw.state;
        let outline = clipper.polygon();
        let Some(corners) = fan(&outline).next() else { return Outcome::Missed };
        let side = match self.side(area_of(&outline)) {
            Ok(side) => side,
            Err(outcome) => return outcome,
        };
        let mode = polygon_mode(state.raster, side);
        let is_boundary = boundary_edges(self.draw, number);
        let mut outcome = Outcome::Missed;
        if mode == PolygonMode::Fill {
            let mut shape = Shape::Polygon;
            if state.antialiasing.polygons && is_whole {
                let strips;
                (shape, strips) = smooth_triangle(corners, is_boundary);
                let offset = DepthMapping::of(state)
                    .of_stroke(Some((corners.map(|corner| corner.screen), mode)));
                for outline in strips {
                    outcome = outcome.max(self.bin_fan(
                        number,
                        &Expansion { outline, shape },
                        side,
                        offset,
                    ));
                }
            }
            return outcome.max(self.bin_fan(
                number,
                &Expansion { outline, shape },
                side,
                Offset::Own,
            ));
        }
        let offset =
            DepthMapping::of(state).of_stroke(Some((corners.map(|corner| corner.screen), mode)));
        for edge in (0..3).filter(|&edge| is_boundary[edge]) {
            let expansion = match mode {
                PolygonMode::Points => self.expand_vertex(number, clipper, edge),
                _ => self.expand_edge(clipper, edge),
            };
            if let Some(expansion) = expansion {
                outcome = outcome.max(self.bin_fan(number, &expansion, side, offset));
            }
        }
        outcome
    }

    /// The line from one of a primitive's vertices to the next.
    fn expand_edge(&mut self, clipper: &Clipper, from: usize) -> Option<Expansion> {
        let state = self.draw.state;
        let expansion =
            expand_line(state, clipper.line(from, (from + 1) % 3)?, &mut self.stipple_counter);
        let period = state.coverage.line_stipple.map_or(1, |stipple| 16 * stipple.factor);
        self.stipple_counter %= f32::from(period);
        Some(expansion)
    }

    fn expand_vertex(&self, number: usize, clipper: &Clipper, vertex: usize) -> Option<Expansion> {
        let draw = self.draw;
        if draw.state.coverage.rules == StrokeRules::OpenGl && !clipper.is_in_view(vertex) {
            return None;
        }
        let distance = || {
            let in_eye =
                draw.model_view() * draw.position(draw.mesh.primitives()[number][vertex] as usize);
            (in_eye.truncate() / in_eye.w).length() as f32
        };
        Some(expand_point(draw.state, clipper.line(vertex, vertex)?[0], distance))
    }

    fn bin_fan(
        &mut self,
        number: usize,
        expansion: &Expansion,
        side: Side,
        offset: Offset,
    ) -> Outcome {
        let orientation = area_of(&expansion.outline).signum();
        let mut outcome = Outcome::Missed;
        for triangle in fan(&expansion.outline) {
            let vertices = triangle.map(|clipped| clipped.screen);
            // Snapping can flatten a sliver of the fan, or turn it over.
            if doubled_area(&vertices).signum() * orientation > 0 {
                let part = Part {
                    barycentrics: triangle.map(|clipped| clipped.barycentrics),
                    shape: expansion.shape,
                };
                outcome = outcome.max(self.bin(number, vertices, side, Some(part), offset));
            }
        }
        outcome
    }
}

/// The side that a polygon of this winding shows, unless it is culled.
#[inline(always)]
pub(super) fn visible_side(raster: &RasterBlock, is_clockwise: bool) -> Option<Side> {
    let is_front = is_clockwise == (raster.front_face == FrontFace::Clockwise);
    match (raster.cull, is_front) {
        (Cull::Back, false) | (Cull::Front, true) => None,
        (_, true) => Some(Side::Front),
        (_, false) => Some(Side::Back),
    }
}

pub(super) fn polygon_mode(raster: &RasterBlock, side: Side) -> PolygonMode {
    raster.back_polygon_mode.filter(|_| side == Side::Back).unwrap_or(raster.polygon_mode)
}

/// Which of a triangle's edges lie on the boundary of its polygon.
pub(super) fn boundary_edges(draw: &DrawSetup, number: usize) -> [bool; 3] {
    let arrays = draw.mesh.array_data();
    [0, 1, 2].map(|edge| {
        let flag = arrays.attributes.edge_flags.get(draw.mesh.primitives()[number][edge] as usize);
        arrays
            .outline(number)
            .has_edge(edge, flag.copied().unwrap_or(!draw.state.vertex.hides_edges))
    })
}

fn fan(polygon: &[ClipVertex]) -> impl Iterator<Item = [ClipVertex; 3]> {
    polygon.windows(2).skip(1).map(|pair| [polygon[0], pair[0], pair[1]])
}

fn area_of(polygon: &[ClipVertex]) -> i64 {
    fan(polygon).map(|triangle| doubled_area(&triangle.map(|clipped| clipped.screen))).sum()
}
