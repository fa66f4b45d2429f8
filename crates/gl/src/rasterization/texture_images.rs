//! Specifying a texture's images (sections 3.8.1 to 3.8.3).
#![allow(clippy::too_many_arguments, reason = "they are the commands'")]

use crate::context::Context;
use crate::ffi::pointer::In;
use crate::images::format::{Base, Format};
use crate::images::layout::{Layout, PixelFormat};
use crate::images::transfer::Rows;
use crate::names::Handle;
use crate::objects::texture::{Texture, Upload};
use crate::objects::texture_shape::{ImageShape, ImageTarget, TextureTarget};
use crate::values::error::{Error, Result, error, not_negative, require};

/// One image of a texture, as a command names it.
#[derive(Clone, Copy)]
pub(super) struct ImageName {
    pub(super) target: ImageTarget,
    pub(super) level: u32,
}

impl ImageName {
    /// `suits` says which targets the command takes.
    pub(super) fn new(
        target: u32,
        level: i32,
        suits: impl Fn(ImageTarget) -> bool,
    ) -> Result<Self> {
        let parsed = ImageTarget::from_gl(target).filter(|&target| suits(target));
        let target = parsed.ok_or(Error::is_not(target, "a texture target of this command"))?;
        Ok(Self { target, level: target.target.level(level)? })
    }

    pub(super) fn of_real(target: u32, level: i32, axes: usize) -> Result<Self> {
        Self::new(target, level, |target| target.target.axes() == axes && !target.is_proxy)
    }

    pub(super) fn shape(
        self,
        format: Option<Format>,
        size: [i32; 3],
        border: i32,
    ) -> Result<ImageShape> {
        let target = self.target.target;
        let format = format.filter(|format| format.base != Base::Stencil);
        let format =
            format.ok_or(error!(InvalidValue, "this is not an internal format of textures"))?;
        require!(
            border == 0 || (border == 1 && target != TextureTarget::Rectangle),
            InvalidValue,
            "a border must be 0 or 1"
        );
        let border = [0, 1, 2].map(|axis| if axis < target.axes() { border as u32 } else { 0 });
        require!(
            (0..3).all(|axis| size[axis] >= 2 * border[axis] as i32),
            InvalidValue,
            "a side must not be negative, without its border"
        );
        require!(
            target != TextureTarget::Cube || size[0] == size[1],
            InvalidValue,
            "a cube map's face must be square"
        );

        require!(
            target != TextureTarget::Volume || !format.base.has_depth(),
            InvalidOperation,
            "a volume cannot hold depths"
        );
        Ok(ImageShape { format, size: size.map(|side| side as u32), border })
    }

    pub(super) fn check_size(self, shape: &ImageShape) -> Result {
        let longest = self.target.target.longest_side();
        let fits = shape.inner_size().iter().all(|&side| side <= longest >> self.level);
        require!(
            fits && shape.size.iter().all(|&side| side <= crate::limits::SIDE),
            InvalidValue,
            "the image is larger than this level can be"
        );
        let texels: u64 = shape.size.iter().map(|&side| u64::from(side)).product();
        require!(
            texels <= edgewalk::limits::VOLUME_TEXELS.into(),
            OutOfMemory,
            "the image has too many texels"
        );
        Ok(())
    }
}

pub(super) fn check_formats(stored: Format, given: PixelFormat) -> Result {
    require!(
        given != PixelFormat::Stencil,
        InvalidOperation,
        "a texture cannot hold stencil values alone"
    );
    require!(
        stored.base.has_depth() == given.has_depth(),
        InvalidOperation,
        "depths and colours cannot be converted into each other"
    );
    Ok(())
}

/// What is read from the framebuffer for a texture of this format.
fn copied_format(format: Format) -> PixelFormat {
    match format.base {
        Base::Depth => PixelFormat::Depth,
        Base::DepthStencil => PixelFormat::DepthStencil,
        _ => PixelFormat::Rgba,
    }
}

/// From an offset, in which the border is -1, to a place in the stored image. The part must fit.
fn place(shape: &ImageShape, offset: [i32; 3], size: [u32; 3]) -> Result<[u32; 3]> {
    let start = [0, 1, 2].map(|axis| i64::from(offset[axis]) + i64::from(shape.border[axis]));
    let fits = (0..3).all(|axis| {
        start[axis] >= 0 && start[axis] + i64::from(size[axis]) <= shape.size[axis].into()
    });
    require!(fits, InvalidValue, "the part reaches outside the image");
    Ok(start.map(|start| start as u32))
}

impl Context {
    /// The bound texture, once no queued command draws into it or holds the chip's copy of it.
    pub(super) fn texture_to_change(&mut self, target: TextureTarget) -> Result<Handle<Texture>> {
        let handle = self.bound_texture(target);
        if handle.lock().is_queued() {
            self.queue.flush()?;
        }
        self.settle_texture(&handle)?;
        Ok(handle)
    }

    fn shape_of(&self, name: ImageName) -> Result<ImageShape> {
        let shape = self
            .bound_texture(name.target.target)
            .lock()
            .image(name.level, name.target.face)
            .map(|image| image.shape);
        shape.ok_or(error!(InvalidOperation, "this level has no image yet"))
    }

    /// Gives an image a new shape if there is one, and then pixels from `start` on if there are any.
    fn write_image(
        &mut self,
        name: ImageName,
        shape: Option<ImageShape>,
        start: [u32; 3],
        pixels: Option<&dyn Rows>,
    ) -> Result {
        let ImageName { target: ImageTarget { target, face, .. }, level } = name;
        let handle = self.texture_to_change(target)?;
        let mut texture = handle.lock();
        if let Some(shape) = shape {
            require!(
                texture.immutable_levels.is_none(),
                InvalidOperation,
                "glTexStorage has fixed this texture's images"
            );
            let is_whole = pixels.is_some_and(|pixels| pixels.size() == shape.size);
            let upload = if is_whole { Upload::Whole } else { Upload::Partial };
            texture.define(level, face, shape, upload)?;
        }
        if let Some(pixels) = pixels {
            texture.store(level, face, start, self.transferred(pixels))?;
        }
        let follows =
            texture.parameters.generates_mipmaps && level == texture.parameters.base_level;
        if follows { texture.generate_mipmaps(face) } else { Ok(()) }
    }

    pub(super) fn tex_image(
        &mut self,
        axes: usize,
        target: u32,
        level: i32,
        internal: i32,
        size: [i32; 3],
        border: i32,
        layout: Result<Layout>,
        pixels: In<u8>,
    ) -> Result {
        let described = ImageName::new(target, level, |target| target.target.axes() == axes)
            .and_then(|name| {
                let shape = name.shape(Format::from_gl(internal as u32), size, border)?;
                check_formats(shape.format, layout?.format).map(|()| (name, shape))
            });
        // A proxy is never compiled into a display list.
        if ImageTarget::from_gl(target).is_some_and(|target| target.is_proxy) {
            self.leave_primitives()?;
            let (name, shape) = described?;
            self.proxies[name.target.target as usize]
                .define_proxy(name.level, name.check_size(&shape).ok().map(|()| shape));
            return Ok(());
        }
        let checked = described.and_then(|(name, shape)| name.check_size(&shape));
        let image = checked.and_then(|()| self.unpack(layout, size, axes == 3, pixels));
        self.listed_with(image, move |context, image| {
            let (name, shape) = described?;
            context.write_image(name, Some(shape), [0; 3], image.bytes.is_some().then_some(image))
        })
    }

    pub(super) fn tex_sub_image(
        &mut self,
        axes: usize,
        target: u32,
        level: i32,
        offset: [i32; 3],
        size: [i32; 3],
        layout: Result<Layout>,
        pixels: In<u8>,
    ) -> Result {
        let name = ImageName::of_real(target, level, axes);
        let image = name.and_then(|_| self.unpack(layout, size, axes == 3, pixels));
        self.listed_with(image, move |context, image| {
            let shape = context.shape_of(name?)?;
            check_formats(shape.format, image.addressing.layout.format)?;
            let start = place(&shape, offset, image.size())?;
            context.write_image(name?, None, start, image.bytes.is_some().then_some(image))
        })
    }

    pub(super) fn copy_tex_image(
        &mut self,
        name: ImageName,
        internal: u32,
        corner: [i32; 2],
        size: [i32; 2],
        border: i32,
    ) -> Result {
        let format =
            Format::from_symbol(internal).ok_or(Error::is_not(internal, "an internal format"))?;
        let shape = name.shape(Some(format), [size[0], size[1], 1], border)?;
        name.check_size(&shape)?;
        let (region, [x, y]) = self.read_region(corner, size, copied_format(format))?;
        self.write_image(name, Some(shape), [x, y, 0], Some(&region))
    }

    pub(super) fn copy_tex_sub_image(
        &mut self,
        name: ImageName,
        offset: [i32; 3],
        corner: [i32; 2],
        size: [i32; 2],
    ) -> Result {
        let shape = self.shape_of(name)?;
        let [x, y, z] = place(&shape, offset, [not_negative(size[0])?, not_negative(size[1])?, 1])?;
        let (region, skipped) = self.read_region(corner, size, copied_format(shape.format))?;
        self.write_image(name, None, [x + skipped[0], y + skipped[1], z], Some(&region))
    }
}
