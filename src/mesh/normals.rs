//! Vertex normals as the average of the faces that meet there.
//!
//! Each [fan](super::fans) of corners gets the weighted mean of its faces' normals.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec3, Vec3};

use super::fans::fans;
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
pub(crate) struct Averaged {
    pub(crate) normals: Vec<[f32; 3]>,
    pub(crate) of_corner: Vec<u32>,
}

impl Averaged {
    /// What making them takes at its peak, if no two corners share a normal.
    pub(crate) const BYTES_PER_TRIANGLE: usize = 160;
}

#[inline]
pub(super) fn points_of(positions: &[[f32; 3]], [a, b, c]: [u32; 3]) -> [DVec3; 3] {
    let point = |vertex: u32| Vec3::from(positions[vertex as usize]).as_dvec3();
    [point(a), point(b), point(c)]
}

/// As long as twice the triangle's area.
#[inline]
pub(crate) fn face_normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// `groups` holds each triangle's smoothing group; with them, the crease angle plays no part.
pub(crate) fn average_normals(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: Option<&[u32]>,
    smoothing: Smoothing,
) -> Averaged {
    let (fan_count, of_corner) = fans(positions, triangles, groups, smoothing.crease);
    average_fans(positions, triangles, fan_count, of_corner, smoothing.weights)
}

pub(super) fn average_fans(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    fan_count: usize,
    of_corner: Vec<u32>,
    weights: NormalWeights,
) -> Averaged {
    let mut sums = vec![DVec3::ZERO; fan_count];
    for (&triangle, fans) in triangles.iter().zip(of_corner.chunks(3)) {
        for (share, &fan) in shares(points_of(positions, triangle), weights).into_iter().zip(fans) {
            sums[fan as usize] += share;
        }
    }
    Averaged {
        normals: sums.iter().map(|sum| sum.normalize_or_zero().as_vec3().into()).collect(),
        of_corner,
    }
}

/// What a triangle adds to the normal at each of its corners.
fn shares([a, b, c]: [DVec3; 3], weights: NormalWeights) -> [DVec3; 3] {
    let normal = face_normal([a, b, c]);
    let Some(unit) = normal.try_normalize() else { return [DVec3::ZERO; 3] };
    match weights {
        NormalWeights::Equal => [unit; 3],
        NormalWeights::Area => [normal; 3],
        NormalWeights::Angle => {
            let runs = DVec3::new((b - a).dot(c - a), (c - b).dot(a - b), (a - c).dot(b - c));
            let angles = angles(normal.length(), runs);
            [unit * angles.x, unit * angles.y, unit * angles.z]
        }
    }
}

/// `atan2` of a positive `rise` over three runs. It is as precise as an `f32` normal needs, and takes
/// a fraction of libm's time.
#[inline(always)]
fn angles(rise: f64, runs: DVec3) -> DVec3 {
    /// Of atan(x) / x in x², from 0 to 1: Abramowitz and Stegun, 4.4.49.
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
    let (rises, levels) = (DVec3::splat(rise), runs.abs());
    let slopes = rises.min(levels) / rises.max(levels);
    let horner = |sums: DVec3, &term: &f64| sums * (slopes * slopes) + term;
    let least = slopes * COEFFICIENTS.iter().fold(DVec3::ZERO, horner);
    let acute = DVec3::select(rises.cmpgt(levels), FRAC_PI_2 - least, least);
    DVec3::select(runs.cmplt(DVec3::ZERO), PI - acute, acute)
}

#[test]
fn angles_are_those_of_libm() {
    let slivers = [(1e-12, 1.0), (1e-12, -1.0), (1.0, 0.0), (1e150, 1e150)];
    let others = (1..10_000).map(|step| libm::sincos(f64::from(step) * PI / 1e4));
    for (rise, run) in others.chain(slivers) {
        assert!(
            (angles(rise, DVec3::splat(run)).x / libm::atan2(rise, run) - 1.0).abs() < 4e-8,
            "{rise} over {run}"
        );
    }
}
