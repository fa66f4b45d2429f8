//! Finding the triangles that were lost before they reached a pixel.
//!
//! The list is drawn again with no culling, clipping or test. Whatever then covers the pixel, and did
//! not before, was removed by one of those. The same rasterizer thus finds both kinds.

use glam::DVec4;

use crate::pipeline::command::list::CommandList;
use crate::pipeline::state::depth_stencil::{DepthStencilBlock, DepthTest};
use crate::pipeline::state::raster::{Cull, PolygonOffset, RasterBlock};

pub(crate) fn without_rejection(list: &CommandList) -> CommandList {
    let mut list = list.clone();
    let blocks = &mut list.blocks;
    for transform in &mut blocks.transform.0 {
        // With z = 0 in clip space, all that is in front of the eye lies between the near and far planes.
        let mut rows = transform.projection.transpose();
        rows.z_axis = DVec4::ZERO;
        transform.projection = rows.transpose();
        transform.clip_planes.clear();
    }
    for raster in &mut blocks.raster.0 {
        *raster = RasterBlock {
            cull: Cull::None,
            polygon_offset: PolygonOffset::default(),
            scissor: None,
            ..*raster
        };
    }
    blocks.depth_stencil.0.fill(DepthStencilBlock { depth: DepthTest::OFF, stencil: None });
    blocks.output.0.fill_with(Default::default);
    // Only the fragments' positions are read.
    blocks.material.0.fill_with(Default::default);
    blocks.stages.0.fill_with(Default::default);
    blocks.effects.0.fill_with(Default::default);
    blocks.multitexture.0.fill_with(Default::default);
    list
}
