//! The bitmaps of an X font, for `glXUseXFont`.

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    Char2b, ConnectionExt as _, CreateGCAux, GcontextWrapper, ImageFormat, ImageOrder,
    PixmapWrapper, Rectangle,
};

use super::server::{Server, XResult};
use crate::images::client::Glyph;

impl Server {
    /// Has the server draw each character of a font into a bitmap, and reads that back.
    pub(crate) fn glyphs(
        &self,
        font: u32,
        characters: impl Iterator<Item = u16>,
    ) -> XResult<Vec<Glyph>> {
        let connection = &self.connection;
        let setup = connection.setup();
        let metrics = connection.query_font(font)?.reply()?;
        let (left, ascent) = (metrics.min_bounds.left_side_bearing, metrics.max_bounds.ascent);
        let width = metrics.max_bounds.right_side_bearing.abs_diff(left).max(1);
        let height = metrics.max_bounds.descent.abs_diff(-ascent).max(1);
        let pixmap = PixmapWrapper::create_pixmap(
            connection,
            1,
            setup.roots[self.screen].root,
            width,
            height,
        )?;
        let pen = |color| {
            GcontextWrapper::create_gc(
                connection,
                pixmap.pixmap(),
                &CreateGCAux::new().foreground(color).font(font),
            )
        };
        let (paper, ink) = (pen(0)?, pen(1)?);
        let glyph = |character: u16| -> XResult<Glyph> {
            let [byte1, byte2] = character.to_be_bytes();
            connection.poly_fill_rectangle(
                pixmap.pixmap(),
                paper.gcontext(),
                &[Rectangle { x: 0, y: 0, width, height }],
            )?;
            connection.poly_text16(
                pixmap.pixmap(),
                ink.gcontext(),
                -left,
                ascent,
                &[1, 0, byte1, byte2],
            )?;
            let image = connection
                .get_image(ImageFormat::XY_PIXMAP, pixmap.pixmap(), 0, 0, width, height, 1)?
                .reply()?
                .data;
            let advance = connection
                .query_text_extents(font, &[Char2b { byte1, byte2 }])?
                .reply()?
                .overall_width;
            let is_lsb_first = setup.bitmap_format_bit_order == ImageOrder::LSB_FIRST;
            let rows = image.chunks(image.len() / usize::from(height)).rev();
            let bytes = rows.flat_map(|row| &row[..usize::from(width).div_ceil(8)]);
            Ok(Glyph {
                size: [width, height].map(u32::from),
                origin: [-f32::from(left), f32::from(metrics.max_bounds.descent)],
                advance: advance as f32,
                bits: bytes
                    .map(|&byte| if is_lsb_first { byte.reverse_bits() } else { byte })
                    .collect(),
            })
        };
        characters.map(glyph).collect()
    }
}
