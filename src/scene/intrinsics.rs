//! The pinhole model of computer vision: focal lengths and a principal point, in pixels.
//!
//! A point at (x, y, z) in OpenCV's camera axes appears at column `fx * x / z + cx` and row
//! `fy * y / z + cy`. A principal point off the picture's centre makes the frustum asymmetric.

use glam::{DMat4, DVec2, DVec4};
use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::setters::setters;

/// A calibrated camera's focal lengths and principal point, in pixels. As in OpenCV, (0, 0) is the
/// centre of the top left pixel.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Intrinsics {
    /// The horizontal focal length.
    pub fx: f64,
    /// The vertical focal length.
    pub fy: f64,
    /// The principal point's column.
    pub cx: f64,
    /// The principal point's row.
    pub cy: f64,
    /// The picture size that they were calibrated at. For another size they are scaled, as if the
    /// picture were resized. Without it, they apply unchanged at any size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<[u32; 2]>,
}

setters!(Intrinsics { with_size => size: [u32; 2] });

impl Intrinsics {
    /// Intrinsics for a picture of any size.
    pub fn new(fx: f64, fy: f64, cx: f64, cy: f64) -> Self {
        Self { fx, fy, cx, cy, size: None }
    }

    /// From a principal point that is measured from the picture's corner, as COLMAP's is.
    pub(crate) fn from_corner(focal_lengths: DVec2, principal_point: DVec2) -> Self {
        let center = principal_point - 0.5;
        Self::new(focal_lengths.x, focal_lengths.y, center.x, center.y)
    }

    pub(crate) fn focal_lengths(&self) -> DVec2 {
        DVec2::new(self.fx, self.fy)
    }

    /// The principal point, measured from the picture's top left corner.
    pub(crate) fn principal_point(&self) -> DVec2 {
        DVec2::new(self.cx, self.cy) + 0.5
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let focal_lengths = self.focal_lengths();
        require!(
            focal_lengths.is_finite() && focal_lengths.min_element() > 0.0,
            "in `intrinsics`, fx and fy must be finite and above 0"
        );
        require!(self.principal_point().is_finite(), "in `intrinsics`, cx and cy must be finite");
        require!(
            self.size.is_none_or(|size| !size.contains(&0)),
            "in `intrinsics`, the size must be at least 1x1"
        );
        Ok(())
    }

    /// The intrinsics of the picture when it is stretched to `size`.
    pub(crate) fn resized(self, size: [u32; 2]) -> Self {
        match self.size.filter(|&own| own != size) {
            Some(own) => {
                let scale = extent(size) / extent(own);
                Self::from_corner(self.focal_lengths() * scale, self.principal_point() * scale)
            }
            None => self,
        }
        .with_size(size)
    }

    /// The intrinsics of a picture of size `to` that shows all of one of size `from`, centred and
    /// not stretched.
    #[must_use]
    #[cfg(feature = "ui")]
    pub(crate) fn letterboxed(self, from: [u32; 2], to: [u32; 2]) -> Self {
        let own = self.resized(from);
        if from == to {
            return own;
        }
        let scale = (extent(to) / extent(from)).min_element();
        let principal_point =
            (own.principal_point() - extent(from) / 2.0) * scale + extent(to) / 2.0;
        Self::from_corner(own.focal_lengths() * scale, principal_point).with_size(to)
    }

    /// The frustum's left and top extents at depth 1, and then its right and bottom ones. All are
    /// positive if the principal point lies inside the viewport.
    pub(super) fn slopes(&self, viewport: Rectangle) -> [DVec2; 2] {
        let before = self.principal_point() - corner(viewport);
        let after = extent([viewport.width, viewport.height]) - before;
        [before, after].map(|pixels| pixels / self.focal_lengths())
    }

    /// OpenGL's projection matrix, as `glFrustum` would make it.
    pub(super) fn projection(&self, viewport: Rectangle, near: f64, far: f64) -> DMat4 {
        let [before, after] = self.slopes(viewport);
        let scale = 2.0 / (before + after);
        let shear = (after - before) / (before + after);
        DMat4::from_cols(
            DVec4::X * scale.x,
            DVec4::Y * scale.y,
            DVec4::new(shear.x, -shear.y, (far + near) / (near - far), -1.0),
            DVec4::Z * (2.0 * far * near / (near - far)),
        )
    }

    /// The inverse of [`projection`](Self::projection), for any perspective matrix.
    pub(super) fn of_projection(projection: &DMat4, viewport: Rectangle) -> Self {
        let half = extent([viewport.width, viewport.height]) / 2.0;
        let scale = DVec2::new(projection.x_axis.x, projection.y_axis.y);
        let offset = DVec2::new(-projection.z_axis.x, projection.z_axis.y);
        Self::from_corner(scale * half, corner(viewport) + (offset + 1.0) * half)
    }
}

fn extent(size: [u32; 2]) -> DVec2 {
    size.map(f64::from).into()
}

fn corner(rectangle: Rectangle) -> DVec2 {
    DVec2::new(rectangle.x.into(), rectangle.y.into())
}
