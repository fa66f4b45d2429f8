//! Unpacking: from the program's bytes to colours, depths and indices (section 3.6.4).

use std::borrow::Cow;

use edgewalk::glam::Vec4;

use super::client::{Bytes, ClientImage};
use super::layout::{LUMINANCE, Layout, PixelFormat, PixelType};
use super::transfer::Rows;
use crate::values::scalar::{Scalar, element, with_type};

/// The greatest depth of 24 bits.
pub(super) const DEPTH_24: f64 = 0xFF_FFFF as f64;

impl ClientImage {
    /// With its bytes in the CPU's order.
    fn row(&self, row: [u32; 2]) -> Cow<'_, [u8]> {
        let span = self.addressing.span(0..self.addressing.size[0] as usize, row);
        let mut bytes = match self.bytes.as_ref().map(Bytes::get) {
            Some(bytes) => Cow::Borrowed(&bytes[span]),
            None => Cow::Owned(vec![0; span.len()]),
        };
        if self.addressing.swaps_bytes {
            self.addressing.swap_bytes(bytes.to_mut());
        }
        bytes
    }
}

#[inline]
fn set_channel<T: Copy>(pixel: &mut [T; 4], channel: usize, value: T) {
    if channel == LUMINANCE { pixel[..3].fill(value) } else { pixel[channel] = value }
}

/// It is inlined with a constant format, and its inner loop then unrolls.
#[inline(always)]
fn unpack_bytes(format: PixelFormat, bytes: &[u8], pixels: &mut [u32]) {
    let channels = format.channels();
    for (pixel, components) in pixels.iter_mut().zip(bytes.chunks_exact(channels.len())) {
        let mut levels = [0, 0, 0, u8::MAX];
        channels
            .iter()
            .zip(components)
            .for_each(|(&channel, &level)| set_channel(&mut levels, channel, level));
        *pixel = u32::from_le_bytes(levels);
    }
}

impl Rows for ClientImage {
    fn size(&self) -> [u32; 3] {
        self.addressing.size
    }

    fn color_bytes(&self, row: [u32; 2], pixels: &mut [u32]) -> bool {
        let layout = self.addressing.layout;
        if layout.is_bytes() {
            let bytes = &self.row(row);
            match layout.format {
                PixelFormat::Rgba => unpack_bytes(PixelFormat::Rgba, bytes, pixels),
                PixelFormat::Rgb => unpack_bytes(PixelFormat::Rgb, bytes, pixels),
                PixelFormat::Bgra => unpack_bytes(PixelFormat::Bgra, bytes, pixels),
                format => unpack_bytes(format, bytes, pixels),
            }
        }
        layout.is_bytes()
    }

    fn colors(&self, row: [u32; 2], colors: &mut [Vec4]) {
        let layout @ Layout { format, kind } = self.addressing.layout;
        let bytes = self.row(row);
        for (color, pixel) in
            colors.iter_mut().zip(bytes.chunks_exact(layout.pixel_bits().div_ceil(8)))
        {
            let mut channels = Vec4::W.to_array();
            match kind {
                PixelType::Packed(packing) => {
                    let word = pixel.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
                    for (&channel, (shift, top)) in format.channels().iter().zip(packing.fields()) {
                        channels[channel] = (word >> shift & top) as f32 / top as f32;
                    }
                }
                PixelType::Scalar(kind) => {
                    for (index, &channel) in format.channels().iter().enumerate() {
                        let value = with_type!(kind, |T| element::<T>(pixel, index).normalized());
                        set_channel(&mut channels, channel, value as f32);
                    }
                }
                _ => {}
            }
            *color = channels.into();
        }
    }

    fn depths(&self, row: [u32; 2], depths: &mut [f32]) {
        let bytes = &self.row(row);
        for (x, depth) in depths.iter_mut().enumerate() {
            *depth = match self.addressing.layout.kind {
                PixelType::Scalar(kind) => {
                    with_type!(kind, |T| element::<T>(bytes, x).normalized()) as f32
                }
                PixelType::Depth24Stencil8 => {
                    (f64::from(element::<u32>(bytes, x) >> 8) / DEPTH_24) as f32
                }
                _ => element(bytes, 2 * x),
            };
        }
    }

    fn indices(&self, row: [u32; 2], indices: &mut [u32]) {
        let bytes = &self.row(row);
        for (x, index) in indices.iter_mut().enumerate() {
            *index = match self.addressing.layout.kind {
                PixelType::Bitmap => {
                    let (byte, mask) = self.addressing.bit(x);
                    u32::from(bytes[byte] & mask != 0)
                }
                PixelType::Scalar(kind) => {
                    with_type!(kind, |T| element::<T>(bytes, x).number()) as i64 as u32
                }
                PixelType::Depth24Stencil8 => element::<u32>(bytes, x) & 0xFF,
                _ => element::<u32>(bytes, 2 * x + 1) & 0xFF,
            };
        }
    }

    fn has_color_indices(&self) -> bool {
        self.addressing.layout.format == PixelFormat::ColorIndex
    }

    fn has_stencils(&self) -> bool {
        self.addressing.layout.format.has_stencil()
    }
}
