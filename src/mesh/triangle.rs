//! The corners and the normal of one triangle, in double precision.

use glam::{DVec3, Vec3};

#[inline]
pub(super) fn triangle_positions(positions: &[[f32; 3]], [a, b, c]: [u32; 3]) -> [DVec3; 3] {
    let point = |vertex: u32| Vec3::from(positions[vertex as usize]).as_dvec3();
    [point(a), point(b), point(c)]
}

/// Not normalized: its length is twice the triangle's area.
#[inline]
pub(crate) fn face_normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}
