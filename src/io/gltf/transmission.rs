//! `KHR_materials_transmission`, approximated as a thin sheet that tints the background without
//! refraction.
//!
//! Glass multiplies the framebuffer by the constant blend colour, and adds its own shaded colour in
//! full. The constant cannot vary across a surface. So textured glass uses a gray filter under its
//! texture, and glass with varying transmission uses alpha blending instead.

use glam::{Vec3, Vec4};
use gltf_json::material::AlphaMode;
use gltf_json::texture::Info;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::bake::{BakeKind, Baker};
use super::extensions::{self, IOR, SPECULAR, TRANSMISSION};
use super::texture::TextureRef;
use crate::error::Result;
use crate::lighting::{Blend, BlendFactor, BlendFunction};
use crate::pass::{Material, Sorting};
use crate::texture::{ColorSpace, Image, Texture};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transmission {
    transmission_factor: f32,
    transmission_texture: Option<Info>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Reflection {
    ior: Option<f32>,
    specular_factor: Option<f32>,
    specular_color_factor: Option<[f32; 3]>,
}

pub(super) struct Glass {
    transmission: f32,
    pub(super) map: Option<TextureRef>,
    /// The reflectance at normal incidence (F0).
    pub(super) reflectance: Vec3,
}

/// The other properties of a material that glass depends on. The colours are linear.
pub(super) struct GlassInputs {
    /// The base colour, multiplied by the mean of its texture.
    pub(super) tint: Vec3,
    pub(super) diffuse: Vec3,
    pub(super) specular: Vec3,
    pub(super) metalness: f32,
    /// Its blue channel multiplies the metalness.
    pub(super) metalness_map: Option<Texture>,
    /// Its red channel multiplies the transmission.
    pub(super) transmission_map: Option<Texture>,
    pub(super) roughness: f32,
    pub(super) alpha_mode: AlphaMode,
}

impl Glass {
    /// Returns `None` for a material without transmission.
    pub(super) fn of(others: &Map<String, Value>) -> Result<Option<Self>> {
        let extension: Transmission =
            extensions::get(Some(others), TRANSMISSION)?.unwrap_or_default();
        if extension.transmission_factor <= 0.0 {
            return Ok(None);
        }
        let [refraction, specular]: [Reflection; 2] =
            [extensions::get(Some(others), IOR)?, extensions::get(Some(others), SPECULAR)?]
                .map(Option::unwrap_or_default);
        // Fresnel's equation at normal incidence.
        let ior = refraction.ior.unwrap_or(1.5).max(0.0);
        let amplitude = (ior - 1.0) / (ior + 1.0);
        let color = specular.specular_color_factor.map_or(Vec3::ONE, Vec3::from);
        let reflectance = (color * amplitude * amplitude).min(Vec3::ONE)
            * specular.specular_factor.unwrap_or(1.0);
        Ok(Some(Self {
            transmission: extension.transmission_factor.min(1.0),
            map: extension.transmission_texture.as_ref().map(TextureRef::from),
            reflectance: reflectance.clamp(Vec3::ZERO, Vec3::ONE),
        }))
    }

    /// Turns a material into glass. Its current opacity is interpreted as coverage.
    pub(super) fn apply(
        &self,
        material: &mut Material,
        inputs: &GlassInputs,
        baker: &mut Baker,
        space: ColorSpace,
    ) -> Result<()> {
        let coverage = material.opacity;
        if inputs.alpha_mode == AlphaMode::Opaque && has_alpha(material) {
            let opaque = |[[red, green, blue, _], _]: [[u8; 4]; 2]| [red, green, blue, u8::MAX];
            let sources = [material.texture.as_ref(), None];
            material.texture = baker.bake(BakeKind::DropAlpha, sources, [Vec4::ONE; 2], opaque)?;
        }
        material.blend = Some(Blend::ALPHA);
        material.sorting = Sorting::PerPixel;
        // Rough glass would blur the background, and is made milky instead.
        let clarity = self.transmission * (1.0 - inputs.roughness * inputs.roughness / 2.0);
        let filter =
            (inputs.tint * (1.0 - self.reflectance) * clarity).clamp(Vec3::ZERO, Vec3::ONE);
        let mean = |color: Vec3| color.element_sum() / 3.0;

        // Metal transmits no light.
        let maps = [
            inputs.transmission_map.as_ref(),
            inputs.metalness_map.as_ref().filter(|_| inputs.metalness > 0.0),
        ];
        let opacity = |[transmission, metal]: [[u8; 4]; 2]| {
            let glass = 1.0 - inputs.metalness * f32::from(metal[2]) / 255.0;
            let level = (255.5 - mean(filter) * glass * f32::from(transmission[0])) as u8;
            [level, level, level, u8::MAX]
        };
        let factors = [mean(filter), inputs.metalness].map(Vec4::splat);
        material.opacity_map = baker.bake(BakeKind::Opacity, maps, factors, opacity)?;
        if material.opacity_map.is_some() {
            material.alpha_cutoff = material.alpha_cutoff.map(|_| f32::MIN_POSITIVE);
            return Ok(());
        }

        let [clarity, filter] =
            [Vec3::splat(clarity), filter].map(|color| color * (1.0 - inputs.metalness));
        material.opacity = coverage * (1.0 - mean(filter));
        material.alpha_cutoff = material.alpha_cutoff.map(|cutoff| cutoff * material.opacity);
        if inputs.alpha_mode == AlphaMode::Blend && has_alpha(material) {
            return Ok(());
        }
        let (diffuse, filter) = match material.texture {
            Some(_) => (inputs.diffuse * (1.0 - mean(filter)), Vec3::splat(mean(filter))),
            // There is no environment to reflect, so the reflection becomes a faint diffuse colour.
            None => (inputs.diffuse * (1.0 - clarity) + self.reflectance * clarity, filter),
        };
        material.diffuse = space.express_light(diffuse * coverage);
        material.specular = space.express_light(inputs.specular * coverage);
        let tinting = Blend::new(BlendFunction::new(BlendFactor::One, BlendFactor::ConstantColor));
        let constant = space.express_light(Vec3::ONE.lerp(filter, coverage));
        material.blend = Some(tinting.with_alpha(Blend::ALPHA.alpha).with_constant_color(constant));
        Ok(())
    }
}

fn has_alpha(material: &Material) -> bool {
    material.texture.as_ref().and_then(Texture::image).is_some_and(Image::has_alpha)
}
