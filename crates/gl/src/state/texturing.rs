//! The state of the texture units: what is bound and enabled, texgen, and the texture environment.

use edgewalk::glam::Vec4;
use edgewalk::registers::{CombineFunction, Operand};

use crate::names::Handle;
use crate::objects::texture::Texture;
use crate::objects::texture_shape::TextureTarget;
use crate::values::enums::{GlEnum, Unit, declare_gl_enum};
use crate::{gl, limits};

declare_gl_enum!(TexGenMode, "a texgen mode" {
    OBJECT_LINEAR => ObjectLinear,
    EYE_LINEAR => EyeLinear,
    SPHERE_MAP => SphereMap,
    REFLECTION_MAP => Reflection,
    NORMAL_MAP => Normal,
});

#[derive(Clone, Copy)]
pub(crate) struct TexGen {
    pub(crate) mode: TexGenMode,
    pub(crate) object_plane: Vec4,
    /// In eye space.
    pub(crate) eye_plane: Vec4,
}

declare_gl_enum!(TextureFunction, "a texture function" {
    REPLACE => Replace,
    MODULATE => Modulate,
    DECAL => Decal,
    BLEND => Blend,
    ADD => Add,
    COMBINE => Combine,
});

/// A combiner's source, as OpenGL names it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    OwnTexture,
    TextureOf(Unit),
    Constant,
    Primary,
    Previous,
}

impl GlEnum for Source {
    const WHAT: &'static str = "a combiner's source";

    fn from_gl(value: u32) -> Option<Self> {
        match value {
            gl::TEXTURE => Some(Self::OwnTexture),
            gl::CONSTANT => Some(Self::Constant),
            gl::PRIMARY_COLOR => Some(Self::Primary),
            gl::PREVIOUS => Some(Self::Previous),
            _ => Unit::from_gl(value).map(Self::TextureOf),
        }
    }

    fn to_gl(self) -> u32 {
        match self {
            Self::OwnTexture => gl::TEXTURE,
            Self::TextureOf(unit) => unit.to_gl(),
            Self::Constant => gl::CONSTANT,
            Self::Primary => gl::PRIMARY_COLOR,
            Self::Previous => gl::PREVIOUS,
        }
    }
}

/// The combiner of RGB, or that of alpha.
#[derive(Clone, Copy)]
pub(crate) struct Combine {
    pub(crate) function: CombineFunction,
    pub(crate) sources: [Source; 3],
    pub(crate) operands: [Operand; 3],
    pub(crate) scale: f32,
}

impl Combine {
    fn modulating(operand: Operand) -> Self {
        Self {
            function: CombineFunction::Modulate,
            sources: [Source::OwnTexture, Source::Previous, Source::Constant],
            operands: [operand, operand, Operand::Alpha],
            scale: 1.0,
        }
    }
}

/// The switches of one unit, which `GL_ENABLE_BIT` saves too.
#[derive(Clone, Copy, Default)]
pub(crate) struct UnitSwitches {
    /// By [`TextureTarget`].
    pub(crate) targets: [bool; TextureTarget::ALL.len()],
    /// For s, t, r and q.
    pub(crate) texgens: [bool; 4],
}

#[derive(Clone)]
pub(crate) struct TextureUnit {
    pub(crate) enabled: UnitSwitches,
    /// By [`TextureTarget`]. `None` is the context's default texture.
    pub(crate) bound: [Option<Handle<Texture>>; TextureTarget::ALL.len()],
    pub(crate) texgens: [TexGen; 4],
    pub(crate) function: TextureFunction,
    pub(crate) color: Vec4,
    /// For RGB and for alpha.
    pub(crate) combine: [Combine; 2],
    pub(crate) lod_bias: f32,
    /// Whether a point sprite replaces its coordinates.
    pub(crate) coord_replace: bool,
}

impl Default for TextureUnit {
    fn default() -> Self {
        let texgen =
            |plane| TexGen { mode: TexGenMode::EyeLinear, object_plane: plane, eye_plane: plane };
        Self {
            enabled: UnitSwitches::default(),
            bound: Default::default(),
            texgens: [Vec4::X, Vec4::Y, Vec4::ZERO, Vec4::ZERO].map(texgen),
            function: TextureFunction::Modulate,
            color: Vec4::ZERO,
            combine: [Operand::Color, Operand::Alpha].map(Combine::modulating),
            lod_bias: 0.0,
            coord_replace: false,
        }
    }
}

impl TextureUnit {
    /// Of the targets that are enabled, the one that takes precedence (section 3.8.15).
    pub(crate) fn target(&self) -> Option<TextureTarget> {
        TextureTarget::ALL.into_iter().rfind(|&target| self.enabled.targets[target as usize])
    }
}

#[derive(Clone, Default)]
pub(crate) struct Texturing {
    pub(crate) active: Unit,
    pub(crate) units: [TextureUnit; limits::TEXTURE_UNITS],
}

impl Texturing {
    pub(crate) fn unit(&self) -> &TextureUnit {
        &self.units[self.active.index()]
    }

    pub(crate) fn unit_mut(&mut self) -> &mut TextureUnit {
        &mut self.units[self.active.index()]
    }
}

declare_gl_enum!(EnvironmentTarget, "a texture environment" { TEXTURE_ENV => Environment, TEXTURE_FILTER_CONTROL => FilterControl, POINT_SPRITE => PointSprite });
