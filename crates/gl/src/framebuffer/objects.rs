//! Naming and binding framebuffer objects and renderbuffers (`ARB_framebuffer_object`).

use edgewalk::Msaa;

use crate::context::Context;
use crate::ffi::pointer::{In, Out};
use crate::images::format::{Component, Format};
use crate::images::surface::Surface;
use crate::names::{Handle, unbind};
use crate::objects::framebuffer::{Framebuffer, Purpose, Renderbuffer};
use crate::values::enums::{GlEnum, declare_gl_enum};
use crate::values::error::{Error, Result, error, not_negative, require};
use crate::values::value::Value;
use crate::window::config::sample_count;
use crate::{gl, limits};

declare_gl_enum!(FramebufferTarget, "a framebuffer target" { FRAMEBUFFER => Both, DRAW_FRAMEBUFFER => Draw, READ_FRAMEBUFFER => Read });

impl FramebufferTarget {
    /// The binding that a command other than `glBindFramebuffer` means.
    pub(super) fn purpose(self) -> Purpose {
        if self == Self::Read { Purpose::Read } else { Purpose::Draw }
    }
}

declare_gl_enum!(RenderbufferTarget, "a renderbuffer target" { RENDERBUFFER => Renderbuffer });

impl Context {
    pub(crate) fn gen_framebuffers(&mut self, count: i32, names: Out<u32>) -> Result {
        self.shared.framebuffers.generate(count, names)
    }

    pub(crate) fn is_framebuffer(&mut self, name: u32) -> bool {
        self.shared.framebuffers.get(name).is_some()
    }

    pub(crate) fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) {
        let framebuffer = self.shared.framebuffers.bind(name, Framebuffer::default);
        if target == FramebufferTarget::Both {
            self.framebuffers[Purpose::Read as usize] = framebuffer.clone();
        }
        self.framebuffers[target.purpose() as usize] = framebuffer;
    }

    pub(crate) fn delete_framebuffers(&mut self, count: i32, names: In<u32>) -> Result {
        for framebuffer in names
            .values(not_negative(count)?)
            .filter_map(|name| self.shared.framebuffers.remove(name))
        {
            self.framebuffers.iter_mut().for_each(|binding| unbind(binding, &framebuffer));
        }
        Ok(())
    }

    pub(crate) fn check_framebuffer_status(&mut self, target: FramebufferTarget) -> u32 {
        self.status(target.purpose()).map_or_else(GlEnum::to_gl, |_| gl::FRAMEBUFFER_COMPLETE)
    }

    pub(crate) fn gen_renderbuffers(&mut self, count: i32, names: Out<u32>) -> Result {
        self.shared.renderbuffers.generate(count, names)
    }

    pub(crate) fn is_renderbuffer(&mut self, name: u32) -> bool {
        self.shared.renderbuffers.get(name).is_some()
    }

    pub(crate) fn bind_renderbuffer(&mut self, _: RenderbufferTarget, name: u32) {
        self.renderbuffer = self.shared.renderbuffers.bind(name, Renderbuffer::default);
    }

    pub(crate) fn delete_renderbuffers(&mut self, count: i32, names: In<u32>) -> Result {
        for name in names.values(not_negative(count)?) {
            let Some(renderbuffer) = self.shared.renderbuffers.remove(name) else { continue };
            unbind(&mut self.renderbuffer, &renderbuffer);
            self.detach(&renderbuffer);
        }
        Ok(())
    }

    fn bound_renderbuffer(&self) -> Result<&Handle<Renderbuffer>> {
        self.renderbuffer.as_ref().ok_or(error!(InvalidOperation, "no renderbuffer is bound"))
    }

    pub(crate) fn renderbuffer_storage(
        &mut self,
        target: RenderbufferTarget,
        format: u32,
        width: i32,
        height: i32,
    ) -> Result {
        self.renderbuffer_storage_multisample(target, 0, format, width, height)
    }

    pub(crate) fn renderbuffer_storage_multisample(
        &mut self,
        _: RenderbufferTarget,
        samples: i32,
        format: u32,
        width: i32,
        height: i32,
    ) -> Result {
        let format = Format::from_symbol(format)
            .filter(|found| found.name == format)
            .ok_or(Error::is_not(format, "an internal format"))?;
        let size: [u32; 2] = [not_negative(width)?, not_negative(height)?];
        require!(
            size[0].max(size[1]) <= limits::SIDE,
            InvalidValue,
            "a side is past GL_MAX_RENDERBUFFER_SIZE"
        );
        let msaa = match not_negative(samples)? {
            0 => Msaa::Off,
            1..=2 => Msaa::X2,
            3..=4 => Msaa::X4,
            5..=limits::SAMPLES => Msaa::X8,
            _ => return Err(error!(InvalidValue, "the samples are past GL_MAX_SAMPLES")),
        };
        let mut renderbuffer = self.bound_renderbuffer()?.lock();
        // The old memory goes first, so that both are never held at once.
        renderbuffer.0 = None;
        renderbuffer.0 = Some(Surface::new(format, size, msaa)?);
        Ok(())
    }

    pub(crate) fn get_renderbuffer_parameter(
        &mut self,
        _: RenderbufferTarget,
        name: u32,
    ) -> Result<Value> {
        let renderbuffer = self.bound_renderbuffer()?.lock();
        let surface = renderbuffer.0.as_ref();
        let bits = |component| surface.map_or(0, |surface| surface.format.bits(component)).into();
        Ok(match name {
            gl::RENDERBUFFER_WIDTH => surface.map_or(0, |surface| surface.size[0]).into(),
            gl::RENDERBUFFER_HEIGHT => surface.map_or(0, |surface| surface.size[1]).into(),
            gl::RENDERBUFFER_INTERNAL_FORMAT => {
                surface.map_or(gl::RGBA, |surface| surface.format.name).into()
            }
            gl::RENDERBUFFER_SAMPLES => {
                surface.map_or(0, |surface| sample_count(surface.msaa)).into()
            }
            gl::RENDERBUFFER_RED_SIZE..=gl::RENDERBUFFER_BLUE_SIZE => {
                bits(Component::Rgb(name - gl::RENDERBUFFER_RED_SIZE))
            }
            gl::RENDERBUFFER_ALPHA_SIZE => bits(Component::Alpha),
            gl::RENDERBUFFER_DEPTH_SIZE => bits(Component::Depth),
            gl::RENDERBUFFER_STENCIL_SIZE => bits(Component::Stencil),
            _ => return Err(Error::is_not(name, "a renderbuffer's parameter")),
        })
    }
}
