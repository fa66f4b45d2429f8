//! The `format` and `type` of pixels in the program's memory (tables 3.5 to 3.12).

use crate::gl;
use crate::values::enums::{GlEnum, declare_gl_enum, parse};
use crate::values::error::{Error, Result, require};
use crate::values::scalar::ScalarType;

declare_gl_enum!(PixelFormat, "a pixel format" {
    COLOR_INDEX => ColorIndex,
    STENCIL_INDEX => Stencil,
    DEPTH_COMPONENT => Depth,
    DEPTH_STENCIL => DepthStencil,
    RED => Red,
    GREEN => Green,
    BLUE => Blue,
    ALPHA => Alpha,
    RG => Rg,
    RGB => Rgb,
    RGBA => Rgba,
    BGR => Bgr,
    BGRA => Bgra,
    ABGR => Abgr,
    LUMINANCE => Luminance,
    LUMINANCE_ALPHA => LuminanceAlpha,
});

/// Among the indices of red, green, blue and alpha, it stands for the first three.
pub(super) const LUMINANCE: usize = 4;

impl PixelFormat {
    /// For each of a pixel's components, its channel. An index or a depth counts as red.
    pub(super) fn channels(self) -> &'static [usize] {
        match self {
            Self::Green => &[1],
            Self::Blue => &[2],
            Self::Alpha => &[3],
            Self::Rg => &[0, 1],
            Self::Rgb => &[0, 1, 2],
            Self::Rgba => &[0, 1, 2, 3],
            Self::Bgr => &[2, 1, 0],
            Self::Bgra => &[2, 1, 0, 3],
            Self::Abgr => &[3, 2, 1, 0],
            Self::Luminance => &[LUMINANCE],
            Self::LuminanceAlpha => &[LUMINANCE, 3],
            _ => &[0],
        }
    }

    pub(crate) fn has_alpha(self) -> bool {
        self.channels().contains(&3)
    }

    pub(crate) fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub(crate) fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }

    pub(crate) fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }
}

/// Several components in one integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packing {
    /// The bits of each component, from the first.
    widths: &'static [u32],
    /// Whether the first is in the lowest bits.
    is_reversed: bool,
}

impl Packing {
    fn bits(self) -> u32 {
        self.widths.iter().sum()
    }

    /// Each component's shift and greatest value.
    pub(super) fn fields(self) -> impl Iterator<Item = (u32, u32)> {
        self.widths.iter().scan(0, move |before, &width| {
            let shift = if self.is_reversed { *before } else { self.bits() - *before - width };
            *before += width;
            Some((shift, (1 << width) - 1))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PixelType {
    Bitmap,
    Scalar(ScalarType),
    Packed(Packing),
    Depth24Stencil8,
    /// A float, and a word whose lowest byte is the stencil value.
    Float32Stencil8,
}

impl PixelType {
    fn parse(value: u32) -> Result<Self> {
        let packed = |widths, is_reversed| Self::Packed(Packing { widths, is_reversed });
        Ok(match value {
            gl::BITMAP => Self::Bitmap,
            gl::UNSIGNED_BYTE_3_3_2 => packed(&[3, 3, 2], false),
            gl::UNSIGNED_BYTE_2_3_3_REV => packed(&[3, 3, 2], true),
            gl::UNSIGNED_SHORT_5_6_5 => packed(&[5, 6, 5], false),
            gl::UNSIGNED_SHORT_5_6_5_REV => packed(&[5, 6, 5], true),
            gl::UNSIGNED_SHORT_4_4_4_4 => packed(&[4; 4], false),
            gl::UNSIGNED_SHORT_4_4_4_4_REV => packed(&[4; 4], true),
            gl::UNSIGNED_SHORT_5_5_5_1 => packed(&[5, 5, 5, 1], false),
            gl::UNSIGNED_SHORT_1_5_5_5_REV => packed(&[5, 5, 5, 1], true),
            gl::UNSIGNED_INT_8_8_8_8 => packed(&[8; 4], false),
            gl::UNSIGNED_INT_8_8_8_8_REV => packed(&[8; 4], true),
            gl::UNSIGNED_INT_10_10_10_2 => packed(&[10, 10, 10, 2], false),
            gl::UNSIGNED_INT_2_10_10_10_REV => packed(&[10, 10, 10, 2], true),
            gl::UNSIGNED_INT_24_8 => Self::Depth24Stencil8,
            gl::FLOAT_32_UNSIGNED_INT_24_8_REV => Self::Float32Stencil8,
            _ => match ScalarType::from_gl(value) {
                Some(ScalarType::F64) | None => return Err(Error::is_not(value, "a pixel type")),
                Some(kind) => Self::Scalar(kind),
            },
        })
    }

    /// The bytes of one number, which is the unit of byte swapping.
    pub(super) fn element_bytes(self) -> usize {
        match self {
            Self::Bitmap => 1,
            Self::Scalar(kind) => kind.bytes(),
            Self::Packed(packing) => packing.bits() as usize / 8,
            Self::Depth24Stencil8 | Self::Float32Stencil8 => 4,
        }
    }
}

/// A format and a type that suit each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) format: PixelFormat,
    pub(crate) kind: PixelType,
}

impl Layout {
    pub(crate) const BITMAP: Self =
        Self { format: PixelFormat::ColorIndex, kind: PixelType::Bitmap };

    pub(crate) fn new(format: u32, kind: u32) -> Result<Self> {
        let (format, kind): (PixelFormat, _) = (parse(format)?, PixelType::parse(kind)?);
        let is_depth_stencil =
            matches!(kind, PixelType::Depth24Stencil8 | PixelType::Float32Stencil8);
        match kind {
            PixelType::Bitmap => {
                let is_index = matches!(format, PixelFormat::ColorIndex | PixelFormat::Stencil);
                require!(is_index, InvalidEnum, "GL_BITMAP is only for indices");
            }
            PixelType::Packed(packing) => {
                let fits =
                    packing.widths.len() == format.channels().len() && format != PixelFormat::Bgr;
                require!(fits, InvalidOperation, "a packed type must have the format's components");
            }
            _ => {}
        }
        if format == PixelFormat::DepthStencil {
            require!(
                is_depth_stencil,
                InvalidEnum,
                "GL_DEPTH_STENCIL needs a type that packs both"
            );
        } else {
            require!(!is_depth_stencil, InvalidOperation, "this type is only for GL_DEPTH_STENCIL");
        }
        Ok(Self { format, kind })
    }

    pub(super) fn pixel_bits(self) -> usize {
        match self.kind {
            PixelType::Bitmap => 1,
            PixelType::Scalar(kind) => 8 * kind.bytes() * self.format.channels().len(),
            PixelType::Float32Stencil8 => 64,
            kind => 8 * kind.element_bytes(),
        }
    }

    /// Whether each component is one byte, from 0 to 255.
    pub(super) fn is_bytes(self) -> bool {
        match self.kind {
            PixelType::Scalar(kind) => {
                kind == ScalarType::U8 && self.format != PixelFormat::ColorIndex
            }
            PixelType::Packed(Packing { widths, is_reversed }) => widths == [8; 4] && is_reversed,
            _ => false,
        }
    }
}
