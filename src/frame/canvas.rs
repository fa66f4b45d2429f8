//! Output into a pixel buffer that the caller owns.

use std::fmt;

use super::Frame;
use crate::error::{Result, require};

/// A pixel format, named by the byte order in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "PixelFormat")]
pub enum PixelLayout {
    /// RGBA with straight alpha, as in image files.
    Rgba,
    /// RGBA with premultiplied alpha.
    PremultipliedRgba,
    /// BGRA with premultiplied alpha.
    PremultipliedBgra,
    /// RGB, composited over black.
    Rgb,
    /// BGR composited over black, and a zero byte: a `u32` of `0x00RRGGBB`.
    Bgrx,
}

impl PixelLayout {
    fn bytes(self) -> usize {
        if self == Self::Rgb { 3 } else { 4 }
    }
}

/// A borrowed pixel buffer to render into, with its top row first.
///
/// ```
/// use edgewalk::{Canvas, Color, Renderer, Scene};
///
/// let scene = Scene::default().with_size([4, 3]).with_background(Color::new(1.0, 0.0, 0.2));
/// let mut window = [0_u32; 12];
/// Renderer::new().render_into(&scene, &mut Canvas::from_words(&mut window, [4, 3])?)?;
/// assert_eq!(window, [0x00FF0033; 12]);
/// # Ok::<(), edgewalk::Error>(())
/// ```
#[doc(alias = "PixelBuffer", alias = "Surface")]
pub struct Canvas<'a> {
    bytes: &'a mut [u8],
    size: [u32; 2],
    layout: PixelLayout,
    stride: usize,
}

impl<'a> Canvas<'a> {
    /// A canvas with tightly packed rows.
    ///
    /// # Errors
    /// As [`with_stride`](Self::with_stride).
    pub fn new(bytes: &'a mut [u8], size: [u32; 2], layout: PixelLayout) -> Result<Self> {
        Self::with_stride(bytes, size, layout, (size[0] as usize).saturating_mul(layout.bytes()))
    }

    /// A canvas with a row stride (pitch) of `stride` bytes. The padding between rows is not
    /// written.
    ///
    /// # Errors
    /// An invalid size, a stride shorter than a row, or too few bytes.
    pub fn with_stride(
        bytes: &'a mut [u8],
        size: [u32; 2],
        layout: PixelLayout,
        stride: usize,
    ) -> Result<Self> {
        Frame::check_size(size)?;
        let [width, height] = size;
        let row = size[0] as usize * layout.bytes();
        require!(stride >= row, "a row of {row} bytes does not fit a stride of {stride}");
        let needed = stride.saturating_mul(height as usize - 1).saturating_add(row);
        require!(
            bytes.len() >= needed,
            "{width}x{height} pixels need {needed} bytes, not {}",
            bytes.len()
        );
        Ok(Self { bytes, size, layout, stride })
    }

    /// Pixels of `0x00RRGGBB`, as minifb and softbuffer take them.
    ///
    /// # Errors
    /// As [`with_stride`](Self::with_stride).
    pub fn from_words(pixels: &'a mut [u32], size: [u32; 2]) -> Result<Self> {
        Self::new(bytemuck::cast_slice_mut(pixels), size, PixelLayout::Bgrx)
    }

    pub(crate) fn check_fits(&self, [width, height]: [u32; 2]) -> Result<()> {
        let [canvas_width, canvas_height] = self.size;
        require!(
            [width, height] == self.size,
            "a picture of {width}x{height} does not fit a canvas of {canvas_width}x{canvas_height}"
        );
        Ok(())
    }

    fn fill<const N: usize>(&mut self, colors: &[u32], convert: impl Fn(u32) -> [u8; N]) {
        for (row, colors) in
            self.bytes.chunks_mut(self.stride).zip(colors.chunks(self.size[0] as usize))
        {
            row.as_chunks_mut()
                .0
                .iter_mut()
                .zip(colors)
                .for_each(|(pixel, &color)| *pixel = convert(color));
        }
    }
}

impl fmt::Debug for Canvas<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Canvas").field(&self.size).field(&self.layout).finish()
    }
}

impl Frame {
    /// Writes the colours into the caller's buffer.
    ///
    /// # Errors
    /// A canvas of another size.
    pub fn copy_to(&self, canvas: &mut Canvas) -> Result<()> {
        canvas.check_fits(self.size())?;
        let colors = self.colors();
        match canvas.layout {
            PixelLayout::Rgba => {
                let decode_table = self.space.levels();
                canvas.fill(colors, |color| self.unpremultiply(color, &decode_table));
            }
            PixelLayout::PremultipliedRgba => canvas.fill(colors, u32::to_le_bytes),
            PixelLayout::PremultipliedBgra => {
                canvas.fill(colors, |color| color.swap_bytes().rotate_right(8).to_le_bytes())
            }
            PixelLayout::Rgb => {
                canvas.fill(colors, |color| [0, 8, 16].map(|shift| (color >> shift) as u8))
            }
            PixelLayout::Bgrx => {
                canvas.fill(colors, |color| (color.swap_bytes() >> 8).to_le_bytes())
            }
        }
        Ok(())
    }
}
