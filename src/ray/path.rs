//! The ray tree of a sample, as a pixel's history reports it.

use serde::Serialize;

use crate::pipeline::Side;

/// The type of a ray: why it was traced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "RayType", alias = "RayKind")]
pub enum Errand {
    /// From the camera.
    Primary,
    /// Reflected by a mirror.
    Reflection,
    /// Into or out of glass.
    Refraction,
    /// Total internal reflection: it met the surface beyond the critical angle.
    #[doc(alias = "TotalInternalReflection")]
    TotalReflection,
    /// Continued straight through a surface that is blended or fails the alpha test.
    #[doc(alias = "PassThrough")]
    Behind,
}

/// A ray and the tree of its secondary rays. Points and directions are in world space.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "RayTree")]
pub struct RayPath {
    /// The type of the ray.
    #[doc(alias = "ray_type")]
    pub errand: Errand,
    /// Where it starts.
    pub origin: [f64; 3],
    /// A unit vector.
    pub direction: [f32; 3],
    /// Its throughput: the most that it can add to the pixel.
    pub weight: f32,
    /// Its closest hit, if any.
    pub hit: Option<RayHit>,
    /// The red, green, blue and alpha that it brought back.
    pub color: [f32; 4],
    /// The secondary rays from its hit.
    pub children: Vec<RayPath>,
}

/// The intersection of a ray with a surface.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RayHit {
    /// The object's index in the scene.
    pub object: u32,
    /// The part's index in the object.
    #[serde(skip)]
    pub(crate) part: u32,
    /// The triangle's index in the object. An analytic sphere or plane has none.
    pub triangle: Option<u32>,
    /// The side that was hit.
    pub side: Side,
    /// The point.
    pub position: [f64; 3],
    /// The unit shading normal, after bump or normal mapping.
    pub normal: [f32; 3],
    /// For each light that casts shadows, its visibility from 0 to 1, as the shadow ray found it.
    #[doc(alias = "visibility")]
    pub lit: Vec<Option<f32>>,
    /// The local colour and alpha: lit and textured, before secondary rays are added.
    pub surface: [f32; 4],
    /// On glass that follows Fresnel's equations, their reflectance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fresnel: Option<f32>,
    /// The part of `surface` that a measured BRDF reflects from the scene's lights.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brdf: Option<[f32; 3]>,
    /// The part of `surface` that subsurface scattering brings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subsurface: Option<[f32; 3]>,
    /// Under photon mapping, the part of `surface` that comes straight from emissive surfaces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area_lights: Option<[f32; 3]>,
    /// Under photon mapping, the part of `surface` that comes from the caustic map.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caustics: Option<[f32; 3]>,
    /// Under photon mapping, the part of `surface` that comes from the final gather.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub indirect: Option<[f32; 3]>,
}
