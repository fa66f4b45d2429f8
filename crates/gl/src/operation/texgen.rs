//! Generating texture coordinates (section 2.11.4).

use crate::context::Context;
use crate::gl;
use crate::state::texturing::TexGenMode;
use crate::values::enums::{Coordinate, Unit};
use crate::values::error::{Error, Result, require};
use crate::values::parameters::Parameters;
use crate::values::value::Value;

const PARAMETER: &str = "a texgen parameter";

impl Context {
    pub(crate) fn active_texture(&mut self, unit: Unit) {
        self.state.texturing.active = unit;
    }

    pub(crate) fn tex_gen(
        &mut self,
        coordinate: Coordinate,
        name: u32,
        value: Parameters,
    ) -> Result {
        let mut texgen = self.state.texturing.unit().texgens[coordinate.index()];
        match name {
            gl::TEXTURE_GEN_MODE => {
                texgen.mode = value.name()?;
                let coordinates = match texgen.mode {
                    TexGenMode::SphereMap => 2,
                    TexGenMode::Reflection | TexGenMode::Normal => 3,
                    TexGenMode::ObjectLinear | TexGenMode::EyeLinear => 4,
                };
                require!(
                    coordinate.index() < coordinates,
                    InvalidEnum,
                    "this mode does not make that coordinate"
                );
            }
            gl::OBJECT_PLANE => texgen.object_plane = value.vector()?,
            gl::EYE_PLANE => {
                texgen.eye_plane = self.plane_in_eye_space(value.vector()?.as_dvec4()).as_vec4()
            }
            _ => return Err(Error::is_not(name, PARAMETER)),
        }
        self.state.texturing.unit_mut().texgens[coordinate.index()] = texgen;
        Ok(())
    }

    pub(crate) fn get_tex_gen(&mut self, coordinate: Coordinate, name: u32) -> Result<Value> {
        let texgen = self.state.texturing.unit().texgens[coordinate.index()];
        match name {
            gl::TEXTURE_GEN_MODE => Ok(Value::name(texgen.mode)),
            gl::OBJECT_PLANE => Ok(texgen.object_plane.into()),
            gl::EYE_PLANE => Ok(texgen.eye_plane.into()),
            _ => Err(Error::is_not(name, PARAMETER)),
        }
    }
}
