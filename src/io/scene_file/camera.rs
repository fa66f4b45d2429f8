//! The `[camera]` table.

use std::path::PathBuf;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::keyframes::{CameraKeyframe, Keyframes, read_track};
use super::reader::Reader;
use super::settings::with_key;
use super::values::{List, Rows, Selector, Xyz, copy_keys};
use crate::error::{Error, Result, require};
use crate::frame::Frame;
use crate::io::poses;
use crate::pass::Transform;
use crate::scene::{Camera, CameraTrack, Convention, Intrinsics, Projection, Scene};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CameraTable {
    eye: Option<Xyz>,
    target: Option<Xyz>,
    up: Option<Xyz>,
    side: Option<Xyz>,
    pose: Option<Rows>,
    convention: Option<Convention>,
    projection: Option<Projection>,
    fov: Option<f64>,
    focal_length: Option<f64>,
    ortho_height: Option<f64>,
    near: Option<f64>,
    far: Option<f64>,
    intrinsics: Option<Intrinsics>,
    poses: Option<PathBuf>,
    #[serde(skip_serializing)]
    gltf: Option<Selector>,
    #[serde(default, skip_serializing)]
    keyframes: Keyframes<CameraKeyframe>,
}

impl CameraTable {
    /// Refuses keys that contradict each other.
    fn check_keys(&self) -> Result<()> {
        let look_at = [
            ("eye", self.eye.is_some()),
            ("target", self.target.is_some()),
            ("up", self.up.is_some()),
            ("side", self.side.is_some()),
        ];
        let lens = [
            ("fov", self.fov.is_some()),
            ("focal_length", self.focal_length.is_some()),
            ("ortho_height", self.ortho_height.is_some()),
        ];
        let pose = ("pose", self.pose.is_some());
        let intrinsics = ("intrinsics", self.intrinsics.is_some());
        let poses = ("poses", self.poses.is_some());
        let keyframes = ("keyframes", !self.keyframes.is_empty());
        let projection = ("projection", self.projection.is_some());
        let all = [&look_at[..], &lens, &[pose, intrinsics, keyframes, projection]].concat();
        let conflicts = [
            (pose, [&look_at[..], &[keyframes]].concat()),
            (intrinsics, lens.to_vec()),
            (poses, all.clone()),
            (("gltf", self.gltf.is_some()), [&all[..], &[poses]].concat()),
        ];
        for ((key, _), others) in conflicts.into_iter().filter(|((_, is_given), _)| *is_given) {
            if let Some((other, _)) = others.into_iter().find(|&(_, is_given)| is_given) {
                return Err(Error::Invalid(format!("`{other}` does not go with `{key}`")));
            }
        }
        require!(
            self.intrinsics.is_none() || self.projection != Some(Projection::Orthographic),
            "`intrinsics` do not apply to an orthographic camera"
        );
        Ok(())
    }
}

impl From<Camera> for CameraTable {
    fn from(camera: Camera) -> Self {
        let is_perspective = camera.projection == Projection::Perspective;
        let pose = camera.pose().map(|pose| List(Transform(pose).rows().map(List)));
        let [eye, target, up, side] =
            [camera.eye, camera.target, Some(camera.up), camera.eye.xor(Some(camera.side))]
                .map(|point| point.filter(|_| pose.is_none()).map(|point| List(point.into())));
        Self {
            eye,
            target,
            up,
            side,
            pose,
            convention: None,
            projection: Some(camera.projection),
            fov: camera.fov.filter(|_| is_perspective),
            ortho_height: camera.ortho_height.filter(|_| !is_perspective),
            focal_length: None,
            near: camera.near,
            far: camera.far,
            intrinsics: camera.intrinsics.filter(|_| is_perspective),
            poses: None,
            gltf: None,
            keyframes: Vec::new(),
        }
    }
}

pub(super) fn read_camera(reader: &mut Reader, table: CameraTable) -> Result<()> {
    table.check_keys()?;
    let has_idle_convention = table.convention.is_some() && table.pose.is_none();
    reader.lints.check_unused("a camera without `pose`", &[("convention", has_idle_convention)]);
    let mut camera = Camera {
        eye: table.eye.map(DVec3::from),
        target: table.target.map(DVec3::from),
        ..Camera::default()
    };
    copy_keys!(table => camera; up, side, fov, intrinsics, ortho_height, near, far);
    if let Some(pose) = table.pose {
        camera = camera.with_pose(pose, table.convention.unwrap_or_default())?;
    }
    if let Some(millimetres) = table.focal_length {
        require!(
            table.fov.is_none(),
            "`focal_length` and `fov` both set the field of view; give one"
        );
        require!(millimetres > 0.0, "`focal_length` must be above 0");
        camera = camera.with_focal_length(millimetres);
    }
    let posed = |track: &CameraTrack, time: f64| {
        let mut camera = camera;
        track.pose(&mut camera, time);
        let implied = camera.ortho_height.map(|_| Projection::Orthographic);
        camera.projection = table.projection.or(implied).unwrap_or_default();
        let is_perspective = camera.projection == Projection::Perspective;
        require!(
            is_perspective || camera.fov.is_none(),
            "`fov` does not apply to an orthographic camera"
        );
        require!(
            !is_perspective || camera.ortho_height.is_none(),
            "`ortho_height` does not apply to a perspective camera"
        );
        camera.validate().map(|()| camera)
    };
    let track = read_track(reader, table.keyframes, |track, time| posed(track, time).map(drop))?;
    reader.scene.camera = posed(&track, 0.0)?;
    reader.scene.animation.hold_camera();
    reader.scene.animation.camera = track;
    reader.model_camera = table.gltf.map(|selector| selector.to_string());
    if let Some(name) = &table.poses {
        let path = reader.find_file_or_folder(name).map_err(with_key("poses"))?;
        poses::read(reader.loader, &path, &mut reader.scene)?;
        reader.scene.animation.validate()?;
    }
    match_sizes(&mut reader.scene)
}

/// Intrinsics are in the pixels of the file's picture, if it gives a size. If only they have a size,
/// the picture takes it.
fn match_sizes(scene: &mut Scene) -> Result<()> {
    let Some(intrinsics) = &mut scene.camera.intrinsics else { return Ok(()) };
    if scene.is_size_chosen {
        intrinsics.size.get_or_insert(scene.size);
    } else if let Some(size) = intrinsics.size {
        Frame::check_size(size).map_err(with_key("intrinsics"))?;
        scene.size = size;
    }
    Ok(())
}

/// Looks through the camera that `gltf` names, once the models are read.
pub(super) fn use_model_camera(reader: &mut Reader) -> Result<()> {
    let Some(name) = reader.model_camera.take() else { return Ok(()) };
    let scene = &mut reader.scene;
    let clip_planes = [scene.camera.near, scene.camera.far];
    scene.use_camera(&name).map_err(with_key("gltf"))?;
    scene.animation.followed_camera.iter_mut().for_each(|camera| camera.clip_planes = clip_planes);
    scene.follow_camera()
}
