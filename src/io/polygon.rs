//! Polygon triangulation.

use glam::DVec3;

use crate::error::Result;
use crate::limits;
use crate::mesh::face_normal;

/// Calls `emit` with the corner indices of each triangle, keeping the polygon's winding.
///
/// A convex polygon becomes a fan. Any other is projected onto its plane and ear-clipped.
pub(super) fn triangulate(points: &[DVec3], mut emit: impl FnMut([usize; 3])) -> Result<()> {
    let count = points.len();
    let fan = || (2..count).map(|corner| [0, corner - 1, corner]);
    let normal: DVec3 = fan().map(|triangle| area_vector(points, triangle)).sum();
    let is_reversed = |triangle| area_vector(points, triangle).dot(normal) < 0.0;
    let corner_triangle = |corner: usize| {
        [
            if corner == 0 { count - 1 } else { corner - 1 },
            corner,
            if corner + 1 == count { 0 } else { corner + 1 },
        ]
    };
    // A self-intersecting star turns the same way at every corner, but some of its fan triangles
    // are reversed.
    let is_concave =
        (0..count).map(corner_triangle).any(is_reversed) || (count > 4 && fan().any(is_reversed));
    let Some(unit_normal) = is_concave.then(|| normal.try_normalize()).flatten() else {
        fan().for_each(emit);
        return Ok(());
    };
    limits::check("the number of corners of a concave polygon", count, limits::POLYGON_CORNERS)?;
    let (tangent, bitangent) = unit_normal.any_orthonormal_pair();
    let projected =
        points.iter().map(|&point| [tangent, bitangent].map(|axis| axis.dot(point - points[0])));
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(projected, &[], &mut corners);
    for &[a, b, c] in corners.as_chunks().0 {
        emit(if is_reversed([a, b, c]) { [a, c, b] } else { [a, b, c] });
    }
    Ok(())
}

#[inline(always)]
fn area_vector(points: &[DVec3], [a, b, c]: [usize; 3]) -> DVec3 {
    face_normal([points[a], points[b], points[c]])
}
