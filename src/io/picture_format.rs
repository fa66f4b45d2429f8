//! The file formats that frames are saved in.

use std::path::Path;

use super::disk;
use crate::error::{Diagnostic, Result};

/// A kind of file that pictures are saved as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// `.png`: exact, with alpha if some pixel is not opaque, and with the frame's [`bits`](crate::Frame::bits).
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
