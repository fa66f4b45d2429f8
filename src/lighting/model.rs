//! The inputs of the illumination equation: lights in eye space, a material's colours, and the light model.

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// The type of a light source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel rays, as from the sun.
    Directional,
    /// In all directions from a point.
    Point,
    /// In a cone from a point.
    Spot,
}

/// The specular model: which cosine is raised to the shininess.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "SpecularModel")]
pub enum Highlight {
    /// Blinn-Phong: `n.h`, the normal dotted with the half vector.
    #[default]
    Blinn,
    /// Phong: `r.v`, the reflected light direction dotted with the view vector.
    Phong,
}

/// The view vector of the specular term, as OpenGL's `LIGHT_MODEL_LOCAL_VIEWER`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Viewer {
    /// A local viewer: the vector points from each surface point to the eye.
    #[default]
    Local,
    /// An infinite viewer: the vector is +z in eye space everywhere.
    Infinite,
}

/// Where the specular term goes, as OpenGL's `LIGHT_MODEL_COLOR_CONTROL`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ColorControl {
    /// Into the secondary colour, which is added after texturing.
    #[default]
    SeparateSpecular,
    /// Into the primary colour, so that a texture modulates it.
    SingleColor,
}

/// The settings that hold for all lights.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LightModel {
    /// The global ambient light.
    pub ambient: Vec3,
    /// Blinn-Phong or Phong.
    pub highlight: Highlight,
    /// A local or an infinite viewer.
    pub viewer: Viewer,
    /// Where the specular term goes.
    pub color_control: ColorControl,
}

/// One light, in eye space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LightSource {
    /// The type of light, which decides which other fields apply.
    pub kind: LightKind,
    /// The colour of the diffuse term.
    pub color: Vec3,
    /// The colour of the specular term. Lighting per pixel and shadows need it to equal `color`.
    pub specular: Vec3,
    /// Added to the ambient light, with the light's attenuation. Lighting per pixel needs it black.
    pub ambient: Vec3,
    /// The position of a point or spot light.
    pub position: Vec3,
    /// The unit vector along which a directional or spot light shines.
    pub direction: Vec3,
    /// The constant, linear and quadratic coefficients.
    pub attenuation: [f32; 3],
    /// Half the angle of a spot light's cone, in degrees.
    pub cutoff: f64,
    /// The spot exponent.
    pub exponent: f32,
    /// The index of its shadow map.
    pub shadow: Option<usize>,
}

/// A material's coefficients in the illumination equation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "each is OpenGL's material parameter of that name")]
pub struct MaterialColors {
    pub emission: Vec3,
    pub ambient: Vec3,
    pub diffuse: Vec3,
    pub specular: Vec3,
    pub shininess: f32,
}

/// The colours of a material that a vertex colour multiplies, as OpenGL's `COLOR_MATERIAL`. Lighting
/// per pixel and shadows need the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each name is its colours")]
pub enum ColorMaterial {
    #[default]
    AmbientAndDiffuse,
    Ambient,
    Diffuse,
    Specular,
    Emission,
    None,
}

impl ColorMaterial {
    /// Alpha belongs to the diffuse colour.
    pub(crate) fn includes_alpha(self) -> bool {
        matches!(self, Self::AmbientAndDiffuse | Self::Diffuse)
    }
}
