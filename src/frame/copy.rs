//! Creating frames from pixel data, cropping and blitting.

use super::bits::Bits;
use super::rectangle::Rectangle;
use super::{AlphaMode, Frame};
use crate::error::{Result, require};
use crate::texture::ColorSpace;

impl Frame {
    /// Premultiplies RGBA pixels with straight alpha. The caller has checked the size.
    pub(crate) fn from_straight(size: [u32; 2], pixels: &[[u8; 4]]) -> Self {
        Self::from_fn(size, |index| {
            let [red, green, blue, alpha] = pixels[index];
            let premultiply = |level: u8| ((u32::from(level) * u32::from(alpha) + 127) / 255) as u8;
            [premultiply(red), premultiply(green), premultiply(blue), alpha]
        })
    }

    /// Builds a frame from a function of the pixel index. The caller has checked the size.
    pub(crate) fn from_fn([width, height]: [u32; 2], pixel: impl Fn(usize) -> [u8; 4]) -> Self {
        let mut frame = Self { width, height, ..Self::empty() };
        frame.colors.resize(width as usize * height as usize);
        frame.depths.resize(frame.colors.len());
        frame.depths.fill(1.0);
        for (index, color) in frame.colors.iter_mut().enumerate() {
            *color = u32::from_le_bytes(pixel(index));
        }
        frame
    }

    /// Becomes a picture with straight alpha, and hands out its colours and depths to be filled.
    pub(crate) fn straight_buffers(&mut self, size: [u32; 2]) -> Result<(&mut [u32], &mut [f32])> {
        self.resize(size, Bits::Eight)?;
        (self.alpha, self.space) = (AlphaMode::Straight, ColorSpace::Stored);
        Ok((&mut self.colors, &mut self.depths))
    }

    /// The part of every buffer that lies in `region`.
    ///
    /// # Errors
    /// A region with no pixel of the picture, or too little memory.
    pub fn crop(&self, region: Rectangle) -> Result<Self> {
        fn copy<T: Copy>(whole: &[T], width: u32, area: Rectangle, part: &mut [T]) {
            let rows = whole.chunks(width as usize).skip(area.y as usize);
            for (to, from) in part.chunks_mut(area.width as usize).zip(rows) {
                to.copy_from_slice(&from[area.x as usize..][..to.len()]);
            }
        }
        let area = region.within(Rectangle::of_size(self.size()));
        require!(
            area.width > 0,
            "the region has no pixel of the {}x{} picture",
            self.width,
            self.height
        );
        let mut part = Self { space: self.space, ..Self::empty() };
        part.resize([area.width, area.height], self.bits())?;
        part.alpha = self.alpha;
        if self.stencils().is_some() {
            part.add_stencils()?;
        }
        copy(&self.colors, self.width, area, &mut part.colors);
        copy(&self.depths, self.width, area, &mut part.depths);
        copy(&self.wide, self.width, area, &mut part.wide);
        copy(&self.stencils, self.width, area, &mut part.stencils);
        Ok(part)
    }

    /// Copies the colours and depths of some rows from a frame of the same size.
    #[cfg(feature = "ui")]
    pub(crate) fn copy_rows(&mut self, source: &Self, rows: std::ops::Range<u32>) {
        let [start, end] = [rows.start, rows.end].map(|row| row as usize * self.width as usize);
        self.colors[start..end].copy_from_slice(&source.colors[start..end]);
        self.depths[start..end].copy_from_slice(&source.depths[start..end]);
    }

    /// Copies the colours of `source`, scaled to `onto` with nearest-neighbour sampling. Only the
    /// pixels inside `scissor` change.
    pub fn blit(&mut self, source: &Self, onto: Rectangle, scissor: Rectangle) {
        self.modify_8_bit(|frame| frame.stretch(source, onto, scissor));
    }

    fn stretch(&mut self, source: &Self, onto: Rectangle, scissor: Rectangle) {
        let area = onto.within(scissor).within(Rectangle::of_size(self.size()));
        let nearest = |coordinate: i32, start: i32, length: u32, side: u32| {
            ((2 * u64::from(coordinate.abs_diff(start)) + 1) * u64::from(side)
                / (2 * u64::from(length))) as usize
        };
        let columns: Vec<_> = (area.x..)
            .take(area.width as usize)
            .map(|x| nearest(x, onto.x, onto.width, source.width))
            .collect();
        for y in (area.y..).take(area.height as usize) {
            let from = &source.colors
                [nearest(y, onto.y, onto.height, source.height) * source.width as usize..];
            let row = &mut self.colors[y as usize * self.width as usize + area.x as usize..];
            if onto.width == source.width {
                row[..columns.len()].copy_from_slice(&from[columns[0]..][..columns.len()]);
            } else {
                row.iter_mut().zip(&columns).for_each(|(pixel, &column)| *pixel = from[column]);
            }
        }
    }
}
