//! Fits what a camera leaves unset to the objects: its place, its field of view and its clip planes.

use glam::dcamera::rh::view;
use glam::{DMat4, DVec2, DVec3};

use super::camera::{Camera, Projection};
use super::nearest_depth::nearest_depth;
use super::object::{Object, bounds_of, greatest_over_points};
use super::view::View;
use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::threads::Threads;

/// The fraction of the image's width or height that framed objects fill.
const FILL: f64 = 0.9;
/// The default field of view in degrees, narrow enough not to distort a framed model.
const FRAMING_FOV: f64 = 30.0;
/// The limit in degrees on a fitted field of view, for an eye that is inside the scene.
const MAX_FITTED_FOV: f64 = 70.0;

impl Camera {
    pub(super) fn fit(
        &self,
        objects: &[Object],
        size: [u32; 2],
        viewport: Rectangle,
        threads: &Threads,
    ) -> Result<View> {
        self.validate()?;
        let target = self.target.unwrap_or_else(|| self.default_target(objects, threads));
        let back = self
            .eye
            .and_then(|eye| (eye - target).try_normalize())
            .unwrap_or(self.side.normalize());
        let is_along_up = back.cross(self.up.normalize()).length() < 1e-9;
        require!(!is_along_up || self.up == DVec3::Y, "`up` must not lie along the line of sight");
        // When looking straight down, the far side of the scene is at the top, as on a map.
        let up = if is_along_up { DVec3::Z * -back.y } else { self.up };
        let is_perspective = self.projection == Projection::Perspective;
        let vertical_extent = if is_perspective { self.fov } else { self.ortho_height };
        let intrinsics = self.intrinsics.filter(|_| is_perspective);
        let mut view = View {
            eye: target + back,
            target,
            up,
            is_posed: self.is_posed,
            projection: self.projection,
            vertical_extent: 0.0,
            intrinsics: intrinsics.map(|intrinsics| intrinsics.resized(size)),
            size,
            viewport,
            near: 0.0,
            far: 0.0,
        };
        match self.eye {
            Some(eye) => {
                (view.eye, view.target) = (eye, if eye == target { eye - back } else { target });
                if intrinsics.is_none() {
                    view.vertical_extent =
                        vertical_extent.unwrap_or_else(|| extent_to_fit(objects, &view, threads));
                }
            }
            None => {
                require!(
                    intrinsics.is_none()
                        || view.slopes().iter().all(|slope| slope.min_element() > 0.0),
                    "`intrinsics` whose principal point is outside the picture need a `pose` or an `eye`"
                );
                self.frame(objects, back, vertical_extent, &mut view, threads);
            }
        }
        (view.near, view.far) = match (self.near, self.far) {
            (Some(near), Some(far)) => (near, far),
            _ => self.depth_range(objects, &view, threads),
        };
        require!(
            view.matrix().is_finite() && view.projection().is_finite(),
            "the camera's values are too extreme: its view or projection matrix is not finite"
        );
        Ok(view)
    }

    /// The centre of the objects. For a pose, it is the point on the optical axis at that depth,
    /// where a lens focuses.
    fn default_target(&self, objects: &[Object], threads: &Threads) -> DVec3 {
        let bounds = bounds_of(objects, &DMat4::IDENTITY, threads);
        let Some(eye) = self.eye.filter(|_| self.is_posed) else { return bounds.center() };
        let forward = -self.side.normalize();
        let depth = (bounds.center() - eye).dot(forward).max(bounds.radius() / 10.0);
        // A shorter step from the eye would round, and turn the camera.
        let depth = depth.max(eye.length() * 1e-6);
        eye + forward * if depth > 0.0 { depth } else { 1.0 }
    }

    /// Places the eye as close as possible with every vertex inside the frustum.
    ///
    /// Each side plane of the frustum is moved inwards until it touches a vertex. The eye goes
    /// where opposite planes meet.
    fn frame(
        &self,
        objects: &[Object],
        back: DVec3,
        vertical_extent: Option<f64>,
        view: &mut View,
        threads: &Threads,
    ) {
        let around_target = view::look_to_mat4(view.target, -back, view.up);
        let is_perspective = self.projection == Projection::Perspective;
        let fov = vertical_extent.unwrap_or(FRAMING_FOV);
        // Of an asymmetric frustum, only the symmetric part is filled.
        let [before, after] = View { vertical_extent: fov, ..*view }.slopes();
        let slope = if is_perspective { before.min(after) * FILL } else { DVec2::ZERO };
        let reach = |point: DVec3| {
            let [high, low] =
                [slope * point.z + point.truncate(), slope * point.z - point.truncate()];
            [high.x, high.y, low.x, low.y, point.z]
        };
        let [right, top, left, bottom, mut nearest] =
            greatest_over_points(objects, &around_target, threads, f64::NEG_INFINITY, reach);
        let (mut high, mut low) = (DVec2::new(right, top), DVec2::new(left, bottom));
        let mut radius = bounds_of(objects, &around_target, threads).radius();
        if radius == 0.0 {
            (high, low, nearest, radius) = (DVec2::ONE, DVec2::ONE, 0.0, 1.0);
        }
        let (shift, half) = if self.target.is_some() {
            (DVec2::ZERO, high.max(low))
        } else {
            ((high - low) / 2.0, (high + low) / 2.0)
        };
        let distance = if is_perspective { (half / slope).max_element() } else { 4.0 * radius };
        let height = (half.y.max(half.x / view.aspect()) * 2.0 / FILL).max(radius * 1e-3);
        view.vertical_extent = if is_perspective { fov } else { vertical_extent.unwrap_or(height) };
        view.target += around_target.inverse().transform_vector3(shift.extend(0.0));
        view.eye = view.target + back * distance.max(nearest.max(0.0) + radius * 0.1);
    }

    fn depth_range(&self, objects: &[Object], view: &View, threads: &Threads) -> (f64, f64) {
        /// Limits the far/near ratio, to preserve depth precision in the distance.
        const MAX_DEPTH_RATIO: f64 = 1e4;
        let bounds = bounds_of(objects, &view.matrix(), threads);
        let margin = (bounds.radius() * 0.01).max(bounds.center().length() * 1e-4);
        let (nearest, farthest) = if bounds.low.z < 0.0 {
            (-bounds.high.z - margin, -bounds.low.z + margin)
        } else {
            (0.0, 1.0)
        };
        match (self.near, self.far) {
            (Some(near), _) => (near, farthest.max(near + near.abs())),
            (_, Some(far)) if far <= 0.0 => (2.0 * far - 1.0, far),
            (_, far) => {
                let far = far.unwrap_or(farthest);
                // However large the scene is, the near plane must not clip the target.
                let min_near = (farthest.min(far) / MAX_DEPTH_RATIO)
                    .min(view.eye.distance(view.target) / 20.0);
                let unclipped = nearest.max(nearest_in_frustum(objects, view, threads));
                let near = match self.is_posed && unclipped < min_near {
                    true => near_of_pose(objects, view, min_near, threads),
                    false => min_near,
                }
                .max(unclipped);
                (if near < far { near } else { far / 2.0 }, far)
            }
        }
    }
}

/// A pose has no target to tell what matters, so its near plane moves in from the `usual` one until
/// it clips nothing. What is closer still, such as the camera's own housing, is not meant to be seen.
fn near_of_pose(objects: &[Object], view: &View, usual: f64, threads: &Threads) -> f64 {
    let closest = usual / 1000.0;
    match view.projection {
        Projection::Perspective => 0.9 * nearest_depth(objects, view, closest..usual, threads),
        Projection::Orthographic => closest,
    }
}

/// A lower bound on the depth of anything inside a perspective frustum. It helps with a floor,
/// whose bounding box extends behind the eye although no point of it is close.
fn nearest_in_frustum(objects: &[Object], view: &View, threads: &Threads) -> f64 {
    if view.projection != Projection::Perspective {
        return 0.0;
    }
    let distance =
        threads.reduce(objects, f64::INFINITY, |object| object.distance_to(view.eye), f64::min);
    let [before, after] = view.slopes();
    // The ratio of Euclidean distance to planar depth at the corners of the frustum.
    let distance_per_depth = before.max(after).extend(1.0).length();
    if distance.is_finite() { 0.9 * distance / distance_per_depth } else { 0.0 }
}

/// The field of view or orthographic height that contains every vertex from a given eye.
fn extent_to_fit(objects: &[Object], view: &View, threads: &Threads) -> f64 {
    let matrix = view.matrix();
    let is_perspective = view.projection == Projection::Perspective;
    let half_height = |point: DVec3| {
        let off_axis = point.y.abs().max(point.x.abs() / view.aspect());
        if is_perspective { off_axis / (-point.z).max(f64::MIN_POSITIVE) } else { off_axis }
    };
    let [widest] =
        greatest_over_points(objects, &matrix, threads, 0.0, |point| [half_height(point)]);
    let widest = if widest > 0.0 { widest / FILL } else { 1.0 };
    if is_perspective {
        (2.0 * libm::atan(widest).to_degrees()).min(MAX_FITTED_FOV)
    } else {
        2.0 * widest
    }
}
