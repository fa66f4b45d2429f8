//! The registers of a pixel rectangle: an image whose pixels become fragments.

use glam::Vec2;

use super::multitexture::SharedPlane;
use crate::frame::Rectangle;
use crate::limits;

/// What the pixels give their fragments. All else comes from the registers, as for a triangle.
#[derive(Clone, Debug, PartialEq)]
pub enum PixelImage {
    /// The colour.
    Colors(SharedPlane<u32>),
    /// Whether there is a fragment: where the value is not zero.
    Bitmap(SharedPlane<u32>),
    /// The depth, or the stencil test's reference, or both.
    DepthStencil(Option<SharedPlane<f32>>, Option<SharedPlane<u32>>),
}

/// An image, and where it goes.
#[derive(Clone, Debug, PartialEq)]
pub struct PixelRectangle {
    /// The pixels.
    pub image: PixelImage,
    /// Where the corner of its first pixel lies in the frame.
    pub origin: Vec2,
    /// The size of one of its pixels in the frame. It may be negative.
    pub zoom: Vec2,
}

impl PixelRectangle {
    /// The image's width and height.
    pub fn size(&self) -> [u32; 2] {
        match &self.image {
            PixelImage::Colors(plane) | PixelImage::Bitmap(plane) => plane.0.size(),
            PixelImage::DepthStencil(Some(plane), _) => plane.0.size(),
            PixelImage::DepthStencil(None, plane) => {
                plane.as_ref().map_or([0; 2], |plane| plane.0.size())
            }
        }
    }

    /// The pixels of a frame whose centres it covers.
    pub fn area(&self) -> Rectangle {
        let end = self.origin + self.zoom * Vec2::from(self.size().map(|side| side as f32));
        if !end.is_finite() {
            return Rectangle::of_size([0; 2]);
        }
        let first_center = |corner: Vec2| {
            (corner - 0.5).ceil().clamp(Vec2::ZERO, Vec2::splat(limits::PICTURE_SIDE as f32))
        };
        let start = first_center(self.origin.min(end));
        let size = first_center(self.origin.max(end)) - start;
        Rectangle {
            x: start.x as i32,
            y: start.y as i32,
            width: size.x as u32,
            height: size.y as u32,
        }
    }
}
