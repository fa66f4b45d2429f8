//! The file formats that frames are saved in.

use std::path::Path;

use super::disk;
use crate::error::{Diagnostic, Result};

/// A file format that pictures are saved in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "ImageFormat")]
pub enum PictureFormat {
    /// `.png`: lossless, with alpha if some pixel is not opaque, and with the frame's
    /// [`bits`](crate::Frame::bits).
    Png,
    /// `.jpg` or `.jpeg`: small and lossy. Transparent pixels are composited over black.
    Jpeg,
    /// `.gif`: an animation with 256 colours a frame and 1-bit transparency.
    Gif,
    /// `.apng`: a lossless animation with 8 bits a channel.
    Apng,
}

impl PictureFormat {
    /// Returns the format that the path's extension names, ignoring case.
    ///
    /// # Errors
    /// An unknown extension.
    #[doc(alias = "from_path")]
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
    #[doc(alias = "is_animated")]
    pub fn is_movie(self) -> bool {
        matches!(self, Self::Gif | Self::Apng)
    }
}
