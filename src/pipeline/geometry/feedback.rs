//! Feedback: the primitives as they leave the clipper, handed back instead of drawn.
//!
//! OpenGL's feedback and selection modes need them, and its raster position is one such point.

use glam::{DVec3, Vec3, Vec4};

use super::clip::{ClipPoint, Clipper};
use super::setup::{boundary_edges, polygon_mode, visible_side};
use crate::mesh::{Primitive, TEXCOORD_SETS};
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::{Register, Side, Varying};
use crate::pipeline::state::raster::PolygonMode;

/// A vertex after transform, lighting and clipping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FeedbackVertex {
    /// The column and the row from the frame's corner, the depth, and w of clip space.
    pub position: Vec4,
    /// The primary colour.
    pub color: Vec4,
    /// The secondary colour.
    pub secondary_color: Vec3,
    /// The fog coordinate, or else the distance from the eye's plane.
    pub fog_distance: f32,
    /// One for each texgen of the draw.
    pub texcoords: [Vec4; TEXCOORD_SETS],
}

/// What is left of a primitive, in its polygon mode.
#[derive(Clone, Copy, Debug)]
pub enum FeedbackPrimitive<'a> {
    /// A point.
    Point(&'a FeedbackVertex),
    /// A line.
    Line {
        /// From and to.
        ends: &'a [FeedbackVertex; 2],
        /// Whether the line stipple goes on from the line before.
        continues_stipple: bool,
    },
    /// A convex polygon.
    Polygon(&'a [FeedbackVertex]),
}

/// One primitive of a draw whose vertices have been transformed.
pub(super) struct FeedbackUnit<'a> {
    pub(super) draw: &'a DrawSetup<'a>,
    pub(super) registers: &'a [Register],
    pub(super) number: usize,
}

impl FeedbackUnit<'_> {
    pub(super) fn run(&self, take: &mut dyn FnMut(FeedbackPrimitive)) {
        let Some(clipper) = Clipper::without_guard_band(self.draw, self.number) else { return };
        let raster = self.draw.state.raster;
        let (side, mode, edges) = match self.draw.mesh.primitive {
            Primitive::Point => (Side::Front, PolygonMode::Points, [true, false, false]),
            Primitive::Line => (Side::Front, PolygonMode::Wireframe, [true, false, false]),
            Primitive::Triangle => {
                let points = clipper.polygon_points();
                let corners: Vec<_> =
                    points.iter().map(|point| self.place(point).truncate()).collect();
                let sides = corners.iter().zip(corners.iter().cycle().skip(1));
                let area: f64 = sides.map(|(from, to)| from.perp_dot(*to)).sum();
                let Some(side) = visible_side(raster, area > 0.0).filter(|_| points.len() > 2)
                else {
                    return;
                };
                let mode = polygon_mode(raster, side);
                if mode == PolygonMode::Fill {
                    let vertices: Vec<_> =
                        points.iter().map(|point| self.vertex(point, side)).collect();
                    return take(FeedbackPrimitive::Polygon(&vertices));
                }
                (side, mode, boundary_edges(self.draw, self.number))
            }
        };
        let mut continues_stipple =
            self.draw.mesh.array_data().outline(self.number).continues_stipple();
        for from in (0..3).filter(|&edge| edges[edge]) {
            let to = if mode == PolygonMode::Points { from } else { (from + 1) % 3 };
            let Some(ends) = clipper.line_points(from, to).filter(|ends| ends[0].on_screen.w > 0.0)
            else {
                continue;
            };
            let ends = &ends.map(|end| self.vertex(&end, side));
            take(match mode {
                PolygonMode::Points => FeedbackPrimitive::Point(&ends[0]),
                _ => FeedbackPrimitive::Line { ends, continues_stipple },
            });
            continues_stipple = true;
        }
    }

    fn place(&self, point: &ClipPoint) -> DVec3 {
        let transform = &self.draw.state.transform;
        let [near, far] = transform.block.depth_range.map(f64::from);
        let place = transform.viewport.unsnapped(point.on_screen);
        place.with_z(place.z * (far - near) + near)
    }

    fn vertex(&self, point: &ClipPoint, side: Side) -> FeedbackVertex {
        let DrawSetup { layout, strides, first_register, mesh, state, .. } = self.draw;
        let value = |varying: Varying| {
            if !layout.vertex.varyings.has(varying) {
                return Vec4::ZERO;
            }
            let is_provoked = layout.is_flat && layout.vertex.varyings.lit().has(varying);
            let weights = if is_provoked { Vec3::Z } else { point.barycentrics.as_vec3() };
            let first = first_register[0] + layout.vertex.place(varying, side);
            let corners = mesh.primitives()[self.number].into_iter().zip(weights.to_array());
            corners
                .map(|(index, weight)| {
                    Vec4::from(self.registers[first + index as usize * strides[0]]) * weight
                })
                .sum()
        };
        let (fog, component) = state.fog_distance();
        FeedbackVertex {
            position: self.place(point).extend(point.on_screen.w).as_vec4(),
            color: value(Varying::Primary),
            secondary_color: value(Varying::Secondary).truncate(),
            fog_distance: value(fog)[component].abs(),
            texcoords: std::array::from_fn(|unit| value(Varying::UnitCoord(unit))),
        }
    }
}
