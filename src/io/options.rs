//! The options that all the model readers take.

use crate::mesh::{NormalWeights, Smoothing};
use crate::texture::ColorSpace;

/// How a model is read.
#[derive(Clone, Copy)]
pub(super) struct ModelOptions {
    /// For a mesh with no normals. By default, each format has its own rule.
    pub(super) crease: Option<f64>,
    pub(super) weights: NormalWeights,
    /// It is shown by itself, and so nothing stands in for its own cameras and lights.
    pub(super) is_standalone: bool,
    /// Without them, the faces are in the default state.
    pub(super) with_materials: bool,
    /// That of the scene it is for. Only glTF says what its colours mean, so only they are converted.
    pub(super) space: ColorSpace,
}

impl Default for ModelOptions {
    fn default() -> Self {
        Self {
            crease: None,
            weights: NormalWeights::default(),
            is_standalone: false,
            with_materials: true,
            space: ColorSpace::Stored,
        }
    }
}

impl ModelOptions {
    pub(super) fn smoothing(self) -> Smoothing {
        let smoothing = Smoothing::default().with_weights(self.weights);
        smoothing.with_crease(self.crease.unwrap_or(smoothing.crease))
    }
}
