//! The matrices that the library accepts.

use glam::{Affine3A, DAffine3, DMat4, DQuat, DVec3, DVec4, Mat4};

use crate::error::{Result, require};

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

    /// Scales, then rotates by a quaternion, then translates. The quaternion is normalized.
    ///
    /// # Errors
    /// A quaternion that is zero or not finite.
    pub fn from_quaternion(
        scale: impl Into<DVec3>,
        rotation: DQuat,
        translate: impl Into<DVec3>,
    ) -> Result<Self> {
        require!(
            DVec4::from(rotation).try_normalize().is_some(),
            "`quaternion` must be finite and not zero"
        );
        Ok(Self(DMat4::from_scale_rotation_translation(
            scale.into(),
            rotation.normalize(),
            translate.into(),
        )))
    }

    /// A matrix from its four rows, as it is written on paper and in NumPy.
    pub fn from_rows(rows: [[f64; 4]; 4]) -> Self {
        Self(DMat4::from_cols_array_2d(&rows).transpose())
    }

    /// The inverse of [`from_rows`](Self::from_rows).
    pub fn rows(self) -> [[f64; 4]; 4] {
        // Adding zero turns -0.0 into 0.0, which reads better.
        (self.0 + DMat4::ZERO).transpose().to_cols_array_2d()
    }

    /// Checks that it is a finite affine matrix, and clears any rounding from its last row. `key`
    /// names it in the error.
    #[doc(hidden)]
    pub fn affine(self, key: &str) -> Result<Self> {
        require!(self.0.as_mat4().is_finite(), "`{key}` must be finite, and below 3e38");
        require!(
            self.0.row(3).abs_diff_eq(DVec4::W, 1e-5),
            "the last row of `{key}` must be 0, 0, 0, 1; if it holds the translation, transpose the matrix"
        );
        Ok(DAffine3::from_mat4(self.0).into())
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
