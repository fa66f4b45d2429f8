//! Vertex normals as the average of the faces that meet there.
//!
//! Each [fan](super::fans) of corners gets the weighted mean of its faces' normals.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec3;

use super::fans::fans;
use super::triangle::{face_normal, triangle_positions};
use crate::error::{Result, require};
use crate::setters::setters;

/// How much each face counts in a vertex's normal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NormalWeights {
    /// All faces alike.
    Equal,
    /// By the face's area.
    Area,
    /// By the face's angle at the vertex. The result does not depend on how faces are cut up.
    #[default]
    Angle,
}

/// How normals are made for a mesh that has none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Smoothing {
    /// How much each face counts.
    pub weights: NormalWeights,
    /// An edge whose faces turn by more than this many degrees stays sharp. 60 by default.
    pub crease: f64,
}

setters!(Smoothing { with_weights => weights: NormalWeights, with_crease => crease: f64 });

impl Default for Smoothing {
    fn default() -> Self {
        Self { weights: NormalWeights::default(), crease: 60.0 }
    }
}

impl Smoothing {
    pub(crate) fn validate(self) -> Result<()> {
        require!(
            (0.0..=180.0).contains(&self.crease),
            "`crease` is {}, but must be from 0 to 180",
            self.crease
        );
        Ok(())
    }
}

/// The normals of the fans, and each corner's fan.
pub(crate) struct AveragedNormals {
    pub(crate) normals: Vec<[f32; 3]>,
    pub(crate) of_corner: Vec<u32>,
}

impl AveragedNormals {
    /// Peak memory while they are made, if no two corners share a normal.
    pub(crate) const BYTES_PER_TRIANGLE: usize = 160;
}

/// `groups` holds each triangle's smoothing group; with them, the crease angle plays no part.
pub(crate) fn average_normals(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: Option<&[u32]>,
    smoothing: Smoothing,
) -> AveragedNormals {
    let (fan_count, of_corner) = fans(positions, triangles, groups, smoothing.crease);
    average_fans(positions, triangles, fan_count, of_corner, smoothing.weights)
}

pub(super) fn average_fans(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    fan_count: usize,
    of_corner: Vec<u32>,
    weights: NormalWeights,
) -> AveragedNormals {
    let mut sums = vec![DVec3::ZERO; fan_count];
    for (&triangle, fans) in triangles.iter().zip(of_corner.chunks(3)) {
        for (contribution, &fan) in
            weighted_normals(triangle_positions(positions, triangle), weights).into_iter().zip(fans)
        {
            sums[fan as usize] += contribution;
        }
    }
    AveragedNormals {
        normals: sums.iter().map(|sum| sum.normalize_or_zero().as_vec3().into()).collect(),
        of_corner,
    }
}

/// What a triangle adds to the normal at each of its corners.
fn weighted_normals([a, b, c]: [DVec3; 3], weights: NormalWeights) -> [DVec3; 3] {
    let normal = face_normal([a, b, c]);
    let Some(unit) = normal.try_normalize() else { return [DVec3::ZERO; 3] };
    match weights {
        NormalWeights::Equal => [unit; 3],
        NormalWeights::Area => [normal; 3],
        NormalWeights::Angle => {
            let dots = DVec3::new((b - a).dot(c - a), (c - b).dot(a - b), (a - c).dot(b - c));
            let angles = angles(normal.length(), dots);
            [unit * angles.x, unit * angles.y, unit * angles.z]
        }
    }
}

/// A triangle's three angles, as `atan2` of the length of its edges' cross product over each
/// corner's dot product. It is as precise as an `f32` normal needs, and much faster than libm.
#[inline(always)]
fn angles(cross_length: f64, dots: DVec3) -> DVec3 {
    /// The polynomial in x² for atan(x) / x from 0 to 1: Abramowitz and Stegun, 4.4.49.
    const COEFFICIENTS: [f64; 9] = [
        0.002_866_225_7,
        -0.016_165_736_7,
        0.042_909_613_8,
        -0.075_289_64,
        0.106_562_639_3,
        -0.142_088_994_4,
        0.199_935_508_5,
        -0.333_331_452_8,
        1.0,
    ];
    let crosses = DVec3::splat(cross_length);
    let abs_dots = dots.abs();
    let slopes = crosses.min(abs_dots) / crosses.max(abs_dots);
    let horner = |sums: DVec3, &term: &f64| sums * (slopes * slopes) + term;
    let smaller = slopes * COEFFICIENTS.iter().fold(DVec3::ZERO, horner);
    let acute = DVec3::select(crosses.cmpgt(abs_dots), FRAC_PI_2 - smaller, smaller);
    DVec3::select(dots.cmplt(DVec3::ZERO), PI - acute, acute)
}

#[test]
fn angles_are_those_of_libm() {
    let slivers = [(1e-12, 1.0), (1e-12, -1.0), (1.0, 0.0), (1e150, 1e150)];
    let others = (1..10_000).map(|step| libm::sincos(f64::from(step) * PI / 1e4));
    for (cross_length, dot) in others.chain(slivers) {
        assert!(
            (angles(cross_length, DVec3::splat(dot)).x / libm::atan2(cross_length, dot) - 1.0)
                .abs()
                < 4e-8,
            "{cross_length} over {dot}"
        );
    }
}
