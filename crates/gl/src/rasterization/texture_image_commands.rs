//! The commands that specify images in one, two and three dimensions. Each only fills in the sides it lacks.
#![allow(clippy::too_many_arguments, reason = "they are the commands'")]

use super::texture_images::ImageName;
use crate::context::Context;
use crate::ffi::pointer::In;
use crate::images::layout::Layout;
use crate::values::error::{Result, error};

impl Context {
    pub(crate) fn tex_image_1d(
        &mut self,
        target: u32,
        level: i32,
        internal: i32,
        width: i32,
        border: i32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> Result {
        self.tex_image(
            1,
            target,
            level,
            internal,
            [width, 1, 1],
            border,
            Layout::new(format, kind),
            pixels,
        )
    }

    pub(crate) fn tex_image_2d(
        &mut self,
        target: u32,
        level: i32,
        internal: i32,
        width: i32,
        height: i32,
        border: i32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> Result {
        self.tex_image(
            2,
            target,
            level,
            internal,
            [width, height, 1],
            border,
            Layout::new(format, kind),
            pixels,
        )
    }

    pub(crate) fn tex_image_3d(
        &mut self,
        target: u32,
        level: i32,
        internal: i32,
        width: i32,
        height: i32,
        depth: i32,
        border: i32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> Result {
        self.tex_image(
            3,
            target,
            level,
            internal,
            [width, height, depth],
            border,
            Layout::new(format, kind),
            pixels,
        )
    }

    pub(crate) fn tex_sub_image_1d(
        &mut self,
        target: u32,
        level: i32,
        x: i32,
        width: i32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> Result {
        self.tex_sub_image(
            1,
            target,
            level,
            [x, 0, 0],
            [width, 1, 1],
            Layout::new(format, kind),
            pixels,
        )
    }

    pub(crate) fn tex_sub_image_2d(
        &mut self,
        target: u32,
        level: i32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> Result {
        self.tex_sub_image(
            2,
            target,
            level,
            [x, y, 0],
            [width, height, 1],
            Layout::new(format, kind),
            pixels,
        )
    }

    pub(crate) fn tex_sub_image_3d(
        &mut self,
        target: u32,
        level: i32,
        x: i32,
        y: i32,
        z: i32,
        width: i32,
        height: i32,
        depth: i32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> Result {
        self.tex_sub_image(
            3,
            target,
            level,
            [x, y, z],
            [width, height, depth],
            Layout::new(format, kind),
            pixels,
        )
    }

    pub(crate) fn copy_tex_image_1d(
        &mut self,
        target: u32,
        level: i32,
        internal: u32,
        x: i32,
        y: i32,
        width: i32,
        border: i32,
    ) -> Result {
        self.copy_tex_image(
            ImageName::of_real(target, level, 1)?,
            internal,
            [x, y],
            [width, 1],
            border,
        )
    }

    pub(crate) fn copy_tex_image_2d(
        &mut self,
        target: u32,
        level: i32,
        internal: u32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        border: i32,
    ) -> Result {
        self.copy_tex_image(
            ImageName::of_real(target, level, 2)?,
            internal,
            [x, y],
            [width, height],
            border,
        )
    }

    pub(crate) fn copy_tex_sub_image_1d(
        &mut self,
        target: u32,
        level: i32,
        to_x: i32,
        x: i32,
        y: i32,
        width: i32,
    ) -> Result {
        self.copy_tex_sub_image(
            ImageName::of_real(target, level, 1)?,
            [to_x, 0, 0],
            [x, y],
            [width, 1],
        )
    }

    pub(crate) fn copy_tex_sub_image_2d(
        &mut self,
        target: u32,
        level: i32,
        to_x: i32,
        to_y: i32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) -> Result {
        self.copy_tex_sub_image(
            ImageName::of_real(target, level, 2)?,
            [to_x, to_y, 0],
            [x, y],
            [width, height],
        )
    }

    pub(crate) fn copy_tex_sub_image_3d(
        &mut self,
        target: u32,
        level: i32,
        to_x: i32,
        to_y: i32,
        to_z: i32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) -> Result {
        self.copy_tex_sub_image(
            ImageName::of_real(target, level, 3)?,
            [to_x, to_y, to_z],
            [x, y],
            [width, height],
        )
    }
}

/// OpenGL 1.5 has these commands, but no compressed format that they could be given. A driver may add
/// none, and then they can only fail (section 3.8.3).
macro_rules! without_formats {
    ($($command:ident($($type:ty),*);)*) => {
        impl Context {$(
            pub(crate) fn $command(&mut self, $(_: $type),*) -> Result {
                self.listed(|context| {
                    context.leave_primitives()?;
                    Err(error!(InvalidEnum, "there are no compressed formats: GL_NUM_COMPRESSED_TEXTURE_FORMATS is 0"))
                })
            }
        )*}
    };
}

without_formats! {
    compressed_tex_image_1d(u32, i32, u32, i32, i32, i32, In<u8>);
    compressed_tex_image_2d(u32, i32, u32, i32, i32, i32, i32, In<u8>);
    compressed_tex_image_3d(u32, i32, u32, i32, i32, i32, i32, i32, In<u8>);
    compressed_tex_sub_image_1d(u32, i32, i32, i32, u32, i32, In<u8>);
    compressed_tex_sub_image_2d(u32, i32, i32, i32, i32, i32, u32, i32, In<u8>);
    compressed_tex_sub_image_3d(u32, i32, i32, i32, i32, i32, i32, i32, u32, i32, In<u8>);
}
