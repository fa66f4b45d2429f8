//! A texture object: its images and its parameters (sections 3.8.4, 3.8.10 and 3.8.12).

use std::collections::BTreeMap;
use std::sync::Arc;

use edgewalk::Msaa;
use edgewalk::recording::Incompleteness;
use edgewalk::registers::{AddressMode, Channel, MipFilter, TexelFilter};

use super::chip_copy::ChipCopy;
use super::sampling::Sampling;
use super::texture_shape::{ImageShape, TextureTarget};
use crate::gl;
use crate::images::format::Base;
use crate::images::surface::{Allocation, Surface};
use crate::values::enums::gl_enum;
use crate::values::error::{Result, check_room};

/// What follows the definition of an image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Upload {
    /// Every texel is written at once.
    Whole,
    /// Some texels, or all, are left black.
    Partial,
}

pub(crate) struct Image {
    pub(crate) shape: ImageShape,
    /// A proxy has none.
    pub(crate) slices: Vec<Arc<Surface>>,
}

gl_enum!(Channel, "a channel" {
    RED => Channel::Red,
    GREEN => Channel::Green,
    BLUE => Channel::Blue,
    ALPHA => Channel::Alpha,
    ZERO => Channel::Zero,
    ONE => Channel::One,
});

gl_enum!(Base, "a depth texture mode" { LUMINANCE => Base::Luminance, INTENSITY => Base::Intensity, ALPHA => Base::Alpha, RED => Base::Red });

#[derive(Clone, Copy)]
pub(crate) struct TextureParameters {
    pub(crate) sampling: Sampling,
    pub(crate) base_level: u32,
    pub(crate) max_level: u32,
    /// It is only kept, since every texture is resident.
    pub(crate) priority: f32,
    pub(crate) generates_mipmaps: bool,
    pub(crate) depth_mode: Base,
    pub(crate) swizzle: [Channel; 4],
}

/// [Where its texels are kept](super::residence).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Residence {
    /// Only in the mip chain, which has a place for each image.
    Chain,
    Planes,
}

pub(crate) struct Texture {
    pub(crate) target: TextureTarget,
    pub(crate) parameters: TextureParameters,
    /// The number of levels that `glTexStorage` has fixed, if it has.
    pub(crate) immutable_levels: Option<u32>,
    /// By level and face.
    images: BTreeMap<(u32, usize), Image>,
    pub(super) chip_copy: Option<ChipCopy>,
    pub(super) residence: Residence,
}

impl Texture {
    pub(crate) fn new(target: TextureTarget) -> Self {
        let mut sampling = Sampling::default();
        let sampler = &mut sampling.state;
        if target == TextureTarget::Rectangle {
            (sampler.min, sampler.mip) = (TexelFilter::Linear, MipFilter::None);
            sampler.wrap = [AddressMode::ClampToEdge; 3];
        }
        let parameters = TextureParameters {
            sampling,
            base_level: 0,
            max_level: 1000,
            priority: 1.0,
            generates_mipmaps: false,
            depth_mode: Base::Luminance,
            swizzle: Channel::RGBA,
        };
        Self {
            target,
            parameters,
            immutable_levels: None,
            images: BTreeMap::new(),
            chip_copy: None,
            residence: Residence::Chain,
        }
    }

    pub(crate) fn image(&self, level: u32, face: usize) -> Option<&Image> {
        self.images.get(&(level, face))
    }

    pub(crate) fn surfaces(&self) -> impl Iterator<Item = &Arc<Surface>> {
        self.images.values().flat_map(|image| &image.slices)
    }

    /// That of the lowest level that it has.
    pub(super) fn first_shape(&self) -> Option<ImageShape> {
        self.images.values().next().map(|image| image.shape)
    }

    /// Gives an image a shape. If it had that already, it keeps its memory, as a video's frames do.
    pub(crate) fn define(
        &mut self,
        level: u32,
        face: usize,
        shape: ImageShape,
        upload: Upload,
    ) -> Result {
        if self.image(level, face).is_some_and(|image| image.shape == shape) {
            return Ok(());
        }
        if self.images.len() == 1 {
            // Its only image may take any shape, and start a new chain.
            self.images.remove(&(level, face));
        }
        self.make_room(level, &shape)?;
        self.images.remove(&(level, face));
        let [width, height, depth] = shape.size;
        let is_lazy = self.residence == Residence::Chain || shape.format.base.has_depth();
        let allocation = if is_lazy { Allocation::Lazy } else { Allocation::Now };
        if self.residence == Residence::Planes {
            check_room::<u32>(width as usize * height as usize * depth as usize)?;
        }
        let slice =
            |_| Surface::with_allocation(shape.format, [width, height], Msaa::Off, allocation);
        let slices = (0..depth).map(slice).collect::<Result<_>>()?;
        self.images.insert((level, face), Image { shape, slices });
        if upload == Upload::Partial { self.blank(level, face, shape) } else { Ok(()) }
    }

    /// Replaces all its images with these levels. After an error it has those that it had.
    pub(crate) fn define_all(&mut self, shapes: &[ImageShape]) -> Result {
        let mut defined = Self { residence: self.residence, ..Self::new(self.target) };
        for (&shape, level) in shapes.iter().zip(0..) {
            (0..self.target.faces())
                .try_for_each(|face| defined.define(level, face, shape, Upload::Partial))?;
        }
        *self = Self {
            parameters: self.parameters,
            immutable_levels: self.immutable_levels,
            ..defined
        };
        Ok(())
    }

    /// `None` is the answer to an image that would not fit.
    pub(crate) fn define_proxy(&mut self, level: u32, shape: Option<ImageShape>) {
        self.images.remove(&(level, 0));
        self.images.extend(shape.map(|shape| ((level, 0), Image { shape, slices: Vec::new() })));
    }

    /// Whether each face has an image of this shape at a level.
    pub(crate) fn has_level(&self, level: u32, shape: &ImageShape) -> bool {
        (0..self.target.faces())
            .all(|face| self.image(level, face).is_some_and(|image| image.shape.matches(shape)))
    }

    /// The base level and the last that may be used.
    pub(crate) fn level_range(&self) -> [u32; 2] {
        let TextureParameters { base_level, max_level, .. } = self.parameters;
        match self.immutable_levels {
            Some(count) => {
                [base_level, max_level.max(base_level)].map(|level| level.min(count - 1))
            }
            None => [base_level, max_level.min(self.target.last_level())],
        }
    }

    /// The base level and the others that a mipmap needs, with their shapes.
    pub(crate) fn mipmap_shapes(&self) -> impl Iterator<Item = (u32, ImageShape)> + use<> {
        let [base_level, max_level] = self.level_range();
        let base = self
            .image(base_level, 0)
            .map(|image| image.shape)
            .filter(|shape| !shape.inner_size().contains(&0));
        (base_level..=max_level.max(base_level))
            .zip(base.into_iter().flat_map(ImageShape::mip_shapes))
    }

    /// How many levels from the base level on are sampled, if it is complete.
    pub(crate) fn complete_levels(&self, is_mipmapped: bool) -> Result<u32, Incompleteness> {
        let [base_level, max_level] = self.level_range();
        let mut count = 0;
        for (level, shape) in self.mipmap_shapes().take(if is_mipmapped { usize::MAX } else { 1 }) {
            match self.has_level(level, &shape) {
                true => count += 1,
                false if level == base_level => break,
                false => return Err(Incompleteness::BadLevel { level }),
            }
        }
        match count {
            0 => Err(Incompleteness::NoBaseLevel),
            _ if is_mipmapped && base_level > max_level => Err(Incompleteness::NoLevels),
            _ => Ok(count),
        }
    }
}
