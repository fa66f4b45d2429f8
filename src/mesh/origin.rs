//! A local origin for a mesh that lies far from the world's, so that `f32` is precise enough.

use glam::DVec3;

use super::bounds::Bounds;
use super::indexed::Mesh;
use super::outliers::inliers;

impl Mesh {
    /// Returns a local origin, and the points relative to it.
    #[doc(hidden)]
    pub fn recenter(points: &[DVec3], is_point_cloud: bool) -> (DVec3, Vec<[f32; 3]>) {
        /// A model more than this many radii from the origin is stored relative to its own centre.
        const MAX_OFFSET: f64 = 16.0;
        let all = points.iter().copied();
        let bounds: Bounds = if is_point_cloud { inliers(all) } else { all.collect() };
        let is_far = bounds.center().length() > MAX_OFFSET * bounds.radius();
        let origin = if is_far { bounds.center() } else { DVec3::ZERO };
        (origin, points.iter().map(|&point| (point - origin).as_vec3().into()).collect())
    }

    /// Sets the point that the positions are relative to.
    #[doc(hidden)]
    #[must_use]
    pub fn with_origin(mut self, origin: DVec3) -> Self {
        self.origin = origin;
        self
    }
}
