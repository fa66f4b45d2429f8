//! The accumulation buffer: the mean of several pictures.
//!
//! Supersampling renders the scene once per sample, each time with a subpixel offset. So memory use
//! does not grow with the sample count, and no pipeline unit has to know about the samples.

use glam::Vec4;

use super::Frame;
use super::bits::Bits;
use super::mean::{decode_pixels, encode_mean};
use crate::memory;
use crate::simd::{Aligned, Floats, InstructionSet, Ints, MOST_LANES, Simd, lanes, vectorized};
use crate::texture::ColorSpace;
use crate::threads::Threads;

/// Pixels in one job.
const PIXELS_PER_JOB: usize = 1024 * MOST_LANES;

/// A running sum of each channel of each pixel.
#[derive(Default)]
pub(crate) struct Accumulator {
    sums: Aligned<f32>,
    wide_sums: Vec<Vec4>,
}

impl Accumulator {
    /// The bytes by which it must grow for pictures of this size.
    pub(crate) fn shortfall(&self, [width, height]: [u32; 2], bits: Bits) -> u64 {
        let pixels = width as usize * height as usize;
        let wide_pixels = if bits == Bits::Sixteen { pixels } else { 0 };
        self.sums.shortfall(pixels.next_multiple_of(MOST_LANES) * 4)
            + memory::shortfall(&self.wide_sums, wide_pixels)
    }

    /// Allocates the sums for a frame of this size and bit depth.
    pub(crate) fn resize(&mut self, frame: &Frame) {
        self.sums.resize(frame.colors.len().next_multiple_of(MOST_LANES) * 4);
        self.wide_sums.reserve_exact(frame.wide.len().saturating_sub(self.wide_sums.len()));
        self.wide_sums.resize(frame.wide.len(), Vec4::ZERO);
    }

    /// Adds picture `number` of `count`, after a [`resize`](Self::resize). After the last, `frame`
    /// holds their mean.
    pub(crate) fn add(
        &mut self,
        frame: &mut Frame,
        number: usize,
        count: usize,
        set: InstructionSet,
        threads: &Threads,
    ) {
        let space = frame.space;
        let mut jobs: Vec<_> = frame
            .colors
            .chunks_mut(PIXELS_PER_JOB)
            .zip(self.sums.chunks_mut(PIXELS_PER_JOB * 4))
            .collect();
        threads.for_each(&mut jobs, |_, (pixels, sums)| {
            if number == 0 {
                sums.fill(0.0);
            }
            let mean_of = (number + 1 == count).then_some(count as f32);
            vectorized!(set, |simd| add(simd, space, mean_of, pixels, sums));
        });
        self.add_wide(&mut frame.wide, number, count);
    }

    fn add_wide(&mut self, colors: &mut [Vec4], number: usize, count: usize) {
        for (sum, color) in self.wide_sums.iter_mut().zip(colors) {
            *sum = if number == 0 { *color } else { *sum + *color };
            *color = *sum / count as f32;
        }
    }
}

#[inline(always)]
fn add<S: Simd>(
    simd: S,
    space: ColorSpace,
    mean_of: Option<f32>,
    pixels: &mut [u32],
    sums: &mut [f32],
) {
    for start in (0..pixels.len()).step_by(lanes::<S>()) {
        let mut color = decode_pixels(space, Ints::load(simd, pixels, start));
        for (channel, value) in
            [&mut color.rgb.x, &mut color.rgb.y, &mut color.rgb.z, &mut color.alpha]
                .into_iter()
                .enumerate()
        {
            let offset = start * 4 + channel * lanes::<S>();
            *value = *value + Floats::load(simd, sums, offset);
            value.store(sums, offset);
        }
        if let Some(count) = mean_of {
            encode_mean(space, color, count).store(pixels, start);
        }
    }
}
