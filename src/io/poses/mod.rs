//! Pose files: the cameras that took a set of images, from COLMAP or from a NeRF data set.

mod colmap;
mod lens;
mod nerf;

use std::path::Path;

use super::disk;
use super::loader::Loader;
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::scene::{Camera, Scene};

/// Gives the scene one frame for each of the file's cameras, and the first of them.
pub(super) fn read(loader: &mut Loader, path: &Path, scene: &mut Scene) -> Result<()> {
    let path = &match loader.is_file(&path.join(nerf::FILE_NAME)) {
        true => path.join(nerf::FILE_NAME),
        false => path.to_owned(),
    };
    let poses = match disk::has_extension(path, "json") {
        true => nerf::read(loader, path, scene)?,
        false => colmap::read(loader, path)?,
    };
    loader.with_path(path, limits::check("the number of poses", poses.len(), limits::FRAMES))?;
    let first = poses.first().ok_or_else(|| Diagnostic::new(path, "it holds no camera poses"))?;
    scene.camera = Camera { near: scene.camera.near, far: scene.camera.far, ..first.camera };
    if let Some(size) = first.camera.intrinsics.and_then(|intrinsics| intrinsics.size)
        && !scene.is_size_chosen
    {
        scene.resize(size);
        scene.is_size_chosen = false;
    }
    scene.animation.hold_camera();
    scene.animation.poses = poses.into();
    Ok(())
}

impl Scene {
    /// Reads camera poses with their intrinsics, so that a [`Sequence`](crate::Sequence) has one
    /// frame for each. The scene gets the first camera, and loses its turntable.
    ///
    /// `path` is NeRF's `transforms.json`, COLMAP's `images.txt` beside its `cameras.txt`, or the
    /// folder of either. Each picture has its camera's size, unless [`resize`](Self::resize) or a
    /// scene file chose one. The files are added to [`files`](Self::files), and any problems to
    /// [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// A file that cannot be read or holds a mistake, with the line where there is one.
    pub fn load_poses(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let mut loader = Loader::default();
        read(&mut loader, path.as_ref(), self)?;
        (self.animation.frames, self.animation.turntable) = (None, None);
        loader.report_to(self);
        Ok(())
    }
}
