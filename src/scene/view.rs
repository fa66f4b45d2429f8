//! A camera with every parameter resolved, and its matrices.

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat3, DMat4, DVec2, DVec3};

use super::camera::{Camera, Projection};
use super::intrinsics::Intrinsics;
use crate::frame::Rectangle;

#[derive(Clone, Copy)]
pub(crate) struct View {
    pub(super) eye: DVec3,
    pub(super) target: DVec3,
    pub(super) up: DVec3,
    pub(super) is_posed: bool,
    pub(super) projection: Projection,
    /// The vertical field of view in degrees, or the height of an orthographic view volume.
    pub(super) vertical_extent: f64,
    /// They replace the field of view, and are those of a picture of this `size`.
    pub(super) intrinsics: Option<Intrinsics>,
    pub(super) size: [u32; 2],
    pub(super) viewport: Rectangle,
    pub(super) near: f64,
    pub(super) far: f64,
}

impl View {
    pub(crate) fn matrix(&self) -> DMat4 {
        view::look_at_mat4(self.eye, self.target, self.up)
    }

    /// The inverse of [`matrix`](Self::matrix).
    pub(super) fn pose(&self) -> DMat4 {
        DMat4::from_mat3_translation(DMat3::from_mat4(self.matrix()).transpose(), self.eye)
    }

    pub(super) fn aspect(&self) -> f64 {
        f64::from(self.viewport.width) / f64::from(self.viewport.height)
    }

    /// A perspective frustum's left and top extents at depth 1, and then its right and bottom ones.
    pub(super) fn slopes(&self) -> [DVec2; 2] {
        match self.intrinsics {
            Some(intrinsics) => intrinsics.slopes(self.viewport),
            None => {
                [DVec2::new(self.aspect(), 1.0)
                    * libm::tan(self.vertical_extent.to_radians() / 2.0); 2]
            }
        }
    }

    pub(crate) fn projection(&self) -> DMat4 {
        if let Some(intrinsics) = self.intrinsics {
            return intrinsics.projection(self.viewport, self.near, self.far);
        }
        let half = DVec2::new(self.aspect(), 1.0) * self.vertical_extent / 2.0;
        match self.projection {
            Projection::Perspective => opengl::perspective(
                self.vertical_extent.to_radians(),
                self.aspect(),
                self.near,
                self.far,
            ),
            Projection::Orthographic => {
                opengl::orthographic(-half.x, half.x, -half.y, half.y, self.near, self.far)
            }
        }
    }

    pub(crate) fn camera(&self) -> Camera {
        let vertical_extent =
            |projection| (self.projection == projection).then_some(self.vertical_extent);
        Camera {
            eye: Some(self.eye),
            target: Some(self.target),
            up: self.up,
            side: self.eye - self.target,
            projection: self.projection,
            is_posed: self.is_posed,
            fov: vertical_extent(Projection::Perspective).filter(|_| self.intrinsics.is_none()),
            intrinsics: self.intrinsics,
            ortho_height: vertical_extent(Projection::Orthographic),
            near: Some(self.near),
            far: Some(self.far),
        }
    }
}
