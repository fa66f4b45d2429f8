//! The texture environment (section 3.8.13).

use edgewalk::registers::{CombineFunction, Operand};

use crate::context::Context;
use crate::gl;
use crate::state::texturing::EnvironmentTarget;
use crate::values::error::{Error, Result, require};
use crate::values::parameters::Parameters;
use crate::values::scalar::saturate_color;
use crate::values::value::Value;

const RGB: usize = 0;
const ALPHA: usize = 1;

/// The first index is [`RGB`] or [`ALPHA`], and the second an argument's.
enum Parameter {
    LodBias,
    CoordReplace,
    Function,
    Color,
    Combine(usize),
    Scale(usize),
    Source(usize, usize),
    Operand(usize, usize),
}

impl Parameter {
    fn new(target: EnvironmentTarget, name: u32) -> Result<Self> {
        let from = |first: u32| (name - first) as usize;
        let parameter = match name {
            gl::TEXTURE_LOD_BIAS => Some(Self::LodBias),
            gl::COORD_REPLACE => Some(Self::CoordReplace),
            gl::TEXTURE_ENV_MODE => Some(Self::Function),
            gl::TEXTURE_ENV_COLOR => Some(Self::Color),
            gl::COMBINE_RGB => Some(Self::Combine(RGB)),
            gl::COMBINE_ALPHA => Some(Self::Combine(ALPHA)),
            gl::RGB_SCALE => Some(Self::Scale(RGB)),
            gl::ALPHA_SCALE => Some(Self::Scale(ALPHA)),
            gl::SRC0_RGB..=gl::SRC2_RGB => Some(Self::Source(RGB, from(gl::SRC0_RGB))),
            gl::SRC0_ALPHA..=gl::SRC2_ALPHA => Some(Self::Source(ALPHA, from(gl::SRC0_ALPHA))),
            gl::OPERAND0_RGB..=gl::OPERAND2_RGB => Some(Self::Operand(RGB, from(gl::OPERAND0_RGB))),
            gl::OPERAND0_ALPHA..=gl::OPERAND2_ALPHA => {
                Some(Self::Operand(ALPHA, from(gl::OPERAND0_ALPHA)))
            }
            _ => None,
        };
        let suits = target
            == match name {
                gl::TEXTURE_LOD_BIAS => EnvironmentTarget::FilterControl,
                gl::COORD_REPLACE => EnvironmentTarget::PointSprite,
                _ => EnvironmentTarget::Environment,
            };
        parameter
            .filter(|_| suits)
            .ok_or(Error::is_not(name, "a parameter of this texture environment"))
    }
}

impl Context {
    pub(crate) fn tex_env(
        &mut self,
        target: EnvironmentTarget,
        name: u32,
        value: Parameters,
    ) -> Result {
        let unit = self.state.texturing.unit_mut();
        match Parameter::new(target, name)? {
            Parameter::LodBias => unit.lod_bias = value.float(),
            Parameter::CoordReplace => unit.coord_replace = value.flag(),
            Parameter::Function => unit.function = value.name()?,
            Parameter::Color => unit.color = saturate_color(value.color()?),
            Parameter::Combine(part) => {
                let function: CombineFunction = value.name()?;
                require!(
                    part == RGB || !function.is_dot3(),
                    InvalidEnum,
                    "alpha has no dot product of its own"
                );
                unit.combine[part].function = function;
            }
            Parameter::Scale(part) => {
                require!(
                    [1.0, 2.0, 4.0].contains(&value.float()),
                    InvalidValue,
                    "a combiner's scale must be 1, 2 or 4"
                );
                unit.combine[part].scale = value.float();
            }
            Parameter::Source(part, argument) => {
                unit.combine[part].sources[argument] = value.name()?
            }
            Parameter::Operand(part, argument) => {
                let operand = value.name()?;
                require!(
                    part == RGB || matches!(operand, Operand::Alpha | Operand::OneMinusAlpha),
                    InvalidEnum,
                    "alpha's operands must be alphas"
                );
                unit.combine[part].operands[argument] = operand;
            }
        }
        Ok(())
    }

    pub(crate) fn get_tex_env(&mut self, target: EnvironmentTarget, name: u32) -> Result<Value> {
        let unit = self.state.texturing.unit();
        Ok(match Parameter::new(target, name)? {
            Parameter::LodBias => unit.lod_bias.into(),
            Parameter::CoordReplace => unit.coord_replace.into(),
            Parameter::Function => Value::name(unit.function),
            Parameter::Color => Value::color(unit.color),
            Parameter::Combine(part) => Value::name(unit.combine[part].function),
            Parameter::Scale(part) => unit.combine[part].scale.into(),
            Parameter::Source(part, argument) => Value::name(unit.combine[part].sources[argument]),
            Parameter::Operand(part, argument) => {
                Value::name(unit.combine[part].operands[argument])
            }
        })
    }
}
