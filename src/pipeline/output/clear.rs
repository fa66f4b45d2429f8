//! The clear: constants into a band's buffers, under a scissor and write masks.

use std::ops::Range;

use super::encoding::Encoding;
use crate::frame::{Band, Rectangle};
use crate::pipeline::command::list::ClearCommand;
use crate::pipeline::screen::viewport::Region;
use crate::pipeline::state::hardware::TargetFormat;
use crate::pipeline::state::output::ColorMask;
use crate::simd::{InstructionSet, Rgba, plain, vectorized};

pub(crate) fn clear_band(
    set: InstructionSet,
    format: TargetFormat,
    command: &ClearCommand,
    band: &mut Band,
) {
    let encoding = Encoding::of(format);
    let Some(scissor) = command.scissor else {
        return fill(set, encoding, command, band, 0..band.depths.len());
    };
    let rows = band.depths.len() / band.width;
    let Region { left, top, right, bottom } = scissor
        .within(Rectangle { x: 0, y: band.top, width: band.width as u32, height: rows as u32 })
        .into();
    for row in top..bottom {
        let start = band.index(left, row) as usize;
        fill(set, encoding, command, band, start..start + (right - left) as usize);
    }
}

fn fill(
    set: InstructionSet,
    encoding: Encoding,
    command: &ClearCommand,
    band: &mut Band,
    pixels: Range<usize>,
) {
    if let Some(color) = command.color {
        let color = Rgba::splat(plain(), color);
        let packed = encoding.pack(color).first() as u32;
        let written = command.color_mask.bits() as u32;
        let colors = part(band.colors, &pixels);
        if command.color_mask == ColorMask::ALL {
            vectorized!(set, |_simd| colors.fill(packed));
        } else {
            colors.iter_mut().for_each(|stored| *stored ^= (*stored ^ packed) & written);
        }
        let wide = encoding.widen(color);
        for stored in part(band.wide, &pixels) {
            *stored = command.color_mask.select(wide, *stored);
        }
    }
    if let Some(depth) = command.depth {
        vectorized!(set, |_simd| part(band.depths, &pixels).fill(depth));
    }
    if let Some(stencil) = command.stencil {
        for stored in part(band.stencils, &pixels) {
            *stored ^= (*stored ^ stencil) & command.stencil_mask;
        }
    }
}

/// As much of a range as a buffer has. One that the frame lacks is empty.
#[inline(always)]
fn part<'a, T>(buffer: &'a mut [T], range: &Range<usize>) -> &'a mut [T] {
    let length = buffer.len();
    &mut buffer[range.start.min(length)..range.end.min(length)]
}
