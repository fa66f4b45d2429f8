//! Pixel transfer: the scales, biases and tables between unpacking and packing (section 3.6.5).

use edgewalk::Rectangle;
use edgewalk::glam::Vec4;

use super::modes::{PixelMaps, PixelTransfer};
use super::surface::Surface;
use crate::values::error::Result;
use crate::values::scalar::{pack_color, saturate, saturate_color};

/// An image that is read a row at a time. A row is given as `[y, z]`, and fills its whole output.
pub(crate) trait Rows {
    fn size(&self) -> [u32; 3];

    /// Reads the colours as the chip's bytes, if that is exact and quick.
    fn color_bytes(&self, row: [u32; 2], pixels: &mut [u32]) -> bool;
    fn colors(&self, row: [u32; 2], colors: &mut [Vec4]);
    fn depths(&self, row: [u32; 2], depths: &mut [f32]);
    /// Stencil values, or colour indices.
    fn indices(&self, row: [u32; 2], indices: &mut [u32]);

    fn has_color_indices(&self) -> bool {
        false
    }

    fn has_stencils(&self) -> bool;
}

/// An image, seen through pixel transfer.
#[derive(Clone, Copy)]
pub(crate) struct Transferred<'a> {
    pub(crate) image: &'a dyn Rows,
    pub(crate) state: &'a PixelTransfer,
    pub(crate) maps: &'a PixelMaps,
}

/// Where each group of [`PixelMaps`] starts.
const INDEX_TO_INDEX: usize = 0;
const STENCIL_TO_STENCIL: usize = 1;
const INDEX_TO_COLOR: usize = 2;
const COLOR_TO_COLOR: usize = 6;

impl Transferred<'_> {
    /// Whether a map holds indices and not colours.
    pub(crate) fn maps_to_indices(map: usize) -> bool {
        matches!(map, INDEX_TO_INDEX | STENCIL_TO_STENCIL)
    }

    /// Whether an index is looked up in it, so that its size must be a power of two.
    pub(crate) fn maps_from_indices(map: usize) -> bool {
        map < COLOR_TO_COLOR
    }

    fn keeps_colors(&self) -> bool {
        let PixelTransfer { color_scale, color_bias, maps_colors, .. } = *self.state;
        color_scale == Vec4::ONE && color_bias == Vec4::ZERO && !maps_colors
    }

    /// Reads colours as bytes, if nothing changes them and no precision is lost.
    pub(crate) fn exact_bytes(&self, row: [u32; 2], pixels: &mut [u32]) -> bool {
        self.keeps_colors() && self.image.color_bytes(row, pixels)
    }

    pub(crate) fn color_bytes(&self, row: [u32; 2], pixels: &mut [u32]) {
        if !self.exact_bytes(row, pixels) {
            let mut colors = vec![Vec4::ZERO; pixels.len()];
            self.colors(row, &mut colors);
            pixels.iter_mut().zip(colors).for_each(|(pixel, color)| *pixel = pack_color(color));
        }
    }

    /// They are not yet clamped.
    pub(crate) fn colors(&self, row: [u32; 2], colors: &mut [Vec4]) {
        if self.image.has_color_indices() {
            let mut indices = vec![0; colors.len()];
            self.shifted_indices(row, &mut indices);
            for (color, index) in colors.iter_mut().zip(indices) {
                *color = [0, 1, 2, 3]
                    .map(|channel| self.look_up(INDEX_TO_COLOR + channel, index))
                    .into();
            }
            return;
        }
        self.image.colors(row, colors);
        for color in colors.iter_mut().filter(|_| !self.keeps_colors()) {
            *color = *color * self.state.color_scale + self.state.color_bias;
            if self.state.maps_colors {
                let clamped = saturate_color(*color);
                *color = Vec4::from([0, 1, 2, 3].map(|channel| {
                    let table = &self.maps.0[COLOR_TO_COLOR + channel];
                    let place = (clamped[channel] * table.len().saturating_sub(1) as f32).round();
                    table.get(place as usize).copied().unwrap_or(0.0)
                }));
            }
        }
    }

    pub(crate) fn depths(&self, row: [u32; 2], depths: &mut [f32]) {
        self.image.depths(row, depths);
        let PixelTransfer { depth_scale, depth_bias, .. } = *self.state;
        depths.iter_mut().for_each(|depth| *depth = saturate(*depth * depth_scale + depth_bias));
    }

    pub(crate) fn stencils(&self, row: [u32; 2], values: &mut [u32]) {
        self.shifted_indices(row, values);
        for value in values.iter_mut().filter(|_| self.state.maps_stencils) {
            *value = self.look_up(STENCIL_TO_STENCIL, *value) as i64 as u32;
        }
    }

    fn shifted_indices(&self, row: [u32; 2], indices: &mut [u32]) {
        self.image.indices(row, indices);
        let PixelTransfer { index_shift: shift, index_offset: offset, .. } = *self.state;
        for index in indices {
            let shifted = if shift < 0 {
                index.unbounded_shr(shift.unsigned_abs())
            } else {
                index.unbounded_shl(shift as u32)
            };
            *index = shifted.wrapping_add_signed(offset);
        }
    }

    fn look_up(&self, map: usize, index: u32) -> f32 {
        let table = &self.maps.0[map];
        table.get(index as usize & table.len().wrapping_sub(1)).copied().unwrap_or(0.0)
    }

    /// Writes slice `z` into a surface, with its corner at `origin`. It must fit there.
    pub(crate) fn store(&self, z: u32, surface: &Surface, origin: [u32; 2]) -> Result {
        let [width, height, _] = self.image.size();
        let area = Rectangle { x: origin[0] as i32, y: origin[1] as i32, width, height };
        let row = |y: u32| [y - origin[1], z];
        if let Some(colors) = &surface.colors {
            colors.edit()?.plane().write_rows(area, |y, pixels| self.color_bytes(row(y), pixels));
            surface.note_change(area);
        }
        if let Some(depths) = &surface.depths {
            depths.edit()?.plane().write_rows(area, |y, depths| {
                self.depths(row(y), depths);
                depths.iter_mut().for_each(|depth| *depth = surface.format.depth.quantize(*depth));
            });
        }
        if let Some(stencils) = surface.stencils.as_ref().filter(|_| self.image.has_stencils()) {
            let mut values = vec![0; width as usize];
            stencils.edit()?.plane().write_rows(area, |y, stencils| {
                self.stencils(row(y), &mut values);
                stencils
                    .iter_mut()
                    .zip(&values)
                    .for_each(|(stencil, &value)| *stencil = value as u8);
            });
        }
        Ok(())
    }
}
