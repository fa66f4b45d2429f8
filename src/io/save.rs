//! Writing a picture.

use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{DynamicImage, RgbImage};

use super::disk;
use crate::error::{Diagnostic, Result, require};
use crate::frame::Frame;

/// A kind of file that pictures are saved as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// `.png`: exact, with alpha if some pixel is not opaque, and with the frame's [`bits`](Frame::bits).
    Png,
    /// `.jpg` or `.jpeg`: small, and not exact. What is transparent is seen over black.
    Jpeg,
    /// `.gif`: a movie of 256 colours a frame, in which a pixel is either opaque or clear.
    Gif,
    /// `.apng`: an exact movie, with 8 bits a channel.
    Apng,
}

impl PictureFormat {
    /// By the end of a file's name, in any letter case.
    ///
    /// # Errors
    /// A name with another ending.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        [
            ("png", Self::Png),
            ("jpg", Self::Jpeg),
            ("jpeg", Self::Jpeg),
            ("gif", Self::Gif),
            ("apng", Self::Apng),
        ]
        .into_iter()
        .find_map(|(extension, format)| disk::has_extension(path, extension).then_some(format))
        .ok_or_else(|| {
            Diagnostic::new(path, "cannot write: the name must end in .png, .jpg, .gif or .apng")
                .into()
        })
    }

    /// Whether one file holds many frames.
    pub fn is_movie(self) -> bool {
        matches!(self, Self::Gif | Self::Apng)
    }
}

impl Frame {
    /// Writes a file in the [format](PictureFormat) that its name says; a JPEG at quality 90. After an
    /// error, no file has been made or changed.
    ///
    /// # Errors
    /// A name that says no format, or a file that cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match PictureFormat::of(path)? {
            PictureFormat::Png => write_png(path, self.into()),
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
        let picture = RgbImage::from(self);
        write(path.as_ref(), |bytes| {
            picture.write_with_encoder(JpegEncoder::new_with_quality(bytes, quality))
        })
    }
}

/// Leaves out an alpha channel that says nothing.
pub(super) fn write_png(path: &Path, picture: DynamicImage) -> Result<()> {
    let picture = match &picture {
        DynamicImage::ImageRgba8(all) if all.pixels().all(|pixel| pixel[3] == u8::MAX) => {
            picture.into_rgb8().into()
        }
        DynamicImage::ImageRgba16(all) if all.pixels().all(|pixel| pixel[3] == u16::MAX) => {
            picture.into_rgb16().into()
        }
        _ => picture,
    };
    write(path, |bytes| picture.write_with_encoder(PngEncoder::new(bytes)))
}

/// Encodes first, so that a run that is killed seldom leaves even a temporary file.
fn write(path: &Path, encode: impl FnOnce(&mut Vec<u8>) -> image::ImageResult<()>) -> Result<()> {
    let mut bytes = Vec::new();
    encode(&mut bytes).map_err(|cause| Diagnostic::new(path, format!("cannot write: {cause}")))?;
    disk::write(path, |file| file.write_all(&bytes))
}
