//! A texture's colours in the chip's layout: one mip chain that holds all levels.

use edgewalk::registers::{BorderFill, BoxFilter, MipChain, TexelSpan};

use super::texture_shape::{ImageShape, TextureTarget};
use crate::values::error::Result;

pub(super) struct ChipCopy {
    pub(super) chain: MipChain,
    pub(super) base_level: u32,
    /// How many it has room for.
    pub(super) levels: u32,
    /// `None` if texels have changed since it was last sampled.
    pub(super) finish: Option<Finish>,
}

/// How a chain has been made ready for sampling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Finish {
    pub(super) levels: u32,
    pub(super) border: BorderFill,
}

impl ChipCopy {
    pub(super) fn new(
        target: TextureTarget,
        shape: &ImageShape,
        base_level: u32,
        levels: u32,
    ) -> Result<Self> {
        let chain = MipChain::new(target.dimensions(), shape.inner_size(), levels as usize)?;
        Ok(Self { chain, base_level, levels, finish: None })
    }

    /// Writes some texels of an image, which are as a plane stores them.
    pub(super) fn write(&mut self, layer: Layer, [x, y]: [u32; 2], texels: &mut [u32]) -> Result {
        let sampled = layer.shape.format.base.sampled();
        texels.iter_mut().for_each(|texel| *texel = sampled(*texel));
        self.finish = None;
        Ok(self.chain.write(&layer.span([x, y], texels.len()), texels)?)
    }

    pub(super) fn is_finished(&self) -> bool {
        self.finish.is_some()
    }

    pub(super) fn row(&self, layer: Layer, y: u32) -> &[u32] {
        self.chain.read(&layer.span([0, y], layer.shape.size[0] as usize))
    }

    pub(super) fn downsample(&mut self, level: u32, face: usize, filter: &BoxFilter) -> Result {
        self.finish = None;
        Ok(self.chain.downsample(level as usize, face, filter)?)
    }
}

/// Where the chain has one of a texture's surfaces.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub(super) shape: ImageShape,
    pub(super) level: usize,
    /// A cube's face or a volume's slice.
    pub(super) z: i32,
}

impl Layer {
    /// From a place in the surface, which includes the border.
    fn span(self, [x, y]: [u32; 2], length: usize) -> TexelSpan {
        let [across, up, _] = self.shape.border;
        let left = x as i32 - across as i32;
        TexelSpan {
            level: self.level,
            layer: self.z,
            y: y as i32 - up as i32,
            x: left..left + length as i32,
        }
    }
}
