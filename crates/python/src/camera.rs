//! Cameras and pose files.

use std::path::PathBuf;

use edgewalk::{Intrinsics, Scene, Transform};
use pyo3::prelude::*;

use crate::convert::{exception, json, named};
use crate::workers;

/// The four rows of a matrix.
pub(crate) type Rows = [[f64; 4]; 4];

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Description {
    /// fx, fy, cx and cy.
    intrinsics: Option<[f64; 4]>,
    size: Option<[u32; 2]>,
    pose: Option<Rows>,
    convention: String,
    eye: Option<[f64; 3]>,
    target: Option<[f64; 3]>,
    up: Option<[f64; 3]>,
    fov: Option<f64>,
    ortho_height: Option<f64>,
    near: Option<f64>,
    far: Option<f64>,
}

#[pyclass(frozen, module = "edgewalk._native")]
pub(crate) struct Camera(pub(crate) edgewalk::Camera);

#[pymethods]
impl Camera {
    #[new]
    fn new(description: Description) -> PyResult<Self> {
        let Description {
            intrinsics,
            size,
            pose,
            convention,
            eye,
            target,
            up,
            fov,
            ortho_height,
            near,
            far,
        } = description;
        let convention = named("convention", &convention)?;
        let mut camera = edgewalk::Camera::default();
        camera = ortho_height.map_or(camera, |height| camera.with_ortho_height(height));
        camera.eye = eye.map(Into::into);
        camera.target = target.map(Into::into);
        camera.up = up.map_or(camera.up, Into::into);
        (camera.fov, camera.near, camera.far) = (fov, near, far);
        camera.intrinsics = intrinsics.map(|[fx, fy, cx, cy]| {
            let intrinsics = Intrinsics::new(fx, fy, cx, cy);
            size.map_or(intrinsics, |size| intrinsics.with_size(size))
        });
        if let Some(rows) = pose {
            camera = camera.with_pose(Transform::from_rows(rows), convention).map_err(exception)?;
        }
        camera.validate().map(|()| Self(camera)).map_err(exception)
    }
}

/// One camera of a pose file.
#[derive(IntoPyObject)]
pub(crate) struct Pose {
    name: String,
    /// As JSON.
    intrinsics: String,
    /// In OpenGL's axes.
    pose: Option<Rows>,
}

/// Returns the cameras, and the warnings.
#[pyfunction]
pub(crate) fn load_poses(
    py: Python<'_>,
    path: PathBuf,
    size: Option<[u32; 2]>,
) -> PyResult<(Vec<Pose>, Vec<String>)> {
    let scene = workers::run(py, move |_| {
        let mut scene = Scene::default();
        size.into_iter().for_each(|size| scene.resize(size));
        scene.load_poses(path).map(|()| scene)
    })?;
    let describe = |pose: &edgewalk::NamedCamera| {
        Ok(Pose {
            name: pose.name.clone(),
            intrinsics: json(&pose.camera.intrinsics)?,
            pose: pose.camera.pose().map(|matrix| Transform(matrix).rows()),
        })
    };
    let poses = scene.animation.poses().iter().map(describe).collect::<PyResult<_>>()?;
    Ok((poses, scene.warnings.iter().map(ToString::to_string).collect()))
}
