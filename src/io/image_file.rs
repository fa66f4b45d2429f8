//! Reading image files, through the `image` crate.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::convert::to_rgba8;
use super::loader::Loader;
use super::tiff;
use crate::error::{Diagnostic, Error, Result, require};
use crate::limits;
use crate::memory::{self, Advice};
use crate::texture::Image;

impl Image {
    /// Reads a PNG, JPEG, TGA, BMP, GIF, TIFF, WebP or Radiance HDR file, recognised by its content.
    ///
    /// # Errors
    /// A file that cannot be read, is damaged, or is larger than [`limits::TEXTURE_SIDE`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with_exposure(path, 1.0)
    }

    /// Like [`load`](Self::load), but multiplies the values of an HDR file by `exposure`. They are
    /// then clamped to 1 and encoded as sRGB. Other files are read unchanged.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn load_with_exposure(path: impl AsRef<Path>, exposure: f32) -> Result<Self> {
        load(&mut Loader::default(), path.as_ref(), exposure)
    }
}

/// Reads an image file as a texture, or returns the cached copy.
pub(super) fn load(loader: &mut Loader, path: &Path, exposure: f32) -> Result<Image> {
    let key = (path.to_owned(), exposure.to_bits());
    if let Some(cached) = loader.images.get(&key) {
        return Ok(cached.clone());
    }
    let bytes = loader.read(path)?;
    let image = decode_texture(loader, path, &bytes, exposure)?;
    loader.images.insert(key, image.clone());
    Ok(image)
}

/// Decodes the bytes of an image file into a texture image.
pub(super) fn decode_texture(
    loader: &mut Loader,
    path: &Path,
    bytes: &[u8],
    exposure: f32,
) -> Result<Image> {
    let picture = decode(loader, path, bytes)?;
    let needed = memory::pixels([picture.width(), picture.height()], size_of::<u32>());
    let image = memory::check(needed, "its texels", Advice::Texture)
        .and_then(|()| Image::try_from(&to_rgba8(picture, exposure)));
    Ok(loader.with_path(path, image)?.read_from(path))
}

/// TGA has no magic number, but its header fields allow only a few values.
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

/// An upper bound on each format's compression ratio. WebP has none, since a solid colour takes
/// almost no space.
fn max_pixels_per_byte(format: ImageFormat) -> u64 {
    match format {
        ImageFormat::Tga | ImageFormat::Hdr => 128,
        ImageFormat::Bmp | ImageFormat::Jpeg => 1024,
        ImageFormat::Png | ImageFormat::Gif | ImageFormat::Tiff => 16_384,
        _ => u64::MAX,
    }
}

pub(super) fn decode(loader: &mut Loader, path: &Path, bytes: &[u8]) -> Result<DynamicImage> {
    // Some programs write the signature `#?RGBE`, but the decoder accepts only `#?RADIANCE`.
    let patched = bytes.strip_prefix(b"#?RGBE").map(|rest| [b"#?RADIANCE", rest].concat());
    // The WebP and HDR decoders panic on some damaged files.
    let decoded = catch_unwind(AssertUnwindSafe(|| {
        run_decoder(loader, path, patched.as_deref().unwrap_or(bytes))
    }));
    let decoded =
        decoded.unwrap_or_else(|_| Err("the picture is damaged".into())).map_err(|cause| {
            cause.downcast().map_or_else(|other| Error::Invalid(other.to_string()), |error| *error)
        });
    loader.with_path(path, decoded)
}

/// An EXIF rotation is ignored: texture coordinates refer to the texels as they are stored.
fn run_decoder(
    loader: &mut Loader,
    path: &Path,
    bytes: &[u8],
) -> Result<DynamicImage, Box<dyn std::error::Error>> {
    let detected = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
    let format = detected
        .or(is_tga(bytes).then_some(ImageFormat::Tga))
        .ok_or("not a PNG, JPEG, TGA, BMP, GIF, TIFF, WebP or HDR picture")?;
    let max_bytes =
        limits::FILE_BYTES.min(max_pixels_per_byte(format).saturating_mul(16 * bytes.len() as u64));
    let mut check_budget =
        |size, bytes_per_pixel| check_budget(loader, format, bytes, size, bytes_per_pixel);
    if format == ImageFormat::Tiff
        && let Some(picture) = tiff::check_or_decode(bytes, max_bytes, &mut check_budget)?
    {
        return Ok(picture);
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut decoder_limits = image::Limits::default();
    decoder_limits.max_alloc = Some(max_bytes);
    reader.limits(decoder_limits);
    let decoder = reader.into_decoder().map_err(|error| match error {
        ImageError::Unsupported(kind) => {
            format!("this kind of picture is not read, so save it as PNG: {kind}")
        }
        other => other.to_string(),
    })?;
    check_budget(decoder.dimensions().into(), decoder.color_type().bytes_per_pixel().into())?;
    // The decoder silently fills a truncated JPEG with gray, so look for the end-of-image marker.
    let last_marker = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xFF, marker]);
    if format == ImageFormat::Jpeg && last_marker(0xD9) < last_marker(0xDA) {
        loader.warn(Diagnostic::new(
            path,
            "the picture has no end-of-image marker, and may be cut short",
        ));
    }
    Ok(DynamicImage::from_decoder(decoder)?)
}

/// Checks the size in a header against the file's length, the limits and the free memory, and adds
/// it to the texel total.
fn check_budget(
    loader: &mut Loader,
    format: ImageFormat,
    file: &[u8],
    [width, height]: [u32; 2],
    bytes_per_pixel: usize,
) -> Result<()> {
    let pixels = u64::from(width) * u64::from(height);
    limits::check("a texture's side", width.max(height), limits::TEXTURE_SIDE)?;
    require!(
        pixels / max_pixels_per_byte(format) <= file.len() as u64,
        "its header claims {width}x{height} pixels, more than its {} bytes can hold",
        file.len()
    );
    let texels = loader.texels + pixels;
    limits::check("the number of texels in all the pictures", texels, limits::TEXELS)?;
    // Most decoders hold the picture a second time, and JPEG's coefficients take twice its bytes.
    let copies = if format == ImageFormat::Png { 1 } else { 3 };
    let bytes = memory::bytes(pixels, copies * bytes_per_pixel) + file.len() as u64;
    memory::check(bytes, format_args!("a picture of {width}x{height}"), Advice::Texture)?;
    loader.texels = texels;
    Ok(())
}

pub(super) fn read_picture(path: &Path) -> Result<DynamicImage> {
    let mut loader = Loader::default();
    let bytes = loader.read(path)?;
    decode(&mut loader, path, &bytes)
}
