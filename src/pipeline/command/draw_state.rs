//! All the registers that an OpenGL draw sets, as one value.

use super::list::CommandList;
use crate::lighting::Fog;
use crate::pipeline::state::coverage::CoverageBlock;
use crate::pipeline::state::depth_stencil::DepthStencilBlock;
use crate::pipeline::state::lighting::{LightsBlock, MaterialBlock};
use crate::pipeline::state::multitexture::MultitextureBlock;
use crate::pipeline::state::output::OutputBlock;
use crate::pipeline::state::raster::RasterBlock;
use crate::pipeline::state::transform::TransformBlock;
use crate::pipeline::state::vertex::VertexBlock;

/// One block of each kind, except the stages and effects, which only scenes use.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "each field is its block")]
pub struct DrawState {
    pub transform: TransformBlock,
    pub vertex: VertexBlock,
    pub lights: LightsBlock,
    pub material: MaterialBlock,
    pub raster: RasterBlock,
    pub coverage: CoverageBlock,
    pub multitexture: MultitextureBlock,
    pub fog: Option<Fog>,
    pub depth_stencil: DepthStencilBlock,
    pub output: OutputBlock,
}

impl CommandList {
    /// Sets these registers for the draws that follow.
    #[inline]
    pub fn set_state(&mut self, state: DrawState) {
        self.set_transform(state.transform);
        self.set_vertex(state.vertex);
        self.set_lights(state.lights);
        self.set_material(state.material);
        self.set_raster(state.raster);
        self.set_coverage(state.coverage);
        self.set_multitexture(state.multitexture);
        self.set_fog(state.fog);
        self.set_depth_stencil(state.depth_stencil);
        self.set_output(state.output);
    }
}
