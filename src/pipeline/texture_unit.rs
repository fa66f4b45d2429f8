//! The texture unit: from a batch of fragments to a texel for each.

use super::Shading;
use super::batch::Batch;
use super::context::{Context, Program};
use super::mapping::Lookup;
use super::varying::{Layout, Varying};
use crate::lighting::Material;
use crate::simd::Rows;
use crate::texture::{ColorSpace, Differentials, Request, Texture};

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

    #[inline]
    pub(crate) fn in_material(self, material: &Material) -> Option<&Texture> {
        match self {
            Self::Normal => material.normal_map.as_ref(),
            Self::Height => material.height_map.as_ref(),
            Self::Texture => material.texture.as_ref(),
            Self::SecondTexture => material.second_texture.as_ref(),
            Self::Opacity => material.opacity_map.as_ref(),
            Self::Specular => material.specular_map.as_ref(),
            Self::Emission => material.emission_map.as_ref(),
            Self::Occlusion => material.occlusion.as_ref().map(|occlusion| &occlusion.map),
            Self::Reflection | Self::Refraction => None,
        }
    }

    /// What a draw samples for this use, if anything.
    #[inline]
    pub(super) fn lookup<'a>(self, program: &'a Program, layout: &Layout) -> Option<Lookup<'a>> {
        let (material, environment) = (&*program.state.material, program.environment.as_deref());
        let texture = match self {
            Self::Normal if !layout.varyings().has(Varying::Tangent) => None,
            Self::Emission if layout.shading == Shading::Unlit => None,
            Self::Occlusion if layout.shading != Shading::Phong => None,
            Self::Reflection => environment.filter(|_| material.reflectivity != 0.0),
            Self::Refraction => environment.filter(|_| material.transmission != 0.0),
            _ => self.in_material(material),
        };
        let refractive_index = (self == Self::Refraction).then_some(material.refractive_index);
        Some(Lookup { refractive_index, ..texture?.into() })
    }

    /// The space that it is read in, in a scene that is in `space`.
    pub(crate) fn space(self, space: ColorSpace) -> ColorSpace {
        let is_data = matches!(self, Self::Normal | Self::Height | Self::Opacity | Self::Occlusion);
        if is_data { ColorSpace::Stored } else { space }
    }
}

#[derive(Default)]
pub(super) struct TextureUnit {
    pub(super) coordinates: Differentials,
    pub(super) on_faces: Differentials,
    /// Only the centres are used. They are boxed like a batch's values, so that the two can be swapped.
    pub(super) texels: Box<Differentials>,
}

impl TextureUnit {
    /// Samples a texture that holds colours.
    pub(super) fn colors<'a>(
        &mut self,
        context: &Context,
        batch: &Batch,
        lookup: impl Into<Lookup<'a>>,
    ) -> &Rows {
        self.sample(context, batch, lookup.into(), context.pass.lighting.space)
    }

    /// Samples a texture that holds other numbers, which sRGB has nothing to do with.
    pub(super) fn data<'a>(
        &mut self,
        context: &Context,
        batch: &Batch,
        lookup: impl Into<Lookup<'a>>,
    ) -> &Rows {
        self.sample(context, batch, lookup.into(), ColorSpace::Stored)
    }

    fn sample(
        &mut self,
        context: &Context,
        batch: &Batch,
        lookup: Lookup,
        space: ColorSpace,
    ) -> &Rows {
        let footprints = lookup.footprints(context, batch, &mut self.coordinates);
        lookup.texture.sample(
            context.set,
            request(context, batch, footprints, space),
            &mut self.on_faces,
            &mut self.texels.center,
        );
        &self.texels.center
    }

    /// Makes the last texels the batch's colour, with no copy.
    pub(super) fn hand_over(&mut self, batch: &mut Batch) {
        batch.values.swap(Varying::Primary, &mut self.texels);
    }
}

pub(super) fn request<'a>(
    context: &Context,
    batch: &'a Batch,
    footprints: &'a Differentials,
    space: ColorSpace,
) -> Request<'a> {
    Request {
        footprints,
        count: batch.count,
        space,
        pixels: &batch.pixels.0,
        sample: context.pass.sample.number,
    }
}
