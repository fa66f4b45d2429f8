//! Animation: a turntable, and keyframe tracks for the camera, the lights and the objects.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::camera::{Camera, NamedCamera};
use super::curve::Curve;
use super::rig::Playback;
use super::viewpoint::Axis;
use crate::error::{Result, require};
use crate::limits;
use crate::pass::{Light, Transform};
use crate::setters::setters;

/// How a scene changes from frame to frame. A [`Sequence`](crate::Sequence) gives the frames.
///
/// It also holds a scene file's keyframes, which refer to objects and lights by index. A program
/// needs no keyframes, since it can set any field of the scene before each frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Animation {
    /// The number of frames. By default, one for each camera pose; or else enough to reach the last
    /// keyframe, and at least three seconds' worth with a turntable.
    pub frames: Option<u32>,
    /// The frame rate, in frames per second. 24 by default.
    pub rate: f64,
    /// The turntable. None by default.
    pub turntable: Option<Turntable>,
    pub(crate) camera: CameraTrack,
    pub(crate) lights: BTreeMap<usize, LightTrack>,
    pub(crate) objects: BTreeMap<usize, ObjectTrack>,
    /// The models' own animations that are played, by object.
    pub(crate) playbacks: BTreeMap<usize, Playback>,
    pub(crate) followed_camera: Option<FollowedCamera>,
    pub(crate) poses: Arc<[NamedCamera]>,
}

/// A model's camera that the scene is seen through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FollowedCamera {
    pub(super) object: usize,
    pub(super) camera: usize,
    /// The near and far planes that replace the camera's own.
    pub(crate) clip_planes: [Option<f64>; 2],
}

setters!(Animation { with_frames => frames: u32, with_rate => rate: f64, with_turntable => turntable: Turntable });

impl Default for Animation {
    fn default() -> Self {
        Self {
            frames: None,
            rate: 24.0,
            turntable: None,
            camera: CameraTrack::default(),
            lights: BTreeMap::new(),
            objects: BTreeMap::new(),
            playbacks: BTreeMap::new(),
            followed_camera: None,
            poses: Arc::default(),
        }
    }
}

impl Animation {
    /// Removes the camera's keyframes and poses, and stops following a model's camera, so that the
    /// scene's own camera is used in every frame.
    pub fn hold_camera(&mut self) {
        self.camera = CameraTrack::default();
        self.followed_camera = None;
        self.poses = Arc::default();
    }

    /// Removes an object's keyframes, so that its own transform is used in every frame.
    #[doc(hidden)]
    pub fn hold_object(&mut self, number: usize) {
        self.objects.remove(&number);
    }

    /// Removes the lights' keyframes.
    #[doc(hidden)]
    pub fn hold_lights(&mut self) {
        self.lights.clear();
    }

    /// The camera of each frame, if they came from [a pose file](crate::Scene::load_poses).
    pub fn poses(&self) -> &[NamedCamera] {
        &self.poses
    }

    pub(crate) fn check_rate(rate: f64) -> Result<()> {
        require!(
            (0.01..=1000.0).contains(&rate),
            "`rate` must be from 0.01 to 1000 frames a second"
        );
        Ok(())
    }

    pub(crate) fn validate(&self) -> Result<()> {
        Self::check_rate(self.rate)?;
        require!(self.frames != Some(0), "`frames` must be at least 1");
        require!(
            self.turntable.is_none_or(|turntable| turntable.degrees.is_finite()),
            "`turntable` must turn by a finite number of degrees"
        );
        let poses = self.poses.len();
        require!(poses == 0 || self.turntable.is_none(), "a turntable does not go with `poses`");
        require!(
            poses == 0 || self.length() as usize <= poses,
            "there are more `frames` than the {poses} camera poses"
        );
        limits::check("the number of `frames`", self.length(), limits::FRAMES)
    }

    /// The length in frames.
    pub(super) fn length(&self) -> u32 {
        if !self.poses.is_empty() {
            return self.frames.unwrap_or(self.poses.len() as u32);
        }
        let CameraTrack { eye, target, up, fov, ortho_height } = &self.camera;
        let lights = self
            .lights
            .values()
            .flat_map(|track| [&track.color, &track.direction, &track.position, &track.cutoff]);
        let objects =
            self.objects.values().flat_map(|track| [&track.scale, &track.rotate, &track.translate]);
        let curves = [eye, target, up, fov, ortho_height].into_iter().chain(lights).chain(objects);
        let end =
            curves.filter_map(|curve| curve.0.last()).fold(0.0, |end, last| last.time.max(end));
        let end = self.playbacks.values().fold(end, |end, playback| playback.duration.max(end));
        let turning = if self.turntable.is_some() { 3.0 * self.rate } else { 0.0 };
        // The epsilon absorbs rounding: 0.1 seconds come to slightly more than 3 frames at 30 fps.
        self.frames.unwrap_or(((end * self.rate - 1e-6).ceil() + 1.0).max(turning.round()) as u32)
    }
}

/// An orbit at constant speed around the camera's target, or else around the centre of the objects.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Turntable {
    /// The total angle by which the camera orbits to the right. The last frame stops one step
    /// short, so the default of 360 loops seamlessly.
    pub degrees: f64,
    /// The axis of rotation. By default, the camera's [`up`](Camera::up), or +y if it has a pose.
    pub up: Option<Axis>,
    /// Whether the camera or the objects rotate.
    pub turns: Turned,
}

setters!(Turntable { with_degrees => degrees: f64, with_up => up: Axis, with_turns => turns: Turned });

impl Default for Turntable {
    fn default() -> Self {
        Self { degrees: 360.0, up: None, turns: Turned::default() }
    }
}

/// What a [`Turntable`] moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "TurntableMode")]
pub enum Turned {
    /// The camera orbits the scene.
    #[default]
    Camera,
    /// The objects rotate, while the camera and the lights stay fixed.
    Objects,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CameraTrack {
    pub(crate) eye: Curve,
    pub(crate) target: Curve,
    pub(crate) up: Curve,
    pub(crate) fov: Curve,
    pub(crate) ortho_height: Curve,
}

impl CameraTrack {
    pub(crate) fn pose(&self, camera: &mut Camera, time: f64) {
        camera.eye = self.eye.at(time).or(camera.eye);
        camera.target = self.target.at(time).or(camera.target);
        camera.up = self.up.at(time).unwrap_or(camera.up);
        camera.fov = self.fov.at(time).map(|value| value.x).or(camera.fov);
        camera.ortho_height =
            self.ortho_height.at(time).map(|value| value.x).or(camera.ortho_height);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LightTrack {
    pub(crate) color: Curve,
    pub(crate) direction: Curve,
    pub(crate) position: Curve,
    pub(crate) cutoff: Curve,
}

impl LightTrack {
    pub(crate) fn pose(&self, light: &mut Light, time: f64) {
        light.color = self.color.at(time).map_or(light.color, |color| color.as_vec3().into());
        light.direction = self.direction.at(time).unwrap_or(light.direction);
        light.position = self.position.at(time).unwrap_or(light.position);
        light.cutoff = self.cutoff.at(time).map_or(light.cutoff, |value| value.x);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ObjectTrack {
    pub(crate) scale: Curve,
    pub(crate) rotate: Curve,
    pub(crate) translate: Curve,
    /// The rest pose (scale, Euler angles and translation), used where a curve has no keyframes.
    pub(crate) rest: [DVec3; 3],
}

impl ObjectTrack {
    pub(crate) fn values(&self, time: f64) -> [DVec3; 3] {
        let curves = [&self.scale, &self.rotate, &self.translate];
        std::array::from_fn(|index| curves[index].at(time).unwrap_or(self.rest[index]))
    }

    pub(crate) fn matrix(&self, time: f64) -> DMat4 {
        let [scale, rotate, translate] = self.values(time);
        Transform::placing(scale, rotate, translate).0
    }
}
