//! Image files, through the `image` crate.

use std::io::{self, Cursor};
use std::path::Path;

use image::codecs::png::PngEncoder;
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader,
};

use super::disk;
use crate::error::{Diagnostic, Result};
use crate::frame::Frame;
use crate::limits;
use crate::texture::{ColorSpace, Image};

impl Image {
    /// Reads a PNG, JPEG, TGA, BMP or Radiance HDR file, recognised by its content.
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
        let path = path.as_ref();
        let picture =
            decode(path, &disk::read(path)?).map_err(|cause| Diagnostic::new(path, cause))?;
        if let DynamicImage::ImageRgb32F(light) = &picture {
            return Self::from_fn(light.width(), light.height(), |x, y| {
                let [red, green, blue] =
                    light[(x, y)].0.map(|value| ColorSpace::Linear.to_level(value * exposure));
                [red, green, blue, u8::MAX]
            });
        }
        Self::from_rgba(picture.width(), picture.height(), &picture.into_rgba8())
            .map_err(|error| Diagnostic::new(path, error).into())
    }
}

fn decode(path: &Path, bytes: &[u8]) -> Result<DynamicImage, Box<dyn std::error::Error>> {
    // Only TGA has no mark in its content.
    let by_name = || disk::has_extension(path, "tga").then_some(ImageFormat::Tga);
    let format = image::guess_format(bytes)
        .ok()
        .or_else(by_name)
        .ok_or("not a PNG, JPEG, TGA, BMP or HDR picture")?;
    let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder()?;
    let (width, height) = decoder.dimensions();
    limits::check("a texture's side", width.max(height), limits::TEXTURE_SIDE)?;
    Ok(DynamicImage::from_decoder(decoder)?)
}

impl Frame {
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

/// The images read so far, so that each file is decoded once.
#[derive(Default)]
pub(super) struct Images(foldhash::HashMap<(std::path::PathBuf, u32), Image>);

impl Images {
    pub(super) fn load(&mut self, path: &Path, exposure: f32) -> Result<Image> {
        use std::collections::hash_map::Entry;
        Ok(match self.0.entry((path.to_owned(), exposure.to_bits())) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => {
                place.insert(Image::load_with_exposure(path, exposure)?).clone()
            }
        })
    }
}
