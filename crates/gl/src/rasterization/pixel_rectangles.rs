//! Pixel rectangles and bitmaps (sections 3.6.4, 3.7 and 4.3.3).

use std::sync::Arc;

use edgewalk::glam::Vec2;
use edgewalk::registers::{PixelImage, PixelRectangle, Plane, PlaneValue, SharedPlane};
use edgewalk::{Msaa, Rectangle};

use crate::chip::PixelWrite;
use crate::context::Context;
use crate::ffi::pointer::In;
use crate::gl;
use crate::images::client::{ClientImage, Glyph};
use crate::images::layout::{Layout, PixelFormat};
use crate::images::transfer::Rows;
use crate::objects::framebuffer::{Purpose, Target};
use crate::values::enums::declare_gl_enum;
use crate::values::error::{Result, require};

declare_gl_enum!(CopiedBuffer, "a kind of buffer" {
    COLOR => Color,
    DEPTH => Depth,
    STENCIL => Stencil,
    DEPTH_STENCIL => DepthStencil,
});

/// An image for the chip, from each of its rows.
fn plane_of<T: PlaneValue>(
    size: [u32; 3],
    read: impl Fn([u32; 2], &mut [T]),
) -> Result<SharedPlane<T>> {
    let mut plane = Plane::new([size[0], size[1]], Msaa::Off)?;
    plane.write_rows(Rectangle::of_size(plane.size()), |y, row| read([y, 0], row));
    Ok(SharedPlane(Arc::new(plane)))
}

impl Context {
    /// A rounded matrix may leave the raster position just short of the pixel that was meant. So it
    /// snaps to the grid that vertices do.
    fn raster_origin(&self) -> Vec2 {
        const GRID: f32 = 256.0;
        (self.state.raster_position.vertex.position.truncate().truncate() * GRID).round() / GRID
    }

    /// Whether a rectangle is to be drawn. In feedback mode it leaves its token instead.
    fn rasterizes(&mut self, token: u32) -> bool {
        let position = &self.state.raster_position;
        position.is_valid && !self.render_mode.take_rectangle(token, &position.vertex)
    }

    fn pixel_target(&self, format: PixelFormat) -> Result<Target> {
        let target = self.target(Purpose::Draw)?;
        require!(
            !format.has_depth() || target.depth.is_some(),
            InvalidOperation,
            "there is no depth buffer to draw into"
        );
        require!(
            !format.has_stencil() || target.stencil.is_some(),
            InvalidOperation,
            "there is no stencil buffer to draw into"
        );
        Ok(target)
    }

    /// The image after pixel transfer, unless it has no pixels. `skipped` pixels of it come before its first.
    fn rectangle_of(
        &self,
        image: &dyn Rows,
        format: PixelFormat,
        skipped: Vec2,
    ) -> Result<Option<PixelRectangle>> {
        let (size, source) = (image.size(), self.transferred(image));
        if size.contains(&0) {
            return Ok(None);
        }
        let image = if format.is_color() {
            PixelImage::Colors(plane_of(size, |row, pixels| source.color_bytes(row, pixels))?)
        } else {
            let depths = format
                .has_depth()
                .then(|| plane_of(size, |row, depths| source.depths(row, depths)));
            let stencils = format
                .has_stencil()
                .then(|| plane_of(size, |row, values| source.stencils(row, values)));
            PixelImage::DepthStencil(depths.transpose()?, stencils.transpose()?)
        };
        let zoom = self.state.pixel.zoom;
        Ok(Some(PixelRectangle { image, origin: self.raster_origin() + skipped * zoom, zoom }))
    }

    /// Stencil values skip the tests (section 4.3.1).
    fn draw_image(
        &mut self,
        target: &Target,
        rectangle: Option<PixelRectangle>,
        format: PixelFormat,
    ) -> Result {
        let write = if format.has_stencil() { PixelWrite::Direct } else { PixelWrite::Fragments };
        rectangle.map_or(Ok(()), |rectangle| self.draw_rectangle(target, rectangle, write))
    }

    pub(crate) fn draw_pixels(
        &mut self,
        width: i32,
        height: i32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> Result {
        let image = self.unpack(Layout::new(format, kind), [width, height, 1], false, pixels);
        self.listed_with(image, |context, image| {
            let format = image.addressing.layout.format;
            let target = context.pixel_target(format)?;
            if !context.rasterizes(gl::DRAW_PIXEL_TOKEN) || image.bytes.is_none() {
                return Ok(());
            }
            context.draw_image(&target, context.rectangle_of(image, format, Vec2::ZERO)?, format)
        })
    }

    pub(crate) fn copy_pixels(
        &mut self,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        buffer: CopiedBuffer,
    ) -> Result {
        let format = match buffer {
            CopiedBuffer::Color => PixelFormat::Rgba,
            CopiedBuffer::Depth => PixelFormat::Depth,
            CopiedBuffer::Stencil => PixelFormat::Stencil,
            CopiedBuffer::DepthStencil => PixelFormat::DepthStencil,
        };
        let (region, skipped) = self.read_region([x, y], [width, height], format)?;
        let target = self.pixel_target(format)?;
        if !self.rasterizes(gl::COPY_PIXEL_TOKEN) {
            return Ok(());
        }
        let rectangle =
            self.rectangle_of(&region, format, skipped.map(|pixels| pixels as f32).into())?;
        drop(region);
        self.draw_image(&target, rectangle, format)
    }

    #[allow(clippy::too_many_arguments, reason = "they are the command's")]
    pub(crate) fn bitmap(
        &mut self,
        width: i32,
        height: i32,
        x_origin: f64,
        y_origin: f64,
        x_move: f64,
        y_move: f64,
        bits: In<u8>,
    ) -> Result {
        let image = self.unpack(Ok(Layout::BITMAP), [width, height, 1], false, bits);
        self.draw_bitmap(
            image,
            Vec2::new(x_origin as f32, y_origin as f32),
            Vec2::new(x_move as f32, y_move as f32),
        )
    }

    pub(crate) fn glyph(&mut self, glyph: Glyph) -> Result {
        let (origin, advance) = (glyph.origin.into(), Vec2::X * glyph.advance);
        self.draw_bitmap(glyph.into_image(), origin, advance)
    }

    fn draw_bitmap(&mut self, image: Result<ClientImage>, origin: Vec2, advance: Vec2) -> Result {
        self.listed_with(image, move |context, image| {
            let target = context.target(Purpose::Draw)?;
            if context.rasterizes(gl::BITMAP_TOKEN) && image.bytes.is_some() {
                let rectangle = PixelRectangle {
                    image: PixelImage::Bitmap(plane_of(image.size(), |row, bits| {
                        image.indices(row, bits)
                    })?),
                    origin: (context.raster_origin() - origin).floor(),
                    zoom: Vec2::ONE,
                };
                context.draw_rectangle(&target, rectangle, PixelWrite::Fragments)?;
            }
            let raster = &mut context.state.raster_position;
            if raster.is_valid {
                raster.vertex.position += advance.extend(0.0).extend(0.0);
            }
            Ok(())
        })
    }
}
