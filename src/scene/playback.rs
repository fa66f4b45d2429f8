//! Plays the animations of a scene's models, and looks through their cameras.

use super::Scene;
use super::animation::{Animation, FollowedCamera};
use super::camera::Camera;
use super::object::Object;
use super::rig::{ModelCamera, Rig, index_below, not_found, unique_names};
use crate::error::Result;

impl Scene {
    /// Plays a glTF animation in every object that has it. The objects take its first pose now, and
    /// a [`Sequence`](crate::Sequence) gives the rest.
    ///
    /// `name` is the animation's name, its index, or `all` for all of them at once.
    ///
    /// # Errors
    /// No object has such an animation, or its data is damaged.
    pub fn play(&mut self, name: &str) -> Result<()> {
        self.play_in(0..self.objects.len(), name)
    }

    /// Like [`play`](Self::play), for some of the objects.
    #[doc(hidden)]
    pub fn play_in(
        &mut self,
        objects: impl Iterator<Item = usize> + Clone,
        name: &str,
    ) -> Result<()> {
        let rig_of = |number: usize| self.objects.get(number)?.rig.as_deref();
        let find = |number| Some((number, rig_of(number)?.find_clips(name)?));
        let found: Vec<_> = objects.clone().filter_map(find).collect();
        if found.is_empty() {
            let known = objects.filter_map(rig_of).flat_map(Rig::clip_names);
            return Err(not_found("animation", name, known));
        }
        for (number, playback) in found {
            self.animation.playbacks.insert(number, playback);
            self.animation.deform(number, &mut self.objects[number], 0.0)?;
        }
        self.follow_camera()
    }

    /// Looks through one of the cameras of a glTF model, and follows it if it is animated.
    ///
    /// `name` is the name of the camera or of its node, or its index in [`camera_names`](Self::camera_names).
    ///
    /// # Errors
    /// No object has such a camera, or its values are out of range.
    pub fn use_camera(&mut self, name: &str) -> Result<()> {
        let cameras = Vec::from_iter(self.model_cameras());
        let named =
            cameras.iter().position(|(_, camera)| camera.names.iter().any(|own| own == name));
        let index = named.or_else(|| index_below(name, cameras.len()));
        let index =
            index.ok_or_else(|| not_found("camera", name, self.camera_names().into_iter()))?;
        let (followed, _) = cameras[index];
        self.animation.hold_camera();
        self.animation.followed_camera = Some(followed);
        self.follow_camera()
    }

    /// The cameras of the scene's glTF models, by the names that [`use_camera`](Self::use_camera)
    /// takes.
    pub fn camera_names(&self) -> Vec<String> {
        unique_names(self.model_cameras().map(|(_, camera)| &camera.names[..])).collect()
    }

    fn model_cameras(&self) -> impl Iterator<Item = (FollowedCamera, &ModelCamera)> {
        self.rigs().flat_map(|(object, rig)| {
            let followed = move |camera| FollowedCamera { object, camera, clip_planes: [None; 2] };
            (0..).map(followed).zip(&rig.cameras)
        })
    }

    /// The objects that have animations or cameras of their own, by index.
    pub(crate) fn rigs(&self) -> impl Iterator<Item = (usize, &Rig)> {
        let numbered = self.objects.iter().enumerate();
        numbered.filter_map(|(number, object)| Some((number, object.rig.as_deref()?)))
    }

    pub(crate) fn follow_camera(&mut self) -> Result<()> {
        self.camera = self.animation.model_camera(&self.objects, 0.0)?.unwrap_or(self.camera);
        self.camera.validate()
    }
}

impl Animation {
    /// Poses the parts of an object, if it plays any clips.
    pub(super) fn deform(&self, number: usize, object: &mut Object, time: f64) -> Result<()> {
        let animator = object.rig.as_ref().and_then(|rig| rig.animator.as_ref());
        let Some((animator, playback)) = animator.zip(self.playbacks.get(&number)) else {
            return Ok(());
        };
        animator.pose_parts(
            &playback.clips,
            playback.local_time(time, self.rate),
            &mut object.parts,
        )
    }

    /// The model's camera that is followed, if any. The objects are already placed for this time.
    pub(super) fn model_camera(&self, objects: &[Object], time: f64) -> Result<Option<Camera>> {
        let find = |followed: FollowedCamera| {
            let object = objects.get(followed.object)?;
            let rig = object.rig.as_ref()?;
            Some((followed, object, rig, rig.cameras.get(followed.camera)?))
        };
        let Some((followed, object, rig, camera)) = self.followed_camera.and_then(find) else {
            return Ok(None);
        };
        let pose = match rig.animator.as_ref().zip(self.playbacks.get(&followed.object)) {
            Some((animator, playback)) => {
                let time = playback.local_time(time, self.rate);
                animator.camera_pose(&playback.clips, time, followed.camera)?
            }
            None => camera.rest_pose,
        };
        // The camera's lengths grow with its object, but glTF ignores the scale of its nodes.
        let scale = libm::cbrt(object.transform.0.determinant().abs());
        let scaled = |length: Option<f64>| length.map(|length| length * scale);
        let ([near, far], lens) = (followed.clip_planes, camera.lens);
        let lens = Camera {
            ortho_height: scaled(lens.ortho_height),
            near: near.or(scaled(lens.near)),
            far: far.or(scaled(lens.far)),
            ..lens
        };
        Ok(Some(lens.placed_by(object.transform.0 * pose)))
    }
}
