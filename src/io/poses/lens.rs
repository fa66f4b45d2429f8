//! What the formats share: a pinhole camera with its picture size.

use crate::error::Result;
use crate::frame::Frame;
use crate::scene::{Camera, Intrinsics};

pub(super) const DISTORTION: &str =
    "lens distortion is ignored, so the pictures match the undistorted images only";

/// A camera that has no pose yet.
pub(super) fn pinhole(intrinsics: Intrinsics, size: [u32; 2]) -> Result<Camera> {
    Frame::check_size(size)?;
    intrinsics.validate()?;
    Ok(Camera::default().with_intrinsics(intrinsics.with_size(size)))
}
