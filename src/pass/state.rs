//! Render state: the settings that may change from one draw to the next.

use std::sync::Arc;

use glam::DVec4;

use super::material::{Material, Sorting};
use crate::error::Result;
use crate::frame::Rectangle;
use crate::lighting::Fog;
use crate::pipeline::{
    ColorMask, Cull, DepthTest, OffsetScope, PolygonMode, PolygonOffset, RasterBlock, Shading,
    StencilTest, check_clip_planes,
};
use crate::setters::setters;
use crate::texture::{CubeMap, Filter, Texture};

/// An environment map, which materials reflect and refract.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "EnvironmentMap")]
pub struct Environment {
    /// The cube map, indexed by world-space direction.
    pub map: CubeMap,
    /// Trilinear by default.
    pub filter: Filter,
}

setters!(Environment { with_filter => filter: Filter });

impl From<CubeMap> for Environment {
    fn from(map: CubeMap) -> Self {
        Self { map, filter: Filter::default() }
    }
}

impl Environment {
    pub(crate) fn texture(&self) -> Texture {
        Texture::from(self.map.clone()).with_filter(self.filter)
    }
}

/// Everything that a draw depends on, beside its [`Pass`](crate::Pass). The defaults draw an opaque
/// gray surface, lit per pixel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// Its colours, textures and blending.
    pub material: Arc<Material>,
    /// The shading model, which decides where lighting is evaluated.
    pub shading: Shading,
    /// Which faces are culled.
    pub cull: Cull,
    /// How the remaining faces are rasterized.
    pub polygon_mode: PolygonMode,
    /// The line width in pixels. 1 by default.
    pub line_width: f32,
    /// The point size in pixels. 1 by default.
    pub point_size: f32,
    /// The polygon offset (depth bias). None by default.
    pub polygon_offset: PolygonOffset,
    /// User clip planes (a, b, c, d) in world space. Points with `a*x + b*y + c*z + d < 0` are
    /// clipped.
    pub clip_planes: Vec<DVec4>,
    /// The scissor rectangle.
    pub scissor: Option<Rectangle>,
    /// The depth test. By default it is "less", with depth writes on.
    pub depth: DepthTest,
    /// The stencil test. Off by default.
    pub stencil: Option<StencilTest>,
    /// The colour write mask. All channels by default.
    pub color_mask: ColorMask,
    /// The fog. Off by default.
    pub fog: Option<Fog>,
    /// The environment map. Without one, nothing is reflected or refracted.
    pub environment: Option<Environment>,
    /// Whether the chip sorts its blended fragments.
    pub(crate) sorting: Sorting,
}

setters!(State {
    with_material => material: impl Into<Arc<Material>>,
    with_shading => shading: Shading,
    with_cull => cull: Cull,
    with_polygon_mode => polygon_mode: PolygonMode,
    with_line_width => line_width: f32,
    with_point_size => point_size: f32,
    with_polygon_offset => polygon_offset: PolygonOffset,
    with_scissor => scissor: Rectangle,
    with_depth => depth: DepthTest,
    with_stencil => stencil: StencilTest,
    with_color_mask => color_mask: ColorMask,
    with_fog => fog: Fog,
    with_environment => environment: Environment,
});

impl Default for State {
    fn default() -> Self {
        Self {
            material: Arc::default(),
            shading: Shading::default(),
            cull: Cull::default(),
            polygon_mode: PolygonMode::default(),
            line_width: 1.0,
            point_size: 1.0,
            polygon_offset: PolygonOffset::default(),
            clip_planes: Vec::new(),
            scissor: None,
            depth: DepthTest::default(),
            stencil: None,
            color_mask: ColorMask::ALL,
            fog: None,
            environment: None,
            sorting: Sorting::default(),
        }
    }
}

impl State {
    /// Adds one of the [`clip_planes`](Self::clip_planes).
    #[must_use]
    pub fn with_clip_plane(mut self, plane: impl Into<DVec4>) -> Self {
        self.clip_planes.push(plane.into());
        self
    }

    /// Its raster registers, for a draw whose transform does not mirror.
    pub(crate) fn raster_block(&self) -> RasterBlock {
        let Self { cull, polygon_mode, polygon_offset, line_width, point_size, scissor, .. } =
            *self;
        RasterBlock {
            cull,
            polygon_mode,
            polygon_offset,
            offset_scope: OffsetScope::AllPrimitives,
            line_width,
            point_size,
            scissor,
            ..RasterBlock::default()
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.raster_block().validate()?;
        check_clip_planes(&self.clip_planes)?;
        self.fog.as_ref().map_or(Ok(()), Fog::validate)?;
        self.environment.as_ref().map_or(Ok(()), |environment| environment.texture().validate())?;
        self.material.validate()
    }
}
