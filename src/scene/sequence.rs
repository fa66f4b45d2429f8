//! The frames of an animated scene.
//!
//! A frame depends only on its number, so frames can be rendered on any machine and in any order.

use glam::{DMat4, DQuat, DVec3};

use super::Scene;
use super::animation::{Animation, ObjectTrack, Turned};
use super::camera::{Camera, NamedCamera};
use super::object::{Object, bounds_of};
use super::viewpoint::Axis;
use crate::error::{Result, require};
use crate::pass::Transform;
use crate::threads::Threads;

/// The frames that a scene's [`Animation`] produces.
///
/// ```
/// use edgewalk::{Animation, Object, Scene, Sequence, Shape, Turntable};
///
/// let turning = Animation::default().with_frames(12).with_turntable(Turntable::default());
/// let scene = Scene::showing(Object::new(Shape::Knot.mesh())).with_size([80, 60]);
/// let sequence = Sequence::new(scene.with_animation(turning))?;
/// for number in 0..sequence.frames() {
///     let picture = sequence.frame(number)?.render()?;
/// }
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sequence {
    /// The scene, with its animation moved into `animation`.
    scene: Scene,
    animation: Animation,
    frames: u32,
    /// A point on the turntable's axis.
    pivot: DVec3,
    /// The default axis, for a turntable that specifies none.
    axis: DVec3,
}

impl Sequence {
    /// The camera's unset fields are fitted once, to the objects' whole range of motion. Only the
    /// near and far planes are fitted per frame.
    ///
    /// # Errors
    /// A setting outside its range.
    pub fn new(mut scene: Scene) -> Result<Self> {
        scene.validate()?;
        scene.animation.validate()?;
        let animation = std::mem::take(&mut scene.animation);
        let center = || bounds_of(&scene.objects, &DMat4::IDENTITY, &Threads::Caller).center();
        let pivot = scene.camera.target.unwrap_or_else(center);
        let frames = animation.length();
        // A pose's up vector tilts with the camera, so it says nothing about the scene's.
        let axis = scene.camera.pose().map_or(scene.camera.up.normalize_or(DVec3::Y), |_| DVec3::Y);
        let mut sequence = Self { scene, animation, frames, pivot, axis };
        sequence.scene.camera = sequence.framing()?;
        Ok(sequence)
    }

    /// The number of frames. A scene with no animation has one.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// The frame rate, in frames per second.
    pub fn rate(&self) -> f64 {
        self.animation.rate
    }

    /// Whether all the frames differ only in their camera, so that one [`Solution`](crate::Solution)
    /// serves them all.
    pub fn moves_only_the_camera(&self) -> bool {
        let turns_objects =
            self.animation.turntable.is_some_and(|table| table.turns == Turned::Objects);
        !turns_objects && !self.moves_objects() && self.animation.lights.is_empty()
    }

    /// The camera of each frame, if they came from [a pose file](Scene::load_poses).
    #[doc(hidden)]
    pub fn poses(&self) -> &[NamedCamera] {
        self.animation.poses()
    }

    /// The static scene of one frame, counted from 0, with its camera fitted.
    ///
    /// # Errors
    /// A number past the last frame, or a camera that is invalid at that time.
    pub fn frame(&self, number: u32) -> Result<Scene> {
        require!(
            number < self.frames,
            "there is no frame {number}: the last is {}",
            self.frames - 1
        );
        let mut scene = self.scene.clone();
        let time = self.time(number);
        self.pose(&mut scene.objects, time)?;
        self.animation.camera.pose(&mut scene.camera, time);
        scene.camera = self.animation.model_camera(&scene.objects, time)?.unwrap_or(scene.camera);
        if let Some(pose) = self.poses().get(number as usize) {
            self.look_through(pose, &mut scene);
        }
        for (&number, track) in &self.animation.lights {
            scene
                .lighting
                .lights
                .get_mut(number)
                .into_iter()
                .for_each(|light| track.pose(light, time));
        }
        match self.animation.turntable.map(|turntable| turntable.turns) {
            Some(Turned::Camera) => {
                rotate_camera(&mut scene.camera, &self.turntable_rotation(number))
            }
            Some(Turned::Objects) => {
                rotate_objects(&mut scene.objects, &self.turntable_rotation(number).inverse())
            }
            None => {}
        }
        scene.fit_camera().map(|()| scene)
    }

    /// A picture that has the first pose's size takes each pose's own, unless its size was chosen.
    fn look_through(&self, pose: &NamedCamera, scene: &mut Scene) {
        let size_of = |pose: &NamedCamera| pose.camera.intrinsics?.size;
        scene.camera = Camera { near: scene.camera.near, far: scene.camera.far, ..pose.camera };
        if !scene.is_size_chosen && size_of(&self.poses()[0]) == Some(scene.size) {
            scene.resize(size_of(pose).unwrap_or(scene.size));
        }
    }

    fn time(&self, frame: u32) -> f64 {
        f64::from(frame) / self.animation.rate
    }

    fn moves_objects(&self) -> bool {
        !self.animation.objects.is_empty()
            || !self.animation.playbacks.is_empty()
            || self.scene.objects.iter().any(Object::is_moving)
    }

    /// The turntable's rotation of the camera at a frame.
    fn turntable_rotation(&self, frame: u32) -> DMat4 {
        self.animation.turntable.filter(|_| frame > 0).map_or(DMat4::IDENTITY, |turntable| {
            let degrees = turntable.degrees * f64::from(frame) / f64::from(self.frames);
            let axis = turntable.up.map_or(self.axis, Axis::direction);
            DMat4::from_translation(self.pivot)
                * DMat4::from_axis_angle(axis, degrees.to_radians())
                * DMat4::from_translation(-self.pivot)
        })
    }

    fn pose(&self, objects: &mut [Object], time: f64) -> Result<()> {
        for (number, object) in objects.iter_mut().enumerate() {
            self.animation.deform(number, object, time)?;
            match self.animation.objects.get(&number) {
                Some(track) => pose_from_track(object, track, time, self.scene.ray.shutter),
                None if object.is_moving() && time > 0.0 => {
                    object.transform.0 = object.motion(time) * object.transform.0;
                }
                None => {}
            }
        }
        Ok(())
    }

    /// The number of poses that the camera is fitted to.
    fn pose_samples(&self) -> u32 {
        /// Between two of so many, a turntable moves nothing past the image's margin.
        const MOST: usize = 48;
        const FEWEST: usize = 8;
        /// Each pose of a skinned or morphed mesh is a copy of it.
        const COPIED_VERTICES: usize = 1 << 23;
        let played =
            self.animation.playbacks.keys().filter_map(|&number| self.scene.objects.get(number));
        let parts = played.flat_map(|object| &object.parts);
        let vertices: usize = parts.map(|part| part.mesh.positions().len()).sum();
        (COPIED_VERTICES / vertices.max(1)).clamp(FEWEST, MOST) as u32
    }

    fn framing(&self) -> Result<Camera> {
        let camera = self.scene.camera;
        let Camera { eye, target, fov, intrinsics, ortho_height, near, far, .. } = camera;
        let has_lens = fov.or(ortho_height).is_some() || intrinsics.is_some();
        if has_lens && camera.pose().is_some() {
            return camera.validate().map(|()| camera);
        }
        let is_complete = eye.and(target).is_some() && has_lens;
        let moves = self.animation.turntable.is_some() || self.moves_objects();
        let count = if moves && !is_complete { self.frames.min(self.pose_samples()) } else { 1 };
        self.scene.census(&Threads::Caller).check_memory_for_copies(count as usize, "framing")?;
        let objects_at = |sample: u32| {
            let frame = sample * (self.frames - 1) / (count - 1).max(1);
            let mut objects = self.scene.objects.clone();
            self.pose(&mut objects, self.time(frame))?;
            rotate_objects(&mut objects, &self.turntable_rotation(frame).inverse());
            Ok::<_, crate::Error>(objects)
        };
        let mut all_poses = Vec::new();
        for sample in 0..count {
            all_poses.append(&mut objects_at(sample)?);
        }
        Ok(Camera { near, far, ..self.scene.view_of(&all_poses, &Threads::Caller)?.camera() })
    }
}

/// Poses an object, and sets its mean linear and angular velocity over the shutter interval for
/// motion blur.
fn pose_from_track(object: &mut Object, track: &ObjectTrack, time: f64, [open, close]: [f64; 2]) {
    object.transform.0 = track.matrix(time);
    if open < close {
        let [[_, from_angles, from], [_, to_angles, to]] =
            [open, close].map(|delay| track.values(time + delay));
        let orientation =
            |angles| DQuat::from_mat4(&Transform::placing(DVec3::ONE, angles, DVec3::ZERO).0);
        let rotation = orientation(to_angles) * orientation(from_angles).inverse();
        let shortest = if rotation.w < 0.0 { -rotation } else { rotation };
        object.velocity = (to - from) / (close - open);
        object.spin = shortest.to_scaled_axis().map(f64::to_degrees) / (close - open);
    }
}

fn rotate_camera(camera: &mut Camera, rotation: &DMat4) {
    [camera.eye, camera.target] = [camera.eye, camera.target]
        .map(|point| point.map(|point| rotation.transform_point3(point)));
    [camera.up, camera.side] =
        [camera.up, camera.side].map(|axis| rotation.transform_vector3(axis));
}

fn rotate_objects(objects: &mut [Object], rotation: &DMat4) {
    for object in objects {
        object.transform.0 = *rotation * object.transform.0;
        [object.velocity, object.spin] =
            [object.velocity, object.spin].map(|rate| rotation.transform_vector3(rate));
    }
}
