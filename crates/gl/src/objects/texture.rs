//! A texture object: its images and its parameters (sections 3.8.4, 3.8.10 and 3.8.12).

use std::collections::BTreeMap;
use std::sync::Arc;

use edgewalk::Msaa;
use edgewalk::recording::Incompleteness;
use edgewalk::registers::{AddressMode, Channel, Dimensions, MipFilter, TexelFilter};

use super::chip_copy::ChipCopy;
use super::residence::Residence;
use super::sampling::Sampling;
use crate::images::format::{Base, Format};
use crate::images::surface::{Allocation, Surface};
use crate::values::enums::{CubeFace, GlEnum, declare_gl_enum, gl_enum};
use crate::values::error::{Result, check_room, require};
use crate::{gl, limits};

declare_gl_enum!(
    /// In the order of their precedence.
    #[derive(PartialOrd)]
    TextureTarget, "a texture target" {
        TEXTURE_1D => Texture1d,
        TEXTURE_2D => Texture2d,
        TEXTURE_RECTANGLE => Rectangle,
        TEXTURE_3D => Volume,
        TEXTURE_CUBE_MAP => Cube,
    }
);

impl TextureTarget {
    pub(crate) const ALL: [Self; 5] =
        [Self::Texture1d, Self::Texture2d, Self::Rectangle, Self::Volume, Self::Cube];

    pub(crate) fn dimensions(self) -> Dimensions {
        match self {
            Self::Texture1d => Dimensions::One,
            Self::Texture2d | Self::Rectangle => Dimensions::Two,
            Self::Volume => Dimensions::Three,
            Self::Cube => Dimensions::Cube,
        }
    }

    pub(crate) fn axes(self) -> usize {
        self.dimensions().axes()
    }

    pub(crate) fn faces(self) -> usize {
        self.dimensions().faces()
    }

    pub(crate) fn longest_side(self) -> u32 {
        match self {
            Self::Volume => limits::VOLUME_SIDE,
            Self::Cube => limits::CUBE_SIDE,
            _ => limits::SIDE,
        }
    }

    pub(crate) fn last_level(self) -> u32 {
        if self == Self::Rectangle { 0 } else { self.longest_side().ilog2() }
    }

    /// A command's `level`, if this target can have it.
    pub(crate) fn level(self, level: i32) -> Result<u32> {
        require!(
            (0..=self.last_level() as i32).contains(&level),
            InvalidValue,
            "this target has no such level"
        );
        Ok(level as u32)
    }
}

/// What a command on one image names: a target, or a face of a cube, or a proxy for either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ImageTarget {
    pub(crate) target: TextureTarget,
    pub(crate) face: usize,
    pub(crate) is_proxy: bool,
}

impl ImageTarget {
    pub(crate) fn from_gl(value: u32) -> Option<Self> {
        let proxy = match value {
            gl::PROXY_TEXTURE_1D => Some(TextureTarget::Texture1d),
            gl::PROXY_TEXTURE_2D => Some(TextureTarget::Texture2d),
            gl::PROXY_TEXTURE_RECTANGLE => Some(TextureTarget::Rectangle),
            gl::PROXY_TEXTURE_3D => Some(TextureTarget::Volume),
            gl::PROXY_TEXTURE_CUBE_MAP => Some(TextureTarget::Cube),
            _ => None,
        };
        let face = CubeFace::from_gl(value);
        let whole = TextureTarget::from_gl(value).filter(|&target| target != TextureTarget::Cube);
        let target = proxy.or(whole).or(face.map(|_| TextureTarget::Cube))?;
        Some(Self { target, face: face.map_or(0, CubeFace::index), is_proxy: proxy.is_some() })
    }
}

/// What `glTexImage` says of an image.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ImageShape {
    pub(crate) format: Format,
    /// With the border.
    pub(crate) size: [u32; 3],
    /// 0 or 1 for each axis.
    pub(crate) border: [u32; 3],
}

impl ImageShape {
    pub(crate) fn inner_size(&self) -> [u32; 3] {
        [0, 1, 2].map(|axis| self.size[axis] - 2 * self.border[axis])
    }

    /// The shape of the next mip level, unless this is the last.
    pub(crate) fn halved(&self) -> Option<Self> {
        let inner = self.inner_size();
        let size = [0, 1, 2].map(|axis| (inner[axis] / 2).max(1) + 2 * self.border[axis]);
        inner.iter().any(|&side| side > 1).then_some(Self { size, ..*self })
    }

    /// Itself, and the shapes of all later mip levels.
    pub(crate) fn mip_shapes(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), Self::halved)
    }

    /// Formats that are stored alike match, whatever they were called.
    pub(super) fn matches(&self, other: &Self) -> bool {
        *self == Self { format: Format { name: self.format.name, ..other.format }, ..*other }
    }
}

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
