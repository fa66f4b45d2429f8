//! Lights, materials and shading (section 2.14).

use edgewalk::registers::{ColorMaterial, ShadeModel};

use crate::context::Context;
use crate::gl;
use crate::values::enums::{Faces, GlEnum, LightName, Winding};
use crate::values::error::{Error, Result, require};
use crate::values::parameters::Parameters;
use crate::values::value::Value;

fn exponent(value: Parameters) -> Result<f32> {
    require!(
        (0.0..=128.0).contains(&value.float()),
        InvalidValue,
        "an exponent must be from 0 to 128"
    );
    Ok(value.float())
}

impl Context {
    pub(crate) fn light(&mut self, light: LightName, name: u32, value: Parameters) -> Result {
        let model_view = self.matrices.model_view.top;
        let light = &mut self.state.lighting.lights[light.index()];
        let number = value.float();
        match name {
            gl::AMBIENT => light.ambient = value.color()?,
            gl::DIFFUSE => light.diffuse = value.color()?,
            gl::SPECULAR => light.specular = value.color()?,
            gl::POSITION => light.position = model_view * value.vector()?,
            gl::SPOT_DIRECTION => {
                light.spot_direction = (model_view * value.vector()?.with_w(0.0)).truncate()
            }
            gl::SPOT_EXPONENT => light.spot_exponent = exponent(value)?,
            gl::SPOT_CUTOFF => {
                require!(
                    (0.0..=90.0).contains(&number) || number == 180.0,
                    InvalidValue,
                    "a cutoff must be from 0 to 90, or 180"
                );
                light.spot_cutoff = number;
            }
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                require!(number >= 0.0, InvalidValue, "an attenuation must not be negative");
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize] = number;
            }
            _ => return Err(Error::is_not(name, "a light's parameter")),
        }
        Ok(())
    }

    pub(crate) fn get_light(&mut self, light: LightName, name: u32) -> Result<Value> {
        let light = &self.state.lighting.lights[light.index()];
        Ok(match name {
            gl::AMBIENT => Value::color(light.ambient),
            gl::DIFFUSE => Value::color(light.diffuse),
            gl::SPECULAR => Value::color(light.specular),
            gl::POSITION => light.position.into(),
            gl::SPOT_DIRECTION => light.spot_direction.into(),
            gl::SPOT_EXPONENT => light.spot_exponent.into(),
            gl::SPOT_CUTOFF => light.spot_cutoff.into(),
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize].into()
            }
            _ => return Err(Error::is_not(name, "a light's parameter")),
        })
    }

    pub(crate) fn light_model(&mut self, name: u32, value: Parameters) -> Result {
        let lighting = &mut self.state.lighting;
        match name {
            gl::LIGHT_MODEL_AMBIENT => lighting.ambient = value.color()?,
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.has_local_viewer = value.flag(),
            gl::LIGHT_MODEL_TWO_SIDE => lighting.is_two_sided = value.flag(),
            gl::LIGHT_MODEL_COLOR_CONTROL => lighting.color_control = value.name()?,
            _ => return Err(Error::is_not(name, "a parameter of the light model")),
        }
        Ok(())
    }

    pub(crate) fn material(&mut self, faces: Faces, name: u32, value: Parameters) -> Result {
        if !self.assembler.is_in_block() {
            self.leave_primitives()?;
        }
        let before = self.state.lighting.materials;
        let mut materials = before;
        for material in &mut materials[faces.sides()] {
            match (name, ColorMaterial::from_gl(name)) {
                (_, Some(color)) => material.set_color(color, value.color()?),
                (gl::SHININESS, _) => material.shininess = exponent(value)?,
                (gl::COLOR_INDEXES, _) => material.color_indexes = value.vector()?.truncate(),
                _ => return Err(Error::is_not(name, "a material's parameter")),
            }
        }
        self.assembler.change_materials(before, materials);
        self.state.lighting.materials = materials;
        Ok(())
    }

    pub(crate) fn get_material(&mut self, face: Faces, name: u32) -> Result<Value> {
        require!(face != Faces::FrontAndBack, InvalidEnum, "a query must name one face");
        let material = &self.state.lighting.materials[face.sides().start];
        Ok(match name {
            gl::AMBIENT => Value::color(material.ambient),
            gl::DIFFUSE => Value::color(material.diffuse),
            gl::SPECULAR => Value::color(material.specular),
            gl::EMISSION => Value::color(material.emission),
            gl::SHININESS => material.shininess.into(),
            gl::COLOR_INDEXES => material.color_indexes.into(),
            _ => return Err(Error::is_not(name, "a material's parameter")),
        })
    }

    pub(crate) fn color_material(&mut self, faces: Faces, colors: ColorMaterial) {
        (self.state.lighting.color_material_faces, self.state.lighting.color_material) =
            (faces, colors);
    }

    pub(crate) fn shade_model(&mut self, model: ShadeModel) {
        self.state.lighting.shade_model = model;
    }

    pub(crate) fn front_face(&mut self, winding: Winding) {
        self.state.polygon.front = winding;
    }
}
