//! Reading image files, through the `image` crate.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::convert::levels;
use super::loader::Loader;
use crate::error::{Diagnostic, Result};
use crate::frame::Frame;
use crate::inspect::{Comparison, Picture};
use crate::limits;
use crate::texture::Image;

impl Image {
    /// Reads a PNG, JPEG, TGA, BMP, GIF, TIFF, WebP or Radiance HDR file, recognised by its content.
    ///
    /// # Errors
    /// A file that cannot be read, is damaged, or is larger than [`limits::TEXTURE_SIDE`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with_exposure(path, 1.0)
    }

    /// The same, with the light of an HDR file multiplied by `exposure`. What is then brighter than
    /// 1 is clamped, and the rest encoded as sRGB. Other files are read as they are.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn load_with_exposure(path: impl AsRef<Path>, exposure: f32) -> Result<Self> {
        Loader::default().image(path.as_ref(), exposure)
    }
}

/// The texels in a file's bytes.
pub(super) fn texture(
    loader: &mut Loader,
    path: &Path,
    bytes: &[u8],
    exposure: f32,
) -> Result<Image> {
    let picture = decode(loader, path, bytes).map_err(|cause| Diagnostic::new(path, cause))?;
    let image = Image::try_from(&levels(picture, exposure));
    Ok(image.map_err(|error| Diagnostic::new(path, error))?.read_from(path))
}

/// TGA has no mark, but few values are allowed in its header.
fn is_tga(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [
            _,
            0 | 1,
            1..=3 | 9..=11,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            8 | 15 | 16 | 24 | 32,
            ..,
        ]
    )
}

/// More than each format's compression can pack into a byte. In WebP, one colour costs nothing.
fn most_pixels_per_byte(format: ImageFormat) -> u64 {
    match format {
        ImageFormat::Tga | ImageFormat::Hdr => 128,
        ImageFormat::Bmp | ImageFormat::Jpeg => 1024,
        ImageFormat::Png | ImageFormat::Gif | ImageFormat::Tiff => 16_384,
        _ => u64::MAX,
    }
}

/// What the TIFF decoder would allocate without a limit, or decode wrongly.
fn check_tiff(bytes: &[u8], most_bytes: u64) -> Result<(), Box<dyn std::error::Error>> {
    use tiff::tags::Tag;
    let mut header = tiff::decoder::Decoder::new(Cursor::new(bytes))?;
    let samples = header.find_tag_unsigned::<u16>(Tag::SamplesPerPixel)?.unwrap_or(1);
    let row = u64::from(header.chunk_dimensions().0) * u64::from(samples);
    limits::check("the number of samples in a row of a tile", row, most_bytes / 8)?;
    let is_predicted =
        header.find_tag_unsigned::<u16>(Tag::Predictor)?.is_some_and(|predictor| predictor > 1);
    if is_predicted && samples > header.colortype()?.num_samples() {
        return Err(
            "a TIFF with both a predictor and a channel of no stated meaning is not supported"
                .into(),
        );
    }
    Ok(())
}

fn decode(
    loader: &mut Loader,
    path: &Path,
    bytes: &[u8],
) -> Result<DynamicImage, Box<dyn std::error::Error>> {
    // Some programs write this mark on an HDR file, and the decoder knows only the other.
    let remarked = bytes.strip_prefix(b"#?RGBE").map(|rest| [b"#?RADIANCE", rest].concat());
    // The WebP and HDR decoders panic on some damaged files.
    catch_unwind(AssertUnwindSafe(|| {
        run_decoder(loader, path, remarked.as_deref().unwrap_or(bytes))
    }))
    .unwrap_or_else(|_| Err("the picture is damaged".into()))
}

/// An EXIF rotation is ignored: texture coordinates refer to the texels as they are stored.
fn run_decoder(
    loader: &mut Loader,
    path: &Path,
    bytes: &[u8],
) -> Result<DynamicImage, Box<dyn std::error::Error>> {
    let marked = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
    let format = marked
        .or(is_tga(bytes).then_some(ImageFormat::Tga))
        .ok_or("not a PNG, JPEG, TGA, BMP, GIF, TIFF, WebP or HDR picture")?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowed = image::Limits::default();
    let most_bytes = limits::FILE_BYTES
        .min(most_pixels_per_byte(format).saturating_mul(16 * bytes.len() as u64));
    allowed.max_alloc = Some(most_bytes);
    if format == ImageFormat::Tiff {
        check_tiff(bytes, most_bytes)?;
    }
    reader.limits(allowed);
    let decoder = reader.into_decoder().map_err(|error| match error {
        ImageError::Unsupported(kind) => {
            format!("this kind of picture is not read, so save it as PNG: {kind}")
        }
        other => other.to_string(),
    })?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    limits::check("a texture's side", width.max(height), limits::TEXTURE_SIDE)?;
    if pixels / most_pixels_per_byte(format) > bytes.len() as u64 {
        return Err(format!(
            "its header claims {width}x{height} pixels, more than its {} bytes can hold",
            bytes.len()
        )
        .into());
    }
    limits::check(
        "the number of texels in all the pictures",
        loader.texels + pixels,
        limits::TEXELS,
    )?;
    loader.texels += pixels;
    // The decoder would fill in what is missing with gray.
    let last_marker = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xFF, marker]);
    if format == ImageFormat::Jpeg && last_marker(0xD9) < last_marker(0xDA) {
        loader.warn(Diagnostic::new(path, "the picture has no end mark, and may be cut short"));
    }
    Ok(DynamicImage::from_decoder(decoder)?)
}

pub(super) fn read_picture(path: &Path) -> Result<DynamicImage> {
    let mut loader = Loader::default();
    let bytes = loader.read(path)?;
    Ok(decode(&mut loader, path, &bytes).map_err(|cause| Diagnostic::new(path, cause))?)
}

fn read_levels(path: &Path) -> Result<Picture> {
    let picture = levels(read_picture(path)?, 1.0);
    Ok(Picture { size: picture.dimensions().into(), bytes: picture.into_raw() })
}

impl Comparison {
    /// Compares two pictures of any kind that [`Image::load`] reads, at 8 bits per channel.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) as [`Image::load`], or [`Error::Invalid`](crate::Error::Invalid) if their sizes differ.
    pub fn of_files(
        first: impl AsRef<Path>,
        second: impl AsRef<Path>,
        tolerance: u8,
    ) -> Result<Self> {
        Self::new(&read_levels(first.as_ref())?, &read_levels(second.as_ref())?, tolerance)
    }
}

impl Frame {
    /// Compares this picture with a stored one.
    ///
    /// # Errors
    /// As [`Comparison::of_files`].
    pub fn compare_with_file(&self, path: impl AsRef<Path>, tolerance: u8) -> Result<Comparison> {
        Comparison::new(&self.into(), &read_levels(path.as_ref())?, tolerance)
    }
}
