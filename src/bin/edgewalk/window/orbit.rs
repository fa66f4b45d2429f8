//! Turning, panning and zooming, as a change to whatever camera a scene has.

use edgewalk::glam::{DQuat, DVec2, DVec3};
use edgewalk::{Camera, Projection, Scene};

use super::exhibit::Rig;

/// The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Orbit {
    /// In radians: around the up axis, and towards it.
    yaw: f64,
    pitch: f64,
    /// Each 1 halves the distance.
    zoom: f64,
    pan: DVec3,
}

/// The axes of a camera that has been fitted.
pub(super) struct Lens {
    eye: DVec3,
    target: DVec3,
    right: DVec3,
    up: DVec3,
    back: DVec3,
    /// Of the view, at the target.
    height: f64,
    is_perspective: bool,
}

impl Lens {
    pub(super) fn of(camera: &Camera) -> Self {
        let (eye, target) = (camera.eye.unwrap_or(DVec3::Z), camera.target.unwrap_or_default());
        let back = (eye - target).normalize();
        let right = camera.up.cross(back).normalize_or(DVec3::X);
        let at_target =
            camera.fov.map(|fov| 2.0 * eye.distance(target) * libm::tan(fov.to_radians() / 2.0));
        let height = at_target.or(camera.ortho_height).unwrap_or(1.0);
        let is_perspective = camera.projection == Projection::Perspective;
        Self { eye, target, right, up: back.cross(right), back, height, is_perspective }
    }

    /// Where a point is seen: right and down from the picture's middle, in picture heights.
    pub(super) fn project(&self, point: DVec3) -> Option<DVec2> {
        let depth = (self.eye - point).dot(self.back);
        let growth = if self.is_perspective { self.eye.distance(self.target) / depth } else { 1.0 };
        let offset =
            DVec2::new((point - self.eye).dot(self.right), (self.eye - point).dot(self.up));
        (depth > 0.0).then(|| offset * growth / self.height)
    }
}

impl Orbit {
    /// `drag` is in picture heights, as is the pan's.
    pub(super) fn turn(&mut self, drag: DVec2, camera: &Camera, rig: Rig) {
        /// Just short of a pole, where turning would have no meaning.
        const STEEPEST: f64 = 1.55;
        const RADIANS_PER_HEIGHT: f64 = 4.0;
        let elevation = libm::asin(Lens::of(camera).back.dot(rig.axis()).clamp(-1.0, 1.0));
        let room = [-STEEPEST, STEEPEST].map(|limit| limit - elevation);
        self.yaw -= drag.x * RADIANS_PER_HEIGHT;
        self.pitch += (drag.y * RADIANS_PER_HEIGHT).clamp(room[0].min(0.0), room[1].max(0.0));
    }

    /// What is at the target's depth stays under the pointer.
    pub(super) fn pan(&mut self, drag: DVec2, camera: &Camera) {
        let lens = Lens::of(camera);
        self.pan += (lens.up * drag.y - lens.right * drag.x) * lens.height;
    }

    pub(super) fn zoom(&mut self, notches: f64) {
        self.zoom = (self.zoom + notches / 5.0).clamp(-8.0, 14.0);
    }

    /// Moves the scene's fitted camera. `given` is that camera before it was fitted.
    pub(super) fn apply(&self, scene: &mut Scene, given: &Camera, rig: Rig) {
        if *self == Self::default() {
            return;
        }
        let camera = &mut scene.camera;
        let closeness = libm::exp2(-self.zoom);
        let lens = Lens::of(camera);
        let axis = rig.axis();
        let level = axis.cross(lens.back).normalize_or(lens.right);
        let turn =
            DQuat::from_axis_angle(axis, self.yaw) * DQuat::from_axis_angle(level, -self.pitch);
        camera.target = Some(lens.target + self.pan);
        camera.eye = Some(
            lens.target
                + self.pan
                + turn
                    * (lens.eye - lens.target)
                    * if lens.is_perspective { closeness } else { 1.0 },
        );
        camera.up = turn * lens.up;
        camera.ortho_height = camera.ortho_height.map(|height| height * closeness);
        // Planes that were fitted are fitted again.
        (camera.near, camera.far) = (given.near, given.far);
        if let Rig::Lit(_) = rig {
            scene
                .lighting
                .lights
                .iter_mut()
                .for_each(|light| light.direction = turn * light.direction);
        }
    }
}
