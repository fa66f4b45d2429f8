//! The registers of the texture units.

use glam::Affine3A;

use crate::lighting::Combine;
use crate::texture::{ColorSpace, TextureObject};

/// How many texture stages a fragment can pass through.
pub const TEXTURE_UNITS: usize = 2;

/// Where texture coordinates come from. Generated ones are computed for each fragment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TexGen {
    /// The mesh's first set.
    TexCoord,
    /// Its second set, or the first if it has only one.
    SecondTexCoord,
    /// The position in the mesh's bounds, from -1 to 1 along their longest side.
    BoundsPosition,
    /// The angle of that position around the y axis, and its height.
    Cylindrical,
    /// Its longitude and latitude.
    Spherical,
    /// The pixel's column and row.
    Pixel,
    /// The eye-space normal, as OpenGL's `NORMAL_MAP`.
    Normal,
    /// As OpenGL's `SPHERE_MAP`.
    SphereMap,
    /// The reflected view vector in eye space, as OpenGL's `REFLECTION_MAP`.
    Reflection,
    /// The refracted view vector in eye space.
    Refraction {
        /// The refractive index outside the surface, over that inside.
        ratio: f32,
    },
}

/// A texture, and how its coordinates are made.
#[derive(Clone, Debug, PartialEq)]
pub struct TextureBinding {
    /// The texels and their sampler state.
    pub texture: TextureObject,
    /// The source of the coordinates.
    pub texgen: TexGen,
    /// The texture matrix, applied after texgen.
    pub matrix: Affine3A,
    /// Under [`ColorSpace::Linear`], texels are decoded from sRGB.
    pub space: ColorSpace,
}

/// One enabled texture unit.
#[derive(Clone, Debug, PartialEq)]
pub struct TextureStage {
    /// What it samples.
    pub binding: TextureBinding,
    /// How the texel is combined with the colour so far.
    pub combine: Combine,
}

/// The texture units, in their order. `None` is a unit that is disabled.
pub type StagesBlock = [Option<TextureStage>; TEXTURE_UNITS];
