//! The multisample buffers of one band, and their resolve.
//!
//! Each sample has a *plane* of depths, laid out like the band, so that a vector tests one sample of
//! neighbouring pixels. Colour is compressed: most pixels have one colour in all their samples, and
//! keep it in the frame's own colour buffer. Only a pixel on an edge is *expanded* into the colour
//! planes, and only those are resolved.

use std::ops::Range;

use bytemuck::Pod;
use glam::Vec4;

use super::band::{BAND_ROWS, Band};
use super::mean::{decode_pixels, encode_mean};
use super::msaa::Msaa;
use crate::bits::{low_bits, read_bits};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::simd::{Aligned, InstructionSet, Ints, MOST_LANES, Mask, Rgba, Simd, lanes, vectorized};
use crate::texture::ColorSpace;

/// Which of the buffers hold the band's samples. For the others, all samples equal the pixel.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Loaded {
    #[default]
    Nothing,
    DepthAndStencil,
    Everything,
}

/// The columns outside which no depth, and no stencil value, has been written since the last resolve.
#[derive(Clone, Default)]
pub(crate) struct ChangedColumns {
    pub(crate) depths: Range<usize>,
    pub(crate) stencils: Range<usize>,
}

#[derive(Clone, Default)]
pub(crate) struct SampleBuffers {
    pub(crate) loaded: Loaded,
    samples: usize,
    plane_length: usize,
    /// A bit for each pixel whose colours are in `colors`.
    pub(super) expanded: Vec<u64>,
    pub(super) colors: Aligned<u32>,
    wide: Vec<Vec4>,
    pub(super) depths: Aligned<f32>,
    pub(super) stencils: Aligned<u8>,
}

/// The padding lets a vector start at any pixel, and keeps the planes in different sets of the cache.
pub(super) fn plane_length(width: usize) -> usize {
    (width * BAND_ROWS).next_multiple_of(64) + 64 + MOST_LANES
}

/// The length of a bitmap with a bit for each pixel of a plane, and the spare word that reading needs.
pub(super) fn bitmap_words(plane_length: usize) -> usize {
    plane_length.div_ceil(64) + 1
}

impl SampleBuffers {
    /// The bytes by which it must grow for a band.
    pub(crate) fn shortfall(&self, band: &Band, msaa: Msaa) -> u64 {
        let length = plane_length(band.width) * msaa.samples() as usize;
        let unless = |is_absent: bool| if is_absent { 0 } else { length };
        self.colors.shortfall(length)
            + self.depths.shortfall(length)
            + memory::shortfall(&self.wide, unless(band.wide.is_empty()))
            + self.stencils.shortfall(unless(band.stencils.is_empty()))
    }

    /// Whether it has never held samples, which then all equal their pixels.
    pub(crate) fn is_unused(&self) -> bool {
        self.colors.is_empty() && self.depths.is_empty() && self.stencils.is_empty()
    }

    /// Sizes it for a band. Depths and stencil values that it has lacked are those of their pixels.
    pub(crate) fn resize(&mut self, band: &Band, msaa: Msaa) -> Result<()> {
        memory::check(self.shortfall(band, msaa), "the multisample buffers", Advice::Msaa)?;
        self.samples = msaa.samples() as usize;
        self.plane_length = plane_length(band.width);
        let length = self.samples * self.plane_length;
        self.expanded.resize(bitmap_words(self.plane_length), 0);
        self.colors.resize(length);
        expand(band.depths, &mut self.depths, self.plane_length, self.samples);
        self.wide.resize(if band.wide.is_empty() { 0 } else { length }, Vec4::ZERO);
        let stencil_planes = if band.stencils.is_empty() { 0 } else { self.samples };
        expand(band.stencils, &mut self.stencils, self.plane_length, stencil_planes);
        Ok(())
    }

    /// Gives every sample that is not loaded the value of its pixel.
    pub(crate) fn load(&mut self, band: &Band) {
        if self.loaded < Loaded::DepthAndStencil {
            broadcast(band.depths, &mut self.depths, self.plane_length);
            broadcast(band.stencils, &mut self.stencils, self.plane_length);
        }
        if self.loaded < Loaded::Everything {
            broadcast(band.wide, &mut self.wide, self.plane_length);
            self.expanded.fill(0);
        }
        self.loaded = Loaded::Everything;
    }

    /// The band, with these buffers in place of its own.
    pub(crate) fn attach<'a>(&'a mut self, band: &'a mut Band) -> Band<'a> {
        Band {
            samples: self.samples,
            plane_length: self.plane_length,
            colors: band.colors,
            expanded: &mut self.expanded,
            sample_colors: &mut self.colors,
            wide: &mut self.wide,
            depths: &mut self.depths,
            stencils: &mut self.stencils,
            ..*band
        }
    }

    /// Gives the band the mean colours, and the first sample's depths and stencil values.
    pub(crate) fn resolve(
        &self,
        set: InstructionSet,
        space: ColorSpace,
        changed: &ChangedColumns,
        band: &mut Band,
    ) {
        vectorized!(set, |simd| self.resolve_colors(simd, space, band.colors));
        copy_columns(&self.depths, band.width, &changed.depths, band.depths);
        copy_columns(&self.stencils, band.width, &changed.stencils, band.stencils);
        for (index, pixel) in band.wide.iter_mut().enumerate() {
            let samples = self.wide[index..].iter().step_by(self.plane_length);
            *pixel = samples.sum::<Vec4>() / self.samples as f32;
        }
    }

    #[inline(always)]
    fn resolve_colors<S: Simd>(&self, simd: S, space: ColorSpace, pixels: &mut [u32]) {
        let planes = &*self.colors;
        let lane_bits = low_bits(lanes::<S>());
        for (word, &expanded) in self.expanded.iter().enumerate() {
            let mut rest = expanded;
            while rest != 0 {
                let offset = rest.trailing_zeros() as usize / lanes::<S>() * lanes::<S>();
                let index = word * 64 + offset;
                let mut sum = Rgba::splat(simd, Vec4::ZERO);
                for sample in 0..self.samples {
                    let color = decode_pixels(
                        space,
                        Ints::load(simd, planes, sample * self.plane_length + index),
                    );
                    sum = Rgba { rgb: sum.rgb + color.rgb, alpha: sum.alpha + color.alpha };
                }
                let mean = encode_mean(space, sum, self.samples as f32);
                mean.store_where(Mask::from_bits(simd, rest >> offset), pixels, index);
                rest &= !(lane_bits << offset);
            }
        }
    }

    /// Turns a copy of the resolved band into one of its samples.
    pub(crate) fn extract(&self, sample: usize, band: &mut Band) {
        let start = sample * self.plane_length;
        if self.loaded >= Loaded::DepthAndStencil {
            copy_plane(&self.depths, start, band.depths);
            copy_plane(&self.stencils, start, band.stencils);
        }
        if self.loaded == Loaded::Everything {
            for (index, pixel) in band.colors.iter_mut().enumerate() {
                if read_bits(&self.expanded, index) & 1 == 1 {
                    *pixel = self.colors[start + index];
                }
            }
            copy_plane(&self.wide, start, band.wide);
        }
    }
}

fn broadcast<T: Copy>(pixels: &[T], planes: &mut [T], plane_length: usize) {
    planes.chunks_mut(plane_length).for_each(|plane| plane[..pixels.len()].copy_from_slice(pixels));
}

/// Gives a buffer so many planes. If it had another length, each sample takes its pixel's value.
pub(super) fn expand<T: Pod>(
    pixels: &[T],
    planes: &mut Aligned<T>,
    plane_length: usize,
    count: usize,
) {
    if planes.len() != count * plane_length {
        planes.resize(count * plane_length);
        broadcast(pixels, planes, plane_length);
    }
}

/// Copies some columns of the first plane.
fn copy_columns<T: Copy>(planes: &[T], width: usize, columns: &Range<usize>, pixels: &mut [T]) {
    if !columns.is_empty() {
        for (row, samples) in pixels.chunks_exact_mut(width).zip(planes.chunks_exact(width)) {
            row[columns.clone()].copy_from_slice(&samples[columns.clone()]);
        }
    }
}

/// A buffer that the frame lacks has no planes.
fn copy_plane<T: Copy>(planes: &[T], start: usize, pixels: &mut [T]) {
    if let Some(plane) = planes.get(start..start + pixels.len()) {
        pixels.copy_from_slice(plane);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::plain;

    /// Whether a pixel was expanded must not show in the picture.
    #[test]
    fn equal_samples_resolve_to_themselves() {
        for space in [ColorSpace::Stored, ColorSpace::Linear] {
            for (level, samples) in
                (0..=u8::MAX).flat_map(|level| [2, 4, 8].map(|samples| (level, samples)))
            {
                let pixel = i32::from_le_bytes([level; 4]);
                let color = decode_pixels(space, Ints::splat(plain(), pixel)).first();
                let sum = Rgba::splat(plain(), std::iter::repeat_n(color, samples).sum());
                assert_eq!(encode_mean(space, sum, samples as f32).first(), pixel);
            }
        }
    }
}
