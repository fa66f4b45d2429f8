//! The state of pixel storage and transfer (sections 3.6.1 and 3.6.3).

use edgewalk::glam::{Vec2, Vec4};

use crate::buffer::Buffer;
use crate::names::Handle;

#[derive(Clone)]
pub(crate) struct PixelTransfer {
    pub(crate) maps_colors: bool,
    pub(crate) maps_stencils: bool,
    pub(crate) index_shift: i32,
    pub(crate) index_offset: i32,
    pub(crate) color_scale: Vec4,
    pub(crate) color_bias: Vec4,
    pub(crate) depth_scale: f32,
    pub(crate) depth_bias: f32,
    pub(crate) zoom: Vec2,
}

impl PixelTransfer {
    pub(crate) const NONE: Self = Self {
        maps_colors: false,
        maps_stencils: false,
        index_shift: 0,
        index_offset: 0,
        color_scale: Vec4::ONE,
        color_bias: Vec4::ZERO,
        depth_scale: 1.0,
        depth_bias: 0.0,
        zoom: Vec2::ONE,
    };
}

impl Default for PixelTransfer {
    fn default() -> Self {
        Self::NONE
    }
}

/// In the order of their constants: I to I, S to S, I to R, G, B and A, then R to R and so on. No
/// attribute group saves them. A map that was never set is empty, and stands for one zero.
#[derive(Default)]
pub(crate) struct PixelMaps(pub(crate) [Vec<f32>; 10]);

/// How an image lies in the program's memory.
#[derive(Clone, Copy)]
pub(crate) struct PixelStore {
    pub(crate) swaps_bytes: bool,
    pub(crate) is_lsb_first: bool,
    /// Zero stands for the image's own.
    pub(crate) row_length: u32,
    pub(crate) image_height: u32,
    /// Pixels, rows and images.
    pub(crate) skip: [u32; 3],
    pub(crate) alignment: u32,
}

impl Default for PixelStore {
    fn default() -> Self {
        Self {
            swaps_bytes: false,
            is_lsb_first: false,
            row_length: 0,
            image_height: 0,
            skip: [0; 3],
            alignment: 4,
        }
    }
}

/// How and where images are packed, or unpacked.
#[derive(Clone, Default)]
pub(crate) struct PixelAccess {
    pub(crate) store: PixelStore,
    pub(crate) buffer: Option<Handle<Buffer>>,
}
