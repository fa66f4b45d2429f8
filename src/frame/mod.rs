//! The framebuffer, and post-processing of the rendered image.

mod accumulate;
mod accumulation_buffer;
mod attachments;
mod band;
mod bits;
mod blit;
mod canvas;
mod composite;
mod copy;
mod dither;
mod mean;
mod msaa;
mod plane;
mod rectangle;
mod render_target;
mod samples;
mod stamp;
mod wide;

use std::fmt;

use glam::Vec4;

pub(crate) use accumulate::Accumulator;
pub use accumulation_buffer::{Accumulation, AccumulationBuffer};
pub(crate) use band::{BAND_ROWS, Band};
pub use bits::Bits;
pub use blit::Blit;
pub use canvas::{Canvas, PixelLayout};
pub use composite::{Composite, CompositeMode};
pub(crate) use dither::quantize;
pub use dither::{Dither, DitherMethod};
pub(crate) use mean::decode_pixels;
pub(crate) use msaa::MOST_SAMPLES;
pub use msaa::Msaa;
pub use plane::{Plane, PlaneValue};
pub use rectangle::Rectangle;
pub use render_target::RenderTarget;
pub(crate) use samples::{ChangedColumns, Loaded, SampleBuffers};
pub(crate) use stamp::Stamp;

use crate::error::{Result, require};
use crate::limits;
use crate::memory::{self, Advice};
use crate::simd::Aligned;
use crate::texture::{ColorSpace, Image};

/// A framebuffer: a colour buffer, a z-buffer and a stencil buffer. Row 0 is the top.
#[derive(Clone)]
#[doc(alias = "Framebuffer", alias = "RenderTarget")]
pub struct Frame {
    width: u32,
    height: u32,
    /// Red in the lowest byte, premultiplied by alpha. Empty in a shadow map.
    colors: Aligned<u32>,
    /// A floating-point colour buffer, neither quantized nor sRGB-encoded. Empty unless the output
    /// has 16 bits.
    wide: Vec<Vec4>,
    depths: Aligned<f32>,
    /// Empty until a pass uses it.
    stencils: Aligned<u8>,
    msaa: Msaa,
    /// One for each band, once a command list has needed to store its samples.
    samples: Vec<SampleBuffers>,
    /// The space in which the colours were premultiplied.
    pub(crate) space: ColorSpace,
    pub(crate) alpha: AlphaMode,
}

/// How a picture's colours relate to its alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AlphaMode {
    Premultiplied,
    /// They are as an OpenGL program left them, and are never divided by it.
    Straight,
}

impl Frame {
    /// A frame that is cleared to transparent black and depth 1.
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
        let colors = Aligned::default();
        let depths = Aligned::default();
        Self {
            width: 0,
            height: 0,
            colors,
            depths,
            wide: Vec::new(),
            stencils: Aligned::default(),
            msaa: Msaa::Off,
            samples: Vec::new(),
            space: ColorSpace::Stored,
            alpha: AlphaMode::Premultiplied,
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

    /// Reuses the allocations. The buffers must be cleared afterwards.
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

    /// Resizes a depth-only frame. The caller checks the memory.
    pub(crate) fn resize_depths(&mut self, size: [u32; 2]) -> Result<()> {
        Self::check_size(size)?;
        [self.width, self.height] = size;
        self.depths.resize(self.width as usize * self.height as usize);
        self.stencils.resize(0);
        self.wide.clear();
        self.alpha = AlphaMode::Premultiplied;
        self.set_msaa(Msaa::Off);
        Ok(())
    }

    /// Makes the passes that are run into it multisampled. All of a pixel's samples start with the
    /// pixel's values, and are kept from pass to pass.
    ///
    /// After each pass the frame holds the resolved picture, with the depths and stencil values of
    /// sample 0. A [`Renderer`](crate::Renderer) gives the frame its scene's [`msaa`](crate::Scene::msaa).
    #[must_use]
    pub fn with_msaa(mut self, msaa: Msaa) -> Self {
        self.set_msaa(msaa);
        self
    }

    pub(crate) fn set_msaa(&mut self, msaa: Msaa) {
        self.msaa = msaa;
        self.forget_samples(Loaded::Nothing);
    }

    /// Its samples per pixel.
    pub fn msaa(&self) -> Msaa {
        self.msaa
    }

    /// Discards the per-sample values of all but the `kept` buffers.
    pub(crate) fn forget_samples(&mut self, kept: Loaded) {
        self.samples.iter_mut().for_each(|buffers| buffers.loaded = buffers.loaded.min(kept));
    }

    pub(crate) fn has_stored_samples(&self) -> bool {
        self.samples.iter().any(|buffers| buffers.loaded != Loaded::Nothing)
    }

    /// Gives each band its own multisample buffers, or fails if together they do not fit in memory.
    pub(crate) fn store_samples(&mut self) -> Result<()> {
        let size = self.size();
        let msaa = self.msaa;
        self.samples
            .resize_with((self.height as usize).div_ceil(BAND_ROWS), SampleBuffers::default);
        let bytes = self
            .bands_and_samples()
            .filter_map(|(band, buffers)| Some(buffers?.shortfall(&band, msaa)));
        check_memory(size, bytes.sum(), Advice::Msaa)
    }

    /// One of the samples that [`Pipeline::run`](crate::Pipeline::run) left in every pixel, as a frame
    /// of its own. A [`Renderer`](crate::Renderer) keeps only the resolved picture; its samples come
    /// from [`inspect`](crate::Renderer::inspect).
    ///
    /// # Errors
    /// A number that is not below [`Msaa::samples`], or too little memory.
    pub fn sample(&self, number: u32) -> Result<Self> {
        let count = self.msaa.samples();
        require!(
            number < count,
            "there is no sample {number}: the frame has {count}, counted from 0"
        );
        let mut frame = self.crop(Rectangle::of_size(self.size()))?;
        for (mut band, buffers) in frame.bands().zip(&self.samples) {
            buffers.extract(number as usize, &mut band);
        }
        Ok(frame)
    }

    pub(crate) fn add_stencils(&mut self) -> Result<()> {
        let bytes = self.stencils.shortfall(self.depths.len());
        check_memory(self.size(), bytes, Advice::Size)?;
        self.stencils.resize_zeroed(self.depths.len());
        Ok(())
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// The raw colour buffer: 8-bit RGBA with premultiplied alpha. The picture of a
    /// [`Capture`](crate::Capture) has the bytes that its program got, whatever their alpha is.
    pub fn as_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.colors)
    }

    pub(crate) fn colors(&self) -> &[u32] {
        &self.colors
    }

    /// 8-bit RGBA with straight (not premultiplied) alpha, as in image files.
    pub fn to_rgba(&self) -> Vec<u8> {
        let common_bits = self.colors.iter().fold(u32::MAX, |common, color| common & color);
        if common_bits.to_le_bytes()[3] == u8::MAX {
            return bytemuck::cast_slice(&self.colors[..]).to_vec();
        }
        self.straight_pixels().collect::<Vec<_>>().into_flattened()
    }

    /// The pixels of [`to_rgba`](Self::to_rgba), with no copy of the picture.
    pub(crate) fn straight_pixels(&self) -> impl Iterator<Item = [u8; 4]> {
        let decode_table = self.space.levels();
        self.colors.iter().map(move |&pixel| self.unpremultiply(pixel, &decode_table))
    }

    /// One pixel of [`to_rgba`](Self::to_rgba). It must lie in the picture.
    pub(crate) fn straight_pixel(&self, x: u32, y: u32) -> [u8; 4] {
        self.unpremultiply(
            self.colors[y as usize * self.width as usize + x as usize],
            &self.space.levels(),
        )
    }

    fn unpremultiply(&self, pixel: u32, decode_table: &[f32; 256]) -> [u8; 4] {
        match pixel.to_le_bytes() {
            bytes @ [.., 0 | u8::MAX] => bytes,
            bytes if self.alpha == AlphaMode::Straight => bytes,
            [red, green, blue, alpha] => {
                let divide = |level: u8| {
                    self.space.to_level(decode_table[usize::from(level)] * 255.0 / f32::from(alpha))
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

    /// Copies the colour buffer into a texture image (render to texture).
    ///
    /// # Errors
    /// A side longer than [`limits::TEXTURE_SIDE`], or too little memory.
    pub fn to_image(&self) -> Result<Image> {
        let decode_table = self.space.levels();
        let width = self.width as usize;
        Image::from_fn(self.width, self.height, |x, y| {
            self.unpremultiply(self.colors[y as usize * width + x as usize], &decode_table)
        })
    }

    pub(crate) fn bands(&mut self) -> impl Iterator<Item = Band<'_>> {
        self.bands_and_samples().map(|(band, _)| band)
    }

    /// Each band, with its multisample buffers if the frame has room to store them.
    pub(crate) fn bands_and_samples(
        &mut self,
    ) -> impl Iterator<Item = (Band<'_>, Option<&mut SampleBuffers>)> {
        let [width, height] = self.size().map(|side| side as usize);
        let length = width * BAND_ROWS;
        let mut colors = self.colors.chunks_mut(length);
        let mut stencils = self.stencils.chunks_mut(length);
        let mut wide = self.wide.chunks_mut(length);
        let mut samples = self.samples.iter_mut();
        self.depths.whole_lines().chunks_mut(length).enumerate().map(move |(number, depths)| {
            let band = Band {
                top: (number * BAND_ROWS) as i32,
                width,
                rows: BAND_ROWS.min(height - number * BAND_ROWS),
                samples: 1,
                plane_length: depths.len(),
                colors: colors.next().unwrap_or_default(),
                expanded: &mut [],
                sample_colors: &mut [],
                wide: wide.next().unwrap_or_default(),
                depths,
                stencils: stencils.next().unwrap_or_default(),
            };
            (band, samples.next())
        })
    }
}

/// Checks that `bytes` more can be allocated for an image of this size.
pub(crate) fn check_memory([width, height]: [u32; 2], bytes: u64, advice: Advice) -> Result<()> {
    memory::check(bytes, format_args!("a picture of {width}x{height}"), advice)
}

/// Checks that one more copy of an image fits in memory.
pub(crate) fn check_picture_memory(size: [u32; 2], bytes_per_pixel: usize) -> Result<()> {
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
