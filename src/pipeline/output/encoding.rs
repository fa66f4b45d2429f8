//! From a colour to what the colour buffer stores, and back.

use glam::Vec4;

use crate::frame::{decode_pixels, quantize};
use crate::pipeline::state::hardware::{ColorFormat, TargetFormat};
use crate::simd::{Floats, Ints, Rgba, Simd};
use crate::texture::ColorSpace;

/// How a colour is stored.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Encoding {
    space: ColorSpace,
    format: ColorFormat,
}

impl Encoding {
    pub(crate) const PLAIN: Self = Self { space: ColorSpace::Stored, format: ColorFormat::Rgb888 };

    pub(crate) fn of(format: TargetFormat) -> Self {
        Self { space: format.space, format: format.color }
    }

    #[inline(always)]
    pub(crate) fn pack<S: Simd>(self, color: Rgba<S>) -> Ints<S> {
        let mut rgb = self.space.encode(color.rgb);
        if self.format == ColorFormat::Rgb565 {
            rgb = quantize(rgb, [32, 64, 32], Floats::splat(color.alpha.simd(), 0.5));
        }
        Rgba { rgb, ..color }.pack()
    }

    /// The colour for the 16-bit buffer. RGB565 is quantized there too, since its banding is its purpose.
    #[inline(always)]
    pub(crate) fn widen<S: Simd>(self, color: Rgba<S>) -> Vec4 {
        if self.format == ColorFormat::Rgb888 {
            color.saturate()
        } else {
            self.unpack(self.pack(color))
        }
        .first()
    }

    #[inline(always)]
    pub(crate) fn unpack<S: Simd>(self, pixels: Ints<S>) -> Rgba<S> {
        decode_pixels(self.space, pixels)
    }
}
