//! Naming a surface as the program knows it.

use std::sync::Arc;

use super::recorder::Aspect;
use crate::context::Context;
use crate::gl;
use crate::images::surface::Surface;
use crate::objects::framebuffer::{Attachment, BufferName, WindowBuffer};
use crate::objects::texture_shape::TextureTarget;
use crate::values::constants::name_of;
use crate::values::enums::Unit;

impl Context {
    /// The surface must be attached to a bound framebuffer, or belong to a bound texture or a window.
    pub(super) fn buffer_name(&self, surface: &Arc<Surface>, aspect: Aspect) -> String {
        match (self.attachment_name(surface).or_else(|| self.texture_name(surface)), aspect) {
            (Some(name), Aspect::Stencil) if surface.depths.is_some() => name + "'s stencil",
            (Some(name), _) => name,
            (None, Aspect::Color) if self.is_back_buffer(surface) => "back buffer".to_owned(),
            (None, Aspect::Color) => "front buffer".to_owned(),
            (None, Aspect::Depth) => "depth buffer".to_owned(),
            (None, Aspect::Stencil) => "stencil buffer".to_owned(),
        }
    }

    fn attachment_name(&self, surface: &Arc<Surface>) -> Option<String> {
        let attachment = self.framebuffers.iter().flatten().find_map(|framebuffer| {
            let mut framebuffer = framebuffer.lock();
            let mut attachments = framebuffer.attachments_mut().flatten();
            attachments.find(|attachment| attachment.surface().as_ref() == Some(surface)).cloned()
        })?;
        let Attachment::Texture { texture, level, face, layer } = &attachment else {
            return Some(format!("renderbuffer {}", attachment.name()));
        };
        let part = match texture.lock().target {
            TextureTarget::Cube => {
                format!(", {}", name_of(gl::TEXTURE_CUBE_MAP_POSITIVE_X + *face as u32))
            }
            TextureTarget::Volume => format!(", slice {layer}"),
            _ => String::new(),
        };
        let level = if *level > 0 { format!(", level {level}") } else { String::new() };
        Some(format!("texture {}{part}{level}", texture.name))
    }

    fn texture_name(&self, surface: &Arc<Surface>) -> Option<String> {
        let mut bound = Unit::all()
            .flat_map(|unit| TextureTarget::ALL.map(|target| self.texture_of(unit, target)));
        let owner = bound.find(|texture| texture.lock().surfaces().any(|own| own == surface))?;
        Some(format!("texture {}", owner.name))
    }

    fn is_back_buffer(&self, surface: &Arc<Surface>) -> bool {
        let mut drawables = self.drawables.iter().flat_map(|both| [&both.draw, &both.read]);
        drawables.any(|drawable| {
            drawable.target(&[BufferName::Window(WindowBuffer::Back)]).colors.contains(surface)
        })
    }
}
