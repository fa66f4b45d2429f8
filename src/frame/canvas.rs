//! The caller's own memory, as a place for a picture.

use std::fmt;

use super::Frame;
use crate::error::{Result, require};

/// The bytes of one pixel, in their order in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelLayout {
    /// Red, green, blue and alpha, as image files hold them.
    Rgba,
    /// The same, with the colours multiplied by alpha.
    PremultipliedRgba,
    /// Blue, green, red and alpha, with the colours multiplied by alpha.
    PremultipliedBgra,
    /// Red, green and blue, as they look over black.
    Rgb,
    /// Blue, green and red as they look over black, and a zero: a `u32` of `0x00RRGGBB`.
    Bgrx,
}

impl PixelLayout {
    fn bytes(self) -> usize {
        if self == Self::Rgb { 3 } else { 4 }
    }
}

/// A buffer of the caller's, with its top row first.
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
pub struct Canvas<'a> {
    bytes: &'a mut [u8],
    size: [u32; 2],
    layout: PixelLayout,
    stride: usize,
}

impl<'a> Canvas<'a> {
    /// Rows with no gap between them.
    ///
    /// # Errors
    /// As [`with_stride`](Self::with_stride).
    pub fn new(bytes: &'a mut [u8], size: [u32; 2], layout: PixelLayout) -> Result<Self> {
        Self::with_stride(bytes, size, layout, (size[0] as usize).saturating_mul(layout.bytes()))
    }

    /// Rows that start `stride` bytes apart. What lies between them is left alone.
    ///
    /// # Errors
    /// A size that no picture has, rows that overlap, or too few bytes.
    pub fn with_stride(
        bytes: &'a mut [u8],
        size: [u32; 2],
        layout: PixelLayout,
        stride: usize,
    ) -> Result<Self> {
        Frame::check_size(size)?;
        let ([width, height], row) = (size, size[0] as usize * layout.bytes());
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
        let [across, down] = self.size;
        require!(
            [width, height] == self.size,
            "a picture of {width}x{height} does not fit a canvas of {across}x{down}"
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
                let light = self.space.levels();
                canvas.fill(colors, |color| self.straighten(color, &light));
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
