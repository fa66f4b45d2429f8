//! Decodes the TIFF variants that the `image` crate does not: palette, gray with alpha, and 2-bit,
//! 4-bit or float gray.
//!
//! The `tiff` crate can unpack the samples of any grayscale image. So it is given a copy whose
//! header is patched to say grayscale, and the samples are interpreted here.

use std::error::Error;
use std::io::Cursor;

use image::{DynamicImage, ImageBuffer, Rgba};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use crate::error::{Result, require};
use crate::limits;

type Header<'a> = Decoder<Cursor<&'a [u8]>>;

/// The version number in a BigTIFF header.
const BIG_TIFF: u8 = 43;

/// Values of the tag `PhotometricInterpretation`.
const WHITE_IS_ZERO: u16 = 0;
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;

/// Values of the tag `ExtraSamples`.
const PREMULTIPLIED_ALPHA: u16 = 1;
const STRAIGHT_ALPHA: u16 = 2;

/// How to interpret the samples of an image with one colour channel.
struct SampleLayout {
    photometric: u16,
    bits: u16,
    samples: u16,
    /// The `ExtraSamples` value, which describes the second sample.
    extra: Option<u16>,
    is_planar: bool,
    /// All the reds, then the greens, then the blues.
    palette: Vec<u16>,
}

impl SampleLayout {
    fn validate(&self) -> Result<()> {
        let Self { bits, samples, .. } = *self;
        require!(
            matches!((samples, bits), (1, 1 | 2 | 4) | (1 | 2, 8 | 16 | 32)),
            "a TIFF with {samples} channels of {bits} bits is not read, so save it as PNG"
        );
        require!(
            self.photometric != PALETTE || (bits <= 16 && self.palette.len() == 3 << bits),
            "its palette does not have one colour for each index"
        );
        Ok(())
    }

    fn picture(&self, [width, height]: [u32; 2], values: &DecodingResult) -> Result<DynamicImage> {
        let (columns, rows, bits) = (width as usize, height as usize, usize::from(self.bits));
        let max_value = if bits == 32 { 1.0 } else { ((1 << bits) - 1) as f32 };
        let sample = |x: usize, y: usize, channel: usize| {
            let index = match self.is_planar {
                true => (channel * rows + y) * columns + x,
                false => (y * columns + x) * usize::from(self.samples) + channel,
            };
            match values {
                // Each row starts a new byte, and its first sample is in the highest bits.
                DecodingResult::U8(bytes) if bits < 8 => {
                    let byte = bytes.get(y * (columns * bits).div_ceil(8) + x * bits / 8)?;
                    Some(f32::from(byte << (x * bits % 8) >> (8 - bits)))
                }
                DecodingResult::U8(values) => values.get(index).copied().map(f32::from),
                DecodingResult::U16(values) => values.get(index).copied().map(f32::from),
                DecodingResult::F32(values) => values.get(index).copied(),
                _ => None,
            }
        };
        require!(
            width > 0
                && height > 0
                && sample(columns - 1, rows - 1, self.samples as usize - 1).is_some(),
            "its samples are of a kind that is not read, so save it as PNG"
        );
        let color = |x: u32, y: u32| {
            let channel = |channel| sample(x as usize, y as usize, channel).unwrap_or_default();
            let has_alpha = self.samples == 2
                && matches!(self.extra, None | Some(PREMULTIPLIED_ALPHA | STRAIGHT_ALPHA));
            self.color(channel(0), if has_alpha { channel(1) / max_value } else { 1.0 }, max_value)
        };
        Ok(if bits == 32 {
            ImageBuffer::from_fn(width, height, |x, y| Rgba(color(x, y))).into()
        } else {
            let quantize = |value: f32| (value * 65_535.0 + 0.5) as u16;
            ImageBuffer::from_fn(width, height, |x, y| Rgba(color(x, y).map(quantize))).into()
        })
    }

    /// Returns RGBA from 0 to 1. `max_value` is the largest possible sample.
    fn color(&self, sample: f32, alpha: f32, max_value: f32) -> [f32; 4] {
        let mut color = match self.photometric {
            PALETTE => [0, 1, 2].map(|channel| {
                let entry = self.palette[(channel << self.bits) + sample as usize];
                f32::from(expand_palette_entry(entry)) / 65_535.0
            }),
            WHITE_IS_ZERO => [1.0 - sample / max_value; 3],
            _ => [sample / max_value; 3],
        };
        if self.extra == Some(PREMULTIPLIED_ALPHA) && alpha > 0.0 {
            color = color.map(|channel| channel / alpha);
        }
        [color[0], color[1], color[2], alpha]
    }
}

/// Rejects files for which the decoder would allocate without limit or give wrong pixels. Then
/// decodes the image, or returns `None` if the `image` crate can. `check_budget` receives the size
/// and the bytes per pixel.
pub(super) fn check_or_decode(
    bytes: &[u8],
    max_bytes: u64,
    check_budget: &mut dyn FnMut([u32; 2], usize) -> Result<()>,
) -> Result<Option<DynamicImage>, Box<dyn Error>> {
    let mut header = Decoder::new(Cursor::new(bytes))?;
    let samples = first_value(&mut header, Tag::SamplesPerPixel)?.unwrap_or(1);
    let row = u64::from(header.chunk_dimensions().0) * u64::from(samples);
    limits::check("the number of samples in a row of a tile", row, max_bytes / 8)?;
    let photometric = first_value(&mut header, Tag::PhotometricInterpretation)?;
    let bits = first_value(&mut header, Tag::BitsPerSample)?.unwrap_or(1);
    let photometric = match (photometric, samples, bits) {
        (Some(WHITE_IS_ZERO | BLACK_IS_ZERO), 1, 1 | 8 | 16) => return Ok(None),
        (Some(photometric @ (WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE)), ..) => photometric,
        _ => return check_predictor(&mut header, samples).map(|()| None),
    };
    let layout = SampleLayout {
        photometric,
        bits,
        samples,
        extra: first_value(&mut header, Tag::ExtraSamples)?,
        is_planar: first_value(&mut header, Tag::PlanarConfiguration)? == Some(2),
        palette: header.find_tag_unsigned_vec(Tag::ColorMap)?.unwrap_or_default(),
    };
    layout.validate()?;
    let size = header.dimensions()?.into();
    let floats = size_of::<Rgba<f32>>();
    check_budget(size, if bits == 32 { floats } else { floats / 2 })?;

    let directory = header.ifd_pointer().map_or(0, |pointer| pointer.0 as usize);
    let gray = patch_to_gray(bytes, directory).ok_or("its header is damaged")?;
    let mut decoder_limits = Limits::default();
    decoder_limits.decoding_buffer_size = max_bytes as usize;
    decoder_limits.intermediate_buffer_size = max_bytes as usize;
    let mut values = DecodingResult::U8(Vec::new());
    Decoder::new(Cursor::new(gray))?
        .with_limits(decoder_limits)
        .read_image_to_buffer(&mut values)?;
    Ok(Some(layout.picture(size, &values)?))
}

/// For each page after the first, a copy of the file that starts with that page.
pub(super) fn remaining_pages(bytes: Vec<u8>) -> impl Iterator<Item = Vec<u8>> {
    let mut directories = Vec::new();
    if let Ok(mut header) = Decoder::new(Cursor::new(&bytes)) {
        while header.more_images() && header.next_image().is_ok() {
            directories.extend(header.ifd_pointer().map(|pointer| pointer.0));
        }
    }
    directories.into_iter().map(move |directory| {
        let mut copy = bytes.clone();
        // BigTIFF's offset is twice as wide, and starts twice as far in.
        let width = if copy[2..4].contains(&BIG_TIFF) { 8 } else { 4 };
        let is_big_endian = copy.starts_with(b"MM");
        let offset = &mut copy[width..2 * width];
        offset.copy_from_slice(&directory.to_le_bytes()[..width]);
        if is_big_endian {
            offset.reverse();
        }
        copy
    })
}

fn first_value(header: &mut Header, tag: Tag) -> tiff::TiffResult<Option<u16>> {
    Ok(header.find_tag_unsigned_vec(tag)?.and_then(|values| values.first().copied()))
}

fn check_predictor(header: &mut Header, samples: u16) -> Result<(), Box<dyn Error>> {
    let is_predicted = first_value(header, Tag::Predictor)?.is_some_and(|predictor| predictor > 1);
    if is_predicted && samples > header.colortype()?.num_samples() {
        return Err(
            "a TIFF with both a predictor and a channel of no stated meaning is not supported"
                .into(),
        );
    }
    Ok(())
}

/// Returns a copy in which the directory at this offset has the interpretation `BlackIsZero`.
fn patch_to_gray(bytes: &[u8], directory: usize) -> Option<Vec<u8>> {
    let short = if bytes.starts_with(b"MM") { u16::to_be_bytes } else { u16::to_le_bytes };
    // BigTIFF has a wider count, and wider entries.
    let (count, entry, value) =
        if bytes[2..4] == short(BIG_TIFF.into()) { (8, 20, 12) } else { (2, 12, 8) };
    let mut copy = bytes.to_vec();
    let mut entries = copy.get_mut(directory.checked_add(count)?..)?.chunks_exact_mut(entry);
    let found =
        entries.find(|entry| entry[..2] == short(Tag::PhotometricInterpretation.to_u16()))?;
    found[2..4].copy_from_slice(&short(tiff::tags::Type::SHORT.to_u16()));
    found[value..value + 2].copy_from_slice(&short(BLACK_IS_ZERO));
    Some(copy)
}

/// Most programs widen 8-bit palette entries by a shift, which makes white 0xFF00. This replicates
/// the high byte instead.
fn expand_palette_entry(entry: u16) -> u16 {
    if entry & 0xFF == 0 { entry | entry >> 8 } else { entry }
}
