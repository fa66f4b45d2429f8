//! The registers of the units that OpenGL 1.5 lacks.

use glam::{Mat2, Vec3};

use super::stages::TextureBinding;
use crate::texture::ColorSpace;

/// A tangent-space normal map.
#[derive(Clone, Debug, PartialEq)]
pub struct NormalMap {
    /// Its texgen must be the first set of coordinates, from which the tangents come.
    pub binding: TextureBinding,
    /// From a texel's x and y to the weights of the tangent and the bitangent.
    pub to_tangent_space: Mat2,
}

/// A map whose texel is multiplied by a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct ScaledMap<Factor> {
    /// What is sampled.
    pub binding: TextureBinding,
    /// The constant.
    pub factor: Factor,
}

/// A map that multiplies alpha.
#[derive(Clone, Debug, PartialEq)]
pub struct OpacityMap {
    /// What is sampled.
    pub binding: TextureBinding,
    /// The channel that holds the opacity.
    pub channel: OpacityChannel,
}

/// One of a texel's channels, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each name is its channel")]
pub enum OpacityChannel {
    Red = 0,
    Alpha = 3,
}

/// The maps beside the texture stages. Most draws have none, so they are boxed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct EffectsBlock {
    /// Replaces the normal.
    pub normal: Option<Box<NormalMap>>,
    /// A bump map. The factor is the height of white, in the mesh's units.
    pub height: Option<Box<ScaledMap<f32>>>,
    /// Ambient occlusion, under per-pixel lighting. The factor is its strength.
    pub occlusion: Option<Box<ScaledMap<f32>>>,
    /// Multiplies alpha after the texture stages.
    pub opacity: Option<Box<OpacityMap>>,
    /// A gloss map: it multiplies the secondary colour and the reflection.
    pub specular: Option<Box<TextureBinding>>,
    /// Added after the colour sum.
    pub reflection: Option<Box<ScaledMap<Vec3>>>,
    /// Added after that.
    pub refraction: Option<Box<ScaledMap<Vec3>>>,
    /// Added last, if lighting is on.
    pub emission: Option<Box<ScaledMap<Vec3>>>,
}

impl EffectsBlock {
    pub(crate) fn has_bumps(&self) -> bool {
        self.normal.is_some() || self.height.is_some()
    }

    /// `None` also for the two maps that are texture stages.
    pub(crate) fn binding(&self, map: Map) -> Option<&TextureBinding> {
        Some(match map {
            Map::Normal => &self.normal.as_ref()?.binding,
            Map::Height => &self.height.as_ref()?.binding,
            Map::Occlusion => &self.occlusion.as_ref()?.binding,
            Map::Opacity => &self.opacity.as_ref()?.binding,
            Map::Specular => self.specular.as_ref()?,
            Map::Reflection => &self.reflection.as_ref()?.binding,
            Map::Refraction => &self.refraction.as_ref()?.binding,
            Map::Emission => &self.emission.as_ref()?.binding,
            Map::Texture | Map::SecondTexture => return None,
        })
    }

    pub(crate) fn bindings(&self) -> impl Iterator<Item = &TextureBinding> {
        Map::ALL.into_iter().filter_map(|map| self.binding(map))
    }
}

/// One of the uses that a material has for a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is a map of `Material`, or the environment along that ray")]
pub enum Map {
    Normal,
    Height,
    Texture,
    SecondTexture,
    Opacity,
    Specular,
    Reflection,
    Refraction,
    Emission,
    Occlusion,
}

impl Map {
    /// In the order in which a fragment meets them.
    pub(crate) const ALL: [Self; 10] = [
        Self::Normal,
        Self::Height,
        Self::Occlusion,
        Self::Texture,
        Self::SecondTexture,
        Self::Opacity,
        Self::Specular,
        Self::Reflection,
        Self::Refraction,
        Self::Emission,
    ];

    /// The colour space that it is read in, in a scene that is in `space`. sRGB is only for colours.
    pub(crate) fn space(self, space: ColorSpace) -> ColorSpace {
        let is_data = matches!(self, Self::Normal | Self::Height | Self::Opacity | Self::Occlusion);
        if is_data { ColorSpace::Stored } else { space }
    }
}
