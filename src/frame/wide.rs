//! Output with 16 bits per channel.
//!
//! The chip quantizes to 8 bits at every write. For more precision, a frame gets a second, *wide*
//! colour buffer of floats, in which the same fragments are blended and the same samples resolved
//! without quantization.

use glam::Vec4;

use super::Frame;
use super::bits::Bits;
use super::samples::Loaded;

impl Frame {
    /// The bit depth that it was rendered with.
    pub fn bits(&self) -> Bits {
        if self.wide.is_empty() { Bits::Eight } else { Bits::Sixteen }
    }

    /// Runs a step that handles only the resolved 8-bit colours. A pixel that it changes loses its
    /// extra precision, and every sample takes the colour of its pixel.
    pub(crate) fn modify_8_bit<R>(&mut self, step: impl FnOnce(&mut Self) -> R) -> R {
        self.forget_samples(Loaded::DepthAndStencil);
        if self.wide.is_empty() {
            return step(self);
        }
        let before = self.colors.to_vec();
        let decode_table = self.space.levels();
        let result = step(self);
        for ((wide, &now), before) in self.wide.iter_mut().zip(self.colors.iter()).zip(before) {
            if now != before {
                *wide = widen(now, &decode_table);
            }
        }
        result
    }

    /// Overwrites the wide buffer with the 8-bit colours, after a step that quantizes on purpose.
    pub(crate) fn reset_wide_colors(&mut self) {
        self.forget_samples(Loaded::DepthAndStencil);
        if self.wide.is_empty() {
            return;
        }
        let decode_table = self.space.levels();
        self.wide
            .iter_mut()
            .zip(self.colors.iter())
            .for_each(|(wide, &color)| *wide = widen(color, &decode_table));
    }

    /// As [`to_rgba`](Self::to_rgba), from 0 to 65,535. Unless the scene asked for [`Bits::Sixteen`],
    /// the values have only 256 levels.
    pub fn to_rgba16(&self) -> Vec<u16> {
        self.straight_pixels16().collect::<Vec<_>>().into_flattened()
    }

    /// The pixels of [`to_rgba16`](Self::to_rgba16), with no copy of the picture.
    pub(crate) fn straight_pixels16(&self) -> impl Iterator<Item = [u16; 4]> {
        let levels = |color: &Vec4| {
            let straight = color.truncate() / if color.w > 0.0 { color.w } else { 1.0 };
            let stored = self.space.to_stored(straight).extend(color.w);
            stored.to_array().map(|value| (value * 65_535.0 + 0.5) as u16)
        };
        let narrow = self.straight_pixels().map(|pixel| pixel.map(|level| u16::from(level) * 257));
        let lacking = self.colors.len() - self.wide.len();
        self.wide.iter().map(levels).chain(narrow.take(lacking))
    }
}

fn widen(color: u32, decode_table: &[f32; 256]) -> Vec4 {
    let [red, green, blue, alpha] = color.to_le_bytes();
    let [red, green, blue] = [red, green, blue].map(|level| decode_table[usize::from(level)]);
    Vec4::new(red, green, blue, f32::from(alpha) / 255.0)
}
