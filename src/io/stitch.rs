//! Joining the regions of a picture that were drawn apart.

use std::path::Path;

use image::{DynamicImage, ImageBuffer, Rgba, imageops};

use super::guard::OverwriteGuard;
use super::picture::read_picture;
use super::picture_format::PictureFormat;
use super::save::write_png;
use crate::error::{Diagnostic, Result, require};
use crate::frame::{Frame, check_picture_memory};

/// Joins picture files, given in reading order with `columns` in each row, into one PNG file. From the
/// [regions](Frame::crop) of a picture, it writes the very file that the whole would have been.
///
/// # Errors
/// A file that cannot be read or written, an output that is one of the tiles, or tiles that do not make a rectangle.
pub fn stitch(tiles: &[impl AsRef<Path>], columns: usize, output: impl AsRef<Path>) -> Result<()> {
    let output = output.as_ref();
    if PictureFormat::of(output).ok() != Some(PictureFormat::Png) {
        return Err(Diagnostic::new(output, "cannot write: the name must end in .png").into());
    }
    OverwriteGuard::of(tiles).check(output)?;
    let count = tiles.len();
    require!(
        count > 0 && count.is_multiple_of(columns),
        "{count} tiles do not fill rows of {columns}"
    );
    let (mut placed, mut size, mut corner) =
        (Vec::<(DynamicImage, [u32; 2])>::new(), [0; 2], [0; 2]);
    for (number, path) in tiles.iter().map(AsRef::as_ref).enumerate() {
        let tile = read_picture(path)?;
        let left = (number % columns > 0).then(|| &placed[number - 1].0);
        let above = number.checked_sub(columns).map(|above| &placed[above].0);
        if left.is_some_and(|left| left.height() != tile.height())
            || above.is_some_and(|above| above.width() != tile.width())
        {
            let cause = "it must be as high as the tile to its left, and as wide as the one above";
            return Err(Diagnostic::new(path, cause).into());
        }
        corner = if left.is_some() { [size[0], corner[1]] } else { [0, size[1]] };
        size = [corner[0] + tile.width(), corner[1] + tile.height()];
        Frame::check_size(size)?;
        placed.push((tile, corner));
    }
    let is_wide = |(tile, _): &(DynamicImage, _)| {
        tile.color().bytes_per_pixel() > tile.color().channel_count()
    };
    let is_wide = placed.iter().any(is_wide);
    // The whole, and a copy of the largest tile.
    check_picture_memory(size, if is_wide { 16 } else { 8 })?;
    if is_wide {
        let whole = join(size, placed, DynamicImage::into_rgba16);
        write_png(output, size, || whole.pixels().map(|pixel| pixel.0))
    } else {
        let whole = join(size, placed, DynamicImage::into_rgba8);
        write_png(output, size, || whole.pixels().map(|pixel| pixel.0))
    }
}

type Buffer<Level> = ImageBuffer<Rgba<Level>, Vec<Level>>;

fn join<Level>(
    [width, height]: [u32; 2],
    tiles: Vec<(DynamicImage, [u32; 2])>,
    convert: fn(DynamicImage) -> Buffer<Level>,
) -> Buffer<Level>
where
    Rgba<Level>: image::Pixel<Subpixel = Level>,
{
    let mut whole = Buffer::new(width, height);
    for (tile, [x, y]) in tiles {
        imageops::replace(&mut whole, &convert(tile), x.into(), y.into());
    }
    whole
}
