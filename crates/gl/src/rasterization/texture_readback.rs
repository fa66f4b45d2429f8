//! Reading a texture's images back (section 6.1.4).

use edgewalk::Rectangle;

use super::texture_images::{ImageName, check_formats};
use crate::context::Context;
use crate::ffi::pointer::Out;
use crate::images::client::Addressing;
use crate::images::layout::{Layout, PixelFormat};
use crate::images::region::{Region, Slice};
use crate::objects::texture_shape::TextureTarget;
use crate::values::error::{Result, error, require};

impl Context {
    pub(crate) fn get_tex_image(
        &mut self,
        target: u32,
        level: i32,
        format: u32,
        kind: u32,
        pixels: Out<u8>,
    ) -> Result {
        let ImageName { target, level } = ImageName::new(target, level, |target| !target.is_proxy)?;
        let layout = Layout::new(format, kind)?;
        require!(
            !matches!(layout.format, PixelFormat::ColorIndex | PixelFormat::Stencil),
            InvalidEnum,
            "a texture has no indices alone"
        );
        let handle = self.bound_texture(target.target);
        self.settle_texture(&handle)?;
        let mut texture = handle.lock();
        texture.move_to_planes()?;
        let Some(image) = texture.image(level, target.face) else { return Ok(()) };
        let Some(first) = image.slices.first().cloned() else { return Ok(()) };
        let format = first.format;
        check_formats(format, layout.format)?;
        require!(
            !layout.format.has_stencil() || format.base.has_stencil(),
            InvalidOperation,
            "the texture has no stencil values"
        );
        let size = image.shape.size;
        let is_volume = target.target == TextureTarget::Volume;
        let addressing = Addressing::new(&self.client.pack.store, layout, size, is_volume)?;
        let slices =
            image.slices.iter().map(|slice| Slice::of(Some(slice), Some(slice), Some(slice)));
        let region =
            Region { slices: slices.collect(), area: Rectangle::of_size([size[0], size[1]]) };
        drop(texture);
        self.pack_untransferred(&region, addressing, pixels)?;
        self.capture_read_back(&first, region.area, layout.format);
        Ok(())
    }

    pub(crate) fn get_compressed_tex_image(
        &mut self,
        target: u32,
        level: i32,
        _: Out<u8>,
    ) -> Result {
        ImageName::new(target, level, |target| !target.is_proxy)?;
        Err(error!(InvalidOperation, "the image is not compressed"))
    }
}
