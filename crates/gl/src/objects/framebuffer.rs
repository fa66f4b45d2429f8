//! Framebuffer objects and renderbuffers (`ARB_framebuffer_object`), and the surfaces that they select.

use std::sync::Arc;

use edgewalk::{DepthFormat, Msaa, Rectangle};
use smallvec::{SmallVec, smallvec};

use super::texture::Texture;
use crate::images::format::Base;
use crate::images::surface::Surface;
use crate::names::Handle;
use crate::values::enums::{ColorAttachment, GlEnum, declare_gl_enum};
use crate::{gl, limits};

#[derive(Default)]
pub(crate) struct Renderbuffer(pub(crate) Option<Arc<Surface>>);

#[derive(Clone)]
pub(crate) enum Attachment {
    Renderbuffer(Handle<Renderbuffer>),
    Texture { texture: Handle<Texture>, level: u32, face: usize, layer: u32 },
}

impl Attachment {
    /// `None` if the image has not been defined.
    pub(crate) fn surface(&self) -> Option<Arc<Surface>> {
        match self {
            Self::Renderbuffer(renderbuffer) => renderbuffer.lock().0.clone(),
            Self::Texture { texture, level, face, layer } => {
                texture.lock().image(*level, *face)?.slices.get(*layer as usize).cloned()
            }
        }
    }

    pub(crate) fn name(&self) -> u32 {
        match self {
            Self::Renderbuffer(renderbuffer) => renderbuffer.name,
            Self::Texture { texture, .. } => texture.name,
        }
    }

    /// Whether it is an image of this texture or renderbuffer.
    pub(crate) fn belongs_to<T>(&self, object: &Handle<T>) -> bool {
        match self {
            Self::Renderbuffer(own) => std::ptr::addr_eq(Arc::as_ptr(own), Arc::as_ptr(object)),
            Self::Texture { texture, .. } => {
                std::ptr::addr_eq(Arc::as_ptr(texture), Arc::as_ptr(object))
            }
        }
    }
}

declare_gl_enum!(
    /// The colour buffers of a window, of which there are only left ones.
    WindowBuffer, "a window's buffer" {
        FRONT_LEFT => FrontLeft,
        FRONT_RIGHT => FrontRight,
        BACK_LEFT => BackLeft,
        BACK_RIGHT => BackRight,
        FRONT => Front,
        BACK => Back,
        LEFT => Left,
        RIGHT => Right,
        FRONT_AND_BACK => FrontAndBack,
        AUX0 => Aux0,
        AUX1 => Aux1,
        AUX2 => Aux2,
        AUX3 => Aux3,
    }
);

impl WindowBuffer {
    /// Whether it names one buffer even in a window that has them all.
    pub(crate) fn is_single(self) -> bool {
        !matches!(self, Self::Front | Self::Back | Self::Left | Self::Right | Self::FrontAndBack)
    }

    /// Whether it includes the front and the back buffer.
    pub(crate) fn includes(self) -> [bool; 2] {
        let both = matches!(self, Self::Left | Self::FrontAndBack);
        [
            both || matches!(self, Self::Front | Self::FrontLeft),
            both || matches!(self, Self::Back | Self::BackLeft),
        ]
    }
}

/// What `glDrawBuffer` and `glReadBuffer` name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BufferName {
    None,
    Window(WindowBuffer),
    Attachment(ColorAttachment),
}

impl GlEnum for BufferName {
    const WHAT: &'static str = "a colour buffer";
    const ZERO: &'static str = "GL_NONE";

    fn from_gl(value: u32) -> Option<Self> {
        let window = WindowBuffer::from_gl(value).map(Self::Window);
        window
            .or(ColorAttachment::from_gl(value).map(Self::Attachment))
            .or((value == gl::NONE).then_some(Self::None))
    }

    fn to_gl(self) -> u32 {
        match self {
            Self::None => gl::NONE,
            Self::Window(buffer) => buffer.to_gl(),
            Self::Attachment(attachment) => attachment.to_gl(),
        }
    }
}

/// Which of a framebuffer's colour buffers are used.
#[derive(Clone)]
pub(crate) struct Selection {
    pub(crate) draw: SmallVec<[BufferName; limits::COLOR_ATTACHMENTS]>,
    pub(crate) read: BufferName,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Draw,
    Read,
}

impl Selection {
    pub(crate) fn of(buffer: BufferName) -> Self {
        Self { draw: smallvec![buffer], read: buffer }
    }

    pub(crate) fn names(&self, purpose: Purpose) -> &[BufferName] {
        if purpose == Purpose::Draw { &self.draw } else { std::slice::from_ref(&self.read) }
    }
}

/// The surfaces that a complete framebuffer draws into, or reads from.
#[derive(Clone, PartialEq)]
pub(crate) struct Target {
    /// What all its attachments have in common.
    pub(crate) size: [u32; 2],
    pub(crate) msaa: Msaa,
    pub(crate) colors: SmallVec<[Arc<Surface>; 2]>,
    pub(crate) depth: Option<Arc<Surface>>,
    pub(crate) stencil: Option<Arc<Surface>>,
}

impl Target {
    pub(crate) fn area(&self) -> Rectangle {
        Rectangle::of_size(self.size)
    }

    pub(crate) fn surfaces(&self) -> impl Iterator<Item = &Arc<Surface>> {
        self.colors.iter().chain(&self.depth).chain(&self.stencil)
    }

    pub(crate) fn depth_format(&self) -> DepthFormat {
        self.depth.as_ref().map_or(DepthFormat::Float32, |surface| surface.format.depth)
    }
}

declare_gl_enum!(
    /// Why a framebuffer cannot be used.
    Incomplete, "a framebuffer's status" {
        FRAMEBUFFER_UNDEFINED => Undefined,
        FRAMEBUFFER_INCOMPLETE_ATTACHMENT => Attachment,
        FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT => MissingAttachment,
        FRAMEBUFFER_INCOMPLETE_DRAW_BUFFER => DrawBuffer,
        FRAMEBUFFER_INCOMPLETE_READ_BUFFER => ReadBuffer,
        FRAMEBUFFER_INCOMPLETE_MULTISAMPLE => Multisample,
        FRAMEBUFFER_UNSUPPORTED => Unsupported,
    }
);

pub(crate) struct Framebuffer {
    pub(crate) colors: [Option<Attachment>; limits::COLOR_ATTACHMENTS],
    pub(crate) depth: Option<Attachment>,
    pub(crate) stencil: Option<Attachment>,
    pub(crate) selection: Selection,
}

impl Default for Framebuffer {
    fn default() -> Self {
        let selection = Selection::of(BufferName::Attachment(ColorAttachment::default()));
        Self { colors: Default::default(), depth: None, stencil: None, selection }
    }
}

impl Framebuffer {
    pub(crate) fn attachments_mut(&mut self) -> impl Iterator<Item = &mut Option<Attachment>> {
        self.colors.iter_mut().chain([&mut self.depth, &mut self.stencil])
    }

    /// The test of completeness (section 4.4.4 of the extension).
    pub(crate) fn target(&self, purpose: Purpose) -> Result<Target, Incomplete> {
        let resolve = |attachment: &Option<Attachment>, suits: fn(Base) -> bool| {
            let Some(attachment) = attachment else { return Ok(None) };
            let is_usable =
                |surface: &Arc<Surface>| suits(surface.format.base) && !surface.size.contains(&0);
            let surface = attachment.surface().filter(is_usable).ok_or(Incomplete::Attachment)?;
            let has_border = matches!(attachment, Attachment::Texture { texture, level, face, .. }
                if texture.lock().image(*level, *face).is_some_and(|image| image.shape.border[0] > 0));
            if has_border { Err(Incomplete::Unsupported) } else { Ok(Some(surface)) }
        };
        let mut colors: [_; limits::COLOR_ATTACHMENTS] = Default::default();
        for (surface, attachment) in colors.iter_mut().zip(&self.colors) {
            *surface = resolve(attachment, Base::is_color)?;
        }
        let depth = resolve(&self.depth, Base::has_depth)?;
        let stencil = resolve(&self.stencil, Base::has_stencil)?;

        let all = colors.iter().flatten().chain(&depth).chain(&stencil);
        let msaa = all.clone().next().ok_or(Incomplete::MissingAttachment)?.msaa;
        if all.clone().any(|surface| surface.msaa != msaa) {
            return Err(Incomplete::Multisample);
        }
        let size =
            [0, 1].map(|axis| all.clone().map(|surface| surface.size[axis]).min().unwrap_or(0));
        let selected = |purpose| {
            self.selection.names(purpose).iter().filter_map(|name| match name {
                BufferName::Attachment(which) => Some(which.index()),
                _ => None,
            })
        };
        // Every framebuffer starts with the first attachment selected, and programs that draw only depth
        // forget to change that. From version 4.1 on they may, so they have come to rely on it.
        let lacks = |purpose| selected(purpose).any(|index| index > 0 && colors[index].is_none());
        if lacks(Purpose::Draw) {
            return Err(Incomplete::DrawBuffer);
        }
        if lacks(Purpose::Read) {
            return Err(Incomplete::ReadBuffer);
        }
        let selected = selected(purpose).filter_map(|index| colors[index].clone());
        Ok(Target { size, msaa, colors: selected.collect(), depth, stencil })
    }
}
