//! Parses a scene file and reads its tables in dependency order.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::reader::{ReadScene, Reader};
use super::{camera, errors, keyframes, lints, materials, objects, settings};
use crate::error::Result;
use crate::io::loader::Loader;
use crate::io::search;
use crate::io::text::{self, Text};
use crate::memory::{self, Advice};
use crate::pipeline::Hardware;
use crate::scene::{PhotonSettings, RadiositySettings, RaySettings, Scene, Supersampling};

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct File {
    base: Option<Spanned<PathBuf>>,
    image: Option<Spanned<settings::ImageTable>>,
    camera: Option<Spanned<camera::CameraTable>>,
    lighting: Option<Spanned<settings::LightingTable>>,
    light: Option<Vec<Spanned<settings::LightTable>>>,
    fog: Option<Spanned<settings::FogTable>>,
    environment: Option<Spanned<materials::EnvironmentTable>>,
    texture: BTreeMap<String, Spanned<materials::TextureTable>>,
    material: BTreeMap<String, Spanned<materials::MaterialTable>>,
    object: Vec<Spanned<objects::ObjectTable>>,
    supersampling: Option<Spanned<Supersampling>>,
    hardware: Option<Spanned<Hardware>>,
    switches: Option<Spanned<settings::SwitchesTable>>,
    ray: Option<Spanned<RaySettings>>,
    radiosity: Option<Spanned<RadiositySettings>>,
    photon: Option<Spanned<PhotonSettings>>,
    layer: Vec<Spanned<materials::LayerTable>>,
    dither: Option<Spanned<settings::DitherTable>>,
    animation: Option<Spanned<keyframes::AnimationTable>>,
}

pub(in crate::io) fn read(
    loader: &mut Loader,
    path: &Path,
    include_stack: &[PathBuf],
    read_scene: ReadScene,
) -> Result<Scene> {
    let text = &text::read(loader, path)?;
    loader.with_path(path, check_parse_memory(text))?;
    let file: File =
        toml::from_str(&text.contents).map_err(|error| errors::from_toml(text, &error))?;
    let mut reader = Reader::new(loader, text, include_stack, read_scene);
    reader.read_tables(file.base, |reader, name| {
        reader.scene = reader.nested_scene("base", &name)?;
        Ok(())
    })?;
    if file.light.is_some() {
        reader.scene.lighting.lights.clear();
        reader.scene.animation.lights.clear();
    }
    // Read the cheap tables first, so that their errors appear before any slow loading.
    reader.read_tables(file.image, settings::read_image)?;
    let animation_start = file.animation.as_ref().map(|table| table.span().start);
    reader.read_tables(file.animation, keyframes::read_animation)?;
    let camera_start = file.camera.as_ref().map(|table| table.span().start);
    reader.read_tables(file.camera, camera::read_camera)?;
    reader.read_tables(file.lighting, settings::read_lighting)?;
    reader.read_tables(file.light.into_iter().flatten(), settings::read_light)?;
    reader.read_tables(file.fog, settings::read_fog)?;
    reader.read_tables(file.supersampling, settings::read_supersampling)?;
    reader.read_tables(file.hardware, settings::read_hardware)?;
    reader.read_tables(file.dither, settings::read_dither)?;
    reader.read_tables(file.ray, settings::read_ray)?;
    reader.read_tables(file.radiosity, settings::read_radiosity)?;
    reader.read_tables(file.photon, settings::read_photon)?;
    reader.read_tables(file.switches, settings::read_switches)?;
    objects::check_shape_memory(&reader, &file.object)?;
    reader.read_tables(file.environment, materials::read_environment)?;
    let scenes = materials::read_texture_scenes(&mut reader, file.texture.values())?;
    for ((name, table), scene) in file.texture.into_iter().zip(scenes) {
        reader.read_tables([table], |reader, table| {
            materials::read_texture(reader, &name, table, scene.as_ref())
        })?;
    }
    for (name, table) in file.material {
        reader
            .read_tables([table], |reader, table| materials::read_material(reader, &name, table))?;
    }
    reader.read_tables(file.layer, materials::read_layer)?;
    reader.read_tables(file.object, objects::read_object)?;
    camera::use_model_camera(&mut reader)
        .map_err(|error| errors::in_table(text, camera_start.unwrap_or(0), error))?;
    // The animation is validated last, because its length may come from the keyframes.
    reader
        .scene
        .animation
        .validate()
        .map_err(|error| errors::in_table(text, animation_start.unwrap_or(0), error))?;
    // Some camera errors appear only once it is fitted to the objects.
    reader
        .scene
        .check_camera()
        .map_err(|error| errors::in_table(text, camera_start.unwrap_or(0), error))?;
    // Only the top-level file is checked, since a base may leave the lights to the file that
    // extends it.
    if include_stack.is_empty() {
        lints::check_lighting(reader.loader, &text.path, &reader.scene);
    }
    Ok(reader.scene)
}

/// The TOML parser keeps every token, and then every value with its span.
fn check_parse_memory(text: &Text) -> Result<()> {
    const BYTES_PER_BYTE: usize = 60;
    memory::check(memory::bytes(text.contents.len(), BYTES_PER_BYTE), "its tables", Advice::File)
}

/// Returns the files that a scene file refers to. Every string is tried, so that a misspelt key
/// hides none.
pub(in crate::io) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let text = text::read(loader, path)?;
    check_parse_memory(&text)?;
    let (table, _) = DeTable::parse_recoverable(&text.contents);
    let mut pending = Vec::from_iter(table.get_ref().values());
    let mut names = BTreeSet::new();
    while let Some(value) = pending.pop() {
        match value.get_ref() {
            DeValue::String(name) => _ = names.insert(name),
            DeValue::Array(values) => pending.extend(values.iter()),
            DeValue::Table(table) => pending.extend(table.values()),
            _ => {}
        }
    }
    Ok(names.iter().filter_map(|name| search::find(loader, path, name).ok()).collect())
}
