//! A capture's colour, depth and stencil buffers.

use std::sync::Arc;

use crate::frame::{Msaa, Plane};
use crate::pipeline::DepthFormat;

/// An index into [`Recording::buffers`](super::Recording::buffers).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferId(pub u32);

/// What a buffer's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each name is its values")]
pub enum BufferFormat {
    Color,
    Depth(DepthFormat),
    Stencil,
}

/// A window's buffer, a renderbuffer, or an image of a texture.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each field is what it says")]
pub struct BufferInfo {
    /// As the program knows it, such as `renderbuffer 2`.
    pub name: String,
    pub format: BufferFormat,
    pub size: [u32; 2],
    pub msaa: Msaa,
}

/// A buffer's contents.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each name is its values")]
pub enum AnyPlane {
    Color(Arc<Plane<u32>>),
    Depth(Arc<Plane<f32>>),
    Stencil(Arc<Plane<u8>>),
}

impl AnyPlane {
    pub(crate) fn shape(&self) -> ([u32; 2], Msaa) {
        match self {
            Self::Color(plane) => (plane.size(), plane.msaa()),
            Self::Depth(plane) => (plane.size(), plane.msaa()),
            Self::Stencil(plane) => (plane.size(), plane.msaa()),
        }
    }
}
