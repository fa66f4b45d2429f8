//! The part of a texture that one pixel covers.

use super::srgb::ColorSpace;
use crate::simd::{Row, Rows};

/// A value at the centre of each pixel of a batch, and its screen-space derivatives along x and y.
/// Those of texture coordinates are the two sides of the pixel's footprint.
#[derive(Clone, Default)]
pub(crate) struct Differentials {
    pub(crate) center: Rows,
    pub(crate) derivatives: [Rows; 2],
}

/// A batch of footprints to sample.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) footprints: &'a Differentials,
    pub(crate) count: usize,
    /// In linear light, texels are decoded from sRGB.
    pub(crate) space: ColorSpace,
    /// A unique integer for each pixel. With `sample`, it seeds the stochastic filters.
    pub(crate) pixels: &'a Row,
    /// Which of a pixel's samples is being drawn.
    pub(crate) sample: u32,
}
