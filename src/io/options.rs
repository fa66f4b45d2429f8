//! The options that all the model readers take.

use crate::mesh::{NormalWeights, Smoothing};
use crate::texture::ColorSpace;

/// How a model is read.
#[derive(Clone, Copy)]
pub(super) struct ModelOptions {
    /// The crease angle for generated normals. By default, each format has its own rule.
    pub(super) crease: Option<f64>,
    pub(super) weights: NormalWeights,
    /// The model is loaded without a scene file, so nothing replaces its lights.
    pub(super) is_standalone: bool,
    /// If false, materials are not loaded and all faces get the default state.
    pub(super) with_materials: bool,
    /// The colour space of the target scene. Only glTF defines the space of its colours, so only
    /// those are converted.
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
