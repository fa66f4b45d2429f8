//! glTF textures: their images, samplers, transforms and texture coordinate sets.

use foldhash::HashMap;
use glam::{Mat4, Vec2, Vec3};
use gltf_json::extensions::texture::TextureTransform;
use gltf_json::material::{NormalTexture, OcclusionTexture};
use gltf_json::texture::{Info, MagFilter, MinFilter, WrappingMode};
use gltf_json::validation::Checked::{self, Valid};
use gltf_json::{self as json, Index};
use serde_json::{Map, Value};

use super::document::{Document, fetch};
use super::extensions::{self, TEXTURE_TRANSFORM, WEBP};
use crate::error::{Diagnostic, Error, Result};
use crate::io::image_file;
use crate::io::loader::Loader;
use crate::texture::{Filter, Image, Mapping, Texture, Wrap};

/// A material's reference to a texture, with its coordinate set and transform.
#[derive(Clone)]
pub(super) struct TextureRef {
    index: Index<json::Texture>,
    set: u32,
    transform: Option<TextureTransform>,
}

impl TextureRef {
    fn new(index: Index<json::Texture>, set: u32, transform: Option<TextureTransform>) -> Self {
        let set = transform.as_ref().and_then(|transform| transform.tex_coord).unwrap_or(set);
        Self { index, set, transform }
    }
}

impl From<&Info> for TextureRef {
    fn from(info: &Info) -> Self {
        let transform = info.extensions.as_ref().and_then(|all| all.texture_transform.clone());
        Self::new(info.index, info.tex_coord, transform)
    }
}

impl From<&NormalTexture> for TextureRef {
    fn from(info: &NormalTexture) -> Self {
        let all = info.extensions.as_ref().map(|all| &all.others);
        Self::new(info.index, info.tex_coord, transform_extension(all))
    }
}

impl From<&OcclusionTexture> for TextureRef {
    fn from(info: &OcclusionTexture) -> Self {
        let all = info.extensions.as_ref().map(|all| &all.others);
        Self::new(info.index, info.tex_coord, transform_extension(all))
    }
}

/// Parses `KHR_texture_transform` where the gltf-json crate leaves it as JSON.
fn transform_extension(all: Option<&Map<String, Value>>) -> Option<TextureTransform> {
    extensions::get(all, TEXTURE_TRANSFORM).unwrap_or(None)
}

/// Which of a primitive's sets of texture coordinates become the two that the chip has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TexcoordSets(pub(super) [u32; 2]);

impl Default for TexcoordSets {
    fn default() -> Self {
        Self([0, 1])
    }
}

impl TexcoordSets {
    /// The normal map's set comes first, since tangents are derived from it. `others` is in order
    /// of decreasing importance.
    pub(super) fn of(normal_map: Option<&TextureRef>, others: &[&Option<TextureRef>]) -> Self {
        let all = normal_map.into_iter().chain(others.iter().copied().flatten());
        let sets: Vec<_> = all.map(|reference| reference.set).collect();
        if sets.iter().all(|&set| set < 2) && normal_map.is_none_or(|map| map.set == 0) {
            return Self::default();
        }
        let first = sets[0];
        Self([first, sets.into_iter().find(|&set| set != first).unwrap_or(first)])
    }
}

pub(super) struct Textures<'a> {
    document: &'a Document,
    /// The images decoded so far. The value is `None` for one that cannot be read.
    images: HashMap<usize, Option<Image>>,
}

impl<'a> Textures<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        Self { document, images: HashMap::default() }
    }

    fn warn(&self, loader: &mut Loader, cause: impl std::fmt::Display) {
        loader.warn(Diagnostic::new(&self.document.path, cause));
    }

    /// Loads a texture for drawing. If it uses neither of `sets`, this warns and returns `None`.
    pub(super) fn get_mapped(
        &mut self,
        loader: &mut Loader,
        reference: &Option<TextureRef>,
        sets: TexcoordSets,
    ) -> Result<Option<Texture>> {
        if reference.as_ref().is_some_and(|reference| !sets.0.contains(&reference.set)) {
            self.warn(loader, "a texture on a material's third set of coordinates is not drawn");
            return Ok(None);
        }
        self.get(loader, reference, sets)
    }

    /// Loads a texture regardless of its coordinate set, for callers that only read its texels.
    pub(super) fn get(
        &mut self,
        loader: &mut Loader,
        reference: &Option<TextureRef>,
        sets: TexcoordSets,
    ) -> Result<Option<Texture>> {
        let Some(TextureRef { index, set, transform }) = reference else { return Ok(None) };
        let source = self.document.get("texture", *index)?;
        let mapping = if *set == sets.0[0] { Mapping::Mesh } else { Mapping::Second };
        let webp = source
            .extensions
            .as_ref()
            .and_then(|extensions| extensions.others.get(WEBP)?.get("source")?.as_u64());
        let Some(image) =
            self.image(loader, webp.map_or(source.source, |number| Index::new(number as u32)))
        else {
            return Ok(None);
        };
        let mut texture = Texture::from(image).with_mapping(mapping);
        if let Some(sampler) =
            source.sampler.map(|index| self.document.get("sampler", index)).transpose()?
        {
            texture.filter = filter(sampler);
            texture.wrap = [&sampler.wrap_s, &sampler.wrap_t].map(wrap);
        }
        if let Some(transform) = transform {
            // The transform acts on glTF's (u, v), and our t is 1 - v.
            let flip =
                Mat4::from_translation(Vec3::Y) * Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
            let offset = Vec2::from(transform.offset.0).extend(0.0);
            let scale = Vec2::from(transform.scale.0).extend(1.0);
            texture.transform = flip
                * Mat4::from_translation(offset)
                * Mat4::from_rotation_z(-transform.rotation.0)
                * Mat4::from_scale(scale)
                * flip;
        }
        Ok(Some(texture))
    }

    fn image(&mut self, loader: &mut Loader, index: Index<json::Image>) -> Option<Image> {
        if let Some(cached) = self.images.get(&index.value()) {
            return cached.clone();
        }
        let image = self.decode(loader, index).inspect_err(|error| {
            self.warn(loader, format!("image {}: {error}; it is not drawn", index.value()))
        });
        self.images.entry(index.value()).or_insert(image.ok()).clone()
    }

    fn decode(&self, loader: &mut Loader, index: Index<json::Image>) -> Result<Image> {
        let document = self.document;
        let image = self.document.get("image", index)?;
        match (&image.uri, image.buffer_view) {
            (_, Some(view)) => {
                image_file::decode_texture(loader, &document.path, document.view(view)?.0, 1.0)
            }
            (Some(uri), None) => fetch(loader, &document.path, uri)
                .and_then(|(file, bytes)| image_file::decode_texture(loader, &file, &bytes, 1.0)),
            (None, None) => {
                Err(Error::Invalid("it has neither a uri nor a buffer view".to_owned()))
            }
        }
    }
}

/// The chip has one filter for both magnification and minification. Nearest magnification is a
/// deliberate style, so it takes precedence.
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
