//! Compares image, animation and array files, each at its own bit depth.

use std::io::{self, Cursor};
use std::iter;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, DynamicImage, Frames};

use super::convert::to_rgba8;
use super::loader::Loader;
use super::{image_file, npy, tiff};
use crate::error::{Diagnostic, Error, Result, require};
use crate::frame::{Bits, Frame};
use crate::inspect::{Comparison, DataType, Grid};
use crate::memory::{self, Advice};

/// The decoded contents of a file.
enum Contents {
    Array(Grid),
    Picture(DynamicImage),
    /// The first frame or page, and an iterator over the rest.
    Movie(DynamicImage, Box<dyn Iterator<Item = Result<DynamicImage>>>),
}

impl Contents {
    fn read(path: &Path) -> Result<Self> {
        let mut loader = Loader::default();
        let bytes = loader.read(path)?;
        if bytes.starts_with(npy::MAGIC) {
            return loader.with_path(path, npy::read(bytes)).map(Self::Array);
        }
        let first = image_file::decode(&mut loader, path, &bytes)?;
        // Memory for this frame's grid, or for a movie's next frame and its decoder's canvas.
        let needed = memory::pixels([first.width(), first.height()], 2 * depth(&first).bytes * 4);
        loader.with_path(path, memory::check(needed, "its pixels", Advice::File))?;
        let path = path.to_owned();
        if bytes.starts_with(b"II") || bytes.starts_with(b"MM") {
            let decode =
                move |page: Vec<u8>| image_file::decode(&mut Loader::default(), &path, &page);
            return Ok(Self::Movie(first, Box::new(tiff::remaining_pages(bytes).map(decode))));
        }
        let mut frames = frames(bytes).into_iter().flatten().map(move |frame| {
            Ok(frame.map_err(|cause| Diagnostic::new(&path, cause))?.into_buffer().into())
        });
        Ok(match frames.next() {
            Some(Ok(frame)) => Self::Movie(frame, Box::new(frames)),
            _ => Self::Picture(first),
        })
    }

    fn has_floats(&self) -> bool {
        matches!(self, Self::Picture(picture) | Self::Movie(picture, _) if depth(picture) == DataType::F32)
    }

    /// Returns one grid for each frame. Float images hold linear light, and are encoded to 8 bits
    /// unless `keeps_floats` is set.
    fn grids(self, keeps_floats: bool) -> impl Iterator<Item = Result<Grid>> {
        let (first, rest) = match self {
            Self::Array(grid) => (grid, None),
            Self::Picture(picture) => (grid(picture, keeps_floats), None),
            Self::Movie(picture, rest) => (grid(picture, keeps_floats), Some(rest)),
        };
        let rest = rest.into_iter().flatten().map(move |frame| Ok(grid(frame?, keeps_floats)));
        iter::once(Ok(first)).chain(rest)
    }
}

/// Returns the frames of a GIF, an APNG or an animated WebP.
fn frames(bytes: Vec<u8>) -> Option<Frames<'static>> {
    if bytes.starts_with(b"GIF") {
        return Some(GifDecoder::new(Cursor::new(bytes)).ok()?.into_frames());
    }
    if bytes.starts_with(b"RIFF") {
        let decoder = WebPDecoder::new(Cursor::new(bytes)).ok()?;
        return decoder.has_animation().then(|| catch_panics(decoder.into_frames()));
    }
    let decoder = PngDecoder::new(Cursor::new(bytes)).ok()?;
    Some(decoder.is_apng().ok()?.then_some(decoder)?.apng().ok()?.into_frames())
}

/// Turns panics into errors, since the WebP decoder panics on some damaged frames.
fn catch_panics(mut frames: Frames<'static>) -> Frames<'static> {
    let damaged = |_| Some(Err(io::Error::other("a frame is damaged").into()));
    let next = move || catch_unwind(AssertUnwindSafe(|| frames.next())).unwrap_or_else(damaged);
    Frames::new(Box::new(iter::from_fn(next)))
}

fn depth(picture: &DynamicImage) -> DataType {
    match picture.color().bytes_per_pixel() / picture.color().channel_count() {
        1 => DataType::U8,
        2 => DataType::U16,
        _ => DataType::F32,
    }
}

fn grid(picture: DynamicImage, keeps_floats: bool) -> Grid {
    let size = [picture.width(), picture.height()];
    let (data_type, bytes) = match depth(&picture) {
        DataType::U16 => (DataType::U16, bytemuck::pod_collect_to_vec(&picture.into_rgba16())),
        DataType::F32 if keeps_floats => {
            (DataType::F32, bytemuck::pod_collect_to_vec(&picture.into_rgba32f()))
        }
        _ => (DataType::U8, to_rgba8(picture, 1.0).into_raw()),
    };
    Grid::picture(size, data_type, bytes)
}

impl Comparison {
    /// Compares two pictures of any kind that [`Image::load`](crate::Image::load) reads, at the
    /// greater of their depths; two movies, frame by frame; or two NumPy arrays.
    ///
    /// # Errors
    /// [`Error::File`] for a file that cannot be read, or [`Error::Invalid`] if their sizes or their
    /// numbers of frames differ.
    pub fn of_files(
        first: impl AsRef<Path>,
        second: impl AsRef<Path>,
        tolerance: u8,
    ) -> Result<Self> {
        Self::of_files_within(first, second, tolerance.into())
    }

    /// Like [`of_files`](Self::of_files), with a fractional tolerance: in 255ths of white for
    /// pictures, and in their own units for arrays.
    ///
    /// # Errors
    /// As [`of_files`](Self::of_files), or a tolerance that is negative or NaN.
    pub fn of_files_within(
        first: impl AsRef<Path>,
        second: impl AsRef<Path>,
        tolerance: f64,
    ) -> Result<Self> {
        require!(tolerance >= 0.0, "the tolerance must not be negative");
        let (first, second) = (first.as_ref(), second.as_ref());
        let (left, right) = (Contents::read(first)?, Contents::read(second)?);
        let keeps_floats = left.has_floats() && right.has_floats();
        compare_frames(left.grids(keeps_floats), right.grids(keeps_floats), tolerance)
    }
}

/// Returns the comparison of the first frames that differ, or else the one with the largest
/// difference.
fn compare_frames(
    mut left: impl Iterator<Item = Result<Grid>>,
    mut right: impl Iterator<Item = Result<Grid>>,
    tolerance: f64,
) -> Result<Comparison> {
    let mut selected = None::<Comparison>;
    let mut count = 0;
    loop {
        let (first, second) = match (left.next().transpose()?, right.next().transpose()?) {
            (Some(first), Some(second)) => (first, second),
            (None, None) => break,
            _ => return Err(Error::Invalid(format!("only one has more than {count} frames"))),
        };
        let mut comparison = Comparison::new(&first, &second, tolerance)?;
        comparison.frame = Some(count);
        count += 1;
        let largest = |of: &Comparison| of.worst.as_ref().map(|worst| worst.difference);
        if selected
            .as_ref()
            .is_none_or(|selected| selected.is_same() && largest(&comparison) > largest(selected))
        {
            selected = Some(comparison);
        }
    }
    let mut selected = selected.ok_or(Error::Invalid("neither has a frame".to_owned()))?;
    selected.frame.take_if(|_| count == 1);
    Ok(selected)
}

impl Frame {
    /// Compares this picture with a file, at the file's bit depth. For a movie, the first frame is
    /// used.
    ///
    /// # Errors
    /// As [`Comparison::of_files`].
    pub fn compare_with_file(&self, path: impl AsRef<Path>, tolerance: u8) -> Result<Comparison> {
        let path = path.as_ref();
        let stored = Contents::read(path)?.grids(false).take(1).collect::<Result<Vec<_>>>()?;
        let bits = if stored[0].data_type == DataType::U16 { Bits::Sixteen } else { Bits::Eight };
        Comparison::new(&Grid::of_frame(self, bits)?, &stored[0], tolerance.into())
    }
}
