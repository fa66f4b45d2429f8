//! Where a texture's texels are kept.
//!
//! Most textures are uploaded from level 0 on, and then only sampled. Their texels go straight into the
//! [mip chain](super::chip_copy), and their surfaces never get memory. Any other use moves the texels into
//! the surfaces' planes for good, and the chain is then a copy.

use edgewalk::registers::BoxFilter;

use super::chip_copy::{ChipCopy, Layer};
use super::texture::{Residence, Texture};
use super::texture_shape::ImageShape;
use crate::images::transfer::Transferred;
use crate::values::error::Result;

impl Texture {
    /// Finds a new image a place in the chain, or else moves all images into planes.
    pub(super) fn make_room(&mut self, level: u32, shape: &ImageShape) -> Result {
        if self.residence == Residence::Chain && self.first_shape().is_none() {
            let is_plain = level == 0
                && shape.format.base.is_color()
                && shape.border == [0; 3]
                && !shape.size.contains(&0);
            let levels = (shape.mip_shapes().count() as u32).min(self.target.last_level() + 1);
            // If all those levels do not fit in memory, the planes may still.
            self.chip_copy =
                is_plain.then(|| ChipCopy::new(self.target, shape, 0, levels).ok()).flatten();
        }
        let expected = self.first_shape().unwrap_or(*shape).mip_shapes().nth(level as usize);
        if self.resident_copy().is_none() || !expected.is_some_and(|other| other.matches(shape)) {
            self.move_to_planes()?;
            self.chip_copy = None;
        }
        Ok(())
    }

    fn resident_copy(&mut self) -> Option<&mut ChipCopy> {
        self.chip_copy.as_mut().filter(|_| self.residence == Residence::Chain)
    }

    /// Writes pixels into an image, from `start` on. They must fit there.
    pub(crate) fn store(
        &mut self,
        level: u32,
        face: usize,
        start: [u32; 3],
        pixels: Transferred,
    ) -> Result {
        let ([x, y, z], [width, height, depth]) = (start, pixels.image.size());
        let Some(image) = self.image(level, face).filter(|_| width > 0) else { return Ok(()) };
        if self.residence == Residence::Planes {
            let mut slices = image.slices.iter().skip(z as usize).zip(0..depth);
            return slices.try_for_each(|(surface, z)| pixels.store(z, surface, [x, y]));
        }
        let shape = image.shape;
        let Some(copy) = self.resident_copy() else { return Ok(()) };
        let mut texels = vec![0; width as usize];
        for (row, slice) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
            pixels.color_bytes([row, slice], &mut texels);
            let layer = Layer { shape, level: level as usize, z: (face as u32 + z + slice) as i32 };
            copy.write(layer, [x, y + row], &mut texels)?;
        }
        Ok(())
    }

    /// Makes a new image black, as a new plane is already.
    pub(super) fn blank(&mut self, level: u32, face: usize, shape: ImageShape) -> Result {
        let Some(copy) = self.resident_copy() else { return Ok(()) };
        let [width, height, depth] = shape.size;
        let mut texels = vec![0; width as usize];
        for z in face as i32..face as i32 + depth as i32 {
            let layer = Layer { shape, level: level as usize, z };
            (0..height).try_for_each(|y| copy.write(layer, [0, y], &mut texels))?;
        }
        Ok(())
    }

    /// Computes a level from the one before, if they are in the chain. Returns whether they are.
    pub(super) fn downsample_in_chain(
        &mut self,
        level: u32,
        face: usize,
        filter: &BoxFilter,
    ) -> Result<bool> {
        let Some(copy) = self.resident_copy() else { return Ok(false) };
        copy.downsample(level, face, filter).map(|()| true)
    }

    /// It must precede any use of the surfaces.
    pub(crate) fn move_to_planes(&mut self) -> Result {
        if let Some(copy) = self.chip_copy.as_ref().filter(|_| self.residence == Residence::Chain) {
            for (layer, surface, colors) in self.layers(copy) {
                colors
                    .edit()?
                    .plane()
                    .write_rows(surface.area(), |y, row| row.copy_from_slice(copy.row(layer, y)));
            }
            // A texture that is only drawn into never needs it again.
            self.chip_copy.take_if(|copy| !copy.is_finished());
        }
        self.residence = Residence::Planes;
        Ok(())
    }
}
