//! Reading pixels (section 4.3.2).

use edgewalk::{Msaa, Rectangle};

use crate::capture;
use crate::context::Context;
use crate::ffi::pointer::Out;
use crate::images::client::Addressing;
use crate::images::layout::{Layout, PixelFormat};
use crate::images::pack::{Luminance, Packer};
use crate::images::region::{Region, Slice};
use crate::objects::framebuffer::{BufferName, Purpose};
use crate::values::error::{Result, not_negative, require};

impl Context {
    pub(crate) fn read_buffer(&mut self, name: BufferName) -> Result {
        self.check_buffer(Purpose::Read, name)?;
        self.with_selection(Purpose::Read, |selection| selection.read = name);
        Ok(())
    }

    /// The part of a rectangle that lies in the read buffer, and how many columns and rows that skips.
    pub(crate) fn read_region(
        &mut self,
        [x, y]: [i32; 2],
        size: [i32; 2],
        format: PixelFormat,
    ) -> Result<(Region, [u32; 2])> {
        let wanted =
            Rectangle { x, y, width: not_negative(size[0])?, height: not_negative(size[1])? };
        let source = self.target(Purpose::Read)?;
        let is_resolved = source.msaa == Msaa::Off || self.drawable(Purpose::Read).is_some();
        require!(
            is_resolved,
            InvalidOperation,
            "a multisampled framebuffer object can be read only by glBlitFramebuffer"
        );
        let colors = source.colors.first().filter(|_| format.is_color());
        let depths = source.depth.as_ref().filter(|_| format.has_depth());
        let stencils = source.stencil.as_ref().filter(|_| format.has_stencil());
        let found = [colors.is_some(), depths.is_some(), stencils.is_some()];
        require!(
            found == [format.is_color(), format.has_depth(), format.has_stencil()],
            InvalidOperation,
            "there is no such buffer to read"
        );
        self.queue.settle(source.surfaces())?;
        let area = wanted.within(source.area());
        let skipped =
            if area.width == 0 { [0; 2] } else { [area.x.abs_diff(x), area.y.abs_diff(y)] };
        let [colors, depths, stencils] =
            [colors, depths, stencils].map(|surface| surface.map(|surface| &**surface));
        Ok((Region { slices: vec![Slice::of(colors, depths, stencils)], area }, skipped))
    }

    /// What lies outside the framebuffer is left as it is.
    #[allow(clippy::too_many_arguments, reason = "they are the command's")]
    pub(crate) fn read_pixels(
        &mut self,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        format: u32,
        kind: u32,
        pixels: Out<u8>,
    ) -> Result {
        let layout = Layout::new(format, kind)?;
        require!(
            layout.format != PixelFormat::ColorIndex,
            InvalidOperation,
            "the framebuffer holds no colour indices"
        );
        let (region, offset) = self.read_region([x, y], [width, height], layout.format)?;
        let addressing = Addressing::new(
            &self.client.pack.store,
            layout,
            [width as u32, height as u32, 1],
            false,
        )?;
        Packer { source: self.transferred(&region), addressing, offset, luminance: Luminance::Sum }
            .write(&self.client.pack, pixels)?;
        if capture::is_on() {
            let source = self.target(Purpose::Read)?;
            let read = if layout.format.is_color() {
                source.colors.first()
            } else {
                source.depth.as_ref()
            };
            if let Some(surface) = read {
                self.capture_read_back(surface, region.area, layout.format);
            }
        }
        Ok(())
    }
}
