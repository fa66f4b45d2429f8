//! One buffer of a framebuffer on its own: colours, depths or stencil values.
//!
//! OpenGL keeps these apart, as textures and renderbuffers, and attaches them in any combination. A
//! plane is stored exactly as in a [`Frame`], so attaching it copies nothing.

use std::fmt;

use bytemuck::Pod;

use super::band::BAND_ROWS;
use super::msaa::Msaa;
use super::rectangle::Rectangle;
use super::samples::{bitmap_words, expand, plane_length};
use super::{Frame, check_memory};
use crate::bits::{flip_bits, read_bits};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::simd::Aligned;

/// What a plane can hold: `u32` for a colour, `f32` for a depth and `u8` for a stencil value.
pub trait PlaneValue: Pod + Default + PartialEq {
    /// Whether a pixel whose samples are all alike stores only one.
    const IS_COMPRESSED: bool = false;
}

impl PlaneValue for u32 {
    const IS_COMPRESSED: bool = true;
}

impl PlaneValue for f32 {}

impl PlaneValue for u8 {}

/// The samples of one band, laid out as in [`SampleBuffers`](super::SampleBuffers).
#[derive(Clone, Default)]
pub(super) struct BandSamples<T: Pod> {
    /// Empty unless the values are compressed.
    pub(super) expanded: Vec<u64>,
    /// Empty until a triangle or a blit first brings samples. Until then each equals its pixel.
    pub(super) values: Aligned<T>,
}

/// A rectangle of values, perhaps multisampled.
#[derive(Clone)]
pub struct Plane<T: PlaneValue> {
    size: [u32; 2],
    msaa: Msaa,
    /// Under multisampling, the mean colours, or the depths or stencil values of sample 0.
    pub(super) pixels: Aligned<T>,
    /// Empty without multisampling.
    pub(super) bands: Vec<BandSamples<T>>,
}

impl<T: PlaneValue> Plane<T> {
    /// A plane of zeros.
    ///
    /// # Errors
    /// A side of zero or past the limit, or too little memory.
    pub fn new(size: [u32; 2], msaa: Msaa) -> Result<Self> {
        Frame::check_size(size)?;
        let [width, height] = size.map(|side| side as usize);
        let bands = if msaa == Msaa::Off { 0 } else { height.div_ceil(BAND_ROWS) };
        let band_length = plane_length(width) * msaa.samples() as usize;
        let bytes = memory::bytes(width * height + bands * band_length, size_of::<T>());
        check_memory(size, bytes, Advice::Size)?;
        let words = if T::IS_COMPRESSED { bitmap_words(plane_length(width)) } else { 0 };
        let band =
            |_| BandSamples { expanded: vec![0; words], values: Aligned::reserved(band_length) };
        let pixels = Aligned::zeroed(width * height);
        Ok(Self { size, msaa, pixels, bands: (0..bands).map(band).collect() })
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Its samples per pixel.
    pub fn msaa(&self) -> Msaa {
        self.msaa
    }

    /// The resolved values, row by row.
    pub fn pixels(&self) -> &[T] {
        &self.pixels
    }

    /// One row of [`pixels`](Self::pixels).
    pub fn row(&self, y: u32) -> &[T] {
        let width = self.size[0] as usize;
        &self.pixels[y as usize * width..][..width]
    }

    /// Hands each row of an area to `write`, with its number. Every sample there then takes the value
    /// of its pixel. What lies outside the plane is left out.
    pub fn write_rows(&mut self, area: Rectangle, mut write: impl FnMut(u32, &mut [T])) {
        let Rectangle { x, y, width, height } = area.within(Rectangle::of_size(self.size));
        let stride = self.size[0] as usize;
        for row in y as usize..y as usize + height as usize {
            let pixels = &mut self.pixels[row * stride + x as usize..][..width as usize];
            write(row as u32, pixels);
            let Some(band) = self.bands.get_mut(row / BAND_ROWS) else { continue };
            let start = row % BAND_ROWS * stride + x as usize;
            if T::IS_COMPRESSED {
                (start..start + pixels.len()).for_each(|index| band.set_expanded(index, false));
            } else {
                for samples in band.values.chunks_mut(plane_length(stride)) {
                    samples[start..][..pixels.len()].copy_from_slice(pixels);
                }
            }
        }
    }

    /// Gives the pixel at `to` each sample of another plane's pixel at `from`. Both are multisampled
    /// alike, and the pixel has been given the other's resolved value.
    pub(super) fn copy_samples(
        &mut self,
        to: [u32; 2],
        source: &Self,
        from: [u32; 2],
        convert: impl Fn(T) -> T,
    ) {
        let (source_band, source_index) = source.locate(from);
        let (band, index) = self.locate(to);
        let from_band = &source.bands[source_band];
        if from_band.values.is_empty() {
            return;
        }
        let length = plane_length(self.size[0] as usize);
        let to_band = self.band_with_samples(band);
        if T::IS_COMPRESSED {
            to_band.set_expanded(index, read_bits(&from_band.expanded, source_index) & 1 == 1);
        }
        let samples = from_band.values.chunks(plane_length(source.size[0] as usize));
        for (to, from) in to_band.values.chunks_mut(length).zip(samples) {
            to[index] = convert(from[source_index]);
        }
    }

    /// One sample of a pixel.
    pub(crate) fn sample(&self, pixel: [u32; 2], sample: usize) -> T {
        let (band, index) = self.locate(pixel);
        let stored = self.bands.get(band).filter(|band| band.is_expanded(index));
        let place = sample * plane_length(self.size[0] as usize) + index;
        stored.map_or_else(|| self.row(pixel[1])[pixel[0] as usize], |band| band.values[place])
    }

    /// Changes one sample of a multisampled plane, and leaves the pixel's resolved value as it is.
    pub(crate) fn set_sample(&mut self, pixel: [u32; 2], sample: usize, value: T) {
        let old = self.sample(pixel, sample);
        if old == value {
            return;
        }
        let (band, index) = self.locate(pixel);
        let length = plane_length(self.size[0] as usize);
        let band = self.band_with_samples(band);
        if !band.is_expanded(index) {
            band.values.chunks_mut(length).for_each(|samples| samples[index] = old);
            band.set_expanded(index, true);
        }
        band.values[sample * length + index] = value;
    }

    fn band_with_samples(&mut self, number: usize) -> &mut BandSamples<T> {
        let (width, band) = (self.size[0] as usize, &mut self.bands[number]);
        let pixels = self.pixels.chunks(width * BAND_ROWS).nth(number).unwrap_or_default();
        expand(pixels, &mut band.values, plane_length(width), self.msaa.samples() as usize);
        band
    }

    /// A pixel's band, and its index there.
    fn locate(&self, [x, y]: [u32; 2]) -> (usize, usize) {
        (y as usize / BAND_ROWS, y as usize % BAND_ROWS * self.size[0] as usize + x as usize)
    }
}

impl<T: PlaneValue> BandSamples<T> {
    /// Whether a pixel's samples are in `values`.
    fn is_expanded(&self, index: usize) -> bool {
        !self.values.is_empty() && (!T::IS_COMPRESSED || read_bits(&self.expanded, index) & 1 == 1)
    }

    fn set_expanded(&mut self, index: usize, is_expanded: bool) {
        let change = (read_bits(&self.expanded, index) ^ u64::from(is_expanded)) & 1;
        flip_bits(&mut self.expanded, index, change);
    }
}

impl<T: PlaneValue> fmt::Debug for Plane<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Plane").field(&self.size).field(&self.msaa).finish()
    }
}
