//! What the history of a capture's pixel has beyond a scene's.

use std::ops::Range;

use serde::Serialize;

use crate::capture::{Call, OpenGlState};
use crate::frame::Msaa;
use crate::pipeline::Contents;

/// A pixel's time in one framebuffer.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FramebufferHistory {
    /// That of its colour buffer, or else of its depth buffer, such as `renderbuffer 2`.
    pub name: String,
    /// The pixel's window coordinates there, from the bottom left.
    pub pixel: [u32; 2],
    /// Its samples per pixel.
    pub msaa: Msaa,
    /// Its indices in [`History::samples`](super::History::samples).
    pub samples: Range<usize>,
    /// All that changed the pixel there and is no fragment, in order.
    pub writes: Vec<BufferWrite>,
}

/// A change of a pixel by other means than a draw.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BufferWrite {
    /// How many draws came before it.
    pub draws_before: u32,
    /// What made it.
    pub kind: WriteKind,
    /// The call of a clear or a blit.
    pub call: Option<Call>,
    /// What it left in each sample.
    pub values: Vec<BufferValues>,
}

/// The cause of a [`BufferWrite`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WriteKind {
    /// The buffer held this before the frame's first draw into it.
    Initial,
    /// A call that a capture does not replay, such as `glTexSubImage2D`.
    Upload,
    /// `glClear`.
    Clear,
    /// `glBlitFramebuffer`.
    Blit,
}

/// Those of a sample's values that are meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of `Contents` with that name")]
pub struct BufferValues {
    pub color: Option<[u8; 4]>,
    pub depth: Option<f32>,
    pub stencil: Option<u8>,
}

impl BufferValues {
    /// A colour or a depth that is missing becomes 0.
    pub(super) fn to_contents(self) -> Contents {
        let Self { color, depth, stencil } = self;
        Contents { color: color.unwrap_or_default(), depth: depth.unwrap_or_default(), stencil }
    }
}

/// What OpenGL knew of a fragment.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OpenGlFragment {
    /// The call that gave its primitive.
    pub call: Call,
    /// What that primitive is.
    pub primitive: DrawKind,
    /// What the driver noticed of its draw, such as a texture unit that was left out, and whether a
    /// switch changes the draw.
    pub remarks: Vec<String>,
    /// Those that are enabled, in OpenGL's order, if it reached them.
    pub operations: Vec<Operation>,
    /// The state at its draw.
    pub state: OpenGlState,
    #[serde(skip)]
    pub(super) has_color_buffer: bool,
    #[serde(skip)]
    pub(super) has_depth_buffer: bool,
}

/// What a draw of a capture rasterizes. Quads, strips and polygons have become triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name is its primitive")]
pub enum DrawKind {
    Triangle,
    Line,
    Point,
    /// A pixel rectangle or a bitmap.
    Image,
}

/// One of OpenGL's per-fragment operations.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Operation {
    /// The capability that enables it, such as `GL_DEPTH_TEST`. It names its group in the state.
    pub name: &'static str,
    /// The result of a test that was evaluated.
    pub passed: Option<bool>,
    /// The values that went into it.
    pub detail: String,
}
