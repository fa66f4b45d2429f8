//! The targets of textures, and the shapes of their images.

use edgewalk::registers::Dimensions;

use crate::images::format::Format;
use crate::values::enums::{CubeFace, GlEnum, declare_gl_enum};
use crate::values::error::{Result, require};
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
