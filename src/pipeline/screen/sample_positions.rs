//! Where a draw's samples lie, in the units of screen space.

use glam::{IVec2, Vec2};

use crate::frame::{MOST_SAMPLES, Msaa};
use crate::pipeline::state::hardware::PIXEL;

/// The samples of one pixel.
#[derive(Clone, Copy)]
pub(crate) struct SamplePositions {
    /// From the point at which the pixel is shaded, in sub-pixels.
    offsets: [IVec2; MOST_SAMPLES],
    pub(crate) count: usize,
    /// A bit for each sample that may be drawn.
    pub(crate) mask: u8,
    /// The largest offset along either axis.
    pub(crate) reach: i32,
}

// The standard positions are sixteenths of a pixel, which the sub-pixel grid holds exactly.
const _: () = assert!(PIXEL % 16 == 0);

impl SamplePositions {
    /// The standard positions, shrunk into a square of this side around the pixel's centre.
    pub(crate) fn new(msaa: Msaa, side: f32) -> Self {
        let mut offsets = [IVec2::ZERO; MOST_SAMPLES];
        for (offset, &sixteenths) in offsets.iter_mut().zip(msaa.offsets()) {
            *offset = (Vec2::from(sixteenths.map(f32::from)) * (PIXEL / 16) as f32 * side)
                .round()
                .as_ivec2();
        }
        let reach = offsets.iter().map(|offset| offset.abs().max_element()).max().unwrap_or(0);
        Self { offsets, count: msaa.offsets().len(), mask: u8::MAX, reach }
    }

    #[inline(always)]
    pub(crate) fn offset(&self, sample: usize) -> IVec2 {
        self.offsets[sample]
    }

    #[inline(always)]
    pub(crate) fn offset_in_pixels(&self, sample: usize) -> Vec2 {
        self.offsets[sample].as_vec2() * (1.0 / PIXEL as f32)
    }
}
