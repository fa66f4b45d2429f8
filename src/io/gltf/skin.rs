//! Linear blend skinning: each vertex is moved by the weighted sum of some joints' matrices.

use glam::{DMat3, DMat4, DVec3};

use crate::error::{Error, Result};

/// The weighted sum of the joints' matrices, for one vertex.
#[derive(Clone, Copy)]
pub(super) struct SkinMatrix {
    for_points: DMat4,
    for_normals: DMat3,
}

impl SkinMatrix {
    pub(super) const ZERO: Self = Self { for_points: DMat4::ZERO, for_normals: DMat3::ZERO };

    /// A vertex with no weight stays where it is.
    pub(super) fn apply(&self, point: &mut DVec3, normal: Option<&mut DVec3>) {
        // The weights should sum to 1, and w is what they do sum to.
        if self.for_points.w_axis.w > 0.0 {
            *point = self.for_points.project_point3(*point);
            normal.into_iter().for_each(|normal| *normal = self.for_normals * *normal);
        }
    }

    /// Whether it turns counter-clockwise faces clockwise.
    pub(super) fn mirrors(&self) -> bool {
        DMat3::from_mat4(self.for_points).determinant() < 0.0
    }
}

pub(super) struct Joints(Vec<SkinMatrix>);

impl Joints {
    pub(super) fn new(matrices: &[DMat4]) -> Self {
        let joint =
            |&matrix: &DMat4| SkinMatrix { for_points: matrix, for_normals: for_normals(matrix) };
        Self(matrices.iter().map(joint).collect())
    }

    /// Adds four joints, each with its weight.
    pub(super) fn add(
        &self,
        matrix: &mut SkinMatrix,
        numbers: [f64; 4],
        weights: [f64; 4],
    ) -> Result<()> {
        for (number, weight) in numbers.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0)
        {
            let joint = self.0.get(number as usize).ok_or_else(|| {
                Error::Invalid(format!(
                    "a vertex names joint {number}, and its skin has {}",
                    self.0.len()
                ))
            })?;
            matrix.for_points += joint.for_points * weight;
            matrix.for_normals += joint.for_normals * weight;
        }
        Ok(())
    }
}

/// The inverse transpose, scaled to the size of the matrix. For a joint that does not distort, that is
/// the matrix itself.
fn for_normals(matrix: DMat4) -> DMat3 {
    let linear = DMat3::from_mat4(matrix);
    let squares = linear.transpose() * linear;
    let scale = (squares.x_axis.x + squares.y_axis.y + squares.z_axis.z) / 3.0;
    if squares.abs_diff_eq(DMat3::IDENTITY * scale, 1e-3 * scale) {
        return linear;
    }
    crate::pipeline::normal_matrix(linear).as_dmat3() * scale.sqrt()
}
