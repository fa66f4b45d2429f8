//! Stitches separately rendered tiles into one picture.

use std::path::Path;

use image::{DynamicImage, ImageBuffer, Rgba, imageops};

use super::image_file::read_picture;
use super::overwrite_guard::OverwriteGuard;
use super::picture_format::PictureFormat;
use super::save::write_png;
use crate::error::{Diagnostic, Result, require};
use crate::frame::{Frame, check_picture_memory};

/// Joins picture files, given in row-major order with `columns` in each row, into one PNG file.
/// Stitching the [regions](Frame::crop) of a picture gives the same bytes as saving it whole.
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
    let mut placed = Vec::<(DynamicImage, [u32; 2])>::new();
    let mut size = [0; 2];
    let mut offset = [0; 2];
    for (index, path) in tiles.iter().map(AsRef::as_ref).enumerate() {
        let tile = read_picture(path)?;
        let left = (index % columns > 0).then(|| &placed[index - 1].0);
        let above = index.checked_sub(columns).map(|above| &placed[above].0);
        if left.is_some_and(|left| left.height() != tile.height())
            || above.is_some_and(|above| above.width() != tile.width())
        {
            let cause = "it must be as high as the tile to its left, and as wide as the one above";
            return Err(Diagnostic::new(path, cause).into());
        }
        offset = if left.is_some() { [size[0], offset[1]] } else { [0, size[1]] };
        size = [offset[0] + tile.width(), offset[1] + tile.height()];
        Frame::check_size(size)?;
        placed.push((tile, offset));
    }
    let is_16_bit = |(tile, _): &(DynamicImage, _)| {
        tile.color().bytes_per_pixel() > tile.color().channel_count()
    };
    let is_16_bit = placed.iter().any(is_16_bit);
    // Memory for the result, and for a copy of the largest tile.
    check_picture_memory(size, if is_16_bit { 16 } else { 8 })?;
    if is_16_bit {
        let stitched = join(size, placed, DynamicImage::into_rgba16);
        write_png(output, size, || stitched.pixels().map(|pixel| pixel.0))
    } else {
        let stitched = join(size, placed, DynamicImage::into_rgba8);
        write_png(output, size, || stitched.pixels().map(|pixel| pixel.0))
    }
}

type Buffer<Channel> = ImageBuffer<Rgba<Channel>, Vec<Channel>>;

fn join<Channel>(
    [width, height]: [u32; 2],
    tiles: Vec<(DynamicImage, [u32; 2])>,
    convert: fn(DynamicImage) -> Buffer<Channel>,
) -> Buffer<Channel>
where
    Rgba<Channel>: image::Pixel<Subpixel = Channel>,
{
    let mut stitched = Buffer::new(width, height);
    for (tile, [x, y]) in tiles {
        imageops::replace(&mut stitched, &convert(tile), x.into(), y.into());
    }
    stitched
}
