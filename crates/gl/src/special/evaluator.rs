//! Evaluators: Bézier curves and patches that give vertices and their attributes (section 5.1).
#![allow(clippy::too_many_arguments, reason = "they are the commands'")]

use edgewalk::PolygonMode;
use edgewalk::glam::{Vec3, Vec4};

use crate::assembly::topology::Mode;
use crate::context::Context;
use crate::ffi::pointer::In;
use crate::state::capability::Capability;
use crate::state::current::Attribute;
use crate::state::evaluator::{KINDS, Map};
use crate::state::transform::Grid;
use crate::values::enums::{GlEnum, Map1, Map2, Unit, parse};
use crate::values::error::{Error, Result, require};
use crate::values::scalar::Scalar;
use crate::values::value::Value;
use crate::{gl, limits};

impl Grid {
    fn new(segments: i32, start: f64, end: f64) -> Result<Self> {
        require!(segments > 0, InvalidValue, "a grid must have a segment");
        Ok(Self { segments, domain: [start as f32, end as f32] })
    }

    fn at(self, step: i32) -> f32 {
        let [start, end] = self.domain;
        if step == self.segments {
            end
        } else {
            step as f32 * ((end - start) / self.segments as f32) + start
        }
    }
}

/// Which set of maps.
const CURVE: usize = 0;
const PATCH: usize = 1;

impl Context {
    fn set_map(&mut self, set: usize, map: Result<(usize, Map)>) -> Result {
        self.listed_with(map, move |context, (kind, map)| {
            require!(
                context.state.texturing.active == Unit::FIRST,
                InvalidOperation,
                "maps can be set only while the first texture unit is active"
            );
            context.evaluator_maps.0[set][*kind] = map.clone();
            Ok(())
        })
    }

    pub(crate) fn map_1<T: Scalar>(
        &mut self,
        target: u32,
        start: f64,
        end: f64,
        stride: i32,
        order: i32,
        points: In<T>,
    ) -> Result {
        let read = |kind: Map1| {
            Ok((
                kind.index(),
                Map::read(
                    kind.index(),
                    [[start, end], [0.0, 1.0]],
                    [stride; 2],
                    [order, 1],
                    points,
                )?,
            ))
        };
        self.set_map(CURVE, parse(target).and_then(read))
    }

    pub(crate) fn map_2<T: Scalar>(
        &mut self,
        target: u32,
        u_start: f64,
        u_end: f64,
        u_stride: i32,
        u_order: i32,
        v_start: f64,
        v_end: f64,
        v_stride: i32,
        v_order: i32,
        points: In<T>,
    ) -> Result {
        let domains = [[u_start, u_end], [v_start, v_end]];
        let read = |kind: Map2| {
            Ok((
                kind.index(),
                Map::read(kind.index(), domains, [u_stride, v_stride], [u_order, v_order], points)?,
            ))
        };
        self.set_map(PATCH, parse(target).and_then(read))
    }

    pub(crate) fn get_map(&mut self, target: u32, name: u32) -> Result<Value> {
        let curve = Map1::from_gl(target).map(|kind| (CURVE, kind.index()));
        let (set, kind) = curve
            .or(Map2::from_gl(target).map(|kind| (PATCH, kind.index())))
            .ok_or(Error::is_not(target, "a map"))?;
        let map = &self.evaluator_maps.0[set][kind];
        match name {
            gl::ORDER => Ok(Value::list(map.orders[..=set].iter().map(|&order| order as u32))),
            gl::DOMAIN => Ok(Value::list(map.domains[..=set].iter().flatten().copied())),
            gl::COEFF => Ok(Value::list(
                map.points
                    .iter()
                    .flat_map(|point| point.to_array().into_iter().take(KINDS[kind].1)),
            )),
            _ => Err(Error::is_not(name, "a map's parameter")),
        }
    }

    /// Gives a vertex, and leaves the current values as they were.
    fn evaluate(&mut self, set: usize, parameters: [f32; 2]) -> Result {
        let saved = self.state.current.clone();
        let capabilities = Map1::all().map(Capability::Map1).zip(Map2::all().map(Capability::Map2));
        let mut position = None;
        // Of two maps of one attribute, the later has more components, and wins.
        for (kind, (curve, patch)) in capabilities.enumerate() {
            if self.state.has(if set == CURVE { curve } else { patch }) {
                let values = self.evaluator_maps.0[set][kind].evaluate(parameters);
                match KINDS[kind] {
                    (Some(attribute), _) => self.set_attribute(attribute.index(), values[0]),
                    (None, components) => position = Some((values, components)),
                }
            }
        }
        let mut result = Ok(());
        if let Some(([point, along_u, along_v], components)) = position {
            let point = if components == 4 { point } else { point.with_w(1.0) };
            if set == PATCH && self.state.has(Capability::AutoNormal) {
                // The quotient rule, without its denominator.
                let [u, v] = [along_u, along_v]
                    .map(|along| along.truncate() * point.w - point.truncate() * along.w);
                self.set_attribute(
                    Attribute::Normal.index(),
                    Vec3::cross(u, v).normalize_or_zero().extend(0.0),
                );
            }
            result = self.add_vertex(point);
        }
        Attribute::all()
            .for_each(|attribute| self.set_attribute(attribute.index(), saved[attribute]));
        result
    }

    pub(crate) fn eval_coord_1(&mut self, parameter: Vec4) -> Result {
        self.evaluate(CURVE, [parameter.x, 0.0])
    }

    pub(crate) fn eval_coord_2(&mut self, parameters: Vec4) -> Result {
        self.evaluate(PATCH, [parameters.x, parameters.y])
    }

    pub(crate) fn map_grid_1(&mut self, segments: i32, start: f64, end: f64) -> Result {
        self.state.grids.curve = Grid::new(segments, start, end)?;
        Ok(())
    }

    pub(crate) fn map_grid_2(
        &mut self,
        u_segments: i32,
        u_start: f64,
        u_end: f64,
        v_segments: i32,
        v_start: f64,
        v_end: f64,
    ) -> Result {
        self.state.grids.surface =
            [Grid::new(u_segments, u_start, u_end)?, Grid::new(v_segments, v_start, v_end)?];
        Ok(())
    }

    pub(crate) fn eval_point_1(&mut self, step: i32) -> Result {
        self.evaluate(CURVE, [self.state.grids.curve.at(step), 0.0])
    }

    pub(crate) fn eval_point_2(&mut self, u: i32, v: i32) -> Result {
        let [along_u, along_v] = self.state.grids.surface;
        self.evaluate(PATCH, [along_u.at(u), along_v.at(v)])
    }

    /// One Begin/End block of grid points.
    fn evaluate_block(
        &mut self,
        set: usize,
        mode: Mode,
        mut steps: impl Iterator<Item = [i32; 2]>,
    ) -> Result {
        self.begin_block(mode)?;
        let result = steps.try_for_each(|[u, v]| {
            if set == CURVE { self.eval_point_1(u) } else { self.eval_point_2(u, v) }
        });
        self.end_block().and(result)
    }

    pub(crate) fn eval_mesh_1(&mut self, mode: PolygonMode, first: i32, last: i32) -> Result {
        require!(mode != PolygonMode::Fill, InvalidEnum, "a curve cannot be filled");
        check_grid([[first, last], [0, 0]])?;
        let mode = if mode == PolygonMode::Points { Mode::Points } else { Mode::LineStrip };
        self.evaluate_block(CURVE, mode, (first..=last).map(|step| [step, 0]))
    }

    pub(crate) fn eval_mesh_2(
        &mut self,
        mode: PolygonMode,
        u_first: i32,
        u_last: i32,
        v_first: i32,
        v_last: i32,
    ) -> Result {
        if check_grid([[u_first, u_last], [v_first, v_last]])? == 0 {
            return Ok(());
        }
        let (us, vs) = (|| u_first..=u_last, || v_first..=v_last);
        match mode {
            PolygonMode::Points => self.evaluate_block(
                PATCH,
                Mode::Points,
                vs().flat_map(|v| us().map(move |u| [u, v])),
            ),
            PolygonMode::Wireframe => {
                vs().try_for_each(|v| {
                    self.evaluate_block(PATCH, Mode::LineStrip, us().map(|u| [u, v]))
                })?;
                us().try_for_each(|u| {
                    self.evaluate_block(PATCH, Mode::LineStrip, vs().map(|v| [u, v]))
                })
            }
            _ => (v_first..v_last).try_for_each(|v| {
                self.evaluate_block(PATCH, Mode::QuadStrip, us().flat_map(|u| [[u, v], [u, v + 1]]))
            }),
        }
    }
}

/// The number of points in a part of a grid, unless that is past the limit.
fn check_grid(ranges: [[i32; 2]; 2]) -> Result<u128> {
    let points: u128 = ranges
        .iter()
        .map(|&[first, last]| (i64::from(last) - i64::from(first) + 1).max(0) as u128)
        .product();
    require!(points <= limits::GRID_POINTS, OutOfMemory, "the mesh has too many points");
    Ok(points)
}
