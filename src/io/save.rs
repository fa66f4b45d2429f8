//! Saves a frame as a PNG or JPEG file.

use std::io::{self, Write};
use std::path::Path;

use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;

use super::disk;
use super::picture_format::PictureFormat;
use crate::error::{Diagnostic, Result, require};
use crate::frame::{Bits, Frame, check_memory, check_picture_memory};
use crate::memory::{self, Advice, Shortage};

impl Frame {
    /// Writes a file in the [format](PictureFormat) that its extension names. A JPEG has quality
    /// 90. After an error, no file has been created or changed.
    ///
    /// # Errors
    /// An unknown extension, or a file that cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match PictureFormat::of(path)? {
            PictureFormat::Png => self.save_png(path),
            PictureFormat::Jpeg => self.save_jpeg(path, 90),
            PictureFormat::Gif | PictureFormat::Apng => Self::save_movie(path, 1.0, [Ok(self)]),
        }
    }

    /// Writes a JPEG file of a quality from 1 to 100.
    ///
    /// # Errors
    /// Another quality, or a file that cannot be written.
    pub fn save_jpeg(&self, path: impl AsRef<Path>, quality: u8) -> Result<()> {
        require!((1..=100).contains(&quality), "`quality` must be from 1 to 100");
        // Memory for a copy of the picture, and at most as much again for the encoded file.
        check_picture_memory(self.size(), 6)?;
        let picture = RgbImage::from(self);
        write(path.as_ref(), |bytes| {
            let encoder = JpegEncoder::new_with_quality(bytes, quality);
            picture.write_with_encoder(encoder).map_err(io::Error::other)
        })
    }

    fn save_png(&self, path: &Path) -> Result<()> {
        match self.bits() {
            Bits::Eight => write_png(path, self.size(), || self.straight_pixels()),
            Bits::Sixteen => write_png(path, self.size(), || self.straight_pixels16()),
        }
    }
}

/// A channel's value in a PNG file.
pub(super) trait Sample: Copy + Eq {
    const DEPTH: png::BitDepth;
    const OPAQUE: Self;

    fn append_to(self, samples: &mut Vec<u8>);
}

impl Sample for u8 {
    const DEPTH: png::BitDepth = png::BitDepth::Eight;
    const OPAQUE: Self = Self::MAX;

    fn append_to(self, samples: &mut Vec<u8>) {
        samples.push(self);
    }
}

impl Sample for u16 {
    const DEPTH: png::BitDepth = png::BitDepth::Sixteen;
    const OPAQUE: Self = Self::MAX;

    fn append_to(self, samples: &mut Vec<u8>) {
        samples.extend(self.to_be_bytes());
    }
}

/// Writes a PNG file, without an alpha channel if every pixel is opaque.
pub(super) fn write_png<L: Sample, Pixels: Iterator<Item = [L; 4]>>(
    path: &Path,
    size: [u32; 2],
    pixels: impl Fn() -> Pixels,
) -> Result<()> {
    encode_png(path, size, pixels, 256 << 20)
}

/// A picture of more than `max_buffered` bytes is streamed row by row, so that it is never copied.
/// A smaller one is encoded at once into a single chunk, which keeps the file's bytes stable for
/// users who compare them.
fn encode_png<L: Sample, Pixels: Iterator<Item = [L; 4]>>(
    path: &Path,
    size: [u32; 2],
    pixels: impl Fn() -> Pixels,
    max_buffered: u64,
) -> Result<()> {
    const CHUNK: usize = 32 << 20;
    let has_alpha = pixels().any(|pixel| pixel[3] != L::OPAQUE);
    let channels = if has_alpha { 4 } else { 3 };
    let length = memory::pixels(size, channels * size_of::<L>());
    let is_buffered = length <= max_buffered;
    // Memory for the samples, and for the encoder's buffer, which grows by doubling.
    check_memory(size, if is_buffered { 3 * length } else { CHUNK as u64 }, Advice::Size)?;
    let mut pixels = pixels();
    let mut rows = |count: u32| {
        let count = count as usize * size[0] as usize;
        let mut samples = Vec::with_capacity(count * channels * size_of::<L>());
        for pixel in pixels.by_ref().take(count) {
            pixel[..channels].iter().for_each(|sample| sample.append_to(&mut samples));
        }
        samples
    };
    write(path, |bytes| {
        let mut encoder = png::Encoder::new(bytes, size[0], size[1]);
        encoder.set_color(if has_alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
        encoder.set_depth(L::DEPTH);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Adaptive);
        let mut writer = encoder.write_header()?;
        if is_buffered {
            writer.write_image_data(&rows(size[1]))?;
        } else {
            let mut stream = writer.stream_writer_with_size(CHUNK)?;
            (0..size[1]).try_for_each(|_| stream.write_all(&rows(1)))?;
            stream.finish()?;
        }
        Ok(writer.finish()?)
    })
}

/// An in-memory file. If memory runs out it records that and discards further writes, because the
/// encoders panic on a write error.
#[derive(Default)]
struct OutputBuffer {
    bytes: Vec<u8>,
    shortage: Shortage,
}

impl Write for OutputBuffer {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        if self.shortage.reserve(&mut self.bytes, data.len(), "the file", Advice::Size) {
            self.bytes.extend_from_slice(data);
        }
        Ok(data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Encodes in memory before writing, so that a killed process rarely leaves a temporary file.
fn write(path: &Path, encode: impl FnOnce(&mut OutputBuffer) -> io::Result<()>) -> Result<()> {
    let mut encoded = OutputBuffer::default();
    encode(&mut encoded)
        .map_err(|cause| Diagnostic::new(path, format!("cannot write: {cause}")))?;
    encoded.shortage.into_result()?;
    disk::write(path, |file| file.write_all(&encoded.bytes))
}

#[test]
fn a_png_has_the_same_pixels_whole_and_by_rows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    for alpha in [u16::MAX, 999] {
        let pixels = || (0..35).map(|index| [index * 1800, index, 65_535 - index, alpha]);
        for max_buffered in [0, u64::MAX] {
            encode_png(&path, [7, 5], pixels, max_buffered).unwrap();
            let read = image::open(&path).unwrap().into_rgba16();
            assert!(read.width() == 7 && read.pixels().map(|pixel| pixel.0).eq(pixels()));
        }
    }
}
