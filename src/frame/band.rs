//! A frame cut into bands of scanlines. A band fits in one core's cache, and one thread owns it.

use std::ops::Range;

use glam::Vec4;

use super::rectangle::Rectangle;
use crate::bits::read_bits;
use crate::simd::{MOST_LANES, prefetch};

pub(crate) const BAND_ROWS: usize = 16;

// So every band starts on a cache line, and only the last is padded.
const _: () = assert!(BAND_ROWS.is_multiple_of(MOST_LANES));

/// A few whole rows of each buffer. A buffer that the frame lacks is empty.
///
/// Under multisampling, all but `colors` and `expanded` hold a plane for each sample. See
/// [`SampleBuffers`](super::SampleBuffers).
pub(crate) struct Band<'a> {
    pub(crate) top: i32,
    pub(crate) width: usize,
    pub(crate) rows: usize,
    pub(crate) samples: usize,
    /// From one sample's value to the next sample's of the same pixel.
    pub(crate) plane_length: usize,
    pub(crate) colors: &'a mut [u32],
    /// A bit for each pixel whose colours are in `sample_colors`. Both are empty with one sample.
    pub(crate) expanded: &'a mut [u64],
    pub(crate) sample_colors: &'a mut [u32],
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

    /// The part of the picture that it holds.
    pub(crate) fn area(&self) -> Rectangle {
        Rectangle { x: 0, y: self.top, width: self.width as u32, height: self.rows as u32 }
    }

    /// Where a pixel of the picture lies in the band's buffers.
    #[inline(always)]
    pub(crate) fn index(&self, x: i32, y: i32) -> u32 {
        ((y - self.top) * self.width as i32 + x) as u32
    }

    /// The colour of one sample of the pixel at `index`.
    pub(crate) fn sample_color(&self, index: usize, sample: usize) -> u32 {
        let is_expanded = self.samples > 1 && read_bits(self.expanded, index) & 1 == 1;
        if is_expanded {
            self.sample_colors[sample * self.plane_length + index]
        } else {
            self.colors[index]
        }
    }

    /// Asks for some pixels of the band below, which this thread is likely to draw next. Spread over
    /// the time of shading, that hides the wait for memory that clearing the band would be.
    #[inline(always)]
    pub(crate) fn prefetch_below(&self, pixels: Range<usize>) {
        for index in (pixels.start..pixels.end.min(self.plane_length)).step_by(MOST_LANES) {
            prefetch(self.colors, self.colors.len() + index);
            prefetch(self.depths, self.depths.len() + index);
        }
    }

    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> Band<'_> {
        Band {
            colors: self.colors,
            expanded: self.expanded,
            sample_colors: self.sample_colors,
            wide: self.wide,
            depths: self.depths,
            stencils: self.stencils,
            ..*self
        }
    }
}
