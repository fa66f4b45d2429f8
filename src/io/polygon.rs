//! Cutting polygons into triangles.

use glam::DVec3;

use crate::error::Result;
use crate::limits;
use crate::mesh::face_normal;

/// Hands out a polygon's triangles, as numbers of its corners, facing the way that it does.
///
/// A convex polygon becomes a fan. Any other is laid flat and cut by ear clipping.
pub(super) fn triangulate(points: &[DVec3], mut add: impl FnMut([usize; 3])) -> Result<()> {
    let count = points.len();
    let fan = || (2..count).map(|corner| [0, corner - 1, corner]);
    let normal: DVec3 = fan().map(|triangle| area(points, triangle)).sum();
    let turns_backwards = |triangle| area(points, triangle).dot(normal) < 0.0;
    let turn = |corner: usize| {
        [
            if corner == 0 { count - 1 } else { corner - 1 },
            corner,
            if corner + 1 == count { 0 } else { corner + 1 },
        ]
    };
    // A star turns forwards at every corner, but some of its fan does not.
    let is_concave =
        (0..count).map(turn).any(turns_backwards) || (count > 4 && fan().any(turns_backwards));
    let Some(unit) = is_concave.then(|| normal.try_normalize()).flatten() else {
        fan().for_each(add);
        return Ok(());
    };
    limits::check("the number of corners of a concave polygon", count, limits::POLYGON_CORNERS)?;
    let (across, up) = unit.any_orthonormal_pair();
    let flat = points.iter().map(|&point| [across, up].map(|axis| axis.dot(point - points[0])));
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut corners);
    for &[a, b, c] in corners.as_chunks().0 {
        add(if turns_backwards([a, b, c]) { [a, c, b] } else { [a, b, c] });
    }
    Ok(())
}

#[inline(always)]
fn area(points: &[DVec3], [a, b, c]: [usize; 3]) -> DVec3 {
    face_normal([points[a], points[b], points[c]])
}
