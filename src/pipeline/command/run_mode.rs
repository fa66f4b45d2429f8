//! What a command list is run for.

use crate::frame::Msaa;
use crate::simd::InstructionSet;

/// One sample of one pixel. Without multisampling, the only sample is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PixelSample {
    pub(crate) pixel: [u32; 2],
    pub(crate) sample: usize,
}

/// Who supplies the fragments, and who reads them afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunMode {
    /// The rasterizer, for the picture alone.
    Draw,
    /// The same, with an observer that reads only where the surfaces are.
    Surfaces(SurfaceReads),
    /// The rasterizer, with an observer that reads more varyings than the picture needs.
    Observe,
    /// The same, for one sample of one pixel.
    Replay(PixelSample),
    /// The ray tracer, which also supplies each point's view vector and shadow visibility.
    Rays,
    /// There are no fragments: the clipped primitives are handed back.
    Feedback,
}

/// What an observer of surfaces reads, besides their labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SurfaceReads {
    pub(crate) position: bool,
    pub(crate) normal: bool,
    /// If not, opaque fragments leave the colour buffer as it is.
    pub(crate) picture: bool,
}

impl RunMode {
    /// Whether geometry that leaves no fragment may be skipped unseen.
    #[inline(always)]
    pub(crate) fn skips_hidden_work(self) -> bool {
        matches!(self, Self::Draw | Self::Surfaces(_))
    }

    #[inline(always)]
    pub(crate) fn is_observed(self) -> bool {
        matches!(self, Self::Observe | Self::Replay(_))
    }
}

/// How a list is run.
#[derive(Clone, Copy)]
pub(crate) struct RunSettings {
    pub(crate) set: InstructionSet,
    pub(crate) mode: RunMode,
    pub(crate) frame_size: [u32; 2],
    pub(crate) msaa: Msaa,
}
