//! Writes animated GIF and APNG files, one frame at a time.

use std::borrow::Borrow;
use std::io::{self, Write};
use std::iter;
use std::path::Path;

use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, RgbaImage};

use super::disk;
use super::picture_format::PictureFormat;
use crate::error::{Diagnostic, Error, Result, require};
use crate::frame::{Frame, check_picture_memory};
use crate::scene::Animation;

impl Frame {
    /// Writes a GIF or an APNG that loops, at `rate` frames a second. Only one frame is in memory at a
    /// time. After an error, no file has been made or changed.
    ///
    /// # Errors
    /// The first error among the frames; no frames, or some of different sizes; a rate outside 0.01
    /// to 1000; a name that is not a [movie's](PictureFormat::is_movie); a file that cannot be written.
    #[doc(alias("animation", "gif", "apng"))]
    pub fn save_movie<F: Borrow<Self>>(
        path: impl AsRef<Path>,
        rate: f64,
        frames: impl IntoIterator<Item = Result<F>, IntoIter: ExactSizeIterator>,
    ) -> Result<()> {
        let path = path.as_ref();
        let frames = frames.into_iter();
        let format = PictureFormat::of(path).ok().filter(|format| format.is_movie());
        let format = format.ok_or_else(|| {
            Diagnostic::new(path, "cannot write: a movie's name must end in .gif or .apng")
        })?;
        Animation::check_rate(rate)?;
        let count = u32::try_from(frames.len()).unwrap_or(u32::MAX);
        let mut pictures =
            frames.map(|frame| frame.and_then(|frame| to_rgba_image(frame.borrow())));
        let first = pictures.next().ok_or(Error::Invalid("a movie needs a frame".to_owned()))??;
        let size: [u32; 2] = first.dimensions().into();
        let checked = |picture: Result<RgbaImage>| {
            let picture = picture?;
            require!(
                picture.dimensions() == size.into(),
                "the frames of a movie must have one size"
            );
            Ok(picture)
        };
        let pictures = iter::once(Ok(first))
            .chain(pictures.map(|picture| checked(picture).map_err(io::Error::other)));
        disk::write(path, |file| match format {
            PictureFormat::Gif => write_gif(file, rate, size, pictures),
            _ => write_apng(file, rate, size, count, pictures),
        })
    }
}

fn to_rgba_image(frame: &Frame) -> Result<RgbaImage> {
    // Memory for this copy, and for two more in the encoder.
    check_picture_memory(frame.size(), 12)?;
    Ok(frame.into())
}

/// GIF delays are whole centiseconds. Each frame's end time is rounded, not its duration, so that
/// errors do not accumulate.
fn write_gif(
    file: &mut dyn Write,
    rate: f64,
    [width, height]: [u32; 2],
    pictures: impl Iterator<Item = io::Result<RgbaImage>>,
) -> io::Result<()> {
    /// The quantizer samples about this many pixels of each frame.
    const PALETTE_SAMPLES: u32 = 100_000;
    /// In centiseconds. Browsers stretch a shorter delay to a tenth of a second.
    const MIN_DELAY: u32 = 2;
    let mut encoder =
        GifEncoder::new_with_speed(file, (width * height / PALETTE_SAMPLES).clamp(1, 30) as i32);
    encoder.set_repeat(Repeat::Infinite).map_err(io::Error::other)?;
    let start = |frame: u32| (f64::from(frame) * 100.0 / rate).round();
    for (picture, number) in pictures.zip(0..) {
        let centiseconds = ((start(number + 1) - start(number)) as u32).max(MIN_DELAY);
        let frame = image::Frame::from_parts(
            picture?,
            0,
            0,
            Delay::from_numer_denom_ms(10 * centiseconds, 1),
        );
        encoder.encode_frame(frame).map_err(io::Error::other)?;
    }
    Ok(())
}

fn write_apng(
    file: &mut dyn Write,
    rate: f64,
    [width, height]: [u32; 2],
    count: u32,
    pictures: impl Iterator<Item = io::Result<RgbaImage>>,
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_animated(count, 0)?;
    // The frame delay is a ratio of two 16-bit integers.
    let seconds = (f64::from(u16::MAX) / rate).floor().min(1000.0);
    encoder.set_frame_delay(seconds as u16, (seconds * rate).round() as u16)?;
    encoder.validate_sequence(true);
    let mut writer = encoder.write_header()?;
    for picture in pictures {
        writer.write_image_data(&picture?)?;
    }
    Ok(writer.finish()?)
}
