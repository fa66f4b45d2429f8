//! The argument of a command such as `glLightfv`, whichever of its variants was called.

use edgewalk::glam::Vec4;

use super::enums::{GlEnum, parse};
use super::error::{Result, require};
use super::scalar::{Scalar, normalized, vector};
use crate::ffi::pointer::In;
use crate::gl;

/// The commands that may take several numbers.
#[derive(Clone, Copy)]
pub(crate) enum Family {
    Fog,
    Light,
    LightModel,
    Material,
    PointParameter,
    SamplerParameter,
    SamplerParameterI,
    TexEnv,
    TexGen,
    TexParameter,
}

impl Family {
    /// How many numbers a parameter has. No more may be read, even if the name is another family's.
    fn count(self, name: u32) -> usize {
        match (self, name) {
            (Self::Light | Self::Material, gl::AMBIENT | gl::DIFFUSE | gl::SPECULAR)
            | (Self::Light, gl::POSITION)
            | (Self::Material, gl::EMISSION | gl::AMBIENT_AND_DIFFUSE)
            | (Self::LightModel, gl::LIGHT_MODEL_AMBIENT)
            | (Self::Fog, gl::FOG_COLOR)
            | (Self::TexEnv, gl::TEXTURE_ENV_COLOR)
            | (Self::TexGen, gl::OBJECT_PLANE | gl::EYE_PLANE)
            | (Self::TexParameter, gl::TEXTURE_SWIZZLE_RGBA)
            | (
                Self::TexParameter | Self::SamplerParameter | Self::SamplerParameterI,
                gl::TEXTURE_BORDER_COLOR,
            ) => 4,
            (Self::Light, gl::SPOT_DIRECTION)
            | (Self::Material, gl::COLOR_INDEXES)
            | (Self::PointParameter, gl::POINT_DISTANCE_ATTENUATION) => 3,
            _ => 1,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Parameters {
    numbers: [f64; 4],
    is_integer: bool,
    is_scalar: bool,
}

impl Parameters {
    pub(crate) fn of<T: Scalar>(number: T) -> Self {
        Self { numbers: [number.into(), 0.0, 0.0, 0.0], is_integer: T::IS_INTEGER, is_scalar: true }
    }

    pub(crate) fn read<T: Scalar>(family: Family, name: u32, pointer: In<T>) -> Self {
        let mut numbers = [0.0; 4];
        numbers
            .iter_mut()
            .zip(pointer.values(family.count(name)))
            .for_each(|(to, from)| *to = from.into());
        Self { numbers, is_integer: T::IS_INTEGER, is_scalar: false }
    }

    /// The same numbers, with no scaling where they are a colour.
    pub(crate) fn unscaled(self) -> Self {
        Self { is_integer: false, ..self }
    }

    pub(crate) fn float(self) -> f32 {
        self.numbers[0] as f32
    }

    pub(crate) fn integer(self) -> i32 {
        i32::from_number(self.numbers[0])
    }

    pub(crate) fn flag(self) -> bool {
        self.numbers[0] != 0.0
    }

    pub(crate) fn name<T: GlEnum>(self) -> Result<T> {
        parse(self.integer() as u32)
    }

    pub(crate) fn vector(self) -> Result<Vec4> {
        require!(
            !self.is_scalar,
            InvalidEnum,
            "this parameter is a vector, and needs the command that ends in v"
        );
        Ok(vector(self.numbers))
    }

    pub(crate) fn color(self) -> Result<Vec4> {
        let floats = self.vector()?;
        Ok(if self.is_integer {
            normalized(self.numbers.map(|number| number as i32))
        } else {
            floats
        })
    }
}
