//! Linear blend skinning: each vertex is moved by the weighted sum of some joints' matrices.

use glam::{DMat3, DMat4, DVec3};

use crate::error::{Error, Result};

/// The weighted sum of the joints' matrices, for one vertex.
#[derive(Clone, Copy)]
pub(super) struct SkinMatrix {
    position_matrix: DMat4,
    normal_matrix: DMat3,
}

impl SkinMatrix {
    pub(super) const ZERO: Self = Self { position_matrix: DMat4::ZERO, normal_matrix: DMat3::ZERO };

    /// A vertex with no weight stays where it is.
    pub(super) fn apply(&self, point: &mut DVec3, normal: Option<&mut DVec3>) {
        // The weights should sum to 1. w is their actual sum, so dividing by it normalizes them.
        if self.position_matrix.w_axis.w > 0.0 {
            *point = self.position_matrix.project_point3(*point);
            normal.into_iter().for_each(|normal| *normal = self.normal_matrix * *normal);
        }
    }

    /// Whether it reverses the winding of faces.
    pub(super) fn mirrors(&self) -> bool {
        DMat3::from_mat4(self.position_matrix).determinant() < 0.0
    }
}

pub(super) struct Joints(Vec<SkinMatrix>);

impl Joints {
    pub(super) fn new(matrices: &[DMat4]) -> Self {
        let joint = |&matrix: &DMat4| SkinMatrix {
            position_matrix: matrix,
            normal_matrix: joint_normal_matrix(matrix),
        };
        Self(matrices.iter().map(joint).collect())
    }

    /// Adds four weighted joint matrices to `matrix`.
    pub(super) fn add(
        &self,
        matrix: &mut SkinMatrix,
        indices: [f64; 4],
        weights: [f64; 4],
    ) -> Result<()> {
        for (index, weight) in indices.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0)
        {
            let joint = self.0.get(index as usize).ok_or_else(|| {
                Error::Invalid(format!(
                    "a vertex names joint {index}, and its skin has {}",
                    self.0.len()
                ))
            })?;
            matrix.position_matrix += joint.position_matrix * weight;
            matrix.normal_matrix += joint.normal_matrix * weight;
        }
        Ok(())
    }
}

/// Returns the inverse transpose, rescaled to the matrix's own scale. For a rotation with uniform
/// scale, that is the matrix itself.
fn joint_normal_matrix(matrix: DMat4) -> DMat3 {
    let linear = DMat3::from_mat4(matrix);
    let gram = linear.transpose() * linear;
    let scale = (gram.x_axis.x + gram.y_axis.y + gram.z_axis.z) / 3.0;
    if gram.abs_diff_eq(DMat3::IDENTITY * scale, 1e-3 * scale) {
        return linear;
    }
    crate::pipeline::normal_matrix(linear).as_dmat3() * scale.sqrt()
}
