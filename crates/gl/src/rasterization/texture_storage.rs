//! Defining all of a texture's levels at once, and for good (`ARB_texture_storage`).

use super::texture_images::ImageName;
use crate::context::Context;
use crate::gl;
use crate::images::format::{Base, Format};
use crate::objects::texture::Texture;
use crate::values::error::{Error, Result, require};

impl Context {
    fn tex_storage(
        &mut self,
        axes: usize,
        target: u32,
        levels: i32,
        internal: u32,
        size: [i32; 3],
    ) -> Result {
        let is_cube = target == gl::TEXTURE_CUBE_MAP;
        let first = if is_cube { gl::TEXTURE_CUBE_MAP_POSITIVE_X } else { target };
        let name = ImageName::new(first, 0, |image| {
            image.target.axes() == axes && (is_cube || image.is_proxy || image.target.faces() == 1)
        })?;
        let format = Format::from_symbol(internal)
            .filter(|format| format.is_sized() && format.base != Base::Stencil);
        let format =
            format.ok_or(Error::is_not(internal, "a sized internal format of textures"))?;
        require!(
            levels > 0 && size.iter().all(|&side| side > 0),
            InvalidValue,
            "the levels and the sides must be positive"
        );
        let shape = name.shape(Some(format), size, 0)?;
        let target = name.target.target;
        let shapes = Vec::from_iter(
            shape.mip_shapes().take(levels.min(target.last_level() as i32 + 1) as usize),
        );
        let fits = name.check_size(&shape);
        require!(
            shapes.len() == levels as usize || fits.is_err(),
            InvalidOperation,
            "a texture of this size has fewer levels"
        );
        if name.target.is_proxy {
            let proxy = &mut self.proxies[target as usize];
            *proxy = Texture::new(target);
            shapes
                .into_iter()
                .zip(0..)
                .for_each(|(shape, level)| proxy.define_proxy(level, fits.ok().map(|()| shape)));
            return Ok(());
        }
        fits?;
        let handle = self.texture_to_change(target)?;
        let mut texture = handle.lock();
        require!(
            handle.name != 0 && texture.immutable_levels.is_none(),
            InvalidOperation,
            "the texture is the default one, or has its storage already"
        );
        texture.define_all(&shapes)?;
        texture.immutable_levels = Some(levels as u32);
        Ok(())
    }

    pub(crate) fn tex_storage_1d(
        &mut self,
        target: u32,
        levels: i32,
        internal: u32,
        width: i32,
    ) -> Result {
        self.tex_storage(1, target, levels, internal, [width, 1, 1])
    }

    pub(crate) fn tex_storage_2d(
        &mut self,
        target: u32,
        levels: i32,
        internal: u32,
        width: i32,
        height: i32,
    ) -> Result {
        self.tex_storage(2, target, levels, internal, [width, height, 1])
    }

    pub(crate) fn tex_storage_3d(
        &mut self,
        target: u32,
        levels: i32,
        internal: u32,
        width: i32,
        height: i32,
        depth: i32,
    ) -> Result {
        self.tex_storage(3, target, levels, internal, [width, height, depth])
    }
}
