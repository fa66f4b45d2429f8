//! The clear: constants into a band's buffers, under a scissor and write masks.

use std::ops::Range;

use super::encoding::Encoding;
use crate::bits::clear_bits;
use crate::frame::Band;
use crate::pipeline::command::list::ClearCommand;
use crate::pipeline::screen::viewport::Region;
use crate::pipeline::state::hardware::TargetFormat;
use crate::pipeline::state::output::ColorMask;
use crate::simd::{InstructionSet, Ints, Rgba, Simd, lanes, plain, vectorized};

pub(crate) fn clear_band(
    set: InstructionSet,
    format: TargetFormat,
    command: &ClearCommand,
    band: &mut Band,
) {
    let unit = ClearUnit { set, encoding: Encoding::of(format), command };
    let area = band.area();
    let Some(scissor) = command.scissor.filter(|scissor| scissor.within(area) != area) else {
        return unit.clear(band, 0..band.plane_length);
    };
    let Region { left, top, right, bottom } = scissor.within(area).into();
    for row in top..bottom {
        let start = band.index(left, row) as usize;
        unit.clear(band, start..start + (right - left) as usize);
    }
}

struct ClearUnit<'a> {
    set: InstructionSet,
    encoding: Encoding,
    command: &'a ClearCommand,
}

impl ClearUnit<'_> {
    /// Clears all the samples of some pixels.
    fn clear(&self, band: &mut Band, pixels: Range<usize>) {
        if band.samples == 1
            || self.command.color.is_none()
            || self.command.color_mask != ColorMask::ALL
        {
            return self.fill(band, pixels);
        }
        // Every pixel is compressed again, so the colour planes need not be written.
        clear_bits(band.expanded, pixels.clone());
        self.fill(&mut Band { sample_colors: &mut [], ..band.reborrow() }, pixels);
    }

    fn fill(&self, band: &mut Band, pixels: Range<usize>) {
        let ClearCommand { color, depth, stencil, color_mask, stencil_mask, .. } = *self.command;
        let length = band.plane_length;
        if let Some(color) = color {
            let color = Rgba::splat(plain(), color);
            let packed = self.encoding.pack(color).first() as u32;
            let written = color_mask.bits() as u32;
            for colors in in_planes(band.colors, length, &pixels).chain(in_planes(
                band.sample_colors,
                length,
                &pixels,
            )) {
                if color_mask == ColorMask::ALL {
                    vectorized!(self.set, |simd| fill_words(simd, colors, packed));
                } else {
                    colors.iter_mut().for_each(|stored| *stored ^= (*stored ^ packed) & written);
                }
            }
            let wide = self.encoding.widen(color);
            for stored in in_planes(band.wide, length, &pixels).flatten() {
                *stored = color_mask.select(wide, *stored);
            }
        }
        if let Some(depth) = depth {
            for depths in in_planes(band.depths, length, &pixels) {
                vectorized!(self.set, |simd| fill_words(
                    simd,
                    bytemuck::cast_slice_mut(depths),
                    depth.to_bits()
                ));
            }
        }
        if let Some(stencil) = stencil {
            for stencils in in_planes(band.stencils, length, &pixels) {
                if stencil_mask == u8::MAX {
                    stencils.fill(stencil);
                } else {
                    stencils
                        .iter_mut()
                        .for_each(|stored| *stored ^= (*stored ^ stencil) & stencil_mask);
                }
            }
        }
    }
}

/// Some pixels of each of a buffer's planes, as far as it has them. A buffer that the frame lacks has none.
fn in_planes<'a, T>(
    buffer: &'a mut [T],
    plane_length: usize,
    pixels: &Range<usize>,
) -> impl Iterator<Item = &'a mut [T]> {
    buffer.chunks_mut(plane_length).map(|plane| {
        let end = pixels.end.min(plane.len());
        &mut plane[pixels.start..end]
    })
}

#[inline(always)]
fn fill_words<S: Simd>(simd: S, words: &mut [u32], value: u32) {
    let value = Ints::splat(simd, value as i32);
    let mut whole = words.chunks_exact_mut(lanes::<S>());
    for vector in &mut whole {
        value.store(vector, 0);
    }
    value.store(whole.into_remainder(), 0);
}
