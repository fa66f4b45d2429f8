//! Attaching images to a framebuffer object, and asking what is attached (`ARB_framebuffer_object`).

use std::sync::Arc;

use edgewalk::{ColorSpace, DepthFormat};

use super::objects::{FramebufferTarget, RenderbufferTarget};
use crate::context::Context;
use crate::images::format::Component;
use crate::images::surface::Surface;
use crate::names::Handle;
use crate::objects::framebuffer::{Attachment, BufferName, Framebuffer, Purpose, WindowBuffer};
use crate::objects::texture_shape::{ImageTarget, TextureTarget};
use crate::values::enums::{ColorAttachment, GlEnum};
use crate::values::error::{Error, Result, error, require};
use crate::values::value::Value;
use crate::{gl, limits};

/// Where an image is attached.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Point {
    Color(ColorAttachment),
    Depth,
    Stencil,
    DepthStencil,
}

impl Point {
    fn parse(value: u32) -> Result<Self> {
        const NAMED_COLORS: u32 = 16;
        match (value, ColorAttachment::from_gl(value)) {
            (_, Some(color)) => Ok(Self::Color(color)),
            (gl::DEPTH_ATTACHMENT, _) => Ok(Self::Depth),
            (gl::STENCIL_ATTACHMENT, _) => Ok(Self::Stencil),
            (gl::DEPTH_STENCIL_ATTACHMENT, _) => Ok(Self::DepthStencil),
            _ if value.wrapping_sub(gl::COLOR_ATTACHMENT0) < NAMED_COLORS => {
                Err(error!(InvalidOperation, "the attachment is past GL_MAX_COLOR_ATTACHMENTS"))
            }
            _ => Err(Error::is_not(value, "an attachment")),
        }
    }

    fn of(self, framebuffer: &Framebuffer) -> Result<Option<Attachment>> {
        let identity = |attachment: &Option<Attachment>| {
            attachment.as_ref().map(|attached| (std::mem::discriminant(attached), attached.name()))
        };
        let is_one = identity(&framebuffer.depth) == identity(&framebuffer.stencil);
        require!(
            self != Self::DepthStencil || is_one,
            InvalidOperation,
            "depth and stencil have different attachments"
        );
        Ok(match self {
            Self::Color(color) => &framebuffer.colors[color.index()],
            Self::Depth | Self::DepthStencil => &framebuffer.depth,
            Self::Stencil => &framebuffer.stencil,
        }
        .clone())
    }
}

impl Context {
    fn attach(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        attachment: Result<Option<Attachment>>,
    ) -> Result {
        let framebuffer = self.framebuffers[target.purpose() as usize].as_ref();
        let mut framebuffer = framebuffer
            .ok_or(error!(InvalidOperation, "the default framebuffer takes no attachments"))?
            .lock();
        match (Point::parse(point)?, attachment?) {
            (Point::Color(color), attachment) => framebuffer.colors[color.index()] = attachment,
            (Point::Depth, attachment) => framebuffer.depth = attachment,
            (Point::Stencil, attachment) => framebuffer.stencil = attachment,
            (Point::DepthStencil, attachment) => {
                (framebuffer.depth, framebuffer.stencil) = (attachment.clone(), attachment)
            }
        }
        Ok(())
    }

    /// A deleted texture or renderbuffer leaves the framebuffers that are bound.
    pub(crate) fn detach<T>(&mut self, object: &Handle<T>) {
        for framebuffer in self.framebuffers.iter().flatten() {
            for attachment in framebuffer.lock().attachments_mut() {
                attachment.take_if(|attached| attached.belongs_to(object));
            }
        }
    }

    pub(crate) fn framebuffer_renderbuffer(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        _: RenderbufferTarget,
        name: u32,
    ) -> Result {
        let renderbuffer = (name != 0).then(|| {
            self.shared
                .renderbuffers
                .get(name)
                .ok_or(error!(InvalidOperation, "there is no such renderbuffer"))
        });
        self.attach(
            target,
            point,
            renderbuffer.transpose().map(|found| found.map(Attachment::Renderbuffer)),
        )
    }

    /// `axes` is what the command expects of `image`.
    fn texture_attachment(
        &self,
        axes: usize,
        image: u32,
        name: u32,
        level: i32,
        layer: i32,
    ) -> Result<Option<Attachment>> {
        if name == 0 {
            return Ok(None);
        }
        let texture = self
            .shared
            .textures
            .get(name)
            .ok_or(error!(InvalidOperation, "there is no such texture"))?;
        let ImageTarget { target, face, is_proxy } =
            ImageTarget::from_gl(image).ok_or(Error::is_not(image, "a texture's image"))?;
        let suits = !is_proxy && target.axes() == axes && texture.lock().target == target;
        require!(suits, InvalidOperation, "the target must be the texture's, and suit the command");
        let level = target.level(level)?;
        require!(
            (0..limits::VOLUME_SIDE as i32).contains(&layer),
            InvalidValue,
            "a volume has no such slice"
        );
        texture.lock().move_to_planes()?;
        Ok(Some(Attachment::Texture { texture, level, face, layer: layer as u32 }))
    }

    pub(crate) fn framebuffer_texture_1d(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        image: u32,
        name: u32,
        level: i32,
    ) -> Result {
        self.attach(target, point, self.texture_attachment(1, image, name, level, 0))
    }

    pub(crate) fn framebuffer_texture_2d(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        image: u32,
        name: u32,
        level: i32,
    ) -> Result {
        self.attach(target, point, self.texture_attachment(2, image, name, level, 0))
    }

    pub(crate) fn framebuffer_texture_3d(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        image: u32,
        name: u32,
        level: i32,
        layer: i32,
    ) -> Result {
        self.attach(target, point, self.texture_attachment(3, image, name, level, layer))
    }

    pub(crate) fn framebuffer_texture_layer(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        name: u32,
        level: i32,
        layer: i32,
    ) -> Result {
        self.framebuffer_texture_3d(target, point, gl::TEXTURE_3D, name, level, layer)
    }

    /// The default framebuffer's buffer of this name, if it has that.
    fn window_surface(&self, purpose: Purpose, name: u32) -> Result<Option<Arc<Surface>>> {
        let buffer = WindowBuffer::from_gl(name).filter(|buffer| buffer.is_single());
        let target = self
            .drawable(purpose)
            .map(|drawable| drawable.target(buffer.map(BufferName::Window).as_slice()));
        match name {
            gl::DEPTH => Ok(target.and_then(|target| target.depth)),
            gl::STENCIL => Ok(target.and_then(|target| target.stencil)),
            _ if buffer.is_some() => Ok(target.and_then(|target| target.colors.first().cloned())),
            _ => Err(Error::is_not(name, "a buffer of the default framebuffer")),
        }
    }

    pub(crate) fn get_framebuffer_attachment_parameter(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        name: u32,
    ) -> Result<Value> {
        let (attachment, surface) = match &self.framebuffers[target.purpose() as usize] {
            Some(framebuffer) => {
                let attachment = Point::parse(point)?.of(&framebuffer.lock())?;
                (attachment.clone(), attachment.and_then(|attached| attached.surface()))
            }
            None => (None, self.window_surface(target.purpose(), point)?),
        };
        let kind = match (&attachment, &surface) {
            (Some(Attachment::Texture { .. }), _) => gl::TEXTURE,
            (Some(Attachment::Renderbuffer(_)), _) => gl::RENDERBUFFER,
            (None, Some(_)) => gl::FRAMEBUFFER_DEFAULT,
            (None, None) => gl::NONE,
        };
        let format = surface.map(|surface| surface.format);
        let bits = |component| format.map_or(0, |format| format.bits(component));
        let is_stencil = matches!(point, gl::STENCIL_ATTACHMENT | gl::STENCIL);
        Ok(Value::from(match (name, &attachment) {
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => kind,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, _) if kind != gl::FRAMEBUFFER_DEFAULT => {
                attachment.as_ref().map_or(0, Attachment::name)
            }
            _ if kind == gl::NONE => {
                return Err(error!(InvalidOperation, "nothing is attached there"));
            }
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Some(Attachment::Texture { level, .. })) => {
                *level
            }
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Some(Attachment::Texture { layer, .. })) => {
                *layer
            }
            (
                gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE,
                Some(Attachment::Texture { texture, face, .. }),
            ) => {
                if texture.lock().target == TextureTarget::Cube {
                    gl::TEXTURE_CUBE_MAP_POSITIVE_X + *face as u32
                } else {
                    0
                }
            }
            (gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE..=gl::FRAMEBUFFER_ATTACHMENT_BLUE_SIZE, _) => {
                bits(Component::Rgb(name - gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE))
            }
            (gl::FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE, _) => bits(Component::Alpha),
            (gl::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE, _) => bits(Component::Depth),
            (gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, _) => bits(Component::Stencil),
            (gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) if is_stencil => gl::INDEX,
            (gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _)
                if format.is_some_and(|format| format.depth == DepthFormat::Float32) =>
            {
                gl::FLOAT
            }
            (gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) => gl::UNSIGNED_NORMALIZED,
            (gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, _)
                if format.is_some_and(|format| format.space == ColorSpace::Linear) =>
            {
                gl::SRGB
            }
            (gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, _) => gl::LINEAR,
            _ => return Err(Error::is_not(name, "a parameter of this attachment")),
        }))
    }
}
