//! A context's state, as plain values (tables 6.5 to 6.25). The defaults are the specification's initial
//! values.

pub(crate) mod capability;
pub(crate) mod client;
pub(crate) mod current;
pub(crate) mod debug;
pub(crate) mod evaluator;
pub(crate) mod fragment;
pub(crate) mod lighting;
pub(crate) mod queries;
pub(crate) mod raster;
pub(crate) mod render_mode;
pub(crate) mod stacks;
pub(crate) mod texturing;
pub(crate) mod transform;

use self::capability::{Capabilities, Capability};
use crate::images::modes::PixelTransfer;

/// What `glPushAttrib` saves, in its groups.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) enabled: Capabilities,
    pub(crate) current: current::Current,
    pub(crate) raster_position: current::RasterPosition,
    pub(crate) transform: transform::Transform,
    pub(crate) viewport: transform::Viewport,
    pub(crate) grids: transform::Grids,
    pub(crate) lighting: lighting::Lighting,
    pub(crate) fog: lighting::Fog,
    pub(crate) point: raster::Point,
    pub(crate) line: raster::Line,
    pub(crate) polygon: raster::Polygon,
    pub(crate) polygon_stipple: raster::Stipple,
    pub(crate) sample_coverage: raster::SampleCoverage,
    pub(crate) hints: raster::Hints,
    pub(crate) texturing: texturing::Texturing,
    pub(crate) pixel: PixelTransfer,
    pub(crate) scissor: fragment::Scissor,
    pub(crate) color: fragment::ColorBuffer,
    pub(crate) depth: fragment::DepthBuffer,
    pub(crate) stencil: fragment::StencilBuffer,
    pub(crate) accum_clear: edgewalk::glam::Vec4,
    pub(crate) list_base: u32,
}

impl State {
    #[inline]
    pub(crate) fn has(&self, capability: Capability) -> bool {
        self.enabled.has(capability)
    }
}
