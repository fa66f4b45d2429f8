//! Making a texture ready for a draw.
//!
//! Its [mip chain](super::chip_copy) gets the rows that have changed in its planes, if it
//! [has any](super::residence), and a border that suits the sampler.

use edgewalk::glam::Vec4;
use edgewalk::registers::{BorderFill, SamplerState, UnitTexture};

use super::chip_copy::{ChipCopy, Finish, Layer};
use super::sampling::Sampling;
use super::texture::{Residence, Texture};
use super::texture_shape::{ImageShape, TextureTarget};
use crate::images::surface::{Slot, Surface};
use crate::values::error::Result;
use crate::values::scalar::pack_color;

impl Texture {
    /// The colours that a texture unit samples, given how many levels are complete. With them come their
    /// bytes, unless a queued draw holds them already.
    pub(crate) fn for_chip(
        &mut self,
        levels: u32,
        shape: &ImageShape,
        sampling: &Sampling,
        is_seamless: bool,
    ) -> Result<(UnitTexture, usize)> {
        let border = self.border_fill(shape, &sampling.state, is_seamless);
        let [base_level, _] = self.level_range();
        let suits = self.chip_copy.as_ref().is_some_and(|copy| {
            // Filling the border for one mode overwrites the texels that another needs.
            let has_border =
                shape.border[0] == 0 || copy.finish.is_some_and(|finish| finish.border == border);
            copy.base_level == base_level && copy.levels >= levels && has_border
        });
        if !suits {
            self.move_to_planes()?;
        }
        let mut copy = match self.chip_copy.take().filter(|_| suits) {
            Some(copy) => copy,
            None => ChipCopy::new(self.target, shape, base_level, levels)?,
        };
        if self.residence == Residence::Planes {
            self.copy_changes(&mut copy, !suits)?;
        }
        let copy = self.chip_copy.insert(copy);
        // A filter that takes no mip levels leaves them as they are, for one that does.
        let finished_levels = copy.finish.filter(|_| !sampling.is_mipmapped());
        let levels = finished_levels.map_or(levels, |finish| finish.levels);
        let finish = Some(Finish { levels, border });
        if copy.finish != finish {
            copy.chain.finish(levels as usize, border)?;
            copy.finish = finish;
        }
        let new_bytes = if copy.chain.is_shared() { 0 } else { copy.chain.bytes() };
        Ok((UnitTexture::Colors(copy.chain.clone(), shape.format.space), new_bytes))
    }

    /// Whether queued draws hold the chain, so that changing it would mean copying it whole.
    pub(crate) fn is_queued(&self) -> bool {
        self.chip_copy.as_ref().is_some_and(|copy| copy.chain.is_shared())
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

    pub(super) fn layers<'a>(
        &'a self,
        copy: &ChipCopy,
    ) -> impl Iterator<Item = (Layer, &'a Surface, &'a Slot<u32>)> + use<'a> {
        let (base_level, faces) = (copy.base_level, self.target.faces());
        let places =
            (0..copy.levels).flat_map(move |level| (0..faces).map(move |face| (level, face)));
        let images = places.filter_map(move |(level, face)| {
            Some((self.image(base_level + level, face)?, level as usize, face as i32))
        });
        images.flat_map(|(image, level, face)| {
            let shape = image.shape;
            image.slices.iter().zip(face - shape.border[2] as i32..).filter_map(
                move |(surface, z)| {
                    Some((Layer { shape, level, z }, &**surface, surface.colors.as_ref()?))
                },
            )
        })
    }

    fn copy_changes(&self, copy: &mut ChipCopy, copies_all: bool) -> Result {
        let mut texels = Vec::new();
        for (layer, surface, colors) in self.layers(copy) {
            let changed = surface.take_changed_rows();
            let Some(rows) = (if copies_all { Some(0..surface.size[1]) } else { changed }) else {
                continue;
            };
            let plane = colors.snapshot();
            for y in rows {
                plane.row(y).clone_into(&mut texels);
                copy.write(layer, [0, y], &mut texels)?;
            }
        }
        Ok(())
    }
}
