//! The pixel unit: each fragment of a pixel rectangle fetches the image's pixel under its centre.

use crate::pipeline::command::varying::Varying;
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::state::pixels::{PixelImage, PixelRectangle};
use crate::simd::{Rgba, Simd, vectors};

#[inline(always)]
pub(crate) fn fetch_pixels<S: Simd>(simd: S, rectangle: &PixelRectangle, batch: &mut Batch) {
    let PixelRectangle { origin, zoom, .. } = *rectangle;
    let [width, height] = rectangle.size();
    for at in vectors(simd, 0..batch.count) {
        let [x, y] = batch.pixels.positions(at);
        let column = ((x + (0.5 - origin.x)) / zoom.x).clamp(0.0, (width - 1) as f32).to_ints();
        let row = ((y + (0.5 - origin.y)) / zoom.y).clamp(0.0, (height - 1) as f32).to_ints();
        let index = row * width as i32 + column;
        match &rectangle.image {
            PixelImage::Colors(colors) => {
                let color = Rgba::unpack(index.gather(colors.0.pixels()));
                batch.values[Varying::Primary].center.set_rgba(at, color);
            }
            PixelImage::Bitmap(bits) => batch.kept.set_ints(at, index.gather(bits.0.pixels())),
            PixelImage::DepthStencil(depths, references) => {
                if let Some(depths) = depths {
                    batch.depths.set(at, index.gather_floats(depths.0.pixels()).saturate());
                }
                if let Some(references) = references {
                    batch.references.set_ints(at, index.gather(references.0.pixels()));
                }
            }
        }
    }
}
