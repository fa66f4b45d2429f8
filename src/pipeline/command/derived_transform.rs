//! What the units need of the transform block.

use glam::{Affine3A, DMat3, DMat4, DVec3, Vec3};

use crate::frame::Rectangle;
use crate::pipeline::screen::viewport::Viewport;
use crate::pipeline::state::transform::TransformBlock;

pub(crate) struct DerivedTransform<'a> {
    pub(crate) block: &'a TransformBlock,
    pub(crate) viewport: Viewport,
    /// From eye space to the viewport's homogeneous space.
    pub(crate) projection: DMat4,
    pub(crate) eye_to_world: EyeToWorld,
}

impl<'a> DerivedTransform<'a> {
    pub(super) fn new(block: &'a TransformBlock, frame: Rectangle) -> Self {
        let viewport = Viewport::new(block, frame);
        let projection = viewport.after(&block.projection);
        Self { block, viewport, projection, eye_to_world: EyeToWorld::new(&block.view) }
    }
}

/// The inverse of a view matrix, with the translation in double precision.
#[derive(Clone, Copy)]
pub(crate) struct EyeToWorld {
    /// For directions.
    pub(crate) rotation: Affine3A,
    eye: DVec3,
}

impl EyeToWorld {
    pub(crate) fn new(view: &DMat4) -> Self {
        let inverse = view.inverse();
        let rotation = Affine3A::from_mat3(DMat3::from_mat4(inverse).as_mat3());
        Self { rotation, eye: inverse.w_axis.truncate() }
    }

    pub(crate) fn transform_vector(&self, vector: Vec3) -> Vec3 {
        self.rotation.transform_vector3(vector)
    }

    pub(crate) fn transform_point(&self, point: Vec3) -> DVec3 {
        self.eye + self.transform_vector(point).as_dvec3()
    }
}
