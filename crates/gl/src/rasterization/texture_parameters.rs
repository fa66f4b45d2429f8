//! A texture's parameters, and those of its levels (sections 3.8.4 and 6.1.3).

use edgewalk::registers::AddressMode;

use super::texture_images::ImageName;
use crate::context::Context;
use crate::gl;
use crate::images::format::{Component, Format};
use crate::objects::texture::Texture;
use crate::objects::texture_shape::{ImageShape, TextureTarget};
use crate::values::enums::parse;
use crate::values::error::{Error, Result, error, not_negative, require};
use crate::values::parameters::Parameters;
use crate::values::scalar::saturate;
use crate::values::value::Value;

impl Context {
    pub(crate) fn tex_parameter(
        &mut self,
        target: TextureTarget,
        name: u32,
        value: Parameters,
    ) -> Result {
        let handle = self.bound_texture(target);
        let mut texture = handle.lock();
        let mut parameters = texture.parameters;
        match name {
            gl::TEXTURE_BASE_LEVEL => parameters.base_level = not_negative(value.integer())?,
            gl::TEXTURE_MAX_LEVEL => parameters.max_level = not_negative(value.integer())?,
            gl::TEXTURE_PRIORITY => parameters.priority = saturate(value.float()),
            gl::GENERATE_MIPMAP => parameters.generates_mipmaps = value.flag(),
            gl::DEPTH_TEXTURE_MODE => parameters.depth_mode = value.name()?,
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                parameters.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize] = value.name()?
            }
            gl::TEXTURE_SWIZZLE_RGBA => {
                for (channel, name) in parameters.swizzle.iter_mut().zip(value.vector()?.to_array())
                {
                    *channel = parse(name as u32)?;
                }
            }
            _ => parameters.sampling.set(name, value)?,
        }
        if target == TextureTarget::Rectangle {
            let repeats = parameters
                .sampling
                .state
                .wrap
                .iter()
                .any(|mode| matches!(mode, AddressMode::Repeat | AddressMode::MirroredRepeat));
            require!(
                !repeats && !parameters.sampling.is_mipmapped(),
                InvalidEnum,
                "a rectangle texture neither repeats nor has mipmaps"
            );
            require!(
                parameters.base_level == 0,
                InvalidValue,
                "a rectangle texture has only level 0"
            );
        }
        texture.parameters = parameters;
        Ok(())
    }

    pub(crate) fn get_tex_parameter(&mut self, target: TextureTarget, name: u32) -> Result<Value> {
        let handle = self.bound_texture(target);
        let Texture { parameters, immutable_levels, .. } = *handle.lock();
        Ok(match name {
            gl::TEXTURE_BASE_LEVEL => parameters.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => parameters.max_level.into(),
            gl::TEXTURE_PRIORITY => Value::normalized([parameters.priority]),
            gl::TEXTURE_RESIDENT => true.into(),
            gl::GENERATE_MIPMAP => parameters.generates_mipmaps.into(),
            gl::DEPTH_TEXTURE_MODE => Value::name(parameters.depth_mode),
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                Value::name(parameters.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize])
            }
            gl::TEXTURE_SWIZZLE_RGBA => Value::names(parameters.swizzle),
            gl::TEXTURE_IMMUTABLE_FORMAT => immutable_levels.is_some().into(),
            _ => parameters.sampling.get(name)?,
        })
    }

    pub(crate) fn get_tex_level_parameter(
        &mut self,
        target: u32,
        level: i32,
        name: u32,
    ) -> Result<Value> {
        let ImageName { target, level } = ImageName::new(target, level, |_| true)?;
        let shape: Option<ImageShape> = if target.is_proxy {
            self.proxies[target.target as usize].image(level, 0).map(|image| image.shape)
        } else {
            self.bound_texture(target.target)
                .lock()
                .image(level, target.face)
                .map(|image| image.shape)
        };
        let size = shape.map_or([0; 3], |shape| shape.size);
        let format: Option<Format> = shape.map(|shape| shape.format);
        let bits = |component| format.map_or(0, |format| format.bits(component)).into();
        Ok(match name {
            gl::TEXTURE_WIDTH => size[0].into(),
            gl::TEXTURE_HEIGHT => size[1].into(),
            gl::TEXTURE_DEPTH => size[2].into(),
            gl::TEXTURE_BORDER => shape.map_or(0, |shape| shape.border[0]).into(),
            gl::TEXTURE_INTERNAL_FORMAT => {
                format.map_or(u32::from(!target.is_proxy), |format| format.name).into()
            }
            gl::TEXTURE_RED_SIZE..=gl::TEXTURE_BLUE_SIZE => {
                bits(Component::Rgb(name - gl::TEXTURE_RED_SIZE))
            }
            gl::TEXTURE_ALPHA_SIZE => bits(Component::Alpha),
            gl::TEXTURE_LUMINANCE_SIZE => bits(Component::Luminance),
            gl::TEXTURE_INTENSITY_SIZE => bits(Component::Intensity),
            gl::TEXTURE_DEPTH_SIZE => bits(Component::Depth),
            gl::TEXTURE_STENCIL_SIZE => bits(Component::Stencil),
            gl::TEXTURE_COMPRESSED => false.into(),
            gl::TEXTURE_COMPRESSED_IMAGE_SIZE => {
                return Err(error!(InvalidOperation, "the image is not compressed"));
            }
            _ => return Err(Error::is_not(name, "a parameter of a texture's level")),
        })
    }
}
