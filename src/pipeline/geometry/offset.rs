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

/// The registers that map a draw's depths.
#[derive(Clone, Copy)]
pub(super) struct DepthMapping {
    range: [f32; 2],
    offset: PolygonOffset,
    scope: OffsetScope,
    format: DepthFormat,
}

impl DepthMapping {
    #[inline(always)]
    pub(super) fn of(state: &DerivedState) -> Self {
        Self {
            range: state.transform.block.depth_range,
            offset: state.raster.polygon_offset,
            scope: state.raster.offset_scope,
            format: state.format.depth,
        }
    }

    #[inline(always)]
    pub(super) fn changes_depths(self) -> bool {
        self.range != [0.0, 1.0] || self.offset != PolygonOffset::default()
    }

    #[inline(always)]
    pub(super) fn apply(self, vertices: &mut [ScreenVertex; 3], offset: Offset) {
        self.apply_range(vertices);
        if self.offset != PolygonOffset::default() {
            let offset = match offset {
                Offset::Own => self.polygon_offset(vertices, PolygonMode::Fill),
                Offset::Given(offset) => offset,
            };
            vertices.iter_mut().for_each(|vertex| vertex.depth += offset);
        }
    }

    /// The offset of a line or a point. `outlined` is the triangle whose edge or vertex it is, if any.
    pub(super) fn of_stroke(self, outlined: Option<([ScreenVertex; 3], PolygonMode)>) -> Offset {
        match (self.scope, outlined) {
            (OffsetScope::AllPrimitives, _) => Offset::Own,
            (_, None) => Offset::Given(0.0),
            (_, Some((mut vertices, mode))) => {
                self.apply_range(&mut vertices);
                let offset = self.polygon_offset(&vertices, mode);
                // A triangle with no area has no slope.
                Offset::Given(if offset.is_finite() { offset } else { 0.0 })
            }
        }
    }

    #[inline(always)]
    fn apply_range(self, vertices: &mut [ScreenVertex; 3]) {
        let [near, far] = self.range;
        if self.range != [0.0, 1.0] {
            vertices
                .iter_mut()
                .for_each(|vertex| vertex.depth = vertex.depth * (far - near) + near);
        }
    }

    #[inline(always)]
    fn polygon_offset(self, vertices: &[ScreenVertex; 3], mode: PolygonMode) -> f32 {
        let PolygonOffset { factor, units } = self.offset;
        let constant = match (self.scope, self.format) {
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
}
