//! Image files, through the `image` crate.

use std::io::{self, Cursor};
use std::path::Path;

use image::codecs::png::PngEncoder;
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader,
};

use super::disk;
use super::loader::Loader;
use crate::error::{Diagnostic, Result};
use crate::frame::Frame;
use crate::inspect::{Comparison, Picture};
use crate::limits;
use crate::texture::{ColorSpace, Image};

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
    let (width, height) = (picture.width(), picture.height());
    let image = Image::from_rgba(width, height, &levels(picture, exposure));
    Ok(image.map_err(|error| Diagnostic::new(path, error))?.read_from(path))
}

/// Red, green, blue and alpha in 8 bits each.
fn levels(picture: DynamicImage, exposure: f32) -> Vec<u8> {
    let DynamicImage::ImageRgb32F(light) = &picture else { return picture.into_rgba8().into_raw() };
    let encode = |pixel: &image::Rgb<f32>| {
        let [red, green, blue] = pixel.0.map(|value| ColorSpace::Linear.to_level(value * exposure));
        [red, green, blue, u8::MAX]
    };
    light.pixels().flat_map(encode).collect()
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

/// An EXIF rotation is ignored: texture coordinates refer to the texels as they are stored.
fn decode(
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
    allowed.max_alloc = Some(
        limits::FILE_BYTES
            .min(most_pixels_per_byte(format).saturating_mul(16 * bytes.len() as u64)),
    );
    reader.limits(allowed);
    let decoder = reader.into_decoder()?;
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

fn read_picture(path: &Path) -> Result<Picture> {
    let mut loader = Loader::default();
    let bytes = loader.read(path)?;
    let picture =
        decode(&mut loader, path, &bytes).map_err(|cause| Diagnostic::new(path, cause))?;
    Ok(Picture { size: [picture.width(), picture.height()], bytes: levels(picture, 1.0) })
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
        Self::new(&read_picture(first.as_ref())?, &read_picture(second.as_ref())?, tolerance)
    }
}

impl Frame {
    /// Compares this picture with a stored one.
    ///
    /// # Errors
    /// As [`Comparison::of_files`].
    pub fn compare_with_file(&self, path: impl AsRef<Path>, tolerance: u8) -> Result<Comparison> {
        Comparison::new(&self.into(), &read_picture(path.as_ref())?, tolerance)
    }

    /// Writes a PNG file, with alpha only if some pixel is not opaque. After an error, no file has
    /// been made or changed.
    ///
    /// # Errors
    /// A name that does not end in `.png`, or a file that cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if !disk::has_extension(path, "png") {
            return Err(Diagnostic::new(path, "cannot write: the name must end in .png").into());
        }
        let pixels = self.as_bytes().as_chunks::<4>().0;
        let (bytes, layout) = if pixels.iter().all(|pixel| pixel[3] == u8::MAX) {
            (
                pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect(),
                ExtendedColorType::Rgb8,
            )
        } else {
            (self.to_rgba(), ExtendedColorType::Rgba8)
        };
        let [width, height] = self.size();
        disk::write(path, |file| {
            PngEncoder::new(file)
                .write_image(&bytes, width, height, layout)
                .map_err(io::Error::other)
        })
    }
}
