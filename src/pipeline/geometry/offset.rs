//! From the depth between the near and far planes to the one that is stored: the depth range, and then
//! polygon offset.

use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::viewport::ScreenVertex;
use crate::pipeline::state::hardware::DepthFormat;
use crate::pipeline::state::raster::{OffsetScope, PolygonMode, PolygonOffset};

/// Whose slope a triangle's polygon offset follows.
#[derive(Clone, Copy)]
pub(super) enum Offset {
    Own,
    /// It is a part of a line or a point, and this has been worked out.
    Given(f32),
}

#[inline(always)]
pub(super) fn map_depths(state: &DerivedState, vertices: &mut [ScreenVertex; 3], offset: Offset) {
    apply_range(state, vertices);
    if state.raster.polygon_offset != PolygonOffset::default() {
        let offset = match offset {
            Offset::Own => polygon_offset(state, vertices, PolygonMode::Fill),
            Offset::Given(offset) => offset,
        };
        vertices.iter_mut().for_each(|vertex| vertex.depth += offset);
    }
}

/// The offset of a line or a point. `outlined` is the triangle whose edge or vertex it is, if any.
pub(super) fn of_stroke(
    state: &DerivedState,
    outlined: Option<([ScreenVertex; 3], PolygonMode)>,
) -> Offset {
    match (state.raster.offset_scope, outlined) {
        (OffsetScope::AllPrimitives, _) => Offset::Own,
        (_, None) => Offset::Given(0.0),
        (_, Some((mut vertices, mode))) => {
            apply_range(state, &mut vertices);
            let offset = polygon_offset(state, &vertices, mode);
            // A triangle with no area has no slope.
            Offset::Given(if offset.is_finite() { offset } else { 0.0 })
        }
    }
}

#[inline(always)]
fn apply_range(state: &DerivedState, vertices: &mut [ScreenVertex; 3]) {
    let range @ [near, far] = state.transform.block.depth_range;
    if range != [0.0, 1.0] {
        vertices.iter_mut().for_each(|vertex| vertex.depth = vertex.depth * (far - near) + near);
    }
}

#[inline(always)]
fn polygon_offset(state: &DerivedState, vertices: &[ScreenVertex; 3], mode: PolygonMode) -> f32 {
    let PolygonOffset { factor, units } = state.raster.polygon_offset;
    let constant = match (state.raster.offset_scope, state.format.depth) {
        (scope, _) if !scope.includes(mode) => return 0.0,
        (OffsetScope::Polygons { .. }, DepthFormat::Float32) => {
            let farthest = vertices[0].depth.max(vertices[1].depth).max(vertices[2].depth);
            units * (farthest.next_up() - farthest)
        }
        // Floats round the depth once more on its way, so a single step could be lost.
        (OffsetScope::Polygons { .. }, format) => units * 2.0 / format.steps(),
        (OffsetScope::AllPrimitives, format) => units / format.steps(),
    };
    factor * DepthPlane::new(vertices).steepest() + constant
}
