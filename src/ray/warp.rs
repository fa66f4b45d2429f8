//! Maps from the unit square to discs, triangles and directions. Each keeps evenly spread points
//! evenly spread.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

/// The vector of length `radius` that is perpendicular to the unit vector `axis`, so many turns around.
fn around(axis: Vec3, radius: f32, turns: f32) -> Vec3 {
    let (first, second) = axis.any_orthonormal_pair();
    let Vec2 { x, y } = Vec2::from_angle(TAU * turns) * radius;
    first * x + second * y
}

/// A point of the unit disc that is perpendicular to `axis`.
pub(crate) fn uniform_disc(axis: Vec3, square: Vec2) -> Vec3 {
    around(axis, square.x.sqrt(), square.y)
}

/// A point of a triangle.
pub(crate) fn uniform_triangle([a, b, c]: [Vec3; 3], square: Vec2) -> Vec3 {
    a + (b - a).lerp(c - a, square.y) * square.x.sqrt()
}

/// A direction whose density is its cosine to `normal`, over π.
pub(crate) fn cosine_hemisphere(normal: Vec3, square: Vec2) -> Vec3 {
    uniform_disc(normal, square) + normal * (1.0 - square.x).sqrt()
}

/// A direction in a cone. `versine` is one minus the cosine of its half angle, which stays precise
/// for a narrow cone. It is 2 for the whole sphere.
pub(crate) fn uniform_cone(axis: Vec3, versine: f32, square: Vec2) -> Vec3 {
    let drop = versine * square.x;
    around(axis, (drop * (2.0 - drop)).sqrt(), square.y) + axis * (1.0 - drop)
}
