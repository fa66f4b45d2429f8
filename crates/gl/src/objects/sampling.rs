//! How a texture is sampled. Each texture has such state, and a sampler object can take its place
//! (section 3.8.4, and `ARB_sampler_objects`).

use edgewalk::Compare;
use edgewalk::registers::{MipFilter, SamplerState, TexelFilter};

use crate::values::enums::{declare_gl_enum, gl_enum};
use crate::values::error::{Error, Result, require};
use crate::values::parameters::Parameters;
use crate::values::scalar::saturate_color;
use crate::values::value::Value;
use crate::{gl, limits};

/// `GL_TEXTURE_MIN_FILTER`.
type MinFilter = (TexelFilter, MipFilter);

gl_enum!(MinFilter, "a minification filter" {
    NEAREST => (TexelFilter::Nearest, MipFilter::None),
    LINEAR => (TexelFilter::Linear, MipFilter::None),
    NEAREST_MIPMAP_NEAREST => (TexelFilter::Nearest, MipFilter::Nearest),
    LINEAR_MIPMAP_NEAREST => (TexelFilter::Linear, MipFilter::Nearest),
    NEAREST_MIPMAP_LINEAR => (TexelFilter::Nearest, MipFilter::Linear),
    LINEAR_MIPMAP_LINEAR => (TexelFilter::Linear, MipFilter::Linear),
});

declare_gl_enum!(CompareMode, "a comparison mode" { NONE => None, COMPARE_R_TO_TEXTURE => RToTexture });

const PARAMETER: &str = "a parameter of a texture or a sampler";

#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub(crate) state: SamplerState,
    /// The chip's is its whole part.
    anisotropy: f32,
    compare_mode: CompareMode,
    compare: Compare,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            state: SamplerState::default(),
            anisotropy: 1.0,
            compare_mode: CompareMode::None,
            compare: Compare::LessOrEqual,
        }
    }
}

impl Sampling {
    pub(crate) fn is_mipmapped(&self) -> bool {
        self.state.mip != MipFilter::None
    }

    /// What a depth is compared by, if it is.
    pub(crate) fn comparison(&self) -> Option<Compare> {
        (self.compare_mode == CompareMode::RToTexture).then_some(self.compare)
    }

    pub(crate) fn set(&mut self, name: u32, value: Parameters) -> Result {
        let state = &mut self.state;
        match name {
            gl::TEXTURE_WRAP_S => state.wrap[0] = value.name()?,
            gl::TEXTURE_WRAP_T => state.wrap[1] = value.name()?,
            gl::TEXTURE_WRAP_R => state.wrap[2] = value.name()?,
            gl::TEXTURE_MIN_FILTER => (state.min, state.mip) = value.name::<MinFilter>()?,
            gl::TEXTURE_MAG_FILTER => state.mag = value.name()?,
            gl::TEXTURE_BORDER_COLOR => state.border_color = saturate_color(value.color()?),
            gl::TEXTURE_MIN_LOD => state.lod_range[0] = value.float(),
            gl::TEXTURE_MAX_LOD => state.lod_range[1] = value.float(),
            gl::TEXTURE_LOD_BIAS => state.lod_bias = value.float(),
            gl::TEXTURE_COMPARE_MODE => self.compare_mode = value.name()?,
            gl::TEXTURE_COMPARE_FUNC => self.compare = value.name()?,
            gl::TEXTURE_MAX_ANISOTROPY => {
                require!(value.float() >= 1.0, InvalidValue, "the anisotropy must be at least 1");
                self.anisotropy = value.float().min(limits::ANISOTROPY);
                state.anisotropy = self.anisotropy as u32;
            }
            _ => return Err(Error::is_not(name, PARAMETER)),
        }
        Ok(())
    }

    pub(crate) fn get(&self, name: u32) -> Result<Value> {
        let state = &self.state;
        Ok(match name {
            gl::TEXTURE_WRAP_S => Value::name(state.wrap[0]),
            gl::TEXTURE_WRAP_T => Value::name(state.wrap[1]),
            gl::TEXTURE_WRAP_R => Value::name(state.wrap[2]),
            gl::TEXTURE_MIN_FILTER => Value::name((state.min, state.mip)),
            gl::TEXTURE_MAG_FILTER => Value::name(state.mag),
            gl::TEXTURE_BORDER_COLOR => Value::color(state.border_color),
            gl::TEXTURE_MIN_LOD => state.lod_range[0].into(),
            gl::TEXTURE_MAX_LOD => state.lod_range[1].into(),
            gl::TEXTURE_LOD_BIAS => state.lod_bias.into(),
            gl::TEXTURE_COMPARE_MODE => Value::name(self.compare_mode),
            gl::TEXTURE_COMPARE_FUNC => Value::name(self.compare),
            gl::TEXTURE_MAX_ANISOTROPY => self.anisotropy.into(),
            _ => return Err(Error::is_not(name, PARAMETER)),
        })
    }
}
