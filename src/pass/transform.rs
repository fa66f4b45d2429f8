//! The matrices that the library accepts.

use glam::{Affine3A, DAffine3, DMat4, DVec3, Mat4};

/// A 4x4 matrix, made from any of glam's.
///
/// Matrices are multiplied in double precision, so a scene far from the origin does not shake.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transform(pub DMat4);

impl Transform {
    /// Scales, then rotates by degrees about x, y and z, then translates, as a scene file does.
    #[doc(alias = "from_scale_rotation_translation", alias = "TRS")]
    pub fn placing(
        scale: impl Into<DVec3>,
        rotate: impl Into<DVec3>,
        translate: impl Into<DVec3>,
    ) -> Self {
        let [x, y, z] = rotate.into().to_array().map(f64::to_radians);
        let rotation =
            DMat4::from_rotation_z(z) * DMat4::from_rotation_y(y) * DMat4::from_rotation_x(x);
        Self(DMat4::from_translation(translate.into()) * rotation * DMat4::from_scale(scale.into()))
    }
}

impl From<DMat4> for Transform {
    fn from(matrix: DMat4) -> Self {
        Self(matrix)
    }
}

impl From<Mat4> for Transform {
    fn from(matrix: Mat4) -> Self {
        Self(matrix.as_dmat4())
    }
}

impl From<DAffine3> for Transform {
    fn from(affine: DAffine3) -> Self {
        Self(affine.into())
    }
}

impl From<Affine3A> for Transform {
    fn from(affine: Affine3A) -> Self {
        Mat4::from(affine).into()
    }
}
