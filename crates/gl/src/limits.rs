//! The values of OpenGL's implementation limits.

use edgewalk::limits as chip;

pub(crate) const TEXTURE_UNITS: usize = edgewalk::registers::TEXCOORD_SETS;
pub(crate) const LIGHTS: usize = 8;
pub(crate) const CLIP_PLANES: usize = chip::CLIP_PLANES as usize;
pub(crate) const COLOR_ATTACHMENTS: usize = 8;
pub(crate) const SAMPLES: u32 = 8;
/// Of a viewport, a renderbuffer, a window or a 2D texture.
pub(crate) const SIDE: u32 = chip::PICTURE_SIDE;
pub(crate) const CUBE_SIDE: u32 = chip::CUBE_SIDE;
pub(crate) const VOLUME_SIDE: u32 = 2048;
pub(crate) const ANISOTROPY: f32 = chip::ANISOTROPY as f32;
pub(crate) const LOD_BIAS: f32 = 16.0;
/// Of a line or a point.
pub(crate) const WIDTH: f32 = chip::STROKE_WIDTH as f32;
/// Of the stacks of matrices, attributes and names, and of nested display lists.
pub(crate) const STACK_DEPTH: usize = 64;
pub(crate) const EVALUATOR_ORDER: usize = 30;
pub(crate) const PIXEL_MAP_SIZE: usize = 1 << 16;
/// Of one evaluated mesh.
pub(crate) const GRID_POINTS: u128 = 1 << 22;
/// Vertices of one draw, and names from one call.
pub(crate) const COUNT: usize = 1 << 26;
/// Of a debug message or a label, with its final zero.
pub(crate) const TEXT_BYTES: usize = 4096;
pub(crate) const LOGGED_MESSAGES: usize = 256;
