//! The buffers that the pipeline draws into, and what can be done to a finished picture.

mod accumulate;
mod band;
mod canvas;
mod composite;
mod copy;
mod dither;
mod rectangle;
mod wide;

use std::fmt;

use glam::Vec4;

pub(crate) use accumulate::Accumulator;
pub(crate) use band::{BAND_ROWS, Band};
pub use canvas::{Canvas, PixelLayout};
pub use composite::{Composite, CompositeMode};
pub(crate) use dither::quantize;
pub use dither::{Dither, DitherMethod};
pub use rectangle::Rectangle;
pub use wide::Bits;

use crate::error::{Result, require};
use crate::limits;
use crate::memory::{self, Advice};
use crate::simd::Aligned;
use crate::texture::{ColorSpace, Image};

/// A colour buffer, a z-buffer and a stencil buffer. Row 0 is the top.
#[derive(Clone)]
pub struct Frame {
    width: u32,
    height: u32,
    /// Red in the lowest byte, and already multiplied by alpha. Empty in a shadow map.
    colors: Aligned<u32>,
    /// The colours with no rounding, and not encoded. Empty unless there are to be 16 bits.
    wide: Vec<Vec4>,
    depths: Aligned<f32>,
    /// Empty until a pass uses it.
    stencils: Vec<u8>,
    /// The space in which the colours were multiplied by alpha.
    pub(crate) space: ColorSpace,
}

impl Frame {
    /// A transparent picture with nothing in its z-buffer.
    ///
    /// # Errors
    /// A side of zero or longer than [`limits::PICTURE_SIDE`], or too little memory.
    pub fn new(width: u32, height: u32) -> Result<Self> {
        let mut frame = Self::empty();
        frame.resize([width, height], Bits::Eight)?;
        frame.depths.fill(1.0);
        Ok(frame)
    }

    pub(crate) fn empty() -> Self {
        let (colors, depths) = (Aligned::default(), Aligned::default());
        Self {
            width: 0,
            height: 0,
            colors,
            depths,
            wide: Vec::new(),
            stencils: Vec::new(),
            space: ColorSpace::Stored,
        }
    }

    pub(crate) fn check_size([width, height]: [u32; 2]) -> Result<()> {
        require!(width > 0 && height > 0, "a picture of {width}x{height} has no pixels");
        limits::check("a picture's side", width.max(height), limits::PICTURE_SIDE)
    }

    /// The bytes by which its buffers must grow for a picture of this size.
    pub(crate) fn shortfall(&self, size: [u32; 2], bits: Bits) -> u64 {
        let pixels = size[0] as usize * size[1] as usize;
        let wide = if bits == Bits::Sixteen { memory::shortfall(&self.wide, pixels) } else { 0 };
        self.colors.shortfall(pixels) + self.depth_shortfall(size) + wide
    }

    /// The same for the z-buffer alone.
    pub(crate) fn depth_shortfall(&self, [width, height]: [u32; 2]) -> u64 {
        self.depths.shortfall(width as usize * height as usize)
    }

    /// Keeps the memory. The buffers must be cleared afterwards.
    pub(crate) fn resize(&mut self, size: [u32; 2], bits: Bits) -> Result<()> {
        Self::check_size(size)?;
        check_memory(size, self.shortfall(size, bits), Advice::Size)?;
        self.resize_depths(size)?;
        self.colors.resize(self.depths.len());
        if bits == Bits::Sixteen {
            self.wide.reserve_exact(self.depths.len());
            self.wide.resize(self.depths.len(), Vec4::ZERO);
        }
        Ok(())
    }

    /// The same, for a frame that only passes without colour draw into. The caller checks the memory.
    pub(crate) fn resize_depths(&mut self, size: [u32; 2]) -> Result<()> {
        Self::check_size(size)?;
        [self.width, self.height] = size;
        self.depths.resize(self.width as usize * self.height as usize);
        self.stencils.clear();
        self.wide.clear();
        Ok(())
    }

    pub(crate) fn add_stencils(&mut self) -> Result<()> {
        let bytes = memory::shortfall(&self.stencils, self.depths.len());
        check_memory(self.size(), bytes, Advice::Size)?;
        self.stencils.resize(self.depths.len(), 0);
        Ok(())
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// The colour buffer as it is: red, green, blue and alpha, with colours multiplied by alpha.
    pub fn as_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.colors)
    }

    pub(crate) fn colors(&self) -> &[u32] {
        &self.colors
    }

    /// Red, green, blue and alpha as image files hold them: not multiplied by alpha.
    pub fn to_rgba(&self) -> Vec<u8> {
        self.straight_pixels().collect::<Vec<_>>().into_flattened()
    }

    /// The pixels of [`to_rgba`](Self::to_rgba), with no copy of the picture.
    pub(crate) fn straight_pixels(&self) -> impl Iterator<Item = [u8; 4]> {
        let light = self.space.levels();
        self.colors.iter().map(move |&pixel| self.straighten(pixel, &light))
    }

    /// One pixel of [`to_rgba`](Self::to_rgba). It must lie in the picture.
    pub(crate) fn straight_pixel(&self, x: u32, y: u32) -> [u8; 4] {
        self.straighten(
            self.colors[y as usize * self.width as usize + x as usize],
            &self.space.levels(),
        )
    }

    fn straighten(&self, pixel: u32, light: &[f32; 256]) -> [u8; 4] {
        match pixel.to_le_bytes() {
            bytes @ [.., 0 | u8::MAX] => bytes,
            [red, green, blue, alpha] => {
                let divide = |level: u8| {
                    self.space.to_level(light[usize::from(level)] * 255.0 / f32::from(alpha))
                };
                [divide(red), divide(green), divide(blue), alpha]
            }
        }
    }

    /// One pixel of [`as_bytes`](Self::as_bytes), or `None` outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        (x < self.width && y < self.height)
            .then(|| self.colors[y as usize * self.width as usize + x as usize].to_le_bytes())
    }

    /// The z-buffer: 0 at the near plane, and 1 at the far plane or where nothing was drawn.
    pub fn depths(&self) -> &[f32] {
        &self.depths
    }

    /// The stencil buffer, if a pass has used it.
    pub fn stencils(&self) -> Option<&[u8]> {
        (!self.stencils.is_empty()).then_some(&self.stencils)
    }

    /// The picture as a source of texels: rendering to a texture.
    ///
    /// # Errors
    /// A side longer than [`limits::TEXTURE_SIDE`], or too little memory.
    pub fn to_image(&self) -> Result<Image> {
        let (light, width) = (self.space.levels(), self.width as usize);
        Image::from_fn(self.width, self.height, |x, y| {
            self.straighten(self.colors[y as usize * width + x as usize], &light)
        })
    }
}

/// Checks that there are `bytes` more for a picture of this size.
pub(crate) fn check_memory([width, height]: [u32; 2], bytes: u64, advice: Advice) -> Result<()> {
    memory::check(bytes, format_args!("a picture of {width}x{height}"), advice)
}

/// The same for one more copy of it. It serves the command too, and is no part of the library's promises.
///
/// # Errors
/// There is no room for `bytes_per_pixel` more bytes in each pixel.
pub fn check_picture_memory(size: [u32; 2], bytes_per_pixel: usize) -> Result<()> {
    check_memory(size, memory::pixels(size, bytes_per_pixel), Advice::Size)
}

/// One transparent pixel, for a [`Renderer`](crate::Renderer) to resize.
impl Default for Frame {
    fn default() -> Self {
        Self::from_fn([1, 1], |_| [0; 4])
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Frame").field(&self.size()).finish()
    }
}
