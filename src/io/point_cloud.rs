//! Excludes a point cloud's outliers from its bounds, so that they do not affect camera framing.

use std::path::Path;
use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::loader::Loader;
use crate::error::Diagnostic;
use crate::mesh::{Primitive, fence};
use crate::scene::Part;

/// All point parts are treated as one cloud, since a file may split it arbitrarily.
pub(super) fn exclude_outliers(loader: &mut Loader, path: &Path, parts: &mut [Part]) {
    let is_point_cloud = |part: &Part| part.mesh.primitive == Primitive::Point;
    let to_world = |part: &Part| part.transform.0 * DMat4::from_translation(part.mesh.origin);
    let clouds = || parts.iter().filter(|part| is_point_cloud(part));
    let points = clouds().flat_map(|part| {
        let to_world = to_world(part);
        let positions = part.mesh.positions().iter();
        positions.map(move |position| to_world.transform_point3(position.as_dvec3()))
    });
    let fence = fence(clouds().map(|part| part.mesh.positions().len()).sum(), points);
    let mut count = 0;
    for part in parts.iter_mut().filter(|part| is_point_cloud(part)) {
        let to_world = to_world(part);
        let is_outlier = |point: DVec3| !fence.contains(to_world.transform_point3(point));
        // An instanced mesh is skipped, because its instances share one bounding box.
        count += Arc::get_mut(&mut part.mesh).map_or(0, |mesh| mesh.exclude_outliers(is_outlier));
    }
    if count > 0 {
        let cause = format!("the camera is not fitted to the points far from the rest: {count}");
        loader.warn(Diagnostic::new(path, cause));
    }
}
