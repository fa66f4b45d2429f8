//! The two ends of averaging pixels, which is done in linear light if the scene asks for it.

use crate::simd::{Ints, Rgba, Simd};
use crate::texture::ColorSpace;

/// Unpacks pixels and decodes them to the working colour space, in which they can be summed.
#[inline(always)]
pub(crate) fn decode_pixels<S: Simd>(space: ColorSpace, pixels: Ints<S>) -> Rgba<S> {
    let color = Rgba::unpack(pixels);
    Rgba { rgb: space.decode(color.rgb), ..color }
}

/// Divides a sum of `count` decoded colours, then encodes and packs the mean.
#[inline(always)]
pub(super) fn encode_mean<S: Simd>(space: ColorSpace, sum: Rgba<S>, count: f32) -> Ints<S> {
    Rgba { rgb: space.encode(sum.rgb * (1.0 / count)), alpha: sum.alpha / count }.pack()
}
