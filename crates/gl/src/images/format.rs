//! Internal formats (tables 3.15 to 3.17).
//!
//! Every colour format is stored as 8-bit RGBA, with luminance and intensity in red. The channels that
//! a format lacks hold anything, and are replaced whenever a pixel is read.

use edgewalk::{ColorSpace, DepthFormat};

use crate::gl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Red,
    Rg,
    Rgb,
    Rgba,
    Depth,
    Stencil,
    DepthStencil,
}

const ALPHA: u32 = 0xFF00_0000;

impl Base {
    pub(crate) fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    pub(crate) fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub(crate) fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }

    /// How many of red, green and blue it has.
    fn rgb_channels(self) -> u32 {
        match self {
            Self::Red => 1,
            Self::Rg => 2,
            Self::Rgb | Self::Rgba => 3,
            _ => 0,
        }
    }

    pub(crate) fn has_luminance(self) -> bool {
        matches!(self, Self::Luminance | Self::LuminanceAlpha)
    }

    /// Whether it has an alpha channel of its own, which intensity is not.
    pub(crate) fn has_alpha(self) -> bool {
        matches!(self, Self::Alpha | Self::LuminanceAlpha | Self::Rgba)
    }

    /// From a stored pixel to what a texture unit sees (table 3.21). It has no branch, so that a loop
    /// over it is vectorized.
    #[inline]
    pub(crate) fn sampled(self) -> impl Fn(u32) -> u32 + Copy {
        let (kept, from_red, ones) = match self {
            Self::Alpha => (ALPHA, 0, 0),
            Self::Luminance => (0, !ALPHA, ALPHA),
            Self::LuminanceAlpha => (ALPHA, !ALPHA, 0),
            Self::Intensity => (0, u32::MAX, 0),
            Self::Red => (0xFF, 0, ALPHA),
            Self::Rg => (0xFFFF, 0, ALPHA),
            Self::Rgb => (!ALPHA, 0, ALPHA),
            _ => (u32::MAX, 0, 0),
        };
        move |pixel| pixel & kept | ((pixel & 0xFF) * 0x0101_0101) & from_red | ones
    }

    /// From a stored pixel to what is read back (table 6.1).
    #[inline]
    pub(crate) fn read_back(self) -> impl Fn(u32) -> u32 + Copy {
        let sampled = self.sampled();
        let kept =
            if self.has_luminance() || self == Self::Intensity { 0xFF | ALPHA } else { u32::MAX };
        let ones = if self == Self::Intensity { ALPHA } else { 0 };
        move |pixel| sampled(pixel) & kept | ones
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    /// What a query returns.
    pub(crate) name: u32,
    pub(crate) base: Base,
    pub(crate) space: ColorSpace,
    pub(crate) depth: DepthFormat,
}

impl Format {
    pub(crate) fn from_gl(name: u32) -> Option<Self> {
        use gl::*;
        // There is no compressed format, so a request for any gets the plain one.
        let name = match name {
            COMPRESSED_ALPHA => gl::ALPHA,
            COMPRESSED_LUMINANCE => LUMINANCE,
            COMPRESSED_LUMINANCE_ALPHA => LUMINANCE_ALPHA,
            COMPRESSED_INTENSITY => INTENSITY,
            COMPRESSED_RED => RED,
            COMPRESSED_RG => RG,
            COMPRESSED_RGB => RGB,
            COMPRESSED_RGBA => RGBA,
            COMPRESSED_SRGB => SRGB,
            COMPRESSED_SRGB_ALPHA => SRGB_ALPHA,
            COMPRESSED_SLUMINANCE => SLUMINANCE,
            COMPRESSED_SLUMINANCE_ALPHA => SLUMINANCE_ALPHA,
            name => name,
        };
        let base = match name {
            gl::ALPHA | ALPHA4..=ALPHA16 => Base::Alpha,
            1 | LUMINANCE | LUMINANCE4..=LUMINANCE16 | SLUMINANCE | SLUMINANCE8 => Base::Luminance,
            2
            | LUMINANCE_ALPHA
            | LUMINANCE4_ALPHA4..=LUMINANCE16_ALPHA16
            | SLUMINANCE_ALPHA
            | SLUMINANCE8_ALPHA8 => Base::LuminanceAlpha,
            INTENSITY..=INTENSITY16 => Base::Intensity,
            RED | R8 | R16 => Base::Red,
            RG | RG8 | RG16 => Base::Rg,
            3 | RGB | R3_G3_B2 | RGB4..=RGB16 | SRGB | SRGB8 => Base::Rgb,
            4 | RGBA | RGBA2..=RGBA16 | SRGB_ALPHA | SRGB8_ALPHA8 => Base::Rgba,
            DEPTH_COMPONENT | DEPTH_COMPONENT16..=DEPTH_COMPONENT32 | DEPTH_COMPONENT32F => {
                Base::Depth
            }
            DEPTH_STENCIL | DEPTH24_STENCIL8 | DEPTH32F_STENCIL8 => Base::DepthStencil,
            STENCIL_INDEX | STENCIL_INDEX1..=STENCIL_INDEX16 => Base::Stencil,
            _ => return None,
        };
        let space = if (SRGB..=SLUMINANCE8).contains(&name) {
            ColorSpace::Linear
        } else {
            ColorSpace::Stored
        };
        let depth = match name {
            DEPTH_COMPONENT16 => DepthFormat::Fixed16,
            DEPTH_COMPONENT32F | DEPTH32F_STENCIL8 => DepthFormat::Float32,
            _ => DepthFormat::Fixed24,
        };
        Some(Self { name, base, space, depth })
    }

    /// The same without the numbers 1 to 4, which only `glTexImage` accepts.
    pub(crate) fn from_symbol(name: u32) -> Option<Self> {
        Self::from_gl(name).filter(|_| name > 4)
    }

    /// Whether its name gives a number of bits.
    pub(crate) fn is_sized(self) -> bool {
        use gl::*;
        ![
            RED,
            RG,
            RGB,
            RGBA,
            gl::ALPHA,
            LUMINANCE,
            LUMINANCE_ALPHA,
            INTENSITY,
            SRGB,
            SRGB_ALPHA,
            SLUMINANCE,
            SLUMINANCE_ALPHA,
            DEPTH_COMPONENT,
            DEPTH_STENCIL,
        ]
        .contains(&self.name)
    }

    pub(crate) fn bits(self, component: Component) -> u32 {
        let base = self.base;
        let is_present = match component {
            Component::Rgb(channel) => channel < base.rgb_channels(),
            Component::Alpha => base.has_alpha(),
            Component::Luminance => base.has_luminance(),
            Component::Intensity => base == Base::Intensity,
            Component::Depth => base.has_depth(),
            Component::Stencil => base.has_stencil(),
        };
        match (component, self.depth) {
            _ if !is_present => 0,
            (Component::Depth, DepthFormat::Fixed16) => 16,
            (Component::Depth, DepthFormat::Fixed24) => 24,
            (Component::Depth, _) => 32,
            _ => 8,
        }
    }
}

/// What a query for a number of bits can ask about.
#[derive(Clone, Copy)]
pub(crate) enum Component {
    /// With its index.
    Rgb(u32),
    Alpha,
    Luminance,
    Intensity,
    Depth,
    Stencil,
}
