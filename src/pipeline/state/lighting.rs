//! The registers of the lighting unit. Lights change seldom and materials often, so each has a block.

use std::sync::Arc;

use glam::{Affine3A, Mat4, Vec3};
use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::frame::Frame;
use crate::lighting::{LightModel, LightSource, MaterialColors};
use crate::limits;
use crate::texture::DepthMap;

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

/// The z-buffer of an earlier frame, bound for reading. Two are equal if they are the same frame.
#[derive(Clone, Debug)]
pub struct DepthTexture(pub Arc<Frame>);

impl PartialEq for DepthTexture {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// The faces of a shadow cube lie side by side in one z-buffer, in rows of this many.
pub(crate) const CUBE_COLUMNS: u32 = 3;

/// A shadow map, and how an eye-space position is looked up in it.
#[derive(Clone, Debug, PartialEq)]
pub struct ShadowSampler {
    /// Holds one square map, or the six faces of a cube.
    pub depths: DepthTexture,
    /// The side of one map, in texels.
    pub side: u32,
    /// The side of the PCF kernel in texels: odd, or 0 for a single comparison.
    pub window: u32,
    /// For a cube: from eye space to the vector from the light, which selects a face.
    pub to_cube: Option<Affine3A>,
    /// To homogeneous texel coordinates and depth, from eye space or from the face's own space.
    pub to_texels: Mat4,
}

impl ShadowSampler {
    #[inline]
    pub(crate) fn depth_map(&self) -> DepthMap<'_> {
        let frame = &self.depths.0;
        DepthMap {
            depths: frame.depths(),
            stride: frame.size()[0],
            side: self.side,
            window: self.window,
        }
    }

    fn validate(&self) -> Result<()> {
        let [columns, rows] =
            if self.to_cube.is_some() { [CUBE_COLUMNS, 6 / CUBE_COLUMNS] } else { [1; 2] };
        let [width, height] = self.depths.0.size();
        require!(
            self.window < self.side && self.side <= (width / columns).min(height / rows),
            "a shadow map must be wider than its PCF kernel, and fit in its frame"
        );
        require!(self.window == 0 || self.window % 2 == 1, "a PCF kernel's side must be odd");
        Ok(())
    }
}

/// The lights.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LightsBlock {
    /// What holds for all of them.
    pub model: LightModel,
    /// In eye space.
    pub lights: Vec<LightSource>,
    /// Indexed by [`LightSource::shadow`].
    pub shadow_maps: Vec<ShadowSampler>,
}

impl LightsBlock {
    pub(crate) fn validate(&self) -> Result<()> {
        limits::check("the number of lights", self.lights.len(), limits::LIGHTS)?;
        limits::check("the number of shadow maps", self.shadow_maps.len(), limits::SHADOWS)?;
        self.shadow_maps.iter().try_for_each(ShadowSampler::validate)
    }
}

/// How a surface is lit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaterialBlock {
    /// Where the illumination equation is evaluated.
    pub shading: Shading,
    /// Whether a back face has its normal reversed. Otherwise it looks like the front.
    pub two_sided: bool,
    /// Unlit, the colour is `diffuse`. A vertex colour multiplies `ambient` and `diffuse`.
    pub colors: MaterialColors,
    /// A vertex colour's alpha multiplies it.
    pub alpha: f32,
}

impl Default for MaterialBlock {
    /// Unlit and white.
    fn default() -> Self {
        let colors = MaterialColors { diffuse: Vec3::ONE, ..MaterialColors::default() };
        Self { shading: Shading::Unlit, two_sided: false, colors, alpha: 1.0 }
    }
}
