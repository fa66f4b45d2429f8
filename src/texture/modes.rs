//! How a texture is filtered and wrapped.

use serde::{Deserialize, Serialize};

/// How the texels under a pixel become one colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Filter {
    /// The texel at the pixel's centre.
    Nearest,
    /// The four nearest texels, weighted by distance.
    Bilinear,
    /// The four nearest texels, weighted by a cubic (smoothstep) that hides the creases between
    /// them.
    Hermite,
    /// Bilinear, in the mip level whose texels are nearest the pixel's size.
    Mipmap,
    /// Bilinear in two mip levels, blended.
    #[default]
    Trilinear,
    /// Several trilinear samples along the footprint's longer side.
    Anisotropic,
    /// The exact mean over the rectangle around the footprint.
    SummedArea,
    /// A dense grid of samples over the footprint: the reference for the others, and slow.
    BruteForce,
    /// One random sample in each cell of a grid over the footprint.
    Jittered,
    /// Independent random samples.
    Poisson,
    /// Random samples that keep their distance from each other.
    PoissonDisc,
}

impl Filter {
    pub(super) fn ignores_footprint(self) -> bool {
        matches!(self, Self::Nearest | Self::Bilinear | Self::Hermite)
    }
}

/// What lies outside the coordinates 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "AddressMode")]
pub enum Wrap {
    /// The same texture again.
    #[default]
    Repeat,
    /// The texture, every second copy mirrored.
    Mirror,
    /// The texels at the edge.
    Clamp,
}

/// What the filters read of a texture, besides its texels.
#[derive(Clone, Copy)]
pub(super) struct Sampling {
    pub(super) filter: Filter,
    pub(super) wrap: [Wrap; 2],
    pub(super) lod_bias: f32,
    pub(super) seed: u32,
}
