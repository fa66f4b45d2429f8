//! The inspection tools, applied to a [`Capture`]. They watch its replay as they watch a scene's passes.

mod buffers;
#[cfg(feature = "ui")]
mod coverage;
mod findings;
mod history;
mod operations;
mod picture;
mod resources;
mod summary;

pub use findings::{Finding, FindingKind};
pub use summary::{CaptureSummary, DrawSummary};

use glam::{DMat4, DVec4};

use super::opengl_history::DrawKind;
use super::replay::DrawTests;
use crate::capture::{Capture, Draw, Geometry, Remark};
use crate::mesh::Primitive;
use crate::pipeline::{ColorMask, DrawState};

fn kind_of(draw: &Draw) -> DrawKind {
    match &draw.geometry {
        Geometry::Pixels { .. } => DrawKind::Image,
        Geometry::Mesh { mesh, .. } => match mesh.primitive {
            Primitive::Triangle => DrawKind::Triangle,
            Primitive::Line => DrawKind::Line,
            Primitive::Point => DrawKind::Point,
        },
    }
}

/// What can reject a draw's fragments, as it is replayed. Positions are in eye space.
fn tests_of(capture: &Capture, draw: &Draw) -> DrawTests {
    let DrawState { transform, raster, depth_stencil, output, .. } = capture.switched_state(draw);
    let is_image = kind_of(draw) == DrawKind::Image;
    let to_clip = if is_image { DMat4::IDENTITY } else { transform.projection };
    let depth_at = |distance: f64| {
        let clip = to_clip * DVec4::new(0.0, 0.0, -distance, 1.0);
        clip.z / clip.w
    };
    let clip_planes = if is_image { Vec::new() } else { transform.clip_planes };
    DrawTests {
        cull: raster.cull,
        culls_both_sides: capture.discards(draw) == Some(Remark::CullsBothSides),
        to_clip,
        clip_depth: transform.clip_depth,
        is_depth_reversed: depth_at(2.0) < depth_at(1.0),
        clip_planes: draw.names.clip_planes.iter().copied().zip(clip_planes).collect(),
        scissor: raster.scissor,
        alpha: output.alpha_test,
        depth_stencil,
    }
}

/// Leaves a draw its tests, and takes all its writes.
fn write_nothing(state: &mut DrawState) {
    state.output.color_mask = ColorMask::NONE;
    state.depth_stencil.depth.write = false;
    state.depth_stencil.stencil.iter_mut().for_each(|test| test.write_mask = 0);
}
