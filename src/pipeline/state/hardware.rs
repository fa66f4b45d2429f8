//! The chip's precision. It can be lowered to that of early chips, so that their artefacts can be seen.

use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::setters::setters;
use crate::simd::{Floats, Simd};
use crate::texture::ColorSpace;

/// Bits of a vertex's position below the pixel.
pub(crate) const SUBPIXEL_BITS: u32 = 8;
/// One pixel in those units.
pub(crate) const PIXEL: i32 = 1 << SUBPIXEL_BITS;

/// How attributes are interpolated over a triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Interpolation {
    /// Perspective-correct: linearly over the surface.
    #[default]
    Perspective,
    /// Linearly over the screen, which saves a division per pixel and makes textures bend.
    Affine,
}

/// The numbers in the z-buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DepthFormat {
    /// 32-bit floating point.
    #[default]
    Float32,
    /// 24-bit fixed point.
    Fixed24,
    /// 16-bit fixed point, in which distant surfaces z-fight.
    Fixed16,
}

impl DepthFormat {
    /// The steps from depth 0 to 1. A float has at least as many as 24 bits give.
    #[inline(always)]
    pub(crate) fn steps(self) -> f32 {
        (if self == Self::Fixed16 { 0xFFFF } else { 0xFF_FFFF }) as f32
    }

    /// The nearest depth that it can store.
    #[doc(hidden)]
    pub fn quantize(self, depth: f32) -> f32 {
        Floats::apply_to_one(depth, |depth| self.round(depth.saturate()))
    }

    #[inline(always)]
    pub(crate) fn round<S: Simd>(self, depth: Floats<S>) -> Floats<S> {
        if self == Self::Float32 { depth } else { (depth * self.steps()).round() / self.steps() }
    }
}

/// The numbers in the colour buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ColorFormat {
    /// 8 bits per channel.
    #[default]
    Rgb888,
    /// 5 bits of red and of blue and 6 of green, which shows banding.
    Rgb565,
}

/// The precision of the chip. The defaults are the best that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Hardware {
    /// How attributes are interpolated over a triangle.
    pub interpolation: Interpolation,
    /// Vertices snap to a grid with this many bits below the pixel, from 0 to 8. With few, they wobble.
    pub subpixel_bits: u32,
    /// The z-buffer's numbers.
    pub depth_format: DepthFormat,
    /// The colour buffer's numbers.
    pub color_format: ColorFormat,
}

setters!(Hardware {
    with_interpolation => interpolation: Interpolation,
    with_subpixel_bits => subpixel_bits: u32,
    with_depth_format => depth_format: DepthFormat,
    with_color_format => color_format: ColorFormat,
});

impl Default for Hardware {
    fn default() -> Self {
        Self {
            interpolation: Interpolation::default(),
            subpixel_bits: SUBPIXEL_BITS,
            depth_format: DepthFormat::default(),
            color_format: ColorFormat::default(),
        }
    }
}

impl Hardware {
    pub(crate) fn validate(&self) -> Result<()> {
        check_subpixel_bits(self.subpixel_bits)
    }
}

pub(crate) fn check_subpixel_bits(bits: u32) -> Result<()> {
    require!(bits <= SUBPIXEL_BITS, "`subpixel_bits` is {bits}, but must be from 0 to 8");
    Ok(())
}

/// How the buffers store their values. It holds for a whole command list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TargetFormat {
    /// Under [`ColorSpace::Linear`], colours are blended as linear light and stored as sRGB.
    pub space: ColorSpace,
    /// The colour buffer's precision.
    pub color: ColorFormat,
    /// The z-buffer's precision.
    pub depth: DepthFormat,
}
