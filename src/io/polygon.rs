//! Cutting polygons into triangles.

use glam::DVec3;

use crate::error::Result;
use crate::limits;

/// The triangles of a polygon, as numbers of its corners, facing the way that it does.
///
/// A convex polygon becomes a fan. Any other is laid flat and cut by ear clipping.
pub(super) fn triangulate(points: &[DVec3]) -> Result<Vec<[usize; 3]>> {
    let count = points.len();
    let fan = || (2..count).map(|corner| [0, corner - 1, corner]);
    let area = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]);
    let Some(normal) = fan().map(area).sum::<DVec3>().try_normalize() else {
        return Ok(fan().collect());
    };
    let turns_forwards = |triangle| area(triangle).dot(normal) >= 0.0;
    if fan().all(turns_forwards)
        && (0..count)
            .all(|corner| turns_forwards([corner, (corner + 1) % count, (corner + 2) % count]))
    {
        return Ok(fan().collect());
    }
    limits::check("the number of corners of a concave polygon", count, limits::POLYGON_CORNERS)?;
    let (across, up) = normal.any_orthonormal_pair();
    let flat = points.iter().map(|&point| [across, up].map(|axis| axis.dot(point - points[0])));
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut corners);
    Ok(corners
        .as_chunks()
        .0
        .iter()
        .map(|&[a, b, c]| if turns_forwards([a, b, c]) { [a, b, c] } else { [a, c, b] })
        .collect())
}
