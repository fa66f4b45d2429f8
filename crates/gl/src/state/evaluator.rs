//! The evaluators' maps: Bézier curves and patches.

use edgewalk::glam::Vec4;

use super::current::{Attribute, Current};
use crate::ffi::pointer::In;
use crate::limits;
use crate::values::enums::Unit;
use crate::values::error::{Result, require};
use crate::values::scalar::Scalar;

/// In the order of the maps' constants: what each gives, or `None` for the position, and its components.
pub(crate) const KINDS: [(Option<Attribute>, usize); 9] = {
    let texcoord = Some(Attribute::TexCoord(Unit::FIRST));
    [
        (Some(Attribute::Color), 4),
        (Some(Attribute::Index), 1),
        (Some(Attribute::Normal), 3),
        (texcoord, 1),
        (texcoord, 2),
        (texcoord, 3),
        (texcoord, 4),
        (None, 3),
        (None, 4),
    ]
};

/// A curve is a patch of order 1 along v.
#[derive(Clone)]
pub(crate) struct Map {
    pub(crate) orders: [usize; 2],
    pub(crate) domains: [[f32; 2]; 2],
    /// v varies fastest.
    pub(crate) points: Vec<Vec4>,
}

/// The curves' and the patches'.
pub(crate) struct Maps(pub(crate) [[Map; KINDS.len()]; 2]);

impl Default for Maps {
    fn default() -> Self {
        let map = |(attribute, _): (Option<Attribute>, usize)| {
            let point = attribute.map_or(Vec4::W, |attribute| Current::default()[attribute]);
            Map { orders: [1; 2], domains: [[0.0, 1.0]; 2], points: vec![point] }
        };
        Self([KINDS.map(map), KINDS.map(map)])
    }
}

/// A Bézier curve's value and its derivative, by de Casteljau's algorithm.
fn de_casteljau(control: impl Iterator<Item = Vec4>, t: f32) -> [Vec4; 2] {
    let mut points = [Vec4::ZERO; limits::EVALUATOR_ORDER];
    let order = points.iter_mut().zip(control).map(|(point, given)| *point = given).count();
    let mut derivative = Vec4::ZERO;
    for count in (1..order).rev() {
        derivative = (points[1] - points[0]) * (order - 1) as f32;
        // In this form, patches that share an edge agree exactly at both its ends.
        (0..count)
            .for_each(|index| points[index] = points[index] * (1.0 - t) + points[index + 1] * t);
    }
    [points[0], derivative]
}

impl Map {
    /// The value, and its derivatives along u and v.
    pub(crate) fn evaluate(&self, parameters: [f32; 2]) -> [Vec4; 3] {
        let lengths = self.domains.map(|[start, end]| end - start);
        let [u, v] = [0, 1].map(|axis| (parameters[axis] - self.domains[axis][0]) / lengths[axis]);
        let rows = Vec::from_iter(
            self.points.chunks(self.orders[1]).map(|row| de_casteljau(row.iter().copied(), v)),
        );
        let [value, along_u] = de_casteljau(rows.iter().map(|row| row[0]), u);
        let [along_v, _] = de_casteljau(rows.iter().map(|row| row[1]), u);
        [value, along_u / lengths[0], along_v / lengths[1]]
    }

    pub(crate) fn read<T: Scalar>(
        kind: usize,
        domains: [[f64; 2]; 2],
        strides: [i32; 2],
        orders: [i32; 2],
        points: In<T>,
    ) -> Result<Self> {
        let components = KINDS[kind].1;
        let domains = domains.map(|domain| domain.map(|end| end as f32));
        require!(
            domains.iter().all(|[start, end]| start != end),
            InvalidValue,
            "a map's domain must not be empty"
        );
        require!(
            orders.iter().all(|&order| (1..=limits::EVALUATOR_ORDER as i32).contains(&order)),
            InvalidValue,
            "an order must be from 1 to GL_MAX_EVAL_ORDER"
        );
        require!(
            strides.iter().all(|&stride| stride >= components as i32),
            InvalidValue,
            "a stride must be at least a point's size"
        );
        let (orders, strides) =
            (orders.map(|order| order as usize), strides.map(|stride| stride as usize));
        let point = |index: usize| {
            let start = index / orders[1] * strides[0] + index % orders[1] * strides[1];
            let mut point = Vec4::W;
            (0..components).for_each(|component| {
                point[component] = points.get(start + component).number() as f32
            });
            point
        };
        Ok(Self { orders, domains, points: (0..orders[0] * orders[1]).map(point).collect() })
    }
}
