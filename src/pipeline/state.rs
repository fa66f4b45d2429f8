//! The switches of the machine that may change from one draw to the next.

use std::sync::Arc;

use glam::DVec4;
use serde::{Deserialize, Serialize};

use super::{DepthTest, StencilTest};
use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::lighting::{Fog, Material, Sorting};
use crate::limits;
use crate::setters::setters;
use crate::texture::{CubeMap, Filter, Texture};

/// Where the illumination equation is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shading {
    /// Nowhere: the diffuse colour is shown as it is.
    Unlit,
    /// Once per face, at its centroid and with its own normal.
    Flat,
    /// At each vertex; the colours are interpolated.
    Gouraud,
    /// At each pixel; the normals are interpolated.
    #[default]
    Phong,
}

/// Which triangles are left out. The front is the side from which the corners run counter-clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cull {
    /// Those that show their back.
    #[default]
    Back,
    /// Those that show their front.
    Front,
    /// None. A back is lit with its normal reversed.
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
    /// Its corners.
    Points,
}

/// Pushes triangles back in the z-buffer, so that lines or decals on them win the depth test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PolygonOffset {
    /// Times the most that the triangle's depth changes from a pixel to the next.
    pub factor: f32,
    /// Times the smallest difference that the z-buffer holds everywhere.
    pub units: f32,
}

impl PolygonOffset {
    /// As `glPolygonOffset`.
    pub const fn new(factor: f32, units: f32) -> Self {
        Self { factor, units }
    }
}

/// Which channels of the colour buffer are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field is its channel")]
pub struct ColorMask {
    pub red: bool,
    pub green: bool,
    pub blue: bool,
    pub alpha: bool,
}

impl ColorMask {
    /// Every channel.
    pub const ALL: Self = Self { red: true, green: true, blue: true, alpha: true };
    /// No channel, for drawing only depth or stencil.
    pub const NONE: Self = Self { red: false, green: false, blue: false, alpha: false };

    #[inline(always)]
    pub(super) fn bits(self) -> i32 {
        i32::from_le_bytes(
            [self.red, self.green, self.blue, self.alpha].map(|on| u8::from(on) * u8::MAX),
        )
    }
}

/// The surroundings that materials reflect and refract.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// What lies in each direction of world space.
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
    /// The look of the surface.
    pub material: Arc<Material>,
    /// Where it is lit.
    pub shading: Shading,
    /// Which triangles are left out.
    pub cull: Cull,
    /// What is drawn of the others.
    pub polygon_mode: PolygonMode,
    /// In pixels. 1 by default.
    pub line_width: f32,
    /// In pixels. 1 by default.
    pub point_size: f32,
    /// None by default.
    pub polygon_offset: PolygonOffset,
    /// Planes (a, b, c, d) in world space. What has `a*x + b*y + c*z + d < 0` is cut away.
    pub clip_planes: Vec<DVec4>,
    /// Nothing is drawn outside it.
    pub scissor: Option<Rectangle>,
    /// "Less", with writing, by default.
    pub depth: DepthTest,
    /// Off by default.
    pub stencil: Option<StencilTest>,
    /// All channels by default.
    pub color_mask: ColorMask,
    /// Off by default.
    pub fog: Option<Fog>,
    /// Without one, nothing is reflected or refracted.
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
        limits::check("the number of clip planes", self.clip_planes.len(), limits::CLIP_PLANES)?;
        require!(
            self.clip_planes.iter().all(|plane| plane.is_finite()),
            "`clip_planes` must be finite"
        );
        self.fog.as_ref().map_or(Ok(()), Fog::validate)?;
        self.environment.as_ref().map_or(Ok(()), |environment| environment.texture().validate())?;
        self.material.validate()
    }
}
