//! The chip's copy of a texture's colours.
//!
//! The chip filters from one array that holds all levels. That copy is made at the first draw, and
//! later only the rows that have changed are copied again. Most textures are never touched again, so
//! their own planes are then evicted, which halves their memory.

use edgewalk::glam::Vec4;
use edgewalk::registers::{BorderFill, MipChain, SamplerState, UnitTexture};

use super::sampling::Sampling;
use super::texture::{ImageShape, Texture, TextureTarget};
use crate::images::surface::{Slot, Surface};
use crate::values::error::Result;
use crate::values::scalar::pack_color;

pub(super) struct CachedChain {
    chain: MipChain,
    base_level: u32,
    levels: u32,
    border: BorderFill,
}

/// Where the texels of the cached levels are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Residence {
    /// In the surfaces' planes, until the chip has its copy.
    Planes,
    /// Only in the chip's copy.
    Evicted,
    /// In both for good, since the planes have been needed again.
    Pinned,
}

/// A surface's colours, and where the chip's copy has them.
struct Layer<'a> {
    surface: &'a Surface,
    colors: &'a Slot<u32>,
    shape: &'a ImageShape,
    level: usize,
    /// A cube's face or a volume's slice.
    z: i32,
}

impl Texture {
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
        let suits = self.cache.as_ref().is_some_and(|cache| {
            let has_levels =
                cache.base_level == base_level && (cache.levels == levels || !is_mipmapped);
            // Filling the border for one mode overwrites the texels that another needs.
            has_levels && (cache.border == border || !has_own_border)
        });
        if !suits {
            self.restore_planes()?;
        }
        let kept = self.cache.take().filter(|_| suits);
        let is_new = kept.is_none();
        let mut cache = match kept {
            Some(cache) => cache,
            None => {
                let chain =
                    MipChain::new(self.target.dimensions(), shape.inner_size(), levels as usize)?;
                CachedChain { chain, base_level, levels, border }
            }
        };
        let has_changed =
            self.residence != Residence::Evicted && self.copy_changes(&mut cache, is_new);
        if has_changed || cache.border != border {
            cache.chain.fill_border(border);
            cache.border = border;
        }
        let is_fresh = !cache.chain.is_shared();
        let chain = self.cache.insert(cache).chain.clone();
        if self.residence == Residence::Planes && !has_own_border {
            self.residence = Residence::Evicted;
            let mut layers = self.cache.iter().flat_map(|cache| self.layers(cache));
            layers.try_for_each(|layer| layer.colors.release())?;
        }
        Ok((UnitTexture::Colors(chain, shape.format.space), is_fresh))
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

    /// Brings evicted planes back. It must precede any use of the surfaces.
    pub(crate) fn restore_planes(&mut self) -> Result {
        let Some(cache) = self.cache.as_ref().filter(|_| self.residence == Residence::Evicted)
        else {
            return Ok(());
        };
        for Layer { surface, colors, level, z, .. } in self.layers(cache) {
            colors.edit()?.plane().write_rows(surface.area(), |y, row| {
                row.copy_from_slice(&cache.chain.row(level, z, y as i32)[1..][..row.len()])
            });
        }
        self.residence = Residence::Pinned;
        Ok(())
    }

    /// Keeps the planes for good, as a framebuffer needs.
    pub(crate) fn pin_planes(&mut self) -> Result {
        self.restore_planes()?;
        self.residence = Residence::Pinned;
        Ok(())
    }

    fn layers<'a>(&'a self, cache: &CachedChain) -> impl Iterator<Item = Layer<'a>> + use<'a> {
        let (base_level, faces) = (cache.base_level, self.target.faces());
        let places =
            (0..cache.levels).flat_map(move |level| (0..faces).map(move |face| (level, face)));
        let images = places.filter_map(move |(level, face)| {
            Some((self.image(base_level + level, face)?, level as usize, face as i32))
        });
        images.flat_map(|(image, level, face)| {
            let shape = &image.shape;
            image.slices.iter().zip(face - shape.border[2] as i32..).filter_map(
                move |(surface, z)| {
                    Some(Layer { surface, colors: surface.colors.as_ref()?, shape, level, z })
                },
            )
        })
    }

    /// Returns whether there were any.
    fn copy_changes(&self, cache: &mut CachedChain, copies_all: bool) -> bool {
        let mut has_changed = false;
        for Layer { surface, colors, shape, level, z } in self.layers(cache) {
            let rows = surface.take_changed_rows();
            let Some(rows) = (if copies_all { Some(0..shape.size[1]) } else { rows }) else {
                continue;
            };
            let (plane, sampled) = (colors.snapshot(), shape.format.base.sampled());
            let [across, up, _] = shape.border;
            for y in rows {
                let row =
                    &mut cache.chain.row_mut(level, z, y as i32 - up as i32)[1 - across as usize..];
                row.iter_mut()
                    .zip(plane.row(y))
                    .for_each(|(texel, &stored)| *texel = sampled(stored));
            }
            has_changed = true;
        }
        has_changed
    }
}
