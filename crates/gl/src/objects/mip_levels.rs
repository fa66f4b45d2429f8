//! A texture's levels as a whole: generating them, and handing them to the chip.
//!
//! The chip filters from one array that holds all levels. That copy is made at the first draw, and
//! later only the rows that have changed are copied again.

use std::sync::Arc;

use edgewalk::glam::Vec4;
use edgewalk::registers::{
    BorderFill, BoxFilter, Channel, MipChain, Plane, PlaneValue, SamplerState, UnitTexture,
};

use super::sampling::Sampling;
use super::texture::{Image, ImageShape, Texture, TextureTarget};
use crate::images::format::Base;
use crate::images::surface::{Slot, Surface};
use crate::values::error::Result;
use crate::values::scalar::pack_color;

pub(super) struct CachedChain {
    chain: MipChain,
    base_level: u32,
    levels: u32,
    border: BorderFill,
}

impl Texture {
    /// Makes every level after the base level from the one before (section 3.8.8).
    pub(crate) fn generate_mipmaps(&mut self, face: usize) -> Result {
        let [base_level, last_level] = self.level_range();
        for level in base_level..last_level {
            let Some(Image { shape, slices }) = self.image(level, face) else { break };
            let (shape, slices) = (*shape, slices.clone());
            let Some(halved) = shape.halved().filter(|_| !shape.inner_size().contains(&0)) else {
                break;
            };
            slices.iter().try_for_each(|surface| surface.allocate())?;
            let filter = BoxFilter::new(shape.format.space);
            let next = self.define(level + 1, face, halved)?;
            let colors = |size, position, texel: &Texels<u32>| {
                filter.color(size, position, |at| texel.at(at))
            };
            let depths = |size, position, texel: &Texels<f32>| {
                shape.format.depth.quantize(BoxFilter::depth(size, position, |at| texel.at(at)))
            };
            if shape.border == [0; 3] && filter.is_mean_of_four(shape.size) {
                halve_colors(&slices[0], &next.slices[0])?;
            } else {
                downsample(&shape, &slices, next, |surface| surface.colors.as_ref(), colors)?;
            }
            downsample(&shape, &slices, next, |surface| surface.depths.as_ref(), depths)?;
        }
        Ok(())
    }

    /// The colours that a texture unit samples, given how many levels are complete, and whether no queued draw holds that yet.
    pub(crate) fn for_chip(
        &mut self,
        levels: u32,
        shape: &ImageShape,
        sampling: &Sampling,
        is_seamless: bool,
    ) -> Result<(UnitTexture, bool)> {
        let border = self.border_fill(shape, &sampling.state, is_seamless);
        let [base_level, _] = self.level_range();
        let is_mipmapped = sampling.is_mipmapped();
        let has_own_border = shape.border[0] > 0;
        let kept = self.cache.take().filter(|cache| {
            let has_levels =
                cache.base_level == base_level && (cache.levels == levels || !is_mipmapped);
            // Filling the border for one mode overwrites the texels that another needs.
            has_levels && (cache.border == border || !has_own_border)
        });
        let is_new = kept.is_none();
        let mut cache = match kept {
            Some(cache) => cache,
            None => {
                let chain =
                    MipChain::new(self.target.dimensions(), shape.inner_size(), levels as usize)?;
                CachedChain { chain, base_level, levels, border }
            }
        };
        if self.copy_changes(&mut cache, is_new) || cache.border != border {
            cache.chain.fill_border(border);
            cache.border = border;
        }
        let is_fresh = !cache.chain.is_shared();
        Ok((
            UnitTexture::Colors(self.cache.insert(cache).chain.clone(), shape.format.space),
            is_fresh,
        ))
    }

    /// Whether queued draws hold the chip's copy, so that changing it would mean copying it whole.
    pub(crate) fn is_queued(&self) -> bool {
        self.cache.as_ref().is_some_and(|cache| cache.chain.is_shared())
    }

    fn border_fill(
        &self,
        shape: &ImageShape,
        sampler: &SamplerState,
        is_seamless: bool,
    ) -> BorderFill {
        if is_seamless && self.target == TextureTarget::Cube {
            return BorderFill::Seamless;
        }

        let color: Vec4 = sampler.border_color;
        // The filters decode it together with the texels.
        let stored = pack_color(shape.format.space.to_stored(color.truncate()).extend(color.w));
        BorderFill::Wrapped {
            modes: sampler.wrap,
            color: (shape.border[0] == 0).then(|| shape.format.base.sampled()(stored)),
        }
    }

    /// Returns whether there were any.
    fn copy_changes(&self, cache: &mut CachedChain, copies_all: bool) -> bool {
        let mut has_changed = false;
        for (level, face) in (0..cache.levels)
            .flat_map(|level| (0..self.target.faces()).map(move |face| (level, face)))
        {
            let Some(Image { shape, slices }) = self.image(cache.base_level + level, face) else {
                continue;
            };
            let [across, up, deep] = shape.border.map(|border| border as i32);
            for (surface, z) in slices.iter().zip(face as i32 - deep..) {
                let rows = surface.take_changed_rows();
                let rows = if copies_all { Some(0..shape.size[1]) } else { rows };
                let Some((rows, colors)) = rows.zip(surface.colors.as_ref()) else { continue };
                let (plane, sampled) = (colors.snapshot(), shape.format.base.sampled());
                for y in rows {
                    let row = &mut cache.chain.row_mut(level as usize, z, y as i32 - up)
                        [1 - across as usize..];
                    row.iter_mut()
                        .zip(plane.row(y))
                        .for_each(|(texel, &stored)| *texel = sampled(stored));
                }
                has_changed = true;
            }
        }
        has_changed
    }

    /// The surfaces of so many levels from the base level on, each with its faces.
    pub(crate) fn sampled_surfaces(&self, levels: u32) -> impl Iterator<Item = &Arc<Surface>> {
        let [base_level, _] = self.level_range();
        (base_level..base_level + levels).flat_map(move |level| {
            (0..self.target.faces()).filter_map(move |face| self.image(level, face)?.slices.first())
        })
    }

    /// The program's swizzle, after the one that makes a colour of a depth.
    pub(crate) fn swizzle(&self, shape: &ImageShape) -> [Channel; 4] {
        use Channel::{One, Red, Zero};
        let [red, green, blue, alpha] = match self.parameters.depth_mode {
            _ if !shape.format.base.has_depth() => Channel::RGBA,
            Base::Alpha => [Zero, Zero, Zero, Red],
            Base::Intensity => [Red; 4],
            Base::Red => [Red, Zero, Zero, One],
            _ => [Red, Red, Red, One],
        };
        self.parameters
            .swizzle
            .map(|channel| [red, green, blue, alpha, Zero, One][channel as usize])
    }
}

/// An image's texels, counted from a corner that may lie inside its border.
struct Texels<'a, T> {
    slices: &'a [&'a [T]],
    width: u32,
    corner: [u32; 3],
}

impl<T: Copy> Texels<'_, T> {
    #[inline]
    fn at(&self, position: [u32; 3]) -> T {
        let [x, y, z] = [0, 1, 2].map(|axis| position[axis] + self.corner[axis]);
        self.slices[z as usize][(y * self.width + x) as usize]
    }
}

/// The usual case of [`downsample`], a row at a time.
fn halve_colors(source: &Surface, next: &Surface) -> Result {
    if let Some((from, to)) = source.colors.as_ref().map(Slot::snapshot).zip(next.colors.as_ref()) {
        to.edit()?.plane().write_rows(next.area(), |y, row| {
            BoxFilter::halve_rows([from.row(2 * y), from.row(2 * y + 1)], row)
        });
        next.note_change(next.area());
    }
    Ok(())
}

/// Fills one kind of plane of the next level. A border is filtered only along itself.
fn downsample<T: PlaneValue>(
    shape: &ImageShape,
    slices: &[Arc<Surface>],
    next: &Image,
    slot_of: fn(&Surface) -> Option<&Slot<T>>,
    filter: impl Fn([u32; 3], [u32; 3], &Texels<T>) -> T,
) -> Result {
    let planes: Vec<Arc<Plane<T>>> =
        slices.iter().filter_map(|surface| slot_of(surface).map(Slot::snapshot)).collect();
    let slices = &Vec::from_iter(planes.iter().map(|plane| plane.pixels()));
    // Along one axis: where the source starts, its length, and the place in the next level.
    let along = |axis: usize, position: u32| match (shape.border[axis], position) {
        (0, _) => [0, shape.size[axis], position],
        (_, 0) => [0, 1, 0],
        _ if position + 1 == next.shape.size[axis] => [shape.size[axis] - 1, 1, 0],
        _ => [1, shape.size[axis] - 2, position - 1],
    };
    for (surface, z) in next.slices.iter().zip(0..) {
        let Some(slot) = slot_of(surface) else { break };
        slot.edit()?.plane().write_rows(surface.area(), |y, row| {
            let [rows, layers] = [along(1, y), along(2, z)];
            for (texel, x) in row.iter_mut().zip(0..) {
                let columns = along(0, x);
                let [corner, size, position] =
                    [0, 1, 2].map(|part| [columns[part], rows[part], layers[part]]);
                *texel = filter(size, position, &Texels { slices, width: shape.size[0], corner });
            }
        });
        surface.note_change(surface.area());
    }
    Ok(())
}
