//! Packing: from colours, depths and indices to the program's bytes (section 4.3.2).

use std::sync::Arc;

use edgewalk::Rectangle;
use edgewalk::glam::Vec4;
use edgewalk::registers::Plane;

use super::client::Addressing;
use super::format::Format;
use super::layout::{LUMINANCE, Layout, PixelFormat, PixelType};
use super::modes::{PixelAccess, PixelMaps, PixelTransfer};
use super::region::{Region, Slice};
use super::transfer::Transferred;
use super::unpack::DEPTH_24;
use crate::ffi::pointer::Out;
use crate::values::error::Result;
use crate::values::scalar::{Scalar, ScalarType, saturate, with_type};

/// Calls `write` with some bytes of the program's memory or of the pack buffer, unless there are none.
pub(crate) fn write_bytes(
    access: &PixelAccess,
    mut pointer: Out<u8>,
    length: usize,
    write: impl FnOnce(&mut [u8]),
) -> Result {
    if let Some(buffer) = &access.buffer {
        let mut buffer = buffer.lock();
        let range = buffer.unmapped_range(pointer.address(), length)?;
        write(&mut Arc::make_mut(&mut buffer.data)[range]);
    } else if let Some(bytes) = pointer.bytes(length) {
        write(bytes);
    }
    Ok(())
}

/// How a colour becomes a luminance.
#[derive(Clone, Copy)]
pub(crate) enum Luminance {
    /// As `glReadPixels` has it.
    Sum,
    /// As `glGetTexImage` has it.
    Red,
}

/// Writes an image into a part of a larger one. The other bytes stay as they are.
pub(crate) struct Packer<'a> {
    pub(crate) source: Transferred<'a>,
    pub(crate) addressing: Addressing,
    /// Where the source's corner goes.
    pub(crate) offset: [u32; 2],
    pub(crate) luminance: Luminance,
}

fn put<T: Scalar>(bytes: &mut [u8], index: usize, value: T) {
    bytes[index * size_of::<T>()..][..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&value));
}

/// It is inlined with a constant format, and its inner loop then unrolls.
#[inline(always)]
fn pack_bytes(format: PixelFormat, pixels: &[u32], bytes: &mut [u8]) {
    let channels = format.channels();
    for (pixel, components) in pixels.iter().zip(bytes.chunks_exact_mut(channels.len())) {
        components
            .iter_mut()
            .zip(channels)
            .for_each(|(level, &channel)| *level = pixel.to_le_bytes()[channel]);
    }
}

/// Four pixels make three words.
fn pack_rgb(pixels: &[u32], bytes: &mut [u8]) {
    let (fours, rest) = pixels.as_chunks();
    let (words, last_bytes) = bytes.split_at_mut(12 * fours.len());
    for (&[a, b, c, d], words) in fours.iter().zip(words.as_chunks_mut::<12>().0) {
        *words = bytemuck::cast([
            a & 0xFF_FFFF | b << 24,
            b >> 8 & 0xFFFF | c << 16,
            c >> 16 & 0xFF | d << 8,
        ]);
    }
    pack_bytes(PixelFormat::Rgb, rest, last_bytes);
}

impl Packer<'_> {
    pub(crate) fn write(&self, access: &PixelAccess, pointer: Out<u8>) -> Result {
        let Addressing { start, length, .. } = self.addressing;
        self.addressing.check_offset(access, pointer.address())?;
        if length == 0 || (pointer.is_null() && access.buffer.is_none()) {
            return Ok(());
        }
        write_bytes(access, pointer.bytes_from(start), length, |bytes| {
            let [_, height, depth] = self.source.image.size();
            (0..depth).for_each(|z| {
                (0..height).for_each(|y| self.write_row([y, z], y + self.offset[1], bytes))
            });
        })
    }

    fn write_row(&self, row: [u32; 2], to_y: u32, bytes: &mut [u8]) {
        let Layout { format, kind } = self.addressing.layout;
        let width = self.source.image.size()[0] as usize;
        let first = self.offset[0] as usize;
        let start = if kind == PixelType::Bitmap { 0 } else { first };
        let bytes = &mut bytes[self.addressing.span(start..first + width, [to_y, row[1]])];
        let mut words = vec![0; width];
        if format.is_color() {
            self.pack_colors(row, &mut words, bytes);
        } else {
            let mut depths = vec![0.0; width];
            self.source.depths(row, &mut depths);
            self.source.stencils(row, &mut words);
            for (x, (depth, stencil)) in depths.into_iter().zip(words).enumerate() {
                self.pack_depth_stencil(bytes, x, depth, stencil);
            }
        }
        self.addressing.swap_bytes(bytes);
    }

    fn pack_colors(&self, row: [u32; 2], pixels: &mut [u32], bytes: &mut [u8]) {
        let layout @ Layout { format, kind } = self.addressing.layout;
        if layout.is_bytes()
            && !format.channels().contains(&LUMINANCE)
            && self.source.exact_bytes(row, pixels)
        {
            return match format {
                PixelFormat::Rgba => pack_bytes(PixelFormat::Rgba, pixels, bytes),
                PixelFormat::Rgb => pack_rgb(pixels, bytes),
                PixelFormat::Bgra => pack_bytes(PixelFormat::Bgra, pixels, bytes),
                format => pack_bytes(format, pixels, bytes),
            };
        }
        let mut colors = vec![Vec4::ZERO; pixels.len()];
        self.source.colors(row, &mut colors);
        for (color, pixel) in
            colors.into_iter().zip(bytes.chunks_exact_mut(layout.pixel_bits() / 8))
        {
            let components = format.channels().iter().map(|&channel| {
                f64::from(saturate(match (channel, self.luminance) {
                    (LUMINANCE, Luminance::Sum) => color.truncate().element_sum(),
                    (LUMINANCE, Luminance::Red) => color.x,
                    _ => color[channel],
                }))
            });
            if let PixelType::Packed(packing) = kind {
                let fields = components.zip(packing.fields());
                let word: u32 = fields
                    .map(|(value, (shift, top))| ((value * f64::from(top) + 0.5) as u32) << shift)
                    .sum();
                pixel.copy_from_slice(&word.to_le_bytes()[..kind.element_bytes()]);
            } else if let PixelType::Scalar(kind) = kind {
                with_type!(kind, |T| components.enumerate().for_each(|(index, value)| put(
                    pixel,
                    index,
                    T::from_normalized(value)
                )));
            }
        }
    }

    fn pack_depth_stencil(&self, bytes: &mut [u8], x: usize, depth: f32, stencil: u32) {
        let Layout { format, kind } = self.addressing.layout;
        match kind {
            PixelType::Scalar(kind) if format == PixelFormat::Depth => {
                with_type!(kind, |T| put(bytes, x, T::from_normalized(depth.into())));
            }
            PixelType::Scalar(ScalarType::F32) => put(bytes, x, stencil as f32),
            // An index keeps the bits that the type has for positive values (table 4.6).
            PixelType::Scalar(kind) => with_type!(kind, |T| {
                let mask = T::from_number(f64::MAX).number() as u32;
                put(bytes, x, T::from_number((stencil & mask).into()));
            }),
            PixelType::Bitmap => {
                let (byte, mask) = self.addressing.bit(self.offset[0] as usize + x);
                bytes[byte] =
                    if stencil & 1 == 1 { bytes[byte] | mask } else { bytes[byte] & !mask };
            }
            PixelType::Depth24Stencil8 => {
                put(bytes, x, ((f64::from(depth) * DEPTH_24 + 0.5) as u32) << 8 | stencil & 0xFF)
            }
            _ => {
                put(bytes, 2 * x, depth);
                put(bytes, 2 * x + 1, stencil & 0xFF);
            }
        }
    }
}

/// Writes a whole colour buffer into the program's memory, perhaps upside down.
pub(crate) fn pack_plane(
    colors: &Arc<Plane<u32>>,
    format: Format,
    addressing: Addressing,
    is_flipped: bool,
    mut memory: Out<u8>,
) {
    let slice = Slice { colors: Some((Arc::clone(colors), format.base)), ..Slice::default() };
    let region = Region { slices: vec![slice], area: Rectangle::of_size(colors.size()) };
    let source =
        Transferred { image: &region, state: &PixelTransfer::NONE, maps: &PixelMaps::default() };
    let packer = Packer { source, addressing, offset: [0; 2], luminance: Luminance::Red };
    let Some(bytes) = memory.bytes(addressing.length) else { return };
    let height = colors.size()[1];
    (0..height)
        .for_each(|y| packer.write_row([y, 0], if is_flipped { height - 1 - y } else { y }, bytes));
}

#[test]
fn packing_rgb_by_words_equals_packing_by_bytes() {
    let pixels = Vec::from_iter((1..=11_u32).map(|index| index.wrapping_mul(0x9E37_79B9)));
    let [mut by_words, mut by_bytes] = [[0; 33]; 2];
    pack_rgb(&pixels, &mut by_words);
    pack_bytes(PixelFormat::Rgb, &pixels, &mut by_bytes);
    assert_eq!(by_words, by_bytes);
}
