//! A frame cut into bands of scanlines. A band fits in one core's cache, and one thread owns it.

use std::ops::Range;

use glam::Vec4;

use super::Frame;
use crate::simd::{MOST_LANES, prefetch};

pub(crate) const BAND_ROWS: usize = 16;

/// A few whole rows of each buffer. A buffer that the frame lacks is empty.
pub(crate) struct Band<'a> {
    pub(crate) top: i32,
    pub(crate) width: usize,
    pub(crate) colors: &'a mut [u32],
    pub(crate) wide: &'a mut [Vec4],
    /// A whole number of vectors, even in the last band.
    pub(crate) depths: &'a mut [f32],
    pub(crate) stencils: &'a mut [u8],
}

impl Band<'_> {
    /// Its place among the frame's bands.
    pub(crate) fn number(&self) -> usize {
        self.top as usize / BAND_ROWS
    }

    /// Where a pixel of the picture lies in the band's buffers.
    #[inline(always)]
    pub(crate) fn index(&self, x: i32, y: i32) -> u32 {
        ((y - self.top) * self.width as i32 + x) as u32
    }

    /// Asks for some pixels of the band below, which this thread is likely to draw next. Spread over
    /// the time of shading, that hides the wait for memory that clearing the band would be.
    #[inline(always)]
    pub(crate) fn prefetch_below(&self, pixels: Range<usize>) {
        for index in (pixels.start..pixels.end.min(self.depths.len())).step_by(MOST_LANES) {
            prefetch(self.colors, self.colors.len() + index);
            prefetch(self.depths, self.depths.len() + index);
        }
    }

    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> Band<'_> {
        Band {
            colors: self.colors,
            wide: self.wide,
            depths: self.depths,
            stencils: self.stencils,
            ..*self
        }
    }
}

impl Frame {
    pub(crate) fn bands(&mut self) -> impl Iterator<Item = Band<'_>> {
        let (width, length) = (self.width as usize, self.width as usize * BAND_ROWS);
        let (mut colors, mut stencils) =
            (self.colors.chunks_mut(length), self.stencils.chunks_mut(length));
        let mut wide = self.wide.chunks_mut(length);
        self.depths.whole_lines().chunks_mut(length).enumerate().map(move |(number, depths)| Band {
            top: (number * BAND_ROWS) as i32,
            width,
            colors: colors.next().unwrap_or_default(),
            wide: wide.next().unwrap_or_default(),
            depths,
            stencils: stencils.next().unwrap_or_default(),
        })
    }
}
