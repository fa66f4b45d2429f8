//! From `GLenum` to Rust's enums and back. A method's signature thus says which values it accepts.

use edgewalk::registers::{
    AddressMode, ClipDepth, ColorControl, ColorMaterial, CombineFunction, LogicOp, Operand,
    ShadeModel, TexelFilter,
};
use edgewalk::{BlendEquation, BlendFactor, Compare, FogMode, PolygonMode, StencilOperation};

use super::error::{Code, Error, Result};
use crate::{gl, limits};

pub(crate) trait GlEnum: Copy {
    /// What it is, with its article, for an error's message.
    const WHAT: &'static str;
    /// The name that 0 has among its constants.
    const ZERO: &'static str = "GL_ZERO";

    fn from_gl(value: u32) -> Option<Self>;
    fn to_gl(self) -> u32;
}

pub(crate) fn parse<T: GlEnum>(value: u32) -> Result<T> {
    T::from_gl(value).ok_or_else(|| Error::is_not(value, T::WHAT))
}

/// Implements [`GlEnum`] from a list of constants and values.
macro_rules! gl_enum {
    ($type:ty, $what:literal { $($name:ident => $value:expr),* $(,)? }) => {
        impl $crate::values::enums::GlEnum for $type {
            const WHAT: &'static str = $what;

            fn from_gl(value: u32) -> Option<Self> {
                match value {
                    $(gl::$name => Some($value),)*
                    _ => None,
                }
            }

            fn to_gl(self) -> u32 {
                [$((gl::$name, $value)),*].into_iter().find(|(_, value)| *value == self).map_or(0, |(name, _)| name)
            }
        }
    };
}

/// Declares an enum together with its constants.
macro_rules! declare_gl_enum {
    ($(#[$meta:meta])* $type:ident, $what:literal { $($name:ident => $(#[$mark:meta])? $variant:ident),* $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $type { $($(#[$mark])? $variant),* }

        $crate::values::enums::gl_enum!($type, $what { $($name => $type::$variant),* });
    };
}

/// Declares the index among some constants that follow each other.
macro_rules! numbered {
    ($(#[$meta:meta])* $type:ident, $what:literal, $first:ident, $count:expr) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) struct $type(u8);

        impl $type {
            #[allow(dead_code, reason = "not every kind is listed")]
            pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
                (0..$count as u8).map(Self)
            }

            pub(crate) fn index(self) -> usize {
                self.0.into()
            }
        }

        impl GlEnum for $type {
            const WHAT: &'static str = $what;

            fn from_gl(value: u32) -> Option<Self> {
                value.checked_sub(gl::$first).filter(|&index| index < $count as u32).map(|index| Self(index as u8))
            }

            fn to_gl(self) -> u32 {
                gl::$first + u32::from(self.0)
            }
        }
    };
}
pub(crate) use {declare_gl_enum, gl_enum};

/// For a method that looks at the value itself.
impl GlEnum for u32 {
    const WHAT: &'static str = "an enum";

    fn from_gl(value: u32) -> Option<Self> {
        Some(value)
    }

    fn to_gl(self) -> u32 {
        self
    }
}

numbered!(Unit, "a texture unit", TEXTURE0, limits::TEXTURE_UNITS);
numbered!(LightName, "a light", LIGHT0, limits::LIGHTS);
numbered!(PlaneName, "a clip plane", CLIP_PLANE0, limits::CLIP_PLANES);
numbered!(ColorAttachment, "a colour attachment", COLOR_ATTACHMENT0, limits::COLOR_ATTACHMENTS);
numbered!(CubeFace, "a face of a cube map", TEXTURE_CUBE_MAP_POSITIVE_X, 6);
numbered!(Coordinate, "a texture coordinate", S, 4);
numbered!(Map1, "a one-dimensional map", MAP1_COLOR_4, 9);
numbered!(Map2, "a two-dimensional map", MAP2_COLOR_4, 9);
numbered!(PixelMapName, "a pixel map", PIXEL_MAP_I_TO_I, 10);

impl Unit {
    #[inline]
    pub(crate) fn at(index: usize) -> Self {
        debug_assert!(index < limits::TEXTURE_UNITS);
        Self(index as u8)
    }

    pub(crate) const FIRST: Self = Self(0);
}

declare_gl_enum!(Faces, "a face" { FRONT => Front, BACK => Back, FRONT_AND_BACK => FrontAndBack });

impl Faces {
    /// Their indices in a pair of the front's and the back's values.
    pub(crate) fn sides(self) -> std::ops::Range<usize> {
        usize::from(self == Self::Back)..2 - usize::from(self == Self::Front)
    }
}

declare_gl_enum!(Winding, "a winding" { CW => Clockwise, CCW => CounterClockwise });

gl_enum!(Compare, "a comparison" {
    NEVER => Compare::Never,
    LESS => Compare::Less,
    EQUAL => Compare::Equal,
    LEQUAL => Compare::LessOrEqual,
    GREATER => Compare::Greater,
    NOTEQUAL => Compare::NotEqual,
    GEQUAL => Compare::GreaterOrEqual,
    ALWAYS => Compare::Always,
});

gl_enum!(StencilOperation, "a stencil operation" {
    KEEP => StencilOperation::Keep,
    ZERO => StencilOperation::Zero,
    REPLACE => StencilOperation::Replace,
    INCR => StencilOperation::Increment,
    DECR => StencilOperation::Decrement,
    INCR_WRAP => StencilOperation::IncrementWrap,
    DECR_WRAP => StencilOperation::DecrementWrap,
    INVERT => StencilOperation::Invert,
});

gl_enum!(BlendFactor, "a blend factor" {
    ZERO => BlendFactor::Zero,
    ONE => BlendFactor::One,
    SRC_COLOR => BlendFactor::SourceColor,
    ONE_MINUS_SRC_COLOR => BlendFactor::OneMinusSourceColor,
    DST_COLOR => BlendFactor::DestinationColor,
    ONE_MINUS_DST_COLOR => BlendFactor::OneMinusDestinationColor,
    SRC_ALPHA => BlendFactor::SourceAlpha,
    ONE_MINUS_SRC_ALPHA => BlendFactor::OneMinusSourceAlpha,
    DST_ALPHA => BlendFactor::DestinationAlpha,
    ONE_MINUS_DST_ALPHA => BlendFactor::OneMinusDestinationAlpha,
    CONSTANT_COLOR => BlendFactor::ConstantColor,
    ONE_MINUS_CONSTANT_COLOR => BlendFactor::OneMinusConstantColor,
    CONSTANT_ALPHA => BlendFactor::ConstantAlpha,
    ONE_MINUS_CONSTANT_ALPHA => BlendFactor::OneMinusConstantAlpha,
    SRC_ALPHA_SATURATE => BlendFactor::SourceAlphaSaturate,
});

gl_enum!(BlendEquation, "a blend equation" {
    FUNC_ADD => BlendEquation::Add,
    FUNC_SUBTRACT => BlendEquation::Subtract,
    FUNC_REVERSE_SUBTRACT => BlendEquation::ReverseSubtract,
    MIN => BlendEquation::Min,
    MAX => BlendEquation::Max,
});

impl GlEnum for LogicOp {
    const WHAT: &'static str = "a logic operation";

    fn from_gl(value: u32) -> Option<Self> {
        (gl::CLEAR..=gl::SET)
            .contains(&value)
            .then(|| Self::from_truth_table((value - gl::CLEAR) as u8))
    }

    fn to_gl(self) -> u32 {
        gl::CLEAR + u32::from(self.truth_table())
    }
}

gl_enum!(PolygonMode, "a polygon mode" {
    FILL => PolygonMode::Fill,
    LINE => PolygonMode::Wireframe,
    POINT => PolygonMode::Points,
});

gl_enum!(ShadeModel, "a shade model" { SMOOTH => ShadeModel::Smooth, FLAT => ShadeModel::Flat });

gl_enum!(FogMode, "a fog mode" { LINEAR => FogMode::Linear, EXP => FogMode::Exp, EXP2 => FogMode::Exp2 });

gl_enum!(ClipDepth, "a depth mode" {
    NEGATIVE_ONE_TO_ONE => ClipDepth::NegativeOneToOne,
    ZERO_TO_ONE => ClipDepth::ZeroToOne,
});

gl_enum!(ColorControl, "a colour control" {
    SINGLE_COLOR => ColorControl::SingleColor,
    SEPARATE_SPECULAR_COLOR => ColorControl::SeparateSpecular,
});

gl_enum!(ColorMaterial, "a material colour" {
    AMBIENT_AND_DIFFUSE => ColorMaterial::AmbientAndDiffuse,
    AMBIENT => ColorMaterial::Ambient,
    DIFFUSE => ColorMaterial::Diffuse,
    SPECULAR => ColorMaterial::Specular,
    EMISSION => ColorMaterial::Emission,
});

gl_enum!(TexelFilter, "a magnification filter" { NEAREST => TexelFilter::Nearest, LINEAR => TexelFilter::Linear });

gl_enum!(AddressMode, "a wrap mode" {
    REPEAT => AddressMode::Repeat,
    MIRRORED_REPEAT => AddressMode::MirroredRepeat,
    CLAMP_TO_EDGE => AddressMode::ClampToEdge,
    CLAMP => AddressMode::Clamp,
    CLAMP_TO_BORDER => AddressMode::ClampToBorder,
});

gl_enum!(CombineFunction, "a combiner's function" {
    REPLACE => CombineFunction::Replace,
    MODULATE => CombineFunction::Modulate,
    ADD => CombineFunction::Add,
    ADD_SIGNED => CombineFunction::AddSigned,
    INTERPOLATE => CombineFunction::Interpolate,
    SUBTRACT => CombineFunction::Subtract,
    DOT3_RGB => CombineFunction::Dot3Rgb,
    DOT3_RGBA => CombineFunction::Dot3Rgba,
});

gl_enum!(Operand, "a combiner's operand" {
    SRC_COLOR => Operand::Color,
    ONE_MINUS_SRC_COLOR => Operand::OneMinusColor,
    SRC_ALPHA => Operand::Alpha,
    ONE_MINUS_SRC_ALPHA => Operand::OneMinusAlpha,
});

gl_enum!(Code, "an error" {
    INVALID_ENUM => Code::InvalidEnum,
    INVALID_VALUE => Code::InvalidValue,
    INVALID_OPERATION => Code::InvalidOperation,
    INVALID_FRAMEBUFFER_OPERATION => Code::InvalidFramebufferOperation,
    STACK_OVERFLOW => Code::StackOverflow,
    STACK_UNDERFLOW => Code::StackUnderflow,
    OUT_OF_MEMORY => Code::OutOfMemory,
});
