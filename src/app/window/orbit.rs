//! Orbit controls: rotation, pan and zoom, stored as an offset from the scene's own camera.

use glam::{DQuat, DVec2, DVec3};

use super::view_request::CameraMode;
use crate::{Camera, Projection, Scene};

/// The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Orbit {
    /// Yaw is around the up axis and pitch is towards it, both in radians.
    yaw: f64,
    pitch: f64,
    /// Logarithmic: adding 1 halves the distance to the target.
    zoom: f64,
    pan: DVec3,
}

/// The position and orthonormal basis of a fitted camera.
struct CameraBasis {
    eye: DVec3,
    target: DVec3,
    right: DVec3,
    up: DVec3,
    back: DVec3,
    /// The height of the view frustum at the target, in world units.
    height: f64,
    is_perspective: bool,
}

impl CameraBasis {
    fn of(camera: &Camera) -> Self {
        let (eye, target) = (camera.eye.unwrap_or(DVec3::Z), camera.target.unwrap_or_default());
        let back = (eye - target).normalize();
        let right = camera.up.cross(back).normalize_or(DVec3::X);
        let at_target =
            camera.fov.map(|fov| 2.0 * eye.distance(target) * libm::tan(fov.to_radians() / 2.0));
        let calibrated = camera.intrinsics.filter(|_| camera.projection == Projection::Perspective);
        let calibrated = calibrated
            .and_then(|own| Some(eye.distance(target) * f64::from(own.size?[1]) / own.fy));
        let height = at_target.or(calibrated).or(camera.ortho_height).unwrap_or(1.0);
        let is_perspective = camera.projection == Projection::Perspective;
        Self { eye, target, right, up: back.cross(right), back, height, is_perspective }
    }
}

impl Orbit {
    /// `drag` is in picture heights, here and in [`Self::pan`].
    pub(super) fn rotate(&mut self, drag: DVec2, camera: &Camera, camera_mode: CameraMode) {
        /// Just short of 90 degrees, because yaw is undefined at the poles.
        const MAX_ELEVATION: f64 = 1.55;
        const RADIANS_PER_HEIGHT: f64 = 4.0;
        let elevation =
            libm::asin(CameraBasis::of(camera).back.dot(camera_mode.axis()).clamp(-1.0, 1.0));
        let pitch_range = [-MAX_ELEVATION, MAX_ELEVATION].map(|limit| limit - elevation);
        self.yaw -= drag.x * RADIANS_PER_HEIGHT;
        self.pitch +=
            (drag.y * RADIANS_PER_HEIGHT).clamp(pitch_range[0].min(0.0), pitch_range[1].max(0.0));
    }

    /// Pans so that points at the target's depth stay under the pointer.
    pub(super) fn pan(&mut self, drag: DVec2, camera: &Camera) {
        let basis = CameraBasis::of(camera);
        self.pan += (basis.up * drag.y - basis.right * drag.x) * basis.height;
    }

    /// Each octave halves the distance to the target.
    pub(super) fn zoom(&mut self, octaves: f64) {
        self.zoom = (self.zoom + octaves).clamp(-8.0, 14.0);
    }

    /// Moves the scene's fitted camera. `unfitted` is the same camera before fitting.
    pub(super) fn apply(&self, scene: &mut Scene, unfitted: &Camera, camera_mode: CameraMode) {
        if *self == Self::default() || camera_mode == CameraMode::Fixed {
            return;
        }
        let camera = &mut scene.camera;
        let distance_scale = libm::exp2(-self.zoom);
        let basis = CameraBasis::of(camera);
        let axis = camera_mode.axis();
        let pitch_axis = axis.cross(basis.back).normalize_or(basis.right);
        let rotation = DQuat::from_axis_angle(axis, self.yaw)
            * DQuat::from_axis_angle(pitch_axis, -self.pitch);
        camera.target = Some(basis.target + self.pan);
        camera.eye = Some(
            basis.target
                + self.pan
                + rotation
                    * (basis.eye - basis.target)
                    * if basis.is_perspective { distance_scale } else { 1.0 },
        );
        camera.up = rotation * basis.up;
        camera.ortho_height = camera.ortho_height.map(|height| height * distance_scale);
        // Near and far planes that the scene left unset must be fitted again for the new position.
        (camera.near, camera.far) = (unfitted.near, unfitted.far);
        if let CameraMode::OrbitWithLights(_) = camera_mode {
            scene
                .lighting
                .lights
                .iter_mut()
                .for_each(|light| light.direction = rotation * light.direction);
        }
    }
}
