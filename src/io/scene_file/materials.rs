//! The tables that describe textures, materials, the environment and layers.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::errors::{in_table, lookup};
use super::reader::Reader;
use super::subsurface::{SubsurfaceKey, read_subsurface};
use super::values::{Either, List, OneOrEach, Rgb, Xyz, copy_keys, transform_keys};
use crate::color::Color;
use crate::error::{Error, Result, require};
use crate::frame::{Composite, CompositeMode, Frame};
use crate::io::merl;
use crate::lighting::{Blend, BlendEquation, BlendFactor, BlendFunction, Combine};
use crate::memory::{self, Advice};
use crate::pass::{Environment, Material};
use crate::pipeline::Pipeline;
use crate::render::Renderer;
use crate::scene::{Layer, Scene};
use crate::texture::{
    CubeMap, Filter, Image, Mapping, Pattern, PatternKind, Texture, Volume, Wrap,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TextureTable {
    file: Option<PathBuf>,
    slices: Option<Vec<PathBuf>>,
    scene: Option<PathBuf>,
    pattern: Option<PatternKind>,
    colors: Option<List<Rgb, 2>>,
    octaves: Option<u32>,
    exposure: Option<f32>,
    filter: Option<Filter>,
    wrap: Option<OneOrEach<Wrap, 2>>,
    mapping: Option<Mapping>,
    scale: Option<OneOrEach<f64, 3>>,
    rotate: Option<Xyz>,
    translate: Option<Xyz>,
    lod_bias: Option<f32>,
    anisotropy: Option<u32>,
    samples: Option<u32>,
    seed: Option<u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum BlendName {
    Alpha,
    Add,
    Multiply,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BlendTable {
    source: BlendFactor,
    destination: BlendFactor,
    #[serde(default)]
    equation: BlendEquation,
    alpha: Option<BlendFunction>,
    constant_color: Option<Rgb>,
    constant_alpha: Option<f32>,
}

impl From<Either<BlendName, BlendTable>> for Blend {
    fn from(value: Either<BlendName, BlendTable>) -> Self {
        match value {
            Either::Short(BlendName::Alpha) => Self::ALPHA,
            Either::Short(BlendName::Add) => Self::ADD,
            Either::Short(BlendName::Multiply) => Self::MULTIPLY,
            Either::Long(table) => {
                let mut blend = Self::new(
                    BlendFunction::new(table.source, table.destination)
                        .with_equation(table.equation),
                );
                // By default, blending must not make the picture transparent.
                blend.alpha = Self::ALPHA.alpha;
                copy_keys!(table => blend; alpha, constant_color, constant_alpha);
                blend
            }
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MaterialTable {
    diffuse: Option<Rgb>,
    ambient: Option<Rgb>,
    specular: Option<Rgb>,
    emission: Option<Rgb>,
    shininess: Option<f32>,
    opacity: Option<f32>,
    texture: Option<String>,
    combine: Option<Combine>,
    second_texture: Option<String>,
    second_combine: Option<Combine>,
    specular_map: Option<String>,
    emission_map: Option<String>,
    opacity_map: Option<String>,
    normal_map: Option<String>,
    normal_strength: Option<f32>,
    height_map: Option<String>,
    height: Option<f32>,
    blend: Option<Either<BlendName, BlendTable>>,
    alpha_cutoff: Option<f32>,
    alpha_to_coverage: Option<bool>,
    reflectivity: Option<f32>,
    transmission: Option<f32>,
    refractive_index: Option<f32>,
    roughness: Option<f32>,
    fresnel: Option<bool>,
    subsurface: Option<SubsurfaceKey>,
    brdf: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EnvironmentTable {
    faces: Option<List<PathBuf, 6>>,
    panorama: Option<PathBuf>,
    exposure: Option<f32>,
    filter: Option<Filter>,
    skybox: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LayerTable {
    texture: String,
    #[serde(default)]
    mode: CompositeMode,
    key: Option<Rgb>,
    tolerance: Option<f32>,
    softness: Option<f32>,
    #[serde(default)]
    behind: bool,
}

fn load_images(
    reader: &mut Reader,
    names: &[PathBuf],
    exposure: Option<f32>,
) -> Result<Vec<Image>> {
    let exposure = exposure.unwrap_or(1.0);
    require!(exposure > 0.0 && exposure.is_finite(), "`exposure` must be above 0");
    names.iter().map(|name| reader.load_image(name, exposure)).collect()
}

/// Loads the scene of each render-to-texture table. The memory for all of them is checked before
/// the first is rendered.
pub(super) fn read_texture_scenes<'a>(
    reader: &mut Reader,
    tables: impl Iterator<Item = &'a Spanned<TextureTable>>,
) -> Result<Vec<Option<Scene>>> {
    let text = reader.text;
    let mut total = 0;
    let mut read = |name: &PathBuf| {
        let scene = reader.nested_scene("scene", name)?;
        total += Image::bytes(scene.size);
        // Only one frame at a time is in memory, in addition to the textures.
        let bytes = total + Frame::empty().shortfall(scene.size, scene.bits);
        memory::check(bytes, "the `scene` textures up to this one", Advice::Size)?;
        Ok(scene)
    };
    let scene_of = |table: &Spanned<TextureTable>| {
        let scene = table.get_ref().scene.as_ref().map(&mut read).transpose();
        scene.map_err(|error| in_table(text, table.span().start, error))
    };
    tables.map(scene_of).collect()
}

pub(super) fn read_texture(
    reader: &mut Reader,
    name: &str,
    table: TextureTable,
    scene: Option<&Scene>,
) -> Result<()> {
    let mut texture: Texture = match (table.file, table.slices, scene, table.pattern) {
        (Some(file), None, None, None) => {
            load_images(reader, &[file], table.exposure)?.remove(0).into()
        }
        (None, Some(slices), None, None) => {
            Volume::from_slices(&load_images(reader, &slices, table.exposure)?)?.into()
        }
        (None, None, Some(scene), None) => {
            let mut frame = Frame::empty();
            // Loading starts no threads that the caller did not ask for.
            Renderer::from(Pipeline::new().with_threads(1)?).render(scene, &mut frame)?;
            frame.to_image()?.into()
        }
        (None, None, None, Some(kind)) => {
            let mut pattern = Pattern::new(kind);
            pattern.colors =
                table.colors.map_or(pattern.colors, |colors| colors.0.map(Color::from));
            copy_keys!(table => pattern; octaves);
            pattern.into()
        }
        _ => {
            return Err(Error::Invalid(
                "a texture needs exactly one of `file`, `slices`, `scene` and `pattern`".to_owned(),
            ));
        }
    };
    copy_keys!(table => texture; filter, wrap, mapping, lod_bias, anisotropy, samples, seed);
    let [scale, rotate, translate] = transform_keys(table.scale, table.rotate, table.translate)?;
    texture.transform = crate::pass::Transform::placing(scale, rotate, translate).0.as_mat4();
    texture.validate()?;
    reader.textures.insert(name.to_owned(), texture);
    Ok(())
}

pub(super) fn read_material(reader: &mut Reader, name: &str, table: MaterialTable) -> Result<()> {
    reader.lints.check_color_range(&[
        ("diffuse", table.diffuse),
        ("ambient", table.ambient),
        ("specular", table.specular),
    ]);
    let map = |key, name: &Option<String>| {
        name.as_ref().map(|name| lookup(&reader.textures, key, name)).transpose()
    };
    let mut material = Material {
        name: Some(name.to_owned()),
        texture: map("texture", &table.texture)?,
        second_texture: map("second_texture", &table.second_texture)?,
        specular_map: map("specular_map", &table.specular_map)?,
        emission_map: map("emission_map", &table.emission_map)?,
        opacity_map: map("opacity_map", &table.opacity_map)?,
        normal_map: map("normal_map", &table.normal_map)?,
        height_map: map("height_map", &table.height_map)?,
        ambient: table.ambient.map(Color::from),
        blend: table.blend.map(Blend::from),
        // With a map, the colour defaults to white, since black would cancel the map.
        emission: if table.emission_map.is_some() { Color::WHITE } else { Color::BLACK },
        specular: if table.specular_map.is_some() { Color::WHITE } else { Color::BLACK },
        ..Material::default()
    };
    if let Some(key) = table.subsurface {
        material = material.with_subsurface(read_subsurface(key)?);
    }
    if let Some(name) = &table.brdf {
        let path = reader.find(name)?;
        material = material.with_brdf(merl::load(reader.loader, &path)?);
    }
    copy_keys!(table => material; diffuse, specular, emission, shininess, opacity, combine, second_combine);
    copy_keys!(table => material; normal_strength, height, alpha_cutoff, alpha_to_coverage);
    copy_keys!(table => material; reflectivity, transmission, refractive_index, roughness, fresnel);
    let admits_no_light = material.transmission == 0.0 && material.subsurface.is_none();
    let owner = "a material without `transmission` or `subsurface`";
    reader.lints.check_unused(owner, &[("fresnel", material.fresnel && admits_no_light)]);
    let is_opaque_medium = material.subsurface.is_some() && material.transmission == 0.0;
    let owner = "subsurface scattering, which has its own in the `subsurface` table";
    reader.lints.check_unused(
        owner,
        &[("refractive_index", is_opaque_medium && table.refractive_index.is_some())],
    );
    material.validate()?;
    reader.materials.insert(name.to_owned(), Arc::new(material));
    Ok(())
}

pub(super) fn read_environment(reader: &mut Reader, table: EnvironmentTable) -> Result<()> {
    let mut environment = Environment::from(match (table.faces, table.panorama) {
        (Some(names), None) => {
            let faces = load_images(reader, &names.0, table.exposure)?;
            CubeMap::from_faces(&std::array::from_fn(|face| faces[face].clone()))?
        }
        (None, Some(name)) => {
            CubeMap::from_panorama(&load_images(reader, &[name], table.exposure)?[0])?
        }
        _ => {
            return Err(Error::Invalid(
                "an environment needs exactly one of `faces` and `panorama`".to_owned(),
            ));
        }
    });
    copy_keys!(table => environment; filter);
    copy_keys!(table => reader.scene; skybox);
    reader.scene.environment.insert(environment).texture().validate()
}

pub(super) fn read_layer(reader: &mut Reader, table: LayerTable) -> Result<()> {
    let mut composite = Composite::from(table.mode);
    copy_keys!(table => composite; key, tolerance, softness);
    let texture = lookup(&reader.textures, "texture", &table.texture)?;
    reader.scene.layers.push(Layer::new(texture, composite).with_behind(table.behind));
    composite.validate()
}
