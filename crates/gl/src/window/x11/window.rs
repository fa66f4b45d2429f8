//! Showing a front buffer in an X11 window, through shared memory if the server is on this machine.

use std::sync::Arc;

use edgewalk::registers::Plane;
use rayon::prelude::*;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::shm::ConnectionExt as _;
use x11rb::protocol::xproto::{ConnectionExt as _, CreateGCAux, ImageFormat, ImageOrder};

use super::server::{Server, XResult};
use crate::ffi::shared_memory::SharedMemory;
use crate::images::format::Format;
use crate::threads::is_worker;
use crate::window::drawable::Presenter;

/// How a drawable stores its pixels.
#[derive(Clone, Copy)]
struct PixelLayout {
    depth: u8,
    bytes: usize,
    row_alignment: usize,
    /// Of red, green and blue.
    masks: [u32; 3],
    is_big_endian: bool,
}

impl PixelLayout {
    fn stride(&self, width: u32) -> usize {
        (width as usize * self.bytes).next_multiple_of(self.row_alignment)
    }

    /// All bits that are no colour's are set, so that a compositor shows the window as opaque.
    fn convert(&self, pixels: &[u32], bytes: &mut [u8]) {
        if self.masks == [0xFF_0000, 0xFF00, 0xFF] && self.bytes == 4 && !self.is_big_endian {
            for (to, pixel) in bytes.as_chunks_mut().0.iter_mut().zip(pixels) {
                *to =
                    (pixel << 16 | pixel & 0xFF00 | pixel >> 16 & 0xFF | 0xFF00_0000).to_le_bytes();
            }
        } else {
            self.convert_by_masks(pixels, bytes);
        }
    }

    fn convert_by_masks(&self, pixels: &[u32], bytes: &mut [u8]) {
        for (to, pixel) in bytes.chunks_exact_mut(self.bytes).zip(pixels) {
            let word = self.masks.iter().zip(pixel.to_le_bytes()).fold(
                u32::MAX,
                |word, (&mask, level)| {
                    let shift = mask.trailing_zeros() % u32::BITS;
                    let scaled = (u64::from(mask >> shift) * u64::from(level) + 127) / 255;
                    (word & !mask) | ((scaled as u32) << shift)
                },
            );
            to.copy_from_slice(&word.to_le_bytes()[..self.bytes]);
            if self.is_big_endian {
                to.reverse();
            }
        }
    }

    /// X11's images start with their top row.
    fn convert_all(&self, colors: &Plane<u32>, bytes: &mut [u8]) {
        let [width, height] = colors.size();
        let convert = |(y, row)| self.convert(colors.row(height - 1 - y as u32), row);
        if is_worker() {
            bytes.par_chunks_mut(self.stride(width)).enumerate().with_min_len(32).for_each(convert);
        } else {
            bytes.chunks_mut(self.stride(width)).enumerate().for_each(convert);
        }
    }
}

pub(crate) struct X11Window {
    server: Arc<Server>,
    id: u32,
    graphics_context: u32,
    layout: PixelLayout,
    /// With the server's name for it.
    segment: Option<(SharedMemory, u32)>,
    uses_shared_memory: bool,
    /// Whether the server may still be reading the segment.
    is_busy: bool,
}

impl X11Window {
    /// A pixmap serves as well.
    pub(crate) fn new(server: &Arc<Server>, id: u32) -> XResult<Self> {
        let connection = &server.connection;
        let setup = connection.setup();
        let depth = connection.get_geometry(id)?.reply()?.depth;
        let visual = connection
            .get_window_attributes(id)?
            .reply()
            .map_or(setup.roots[server.screen].root_visual, |window| window.visual);
        let mut visuals = setup
            .roots
            .iter()
            .flat_map(|screen| &screen.allowed_depths)
            .flat_map(|depth| &depth.visuals);
        let visual = visuals.find(|known| known.visual_id == visual).ok_or("no such visual")?;
        let format = setup
            .pixmap_formats
            .iter()
            .find(|format| format.depth == depth && format.bits_per_pixel >= 8);
        let format = format.ok_or("no such depth")?;
        let layout = PixelLayout {
            depth,
            bytes: usize::from(format.bits_per_pixel / 8).min(4),
            row_alignment: usize::from(format.scanline_pad / 8).max(1),
            masks: [visual.red_mask, visual.green_mask, visual.blue_mask],
            is_big_endian: setup.image_byte_order == ImageOrder::MSB_FIRST,
        };
        let graphics_context = connection.generate_id()?;
        connection.create_gc(graphics_context, id, &CreateGCAux::new().graphics_exposures(0))?;
        let uses_shared_memory = server.has_shared_memory;
        Ok(Self {
            server: Arc::clone(server),
            id,
            graphics_context,
            layout,
            segment: None,
            uses_shared_memory,
            is_busy: false,
        })
    }

    fn detach(&mut self) {
        if let Some((_, segment)) = self.segment.take() {
            self.server.connection.shm_detach(segment).ok();
        }
    }

    fn put_shared(&mut self, colors: &Plane<u32>, length: usize) -> XResult<()> {
        if self.is_busy {
            self.size();
        }
        if self.segment.as_ref().is_none_or(|(memory, _)| memory.length() != length) {
            self.detach();
            let (memory, file) = SharedMemory::new(length)?;
            let segment = self.server.connection.generate_id()?;
            self.server.connection.shm_attach_fd(segment, file, true)?.check()?;
            self.segment = Some((memory, segment));
        }
        if let Some((memory, segment)) = &mut self.segment {
            self.layout.convert_all(colors, memory.bytes());
            let [width, height] = colors.size().map(|side| side as u16);
            let (depth, format) = (self.layout.depth, ImageFormat::Z_PIXMAP.into());
            self.server.connection.shm_put_image(
                self.id,
                self.graphics_context,
                width,
                height,
                0,
                0,
                width,
                height,
                0,
                0,
                depth,
                format,
                false,
                *segment,
                0,
            )?;
            self.is_busy = true;
        }
        Ok(())
    }

    /// Sends the pixels themselves, as many rows at a time as fit in a request.
    fn put_in_strips(&self, colors: &Plane<u32>, length: usize) -> XResult<()> {
        const HEADER: usize = 32;
        let connection = &self.server.connection;
        let width = colors.size()[0];
        let stride = self.layout.stride(width);
        let mut bytes = vec![0; length];
        self.layout.convert_all(colors, &mut bytes);
        let rows = ((connection.maximum_request_bytes() - HEADER) / stride).max(1);
        for (number, strip) in bytes.chunks(rows * stride).enumerate() {
            let (top, height) = ((number * rows) as i16, (strip.len() / stride) as u16);
            connection.put_image(
                ImageFormat::Z_PIXMAP,
                self.id,
                self.graphics_context,
                width as u16,
                height,
                0,
                top,
                0,
                self.layout.depth,
                strip,
            )?;
        }
        Ok(())
    }
}

impl Presenter for X11Window {
    fn size(&mut self) -> Option<[u32; 2]> {
        self.is_busy = false;
        self.server.size_of(self.id)
    }

    fn keeps_alpha(&self) -> bool {
        false
    }

    /// If the window or the server has gone, there is nobody to show it to.
    fn present(&mut self, colors: &Arc<Plane<u32>>, _: Format) {
        let [width, height] = colors.size();
        let length = self.layout.stride(width) * height as usize;
        self.uses_shared_memory =
            self.uses_shared_memory && self.put_shared(colors, length).is_ok();
        if !self.uses_shared_memory {
            self.put_in_strips(colors, length).ok();
        }
        self.server.connection.flush().ok();
    }
}

impl Drop for X11Window {
    fn drop(&mut self) {
        self.detach();
        self.server.connection.free_gc(self.graphics_context).ok();
        self.server.connection.flush().ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_layouts_fast_path_equals_the_general_one() {
        let masks = [0xFF_0000, 0xFF00, 0xFF];
        let layout =
            PixelLayout { depth: 24, bytes: 4, row_alignment: 4, masks, is_big_endian: false };
        let pixels = Vec::from_iter(
            (0..=255).map(|level: u8| u32::from_le_bytes([level, !level, level ^ 0x55, level / 2])),
        );
        let [mut fast, mut general] = [[0; 4 * 256]; 2];
        layout.convert(&pixels, &mut fast);
        layout.convert_by_masks(&pixels, &mut general);
        assert_eq!(fast, general);
        assert_eq!(fast[..4], [0x55, 0xFF, 0, 0xFF]);
    }
}
