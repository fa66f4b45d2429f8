//! The camera that a picture is drawn with, in the terms that unprojecting its depth needs.

use serde::Serialize;

use super::Scene;
use super::camera::{Convention, Projection};
use super::intrinsics::Intrinsics;
use super::view::View;
use crate::error::Result;
use crate::pass::Transform;

/// A scene's camera with nothing left to fit. Matrices are given as four rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The picture's width and height.
    pub size: [u32; 2],
    /// The type of projection.
    pub projection: Projection,
    /// The intrinsics of a perspective camera, for a picture of that size.
    pub intrinsics: Option<Intrinsics>,
    /// The height of an orthographic camera's view volume.
    pub ortho_height: Option<f64>,
    /// From camera space to world space.
    pub pose: [[f64; 4]; 4],
    /// The axes of `pose`. They are OpenCV's, as those of the intrinsics are.
    pub convention: Convention,
    /// The distance to the near clip plane.
    pub near: f64,
    /// The distance to the far clip plane.
    pub far: f64,
    /// OpenGL's view matrix, from world space to eye space.
    pub view_matrix: [[f64; 4]; 4],
    /// OpenGL's projection matrix, from eye space to clip space.
    pub projection_matrix: [[f64; 4]; 4],
}

impl Calibration {
    pub(crate) fn of(view: &View) -> Self {
        let rows = |matrix| Transform(matrix).rows();
        let camera = view.camera();
        let intrinsics = || {
            let derived = || Intrinsics::of_projection(&view.projection(), view.viewport);
            Intrinsics { size: None, ..camera.intrinsics.unwrap_or_else(derived) }
        };
        let convention = Convention::OpenCv;
        Self {
            size: view.size,
            projection: camera.projection,
            intrinsics: (camera.projection == Projection::Perspective).then(intrinsics),
            ortho_height: camera.ortho_height,
            pose: rows(convention.swap_axes(view.pose())),
            convention,
            near: view.near,
            far: view.far,
            view_matrix: rows(view.matrix()),
            projection_matrix: rows(view.projection()),
        }
    }
}

impl Scene {
    /// The camera that the scene is drawn with, fitted or not, as intrinsics and a pose.
    ///
    /// # Errors
    /// A camera whose values contradict each other.
    pub fn calibration(&self) -> Result<Calibration> {
        self.view().map(|view| Calibration::of(&view))
    }
}
