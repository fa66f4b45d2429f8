//! Line and point expansion: each becomes a convex polygon that covers its pixels.
//!
//! An x-major line is widened vertically, and a y-major one horizontally. A line one pixel wide then
//! has exactly one pixel in each column or row that it crosses, as Bresenham's has. That is also what
//! OpenGL's *diamond-exit rule* gives, except at the two ends, which [`leave_diamond`] moves.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use glam::{IVec2, Vec2};
use smallvec::smallvec;

use super::clip::{ClipVertex, Polygon};
use super::shape::{LinearFunction, Shape};
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::screen::viewport::ScreenVertex;
use crate::pipeline::state::coverage::StrokeRules;
use crate::pipeline::state::hardware::PIXEL;

/// What is drawn for a line, a point or the fringe of a polygon.
pub(super) struct Expansion {
    pub(super) outline: Polygon,
    pub(super) shape: Shape,
}

/// The offsets from a centre to both sides of a line or point, in sub-pixels.
fn sides(width: f32) -> [i32; 2] {
    let width = (width * PIXEL as f32).round() as i32;
    [-width / 2, width - width / 2]
}

fn shifted(mut end: ClipVertex, by: IVec2) -> ClipVertex {
    end.screen.x += by.x;
    end.screen.y += by.y;
    end
}

fn shifted_by_pixels(end: ClipVertex, by: Vec2) -> ClipVertex {
    shifted(end, (by * PIXEL as f32).round().as_ivec2())
}

fn in_subpixels(vertex: &ClipVertex) -> IVec2 {
    IVec2::new(vertex.screen.x, vertex.screen.y)
}

/// From the centre of a vertex's pixel to the vertex, in sub-pixels.
fn within_pixel(vertex: &ClipVertex) -> IVec2 {
    (in_subpixels(vertex) + PIXEL / 2).rem_euclid(IVec2::splat(PIXEL)) - PIXEL / 2
}

/// Expands a line, and advances the stipple's `counter` by its length.
pub(super) fn expand_line(
    state: &DerivedState,
    ends: [ClipVertex; 2],
    counter: &mut f32,
) -> Expansion {
    let width = state.raster.line_width;
    match state.coverage.rules {
        StrokeRules::Parallelogram => parallelogram(ends, width, counter),
        StrokeRules::OpenGl if state.antialiasing.lines => rectangle(ends, width, true, counter),
        StrokeRules::OpenGl if state.is_multisampled => rectangle(ends, width, false, counter),
        StrokeRules::OpenGl => {
            let direction = in_subpixels(&ends[1]) - in_subpixels(&ends[0]);
            let ends = ends.map(|end| leave_diamond(end, &ends));
            let is_reversed = (in_subpixels(&ends[1]) - in_subpixels(&ends[0]))
                .as_vec2()
                .dot(direction.as_vec2())
                < 0.0;
            parallelogram(
                if is_reversed { [ends[0]; 2] } else { ends },
                width.round().max(1.0),
                counter,
            )
        }
    }
}

fn major_axis(direction: IVec2) -> usize {
    usize::from(direction.x.abs() < direction.y.abs())
}

/// A pixel is drawn if the line leaves the diamond around its centre. So one in which the line starts
/// is drawn, and one in which it ends is not. Moving either end back to that pixel's side gives both.
fn leave_diamond(end: ClipVertex, line: &[ClipVertex; 2]) -> ClipVertex {
    let direction = in_subpixels(&line[1]) - in_subpixels(&line[0]);
    let offset = within_pixel(&end);
    let major = major_axis(direction);
    if offset.abs().element_sum() >= PIXEL / 2 || direction[major] == 0 {
        return end;
    }
    let back = offset[major] * direction[major].signum() + PIXEL / 2;
    let step = -back as f32 / direction[major].abs() as f32;
    // Further than the line is long, the values of a sub-pixel segment would overshoot wildly.
    let end = extrapolated(end, line, step.max(-1.0)).unwrap_or(end);
    shifted(end, (direction.as_vec2() * step).round().as_ivec2())
}

/// An end with the depth and attributes that lie `step` lengths further along the line on the screen,
/// so that moving it there changes no fragment. `None` if that is past the line's vanishing point.
fn extrapolated(end: ClipVertex, [from, to]: &[ClipVertex; 2], step: f32) -> Option<ClipVertex> {
    // These are linear on the screen.
    let weighted = |end: &ClipVertex| end.barycentrics.extend(1.0) * end.screen.inverse_w;
    let moved = weighted(&end) + (weighted(to) - weighted(from)) * step;
    let depth = end.screen.depth + (to.screen.depth - from.screen.depth) * step;
    let screen = ScreenVertex { depth: depth.clamp(0.0, 1.0), inverse_w: moved.w, ..end.screen };
    (moved.w > 0.0).then(|| ClipVertex { screen, barycentrics: moved.truncate() / moved.w })
}

fn parallelogram([from, to]: [ClipVertex; 2], width: f32, counter: &mut f32) -> Expansion {
    let direction = in_subpixels(&to) - in_subpixels(&from);
    let major = major_axis(direction);
    let across = IVec2::AXES[1 - major];
    let [before, after] = sides(width);
    let corners = [(from, before), (to, before), (to, after), (from, after)];
    // The columns or rows that have a fragment start at the lesser of these, and stop before the other.
    let [start, end] = [from, to].map(|end| end.screen.position()[major].ceil());
    let gradient = Vec2::AXES[major] * (end - start).signum();
    let function = LinearFunction::new(gradient, Vec2::splat(start - 0.5), *counter);
    *counter += (end - start).abs();
    Expansion {
        outline: corners.into_iter().map(|(end, offset)| shifted(end, across * offset)).collect(),
        shape: Shape::Line { counter: function, rectangle: None },
    }
}

fn rectangle(
    [from, to]: [ClipVertex; 2],
    width: f32,
    is_smooth: bool,
    counter: &mut f32,
) -> Expansion {
    let [start, end] = [from, to].map(|end| end.screen.position());
    let (along, length) = ((end - start).normalize_or_zero(), start.distance(end));
    let fringe = if is_smooth { 0.5 } else { 0.0 };
    let (ahead, aside) = (along * fringe, along.perp() * (width / 2.0 + fringe));
    let corners =
        [(from, -ahead - aside), (to, ahead - aside), (to, ahead + aside), (from, aside - ahead)];
    let axes =
        [along, along.perp()].map(|axis| LinearFunction::new(axis, start.midpoint(end), 0.0));
    let shape = Shape::Line {
        counter: LinearFunction::new(along, start, *counter),
        rectangle: is_smooth.then_some((axes, Vec2::new(length, width) / 2.0)),
    };
    *counter += length;
    Expansion {
        outline: corners.into_iter().map(|(end, by)| shifted_by_pixels(end, by)).collect(),
        shape,
    }
}

/// `distance` gives the point's distance from the eye.
pub(super) fn expand_point(
    state: &DerivedState,
    center: ClipVertex,
    distance: impl FnOnce() -> f32,
) -> Expansion {
    let (size, fade) = attenuated(state, distance);
    let shape = Shape::Point { center: center.screen.position(), size, fade };
    match state.coverage.rules {
        _ if state.coverage.point_sprite.is_some() => {
            Expansion { outline: square(center, size.max(1.0)), shape }
        }
        StrokeRules::Parallelogram => Expansion { outline: square(center, size), shape },
        StrokeRules::OpenGl if state.antialiasing.points => Expansion {
            outline: square(center, size + 1.0),
            shape: Shape::SmoothPoint { center: center.screen.position(), radius: size / 2.0 },
        },
        StrokeRules::OpenGl if state.is_multisampled => {
            Expansion { outline: disc(center, size), shape }
        }
        // A point on the border between two pixels belongs to the later one.
        StrokeRules::OpenGl => {
            Expansion { outline: square(shifted(center, IVec2::ONE), size.round().max(1.0)), shape }
        }
    }
}

/// A point's size, and the factor of its alpha.
fn attenuated(state: &DerivedState, distance: impl FnOnce() -> f32) -> (f32, f32) {
    let Some(attenuation) = state.coverage.point_attenuation else {
        return (state.raster.point_size, 1.0);
    };
    let ([constant, linear, quadratic], distance) = (attenuation.coefficients, distance());
    let [least, greatest] = attenuation.size_range;
    let size =
        state.raster.point_size / (constant + distance * (linear + distance * quadratic)).sqrt();
    let size = size.min(greatest).max(least);
    let ratio = size / attenuation.fade_threshold;
    if state.is_multisampled && ratio < 1.0 {
        (attenuation.fade_threshold, ratio * ratio)
    } else {
        (size, 1.0)
    }
}

fn square(center: ClipVertex, size: f32) -> Polygon {
    let [before, after] = sides(size);
    let corners = [[before, before], [after, before], [after, after], [before, after]];
    corners.into_iter().map(|corner| shifted(center, corner.into())).collect()
}

fn disc(center: ClipVertex, size: f32) -> Polygon {
    const CORNERS: usize = 32;
    static CIRCLE: LazyLock<[Vec2; CORNERS]> = LazyLock::new(|| {
        std::array::from_fn(|corner| Vec2::from_angle(corner as f32 * TAU / CORNERS as f32))
    });
    let corners = CIRCLE.iter().step_by(if size < 4.0 { 4 } else { 1 });
    corners.map(|&corner| shifted_by_pixels(center, corner * size / 2.0)).collect()
}

/// The shape of a smooth triangle, and a strip of half a pixel outside each edge that `is_boundary`.
pub(super) fn smooth_triangle(
    corners: [ClipVertex; 3],
    is_boundary: [bool; 3],
) -> (Shape, impl Iterator<Item = Polygon>) {
    let points = corners.map(|corner| corner.screen.position());
    let winding = (points[1] - points[0]).perp_dot(points[2] - points[0]).signum();
    let inwards = move |edge: usize| {
        (points[(edge + 1) % 3] - points[edge]).normalize_or_zero().perp() * winding
    };
    let distances = [0, 1, 2].map(|edge| match is_boundary[edge] {
        true => LinearFunction::new(inwards(edge), points[edge], 0.0),
        false => LinearFunction::new(Vec2::ZERO, Vec2::ZERO, 1.0),
    });
    let strips = (0..3).filter(move |&edge| is_boundary[edge]).map(move |edge| {
        let (from, to, out) = (corners[edge], corners[(edge + 1) % 3], inwards(edge) * -0.5);
        smallvec![from, to, shifted_by_pixels(to, out), shifted_by_pixels(from, out)]
    });
    (Shape::SmoothPolygon(distances), strips)
}
