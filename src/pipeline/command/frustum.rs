//! Frustum culling, of whole meshes and of their clusters.

use glam::{DMat4, DVec4};
use smallvec::SmallVec;

use super::derived::DerivedState;
use crate::mesh::{Mesh, Primitive, Selection};
use crate::pipeline::screen::viewport::frustum_planes;
use crate::pipeline::state::hardware::PIXEL;

/// The planes beyond which a mesh draws nothing, in the viewport's homogeneous space.
fn planes_for(state: &DerivedState, mesh: &Mesh) -> [DVec4; 6] {
    let raster = state.raster;
    let is_expanded = mesh.primitive != Primitive::Triangle || !raster.is_filled();
    // Snapping, a sample's offset and a line's width all reach a little past the geometry.
    let margin = 2.0 + if is_expanded { raster.line_width.max(raster.point_size) } else { 0.0 };
    frustum_planes(state.transform.viewport.half_size + f64::from(margin) * f64::from(PIXEL))
}

/// False if the mesh's bounding box lies wholly beyond one plane of the frustum.
pub(super) fn intersects_frustum(state: &DerivedState, mesh: &Mesh, to_screen: &DMat4) -> bool {
    let is_reached = |plane| mesh.bounds.reaches_inside(to_screen.transpose() * plane);
    mesh.has_outliers
        || (!mesh.bounds.is_empty() && planes_for(state, mesh).into_iter().all(is_reached))
}

/// The clusters that lie beyond no plane of the frustum or of the user. `None` stands for all.
pub(super) fn visible_clusters(
    state: &DerivedState,
    mesh: &Mesh,
    to_screen: &DMat4,
    clip_planes: &[DVec4],
) -> Option<Selection> {
    /// The vertex unit works in floats, so it may find a vertex inside that lies this far outside,
    /// relative to the terms of its distance.
    const ROUNDING: f64 = 32.0 * f32::EPSILON as f64;
    let clusters = mesh.clusters()?;
    let farthest = mesh.bounds.low.abs().max(mesh.bounds.high.abs()).extend(1.0);
    let to_mesh = to_screen.transpose();
    let frustum =
        planes_for(state, mesh).map(|plane| (to_mesh * plane, to_mesh.abs() * plane.abs()));
    let cutting: SmallVec<[DVec4; 8]> = (frustum.into_iter())
        .chain(clip_planes.iter().map(|&plane| (plane, plane.abs())))
        .map(|(plane, terms)| plane + DVec4::W * (ROUNDING * terms.dot(farthest)))
        .filter(|&plane| mesh.bounds.reaches_inside(-plane))
        .collect();
    (!cutting.is_empty()).then(|| {
        clusters.select(|bounds| cutting.iter().all(|&plane| bounds.reaches_inside(plane)))
    })
}
