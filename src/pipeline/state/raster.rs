//! The registers of triangle set-up and rasterization.

use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::limits;

/// Face culling. The front is the side from which the vertices run counter-clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cull {
    /// Back faces are not drawn.
    #[default]
    Back,
    /// Front faces are not drawn.
    Front,
    /// Both are drawn. In a [`State`](crate::State), a back face is lit with its normal reversed.
    None,
}

/// What is drawn of a triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PolygonMode {
    /// Its inside.
    #[default]
    Fill,
    /// Its edges.
    Wireframe,
    /// Its vertices.
    Points,
}

/// Pushes triangles back in the z-buffer, so that lines or decals on them do not z-fight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PolygonOffset {
    /// Multiplies the triangle's maximum depth slope, per pixel.
    pub factor: f32,
    /// Multiplies the z-buffer's minimum resolvable difference.
    pub units: f32,
}

impl PolygonOffset {
    /// As `glPolygonOffset`.
    pub const fn new(factor: f32, units: f32) -> Self {
        Self { factor, units }
    }
}

/// The winding of a front face, as seen in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each name is its winding")]
pub enum FrontFace {
    #[default]
    CounterClockwise,
    Clockwise,
}

/// Which primitives get the polygon offset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OffsetScope {
    /// Triangles in these polygon modes, as in OpenGL. An edge or a vertex gets the offset of its
    /// triangle, and in a floating-point z-buffer a unit is the spacing of floats at its depth.
    #[allow(missing_docs, reason = "each field is a polygon mode")]
    Polygons { fill: bool, wireframe: bool, points: bool },
    /// Lines and points too. Each gets the offset of its own slope.
    #[default]
    AllPrimitives,
}

impl OffsetScope {
    #[inline(always)]
    pub(crate) fn includes(self, mode: PolygonMode) -> bool {
        match (self, mode) {
            (Self::AllPrimitives, _) => true,
            (Self::Polygons { fill, .. }, PolygonMode::Fill) => fill,
            (Self::Polygons { wireframe, .. }, PolygonMode::Wireframe) => wireframe,
            (Self::Polygons { points, .. }, PolygonMode::Points) => points,
        }
    }
}

/// Which primitives are drawn, and which pixels they cover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterBlock {
    /// Decides which side of a triangle is seen.
    pub front_face: FrontFace,
    /// The side that is not drawn.
    pub cull: Cull,
    /// What is drawn of a triangle.
    pub polygon_mode: PolygonMode,
    /// The same for a back face, if that differs.
    pub back_polygon_mode: Option<PolygonMode>,
    /// Added to the depth.
    pub polygon_offset: PolygonOffset,
    /// Which primitives get that.
    pub offset_scope: OffsetScope,
    /// In pixels.
    pub line_width: f32,
    /// In pixels.
    pub point_size: f32,
    /// Nothing is drawn outside it.
    pub scissor: Option<Rectangle>,
    /// Off, all samples of a multisampled frame are covered and tested at the pixel's centre.
    pub multisample: bool,
    /// Sample `n` of a multisampled frame is drawn only if bit `n` is set.
    pub sample_mask: u8,
}

impl Default for RasterBlock {
    fn default() -> Self {
        Self {
            front_face: FrontFace::default(),
            cull: Cull::default(),
            polygon_mode: PolygonMode::default(),
            back_polygon_mode: None,
            polygon_offset: PolygonOffset::default(),
            offset_scope: OffsetScope::default(),
            line_width: 1.0,
            point_size: 1.0,
            scissor: None,
            multisample: true,
            sample_mask: u8::MAX,
        }
    }
}

impl RasterBlock {
    /// Whether both sides of a triangle are drawn filled.
    #[inline(always)]
    pub(crate) fn is_filled(&self) -> bool {
        self.polygon_mode == PolygonMode::Fill
            && self.back_polygon_mode.is_none_or(|mode| mode == PolygonMode::Fill)
    }

    pub(crate) fn validate(&self) -> Result<()> {
        for (name, width) in [("line_width", self.line_width), ("point_size", self.point_size)] {
            let widest = limits::STROKE_WIDTH;
            require!(
                width > 0.0 && width <= widest as f32,
                "`{name}` is {width}, but must be above 0 and at most {widest}"
            );
        }
        let PolygonOffset { factor, units } = self.polygon_offset;
        require!(factor.is_finite() && units.is_finite(), "`polygon_offset` must be finite");
        Ok(())
    }
}
