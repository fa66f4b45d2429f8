//! The frames of an animated scene.
//!
//! A frame is a function of its number alone. So any machine can draw any of them, in any order.

use glam::{DMat4, DQuat, DVec3};

use super::animation::ObjectTrack;
use super::{Animation, Axis, Camera, Object, Scene, Turned, bounds_of};
use crate::error::{Result, require};
use crate::pass::Transform;

/// A scene, as its [`Animation`] moves it.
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
    /// With no animation of its own.
    scene: Scene,
    animation: Animation,
    frames: u32,
    /// On the turntable's axis.
    pivot: DVec3,
    /// For a turntable that names none.
    axis: DVec3,
}

impl Sequence {
    /// What the camera leaves out is fitted once, to all the places that the objects go through. Only
    /// the near and far planes are fitted to each frame.
    ///
    /// # Errors
    /// A setting outside its range.
    pub fn new(mut scene: Scene) -> Result<Self> {
        scene.validate()?;
        scene.animation.validate()?;
        let animation = std::mem::take(&mut scene.animation);
        let middle = || bounds_of(&scene.objects, &DMat4::IDENTITY).center();
        let (pivot, frames) = (scene.camera.target.unwrap_or_else(middle), animation.length());
        let axis = scene.camera.up.normalize_or(DVec3::Y);
        let mut sequence = Self { scene, animation, frames, pivot, axis };
        sequence.scene.camera = sequence.framing()?;
        Ok(sequence)
    }

    /// How many there are. A scene in which nothing is animated has one.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// Frames a second.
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

    /// The still scene of a frame, counted from 0, with its camera fitted.
    ///
    /// # Errors
    /// A number past the last frame, or a camera that makes no sense at that moment.
    pub fn frame(&self, number: u32) -> Result<Scene> {
        require!(
            number < self.frames,
            "there is no frame {number}: the last is {}",
            self.frames - 1
        );
        let (mut scene, time) = (self.scene.clone(), self.time(number));
        self.pose(&mut scene.objects, time);
        self.animation.camera.pose(&mut scene.camera, time);
        for (&number, track) in &self.animation.lights {
            scene
                .lighting
                .lights
                .get_mut(number)
                .into_iter()
                .for_each(|light| track.pose(light, time));
        }
        match self.animation.turntable.map(|turntable| turntable.turns) {
            Some(Turned::Camera) => turn_camera(&mut scene.camera, &self.turn(number)),
            Some(Turned::Objects) => turn_objects(&mut scene.objects, &self.turn(number).inverse()),
            None => {}
        }
        scene.fit_camera().map(|()| scene)
    }

    fn time(&self, frame: u32) -> f64 {
        f64::from(frame) / self.animation.rate
    }

    fn moves_objects(&self) -> bool {
        !self.animation.objects.is_empty() || self.scene.objects.iter().any(Object::is_moving)
    }

    /// Where the turntable has taken the camera.
    fn turn(&self, frame: u32) -> DMat4 {
        self.animation.turntable.filter(|_| frame > 0).map_or(DMat4::IDENTITY, |turntable| {
            let degrees = turntable.degrees * f64::from(frame) / f64::from(self.frames);
            let axis = turntable.up.map_or(self.axis, Axis::direction);
            DMat4::from_translation(self.pivot)
                * DMat4::from_axis_angle(axis, degrees.to_radians())
                * DMat4::from_translation(-self.pivot)
        })
    }

    fn pose(&self, objects: &mut [Object], time: f64) {
        for (number, object) in objects.iter_mut().enumerate() {
            match self.animation.objects.get(&number) {
                Some(track) => follow(object, track, time, self.scene.ray.shutter),
                None if object.is_moving() && time > 0.0 => {
                    object.transform.0 = object.motion(time) * object.transform.0;
                }
                None => {}
            }
        }
    }

    fn framing(&self) -> Result<Camera> {
        /// Between this many, a turn takes nothing past the margin of the picture.
        const MOMENTS: u32 = 48;
        let Camera { eye, target, fov, ortho_height, near, far, .. } = self.scene.camera;
        let is_complete = eye.and(target).is_some() && fov.or(ortho_height).is_some();
        let moves = self.animation.turntable.is_some() || self.moves_objects();
        let count = if moves && !is_complete { self.frames.min(MOMENTS) } else { 1 };
        self.scene.check_room_for_copies(count as usize, "framing")?;
        let objects_at = |moment: u32| {
            let frame = moment * (self.frames - 1) / (count - 1).max(1);
            let mut objects = self.scene.objects.clone();
            self.pose(&mut objects, self.time(frame));
            turn_objects(&mut objects, &self.turn(frame).inverse());
            objects
        };
        let everywhere: Vec<_> = (0..count).flat_map(objects_at).collect();
        Ok(Camera { near, far, ..self.scene.view_of(&everywhere)?.camera() })
    }
}

/// Places an object, and gives it the speeds that it has while the shutter is open.
fn follow(object: &mut Object, track: &ObjectTrack, time: f64, [open, close]: [f64; 2]) {
    object.transform.0 = track.matrix(time);
    if open < close {
        let [[_, from_angles, from], [_, to_angles, to]] =
            [open, close].map(|delay| track.values(time + delay));
        let rotation =
            |angles| DQuat::from_mat4(&Transform::placing(DVec3::ONE, angles, DVec3::ZERO).0);
        let turn = rotation(to_angles) * rotation(from_angles).inverse();
        let shortest = if turn.w < 0.0 { -turn } else { turn };
        object.velocity = (to - from) / (close - open);
        object.spin = shortest.to_scaled_axis().map(f64::to_degrees) / (close - open);
    }
}

fn turn_camera(camera: &mut Camera, turn: &DMat4) {
    [camera.eye, camera.target] =
        [camera.eye, camera.target].map(|point| point.map(|point| turn.transform_point3(point)));
    camera.up = turn.transform_vector3(camera.up);
}

fn turn_objects(objects: &mut [Object], turn: &DMat4) {
    for object in objects {
        object.transform.0 = *turn * object.transform.0;
        [object.velocity, object.spin] =
            [object.velocity, object.spin].map(|rate| turn.transform_vector3(rate));
    }
}
