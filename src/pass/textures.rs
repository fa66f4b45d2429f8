//! Lowering a material's textures: each [`Mapping`] becomes a texgen mode and a texture matrix.

use glam::{Affine3A, DMat4, Mat2, Vec3};

use super::material::Material;
use super::state::Environment;
use crate::frame::Rectangle;
use crate::pipeline::{
    EffectsBlock, EyeToWorld, Map, NormalMap, OpacityChannel, OpacityMap, ScaledMap, StagesBlock,
    Supersample, TexGen, TextureBinding, TextureStage,
};
use crate::texture::{ColorSpace, Image, Mapping, Texture};

/// The per-pass values that texgen needs.
pub(crate) struct TextureLowering {
    space: ColorSpace,
    eye_to_world: Affine3A,
    /// From a pixel's column and row to the viewport's unit square, with t growing upwards.
    pixels_to_viewport: Affine3A,
}

impl TextureLowering {
    pub(crate) fn new(
        space: ColorSpace,
        view: &DMat4,
        viewport: Rectangle,
        supersample: Supersample,
    ) -> Self {
        let sample = supersample.offset + 0.5;
        let scale = Vec3::new(1.0 / viewport.width as f32, -1.0 / viewport.height as f32, 0.0);
        let corner = Vec3::new(sample.x - viewport.x as f32, sample.y - viewport.y as f32, 0.0);
        Self {
            space,
            eye_to_world: EyeToWorld::new(view).rotation,
            pixels_to_viewport: scale_and_shift(scale, corner * scale + Vec3::Y),
        }
    }

    pub(crate) fn stages(&self, material: &Material) -> StagesBlock {
        let stage =
            |map, combine| Some(TextureStage { binding: self.bind_map(material, map)?, combine });
        [stage(Map::Texture, material.combine), stage(Map::SecondTexture, material.second_combine)]
    }

    pub(crate) fn effects(
        &self,
        material: &Material,
        environment: Option<&Environment>,
    ) -> EffectsBlock {
        let bind = |map| self.bind_map(material, map);
        let reflect = |factor: f32| {
            let environment = environment.filter(|_| factor != 0.0)?;
            Some(self.bind(&environment.texture(), Map::Reflection))
        };
        let texgen = TexGen::Refraction { ratio: 1.0 / material.refractive_index };
        let refraction =
            reflect(material.transmission).map(|binding| TextureBinding { texgen, ..binding });
        let occlusion_strength =
            material.occlusion.as_ref().map_or(0.0, |occlusion| occlusion.strength);
        EffectsBlock {
            normal: material
                .normal_map
                .as_ref()
                .map(|map| self.normal_map(map, material.normal_strength)),
            height: scaled(bind(Map::Height), material.height),
            occlusion: scaled(bind(Map::Occlusion), occlusion_strength),
            opacity: material.opacity_map.as_ref().map(|map| self.opacity_map(map)),
            specular: bind(Map::Specular).map(Box::new),
            reflection: scaled(reflect(material.reflectivity), Vec3::splat(material.reflectivity)),
            refraction: scaled(refraction, Vec3::splat(material.transmission)),
            emission: scaled(bind(Map::Emission), material.emission.rgb()),
        }
    }

    /// A texture matrix that rotates or flips the map must rotate its tangent-space normals too.
    fn normal_map(&self, map: &Texture, strength: f32) -> Box<NormalMap> {
        let axis =
            |column: usize| map.transform.col(column).truncate().truncate().normalize_or_zero();
        let to_tangent_space = Mat2::from_cols(axis(0), axis(1)).transpose() * strength;
        Box::new(NormalMap { binding: self.bind(map, Map::Normal), to_tangent_space })
    }

    fn opacity_map(&self, map: &Texture) -> Box<OpacityMap> {
        let has_alpha = map.image().is_some_and(Image::has_alpha);
        let channel = if has_alpha { OpacityChannel::Alpha } else { OpacityChannel::Red };
        Box::new(OpacityMap { binding: self.bind(map, Map::Opacity), channel })
    }

    fn bind_map(&self, material: &Material, map: Map) -> Option<TextureBinding> {
        material.map(map).map(|texture| self.bind(texture, map))
    }

    fn bind(&self, texture: &Texture, map: Map) -> TextureBinding {
        let half = Vec3::splat(0.5);
        let (texgen, after_texgen) = match texture.mapping {
            Mapping::Mesh => (TexGen::TexCoord, Affine3A::IDENTITY),
            Mapping::Second => (TexGen::SecondTexCoord, Affine3A::IDENTITY),
            Mapping::Planar => (TexGen::BoundsPosition, scale_and_shift(half, half)),
            Mapping::Cylindrical => (TexGen::Cylindrical, Affine3A::IDENTITY),
            Mapping::Spherical => (TexGen::Spherical, Affine3A::IDENTITY),
            Mapping::Screen => (TexGen::Pixel, self.pixels_to_viewport),
            Mapping::SphereMap => (TexGen::SphereMap, Affine3A::IDENTITY),
            Mapping::Normal => (TexGen::Normal, self.eye_to_world),
            Mapping::Reflection => (TexGen::Reflection, self.eye_to_world),
        };
        let matrix = Affine3A::from_mat4(texture.transform) * after_texgen;
        TextureBinding { texture: texture.object(), texgen, matrix, space: map.space(self.space) }
    }
}

fn scaled<Factor>(
    binding: Option<TextureBinding>,
    factor: Factor,
) -> Option<Box<ScaledMap<Factor>>> {
    Some(Box::new(ScaledMap { binding: binding?, factor }))
}

fn scale_and_shift(scale: Vec3, shift: Vec3) -> Affine3A {
    Affine3A::from_translation(shift) * Affine3A::from_scale(scale)
}
