//! glTF's transmission, as a thin sheet that tints what lies behind it and bends nothing.
//!
//! Plain glass multiplies the picture by its colour, with the blend unit's constant, and adds its
//! highlights in full. A constant cannot vary, so glass with a texture is blended by alpha instead.

use glam::Vec3;
use gltf::json::texture::Info;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::extensions::{self, IOR, SPECULAR, TRANSMISSION};
use super::texture::Reference;
use crate::error::Result;
use crate::lighting::{Blend, BlendFactor, BlendFunction, Material, Sorting};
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
    /// Its red multiplies the transmission.
    pub(super) map: Option<Reference>,
    /// Seen head-on.
    pub(super) reflectance: Vec3,
}

/// What glass needs to know of the rest of its material. The colours are in linear light.
#[derive(Clone, Copy)]
pub(super) struct Pane {
    /// With the mean of its texture.
    pub(super) tint: Vec3,
    pub(super) diffuse: Vec3,
    pub(super) specular: Vec3,
    pub(super) metalness: f32,
    pub(super) roughness: f32,
    /// The alpha of a blended material, and else 1.
    pub(super) coverage: f32,
}

impl Glass {
    /// `None` for a material that transmits nothing.
    pub(super) fn of(all: &Map<String, Value>) -> Result<Option<Self>> {
        let own: Transmission = extensions::get(Some(all), TRANSMISSION)?.unwrap_or_default();
        if own.transmission_factor <= 0.0 {
            return Ok(None);
        }
        let [index, specular]: [Reflection; 2] =
            [extensions::get(Some(all), IOR)?, extensions::get(Some(all), SPECULAR)?]
                .map(Option::unwrap_or_default);
        // Fresnel's equation at normal incidence.
        let ior = index.ior.unwrap_or(1.5).max(0.0);
        let amplitude = (ior - 1.0) / (ior + 1.0);
        let color = specular.specular_color_factor.map_or(Vec3::ONE, Vec3::from);
        let reflectance = (color * amplitude * amplitude).min(Vec3::ONE)
            * specular.specular_factor.unwrap_or(1.0);
        Ok(Some(Self {
            transmission: own.transmission_factor.min(1.0),
            map: own.transmission_texture.as_ref().map(Reference::from),
            reflectance: reflectance.clamp(Vec3::ZERO, Vec3::ONE),
        }))
    }

    /// Makes an opaque material glass. `map` is the texture that [`Self::map`] names.
    pub(super) fn apply(
        &self,
        material: &mut Material,
        pane: Pane,
        map: Option<Texture>,
        space: ColorSpace,
    ) -> Result<()> {
        // Metal lets nothing through. Rough glass would blur what it does, and is made milky instead.
        let clarity = self.transmission
            * (1.0 - pane.metalness)
            * (1.0 - pane.roughness * pane.roughness / 2.0);
        let filter = (pane.tint * (1.0 - self.reflectance) * clarity).clamp(Vec3::ZERO, Vec3::ONE);
        let passed = filter.element_sum() / 3.0;
        (material.blend, material.alpha_cutoff) = (Some(Blend::ALPHA), None);
        material.sorting = Sorting::PerPixel;
        if let Some((map, image)) = map.as_ref().and_then(|map| Some((map, map.image()?))) {
            let [width, height] = image.size();
            let opacities = Image::from_fn(width, height, |x, y| {
                let level = (255.5 - passed * f32::from(image.get(x, y)[0])) as u8;
                [level, level, level, u8::MAX]
            })?;
            material.opacity = pane.coverage;
            material.opacity_map =
                Some(Texture { source: Texture::from(opacities).source, ..map.clone() });
            return Ok(());
        }
        material.opacity = pane.coverage * (1.0 - passed);
        if material.texture.is_none() {
            // What it mirrors of surroundings that are not there becomes a faint diffuse colour.
            let diffuse = pane.diffuse * (1.0 - clarity) + self.reflectance * clarity;
            material.diffuse = space.express_light(diffuse * pane.coverage);
            material.specular = space.express_light(pane.specular * pane.coverage);
            let tinting =
                Blend::new(BlendFunction::new(BlendFactor::One, BlendFactor::ConstantColor));
            let constant = space.express_light(Vec3::ONE.lerp(filter, pane.coverage));
            material.blend =
                Some(tinting.with_alpha(Blend::ALPHA.alpha).with_constant_color(constant));
        }
        Ok(())
    }
}
