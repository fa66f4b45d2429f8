//! Conversions to and from the buffers of the `image` crate.

use image::{DynamicImage, ImageBuffer, Pixel, RgbImage, Rgba, RgbaImage};

use crate::error::{Error, Result};
use crate::frame::{Bits, Frame};
use crate::texture::{ColorSpace, Image};

/// `values` must have the length that the size implies.
fn buffer<P: Pixel>(
    [width, height]: [u32; 2],
    values: Vec<P::Subpixel>,
) -> ImageBuffer<P, Vec<P::Subpixel>> {
    ImageBuffer::from_raw(width, height, values).unwrap_or_default()
}

impl From<&Frame> for RgbaImage {
    fn from(frame: &Frame) -> Self {
        buffer(frame.size(), frame.to_rgba())
    }
}

/// Transparent pixels are composited over black.
impl From<&Frame> for RgbImage {
    fn from(frame: &Frame) -> Self {
        let pixels = frame.as_bytes().as_chunks().0.iter();
        let colors: Vec<_> = pixels.map(|&[red, green, blue, _]| [red, green, blue]).collect();
        buffer(frame.size(), colors.into_flattened())
    }
}

/// The image has alpha, and as many [`bits`](Frame::bits) as the frame.
impl From<&Frame> for DynamicImage {
    fn from(frame: &Frame) -> Self {
        match frame.bits() {
            Bits::Eight => Self::ImageRgba8(frame.into()),
            Bits::Sixteen => Self::ImageRgba16(buffer(frame.size(), frame.to_rgba16())),
        }
    }
}

impl From<&Image> for RgbaImage {
    fn from(image: &Image) -> Self {
        buffer(image.size(), image.to_rgba())
    }
}

/// The errors are those of [`Image::from_fn`].
impl TryFrom<&RgbaImage> for Image {
    type Error = Error;

    fn try_from(picture: &RgbaImage) -> Result<Self> {
        Self::from_fn(picture.width(), picture.height(), |x, y| picture[(x, y)].0)
    }
}

/// Converts the image as [`Image::load`] does.
impl TryFrom<&DynamicImage> for Image {
    type Error = Error;

    fn try_from(picture: &DynamicImage) -> Result<Self> {
        Self::try_from(&to_rgba8(picture.clone(), 1.0))
    }
}

/// Converts to 8-bit RGBA. Float images hold linear light, which is scaled by `exposure` and
/// encoded as sRGB.
pub(super) fn to_rgba8(picture: DynamicImage, exposure: f32) -> RgbaImage {
    let encode = |Rgba([red, green, blue, alpha]): Rgba<f32>| {
        let [red, green, blue] =
            [red, green, blue].map(|linear| ColorSpace::Linear.to_level(linear * exposure));
        Rgba([red, green, blue, ColorSpace::Stored.to_level(alpha)])
    };
    let (width, height) = (picture.width(), picture.height());
    match picture {
        DynamicImage::ImageRgb32F(linear) => {
            RgbaImage::from_fn(width, height, |x, y| encode(linear[(x, y)].to_rgba()))
        }
        DynamicImage::ImageRgba32F(linear) => {
            RgbaImage::from_fn(width, height, |x, y| encode(linear[(x, y)]))
        }
        other => other.into_rgba8(),
    }
}
