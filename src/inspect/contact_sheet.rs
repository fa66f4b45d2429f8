//! A contact sheet: a grid of captioned thumbnails of all the buffers.

use image::{Rgba, RgbaImage, imageops};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};

use super::buffer::Buffer;
use super::inspection::Inspection;
use crate::frame::Frame;

const TILE: [u32; 2] = [256, 192];
const GAP: u32 = 10;
const CAPTION: u32 = 22;
const BACKGROUND: Rgba<u8> = Rgba([34, 37, 44, 255]);
/// More would make a sheet that nobody can read.
const MAX_TILES: usize = 400;

impl Inspection {
    /// One image with a captioned thumbnail of each buffer. The mip levels of a texture share a
    /// tile.
    pub fn contact_sheet(&self) -> Frame {
        let is_smaller_level = |_: &Buffer, next: &Buffer| {
            next.name().contains("-level-") && !next.name().ends_with("-level-0")
        };
        let tiles: Vec<_> = self.buffers.chunk_by(is_smaller_level).take(MAX_TILES).collect();
        let columns = (tiles.len() as u32).isqrt() + 1;
        let step = [TILE[0] + GAP, TILE[1] + CAPTION + GAP];
        let size =
            [columns * step[0] + GAP, (tiles.len() as u32).div_ceil(columns) * step[1] + GAP];
        let mut sheet = RgbaImage::from_pixel(size[0], size[1], BACKGROUND);
        for (buffers, index) in tiles.into_iter().zip(0..) {
            let corner = [index % columns * step[0] + GAP, index / columns * step[1] + GAP];
            draw_tile(&mut sheet, buffers, corner);
            draw_text(
                &mut sheet,
                buffers[0].name().trim_end_matches("-level-0"),
                [corner[0], corner[1] + TILE[1] + 3],
            );
        }
        // Blending may have rounded an alpha down.
        sheet.pixels_mut().for_each(|pixel| pixel[3] = u8::MAX);
        Frame::from_straight(size, sheet.as_raw().as_chunks().0)
    }
}

/// Draws level 0 as large as fits, and the rest of the mip chain in a column to its right.
fn draw_tile(sheet: &mut RgbaImage, levels: &[Buffer], [left, top]: [u32; 2]) {
    let max_width = if levels.len() > 1 { TILE[0] * 2 / 3 } else { TILE[0] };
    let [width, height] = levels[0].size();
    let fitted = if width * TILE[1] > height * max_width {
        [max_width, height * max_width / width]
    } else {
        [width * TILE[1] / height, TILE[1]]
    };
    let mut corner = [left, top + TILE[1] - fitted[1]];
    for (buffer, level) in levels.iter().zip(0..) {
        let [width, height] = fitted.map(|side| (side >> level).max(1));
        let whole =
            RgbaImage::from_raw(buffer.size()[0], buffer.size()[1], buffer.picture().to_rgba())
                .unwrap_or_default();
        imageops::overlay(
            sheet,
            &imageops::thumbnail(&whole, width, height),
            corner[0].into(),
            corner[1].into(),
        );
        corner[usize::from(level > 0)] += if level > 0 { height } else { width };
    }
}

fn draw_text(sheet: &mut RgbaImage, text: &str, [mut left, top]: [u32; 2]) {
    for letter in text
        .chars()
        .filter_map(|letter| get_raster(letter, FontWeight::Regular, RasterHeight::Size16))
    {
        let coverage = |x: u32, y: u32| {
            Rgba([255, 255, 255, letter.pixel(x as usize, y as usize).unwrap_or(0)])
        };
        let glyph = RgbaImage::from_fn(letter.width() as u32, letter.height() as u32, coverage);
        imageops::overlay(sheet, &glyph, left.into(), top.into());
        left += glyph.width();
    }
}
