//! OpenGL's accumulation buffer: weighted sums of whole pictures, for motion blur, depth of field and
//! anti-aliasing.

use std::ops::Range;

use glam::Vec4;

use super::msaa::Msaa;
use super::plane::Plane;
use super::rectangle::Rectangle;
use super::{Frame, check_memory};
use crate::error::{Result, require};
use crate::memory::{self, Advice};
use crate::simd::{Floats, InstructionSet, Ints, Mask, Rgba, Simd, Vector, lanes, vectorized};

/// `stored * kept + color * weight + offset`, which covers each of OpenGL's operations and the clear.
#[derive(Clone, Copy, Debug)]
pub struct Accumulation<'a> {
    /// The factor of what the buffer holds.
    pub kept: f32,
    /// A colour buffer of the same size, and its weight.
    pub colors: Option<(&'a Plane<u32>, f32)>,
    /// Added to red, green, blue and alpha.
    pub offset: Vec4,
}

/// Four floats per pixel, from -1 to 1.
#[derive(Clone, Debug)]
pub struct AccumulationBuffer {
    size: [u32; 2],
    channels: [Vec<f32>; 4],
}

impl AccumulationBuffer {
    /// A buffer of zeros.
    ///
    /// # Errors
    /// A side of zero or past the limit, or too little memory.
    pub fn new(size: [u32; 2]) -> Result<Self> {
        Frame::check_size(size)?;
        check_memory(size, memory::pixels(size, size_of::<Vec4>()), Advice::Size)?;
        let length = size[0] as usize * size[1] as usize;
        Ok(Self { size, channels: std::array::from_fn(|_| vec![0.0; length]) })
    }

    /// Where each row of an area lies in the channels.
    fn rows(&self, area: Rectangle) -> impl Iterator<Item = Range<usize>> + use<> {
        let Rectangle { x, y, width, height } = area.within(Rectangle::of_size(self.size));
        let stride = self.size[0] as usize;
        (y as usize..y as usize + height as usize).map(move |row| {
            let start = row * stride + x as usize;
            start..start + width as usize
        })
    }

    pub(crate) fn accumulate(
        &mut self,
        set: InstructionSet,
        area: Rectangle,
        operation: Accumulation,
    ) -> Result<()> {
        let fits = operation.colors.is_none_or(|(colors, _)| colors.size() == self.size);
        require!(fits, "the colour buffer must have the accumulation buffer's size");
        for row in self.rows(area) {
            vectorized!(set, |simd| self.accumulate_row(simd, row, operation));
        }
        Ok(())
    }

    #[inline(always)]
    fn accumulate_row<S: Simd>(&mut self, simd: S, row: Range<usize>, operation: Accumulation) {
        let (colors, weight) = match operation.colors {
            Some((colors, weight)) => (colors.pixels(), weight),
            None => (&[][..], 0.0),
        };
        for index in row.clone().step_by(lanes::<S>()) {
            let Rgba { rgb, alpha } = Rgba::unpack(Ints::load(simd, colors, index));
            let used = Mask::first(simd, row.end - index);
            for (channel, color) in [rgb.x, rgb.y, rgb.z, alpha].into_iter().enumerate() {
                let stored = Floats::load(simd, &self.channels[channel], index);
                let sum = stored * operation.kept + color * weight + operation.offset[channel];
                used.select(sum.clamp(-1.0, 1.0), stored).store(&mut self.channels[channel], index);
            }
        }
    }

    /// The whole buffer times a factor, as colours.
    pub(crate) fn scaled(&self, set: InstructionSet, factor: f32) -> Result<Plane<u32>> {
        let mut plane = Plane::new(self.size, Msaa::Off)?;
        vectorized!(set, |simd| self.pack(simd, factor, &mut plane.pixels));
        Ok(plane)
    }

    #[inline(always)]
    fn pack<S: Simd>(&self, simd: S, factor: f32, pixels: &mut [u32]) {
        let [red, green, blue, alpha] = &self.channels;
        for index in (0..pixels.len()).step_by(lanes::<S>()) {
            let rgb = Vector {
                x: Floats::load(simd, red, index),
                y: Floats::load(simd, green, index),
                z: Floats::load(simd, blue, index),
            };
            let alpha = Floats::load(simd, alpha, index) * factor;
            Rgba { rgb: rgb * factor, alpha }.pack().store(pixels, index);
        }
    }
}
