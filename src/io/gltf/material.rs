//! glTF's materials, as the nearest that a fixed-function chip has.
//!
//! Roughness r gives the shininess 2 / r^4 - 2, whose lobe is as wide. A metal's highlight takes the
//! base colour, and a smooth metal's diffuse colour is dimmed, though not to black: it would mirror
//! surroundings that are not there. A map of metal and roughness counts by its mean.

use foldhash::HashMap;
use glam::{Mat4, Vec2, Vec3, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, MagFilter, MinFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use gltf::json::{self, Index, extensions};

use super::document::{Document, fetch, valid};
use crate::error::{Diagnostic, Error, Result};
use crate::io::loader::Loader;
use crate::io::picture;
use crate::lighting::{Blend, Material};
use crate::pipeline::{Cull, Shading, State};
use crate::texture::{ColorSpace, Filter, Image, Mapping, Texture, Wrap};

/// One use of a texture.
struct Reference {
    index: Index<json::Texture>,
    set: u32,
    transform: Option<extensions::texture::TextureTransform>,
}

impl From<&Info> for Reference {
    fn from(info: &Info) -> Self {
        let transform =
            info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.clone());
        Self { index: info.index, set: info.tex_coord, transform }
    }
}

impl From<&json::material::NormalTexture> for Reference {
    fn from(info: &json::material::NormalTexture) -> Self {
        let transform = info
            .extensions
            .as_ref()
            .and_then(|extensions| extensions.others.get("KHR_texture_transform"));
        let transform =
            transform.and_then(|transform| serde_json::from_value(transform.clone()).ok());
        Self { index: info.index, set: info.tex_coord, transform }
    }
}

/// Those that have been made so far.
pub(super) struct Materials<'a> {
    document: &'a Document,
    /// That of the scene which the colours are for.
    space: ColorSpace,
    states: HashMap<Option<usize>, State>,
    /// `None` for one that cannot be read.
    images: HashMap<usize, Option<Image>>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(document: &'a Document, space: ColorSpace) -> Self {
        Self { document, space, states: HashMap::default(), images: HashMap::default() }
    }

    pub(super) fn state(
        &mut self,
        loader: &mut Loader,
        index: Option<Index<json::Material>>,
    ) -> Result<State> {
        let number = index.map(|index| index.value());
        if let Some(known) = self.states.get(&number) {
            return Ok(known.clone());
        }
        let state = match index {
            Some(index) => {
                let source = self.document.get("material", index)?;
                self.convert(loader, source).map_err(|cause| {
                    Error::Invalid(format!("material {}: {cause}", index.value()))
                })?
            }
            None => State::default().with_material(
                Material::default().with_diffuse(self.space.express_light(Vec3::splat(0.6))),
            ),
        };
        Ok(self.states.entry(number).or_insert(state).clone())
    }

    fn convert(&mut self, loader: &mut Loader, source: &json::Material) -> Result<State> {
        let extensions = source.extensions.clone().unwrap_or_default();
        let is_unlit = extensions.unlit.is_some();
        let (mut material, alpha) = self.surface(loader, source, &extensions)?;
        material.name.clone_from(&source.name);
        if let Some(info) = source.normal_texture.as_ref().filter(|_| !is_unlit) {
            (material.normal_map, material.normal_strength) =
                (self.texture(loader, Some(info))?, info.scale);
            if material.normal_map.take_if(|map| map.mapping != Mapping::Mesh).is_some() {
                self.warn(
                    loader,
                    "a normal map on the second set of texture coordinates is not drawn",
                );
            }
        }
        material.emission_map = self.texture(loader, source.emissive_texture.as_ref())?;
        if material.emission_map.is_some() == source.emissive_texture.is_some() {
            let strength =
                extensions.emissive_strength.map_or(1.0, |extension| extension.emissive_strength.0);
            material.emission =
                self.space.express_light(Vec3::from(source.emissive_factor.0) * strength);
        }
        match valid(&source.alpha_mode, "alphaMode")? {
            AlphaMode::Opaque => {}
            // An opacity below 1 would ask for blending, so it goes into the cutoff.
            AlphaMode::Mask => match source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0) / alpha {
                cutoff if cutoff > 1.0 => {
                    (material.opacity, material.alpha_cutoff) = (0.0, Some(1.0))
                }
                cutoff => material.alpha_cutoff = Some(cutoff.max(0.0)),
            },
            AlphaMode::Blend => (material.opacity, material.blend) = (alpha, Some(Blend::ALPHA)),
        }
        material.validate()?;
        let state = State::default().with_material(material).with_cull(if source.double_sided {
            Cull::None
        } else {
            Cull::Back
        });
        Ok(if is_unlit { state.with_shading(Shading::Unlit) } else { state })
    }

    /// The colour and the highlight, and the alpha.
    fn surface(
        &mut self,
        loader: &mut Loader,
        source: &json::Material,
        extensions: &extensions::material::Material,
    ) -> Result<(Material, f32)> {
        let mut mean = |info: &Option<Info>| {
            self.texture(loader, info.as_ref()).map(|map| map.map_or(Vec4::ONE, |map| map.mean()))
        };
        let (base, info, metal, gloss, mirrored) = match &extensions.pbr_specular_glossiness {
            Some(old) => {
                let map = mean(&old.specular_glossiness_texture)?;
                let mirrored = Vec3::from(old.specular_factor.0) * map.truncate() * map.truncate();
                (
                    Vec4::from(old.diffuse_factor.0),
                    &old.diffuse_texture,
                    0.0,
                    old.glossiness_factor.0 * map.w,
                    mirrored,
                )
            }
            None => {
                let new = &source.pbr_metallic_roughness;
                let (map, base) =
                    (mean(&new.metallic_roughness_texture)?, Vec4::from(new.base_color_factor.0));
                let metal = (new.metallic_factor.0 * map.z).clamp(0.0, 1.0);
                (
                    base,
                    &new.base_color_texture,
                    metal,
                    1.0 - new.roughness_factor.0 * map.y,
                    Vec3::splat(0.04).lerp(base.truncate(), metal),
                )
            }
        };
        let gloss = if extensions.unlit.is_some() { 0.0 } else { gloss.clamp(0.0, 1.0) };
        let width = (1.0 - gloss) * (1.0 - gloss);
        let shininess = (2.0 / (width * width) - 2.0).clamp(2.0, 500.0);
        let texture = self.texture(loader, info.as_ref())?;
        let material = Material {
            diffuse: self.space.express_light(base.truncate() * (1.0 - 0.6 * metal * gloss)),
            // A narrower lobe is brighter, since it holds the same light.
            specular: self
                .space
                .express_light((mirrored * (shininess + 8.0) / 8.0).min(Vec3::ONE) * gloss),
            shininess,
            specular_map: texture.clone().filter(|_| metal > 0.5 && gloss > 0.0),
            texture,
            ..Material::default()
        };
        Ok((material, base.w.clamp(0.0, 1.0)))
    }

    fn warn(&self, loader: &mut Loader, cause: impl std::fmt::Display) {
        loader.warn(Diagnostic::new(&self.document.path, cause));
    }

    fn texture(
        &mut self,
        loader: &mut Loader,
        reference: Option<impl Into<Reference>>,
    ) -> Result<Option<Texture>> {
        let Some(Reference { index, set, transform }) = reference.map(Into::into) else {
            return Ok(None);
        };
        let source = self.document.get("texture", index)?;
        let mapping =
            match transform.as_ref().and_then(|transform| transform.tex_coord).unwrap_or(set) {
                0 => Mapping::Mesh,
                1 => Mapping::Second,
                _ => {
                    self.warn(loader, "a texture on a third set of coordinates is not drawn");
                    return Ok(None);
                }
            };
        let webp = source.extensions.as_ref().and_then(|extensions| {
            extensions.others.get("EXT_texture_webp")?.get("source")?.as_u64()
        });
        let Some(image) =
            self.image(loader, webp.map_or(source.source, |number| Index::new(number as u32)))
        else {
            return Ok(None);
        };
        let mut texture = Texture::from(image).with_mapping(mapping);
        if let Some(sampler) =
            source.sampler.map(|index| self.document.get("sampler", index)).transpose()?
        {
            (texture.filter, texture.wrap) =
                (filter(sampler), [&sampler.wrap_s, &sampler.wrap_t].map(wrap));
        }
        if let Some(transform) = transform {
            // It acts on (u, v), and t is 1 - v.
            let flip =
                Mat4::from_translation(Vec3::Y) * Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
            let (offset, scale) = (
                Vec2::from(transform.offset.0).extend(0.0),
                Vec2::from(transform.scale.0).extend(1.0),
            );
            texture.transform = flip
                * Mat4::from_translation(offset)
                * Mat4::from_rotation_z(-transform.rotation.0)
                * Mat4::from_scale(scale)
                * flip;
        }
        Ok(Some(texture))
    }

    fn image(&mut self, loader: &mut Loader, index: Index<json::Image>) -> Option<Image> {
        if let Some(known) = self.images.get(&index.value()) {
            return known.clone();
        }
        let image = self.decode(loader, index).inspect_err(|error| {
            self.warn(loader, format!("image {}: {error}; it is not drawn", index.value()))
        });
        self.images.entry(index.value()).or_insert(image.ok()).clone()
    }

    fn decode(&self, loader: &mut Loader, index: Index<json::Image>) -> Result<Image> {
        let (document, image) = (self.document, self.document.get("image", index)?);
        match (&image.uri, image.buffer_view) {
            (_, Some(view)) => {
                picture::texture(loader, &document.path, document.view(view)?.0, 1.0)
            }
            (Some(uri), None) => fetch(loader, &document.path, uri)
                .and_then(|(file, bytes)| picture::texture(loader, &file, &bytes, 1.0)),
            (None, None) => {
                Err(Error::Invalid("it has neither a uri nor a buffer view".to_owned()))
            }
        }
    }
}

/// The chip has one filter for both ways. Square texels up close are a choice of style, and win.
fn filter(sampler: &json::texture::Sampler) -> Filter {
    match (sampler.mag_filter, sampler.min_filter) {
        (Some(Valid(MagFilter::Nearest)), _) | (None, Some(Valid(MinFilter::Nearest))) => {
            Filter::Nearest
        }
        (_, Some(Valid(MinFilter::Nearest | MinFilter::Linear))) => Filter::Bilinear,
        (_, Some(Valid(MinFilter::NearestMipmapNearest | MinFilter::LinearMipmapNearest))) => {
            Filter::Mipmap
        }
        _ => Filter::Trilinear,
    }
}

fn wrap(mode: &Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
