//! Parses a scene file and reads its tables in dependency order.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::reader::{ReadScene, Reader};
use super::{errors, keyframes, lints, materials, objects, settings};
use crate::error::Result;
use crate::io::loader::Loader;
use crate::io::search;
use crate::io::text::{self, Text};
use crate::memory::{self, Advice};
use crate::pipeline::Hardware;
use crate::scene::{RadiositySettings, RaySettings, Scene, Supersampling};

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct File {
    base: Option<Spanned<PathBuf>>,
    image: Option<Spanned<settings::ImageTable>>,
    camera: Option<Spanned<settings::CameraTable>>,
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
    layer: Vec<Spanned<materials::LayerTable>>,
    dither: Option<Spanned<settings::DitherTable>>,
    animation: Option<Spanned<keyframes::AnimationTable>>,
}

pub(in crate::io) fn read(
    loader: &mut Loader,
    path: &Path,
    outer: &[PathBuf],
    read_scene: ReadScene,
) -> Result<Scene> {
    let text = &text::read(loader, path)?;
    loader.in_file(path, check_room_to_parse(text))?;
    let file: File =
        toml::from_str(&text.contents).map_err(|error| errors::from_toml(text, &error))?;
    let mut reader = Reader::new(loader, text, outer, read_scene);
    reader.each(file.base, |reader, name| {
        reader.scene = reader.inner_scene("base", &name)?;
        Ok(())
    })?;
    if file.light.is_some() {
        reader.scene.lighting.lights.clear();
        reader.scene.animation.lights.clear();
    }
    // What is quick to check comes before what is slow to load.
    reader.each(file.image, settings::read_image)?;
    let animation_start = file.animation.as_ref().map(|table| table.span().start);
    reader.each(file.animation, keyframes::read_animation)?;
    let camera_start = file.camera.as_ref().map(|table| table.span().start);
    reader.each(file.camera, settings::read_camera)?;
    reader.each(file.lighting, settings::read_lighting)?;
    reader.each(file.light.into_iter().flatten(), settings::read_light)?;
    reader.each(file.fog, settings::read_fog)?;
    reader.each(file.supersampling, settings::read_supersampling)?;
    reader.each(file.hardware, settings::read_hardware)?;
    reader.each(file.dither, settings::read_dither)?;
    reader.each(file.ray, settings::read_ray)?;
    reader.each(file.radiosity, settings::read_radiosity)?;
    reader.each(file.switches, settings::read_switches)?;
    objects::count_shapes(&reader, &file.object)?;
    reader.each(file.environment, materials::read_environment)?;
    let scenes = materials::read_texture_scenes(&mut reader, file.texture.values())?;
    for ((name, table), scene) in file.texture.into_iter().zip(scenes) {
        reader.each([table], |reader, table| {
            materials::read_texture(reader, &name, table, scene.as_ref())
        })?;
    }
    for (name, table) in file.material {
        reader.each([table], |reader, table| materials::read_material(reader, &name, table))?;
    }
    reader.each(file.layer, materials::read_layer)?;
    reader.each(file.object, objects::read_object)?;
    // Its length may come from the keyframes.
    reader
        .scene
        .animation
        .validate()
        .map_err(|error| errors::in_table(text, animation_start.unwrap_or(0), error))?;
    // Some of a camera's faults show only once it is fitted to the objects.
    reader
        .scene
        .check_camera()
        .map_err(|error| errors::in_table(text, camera_start.unwrap_or(0), error))?;
    // A base may leave its lights to the file that builds on it.
    if outer.is_empty() {
        lints::check_lighting(reader.loader, &text.path, &reader.scene);
    }
    Ok(reader.scene)
}

/// The parser holds every token, and then every value with its place.
fn check_room_to_parse(text: &Text) -> Result<()> {
    const BYTES_PER_BYTE: usize = 60;
    memory::check(memory::bytes(text.contents.len(), BYTES_PER_BYTE), "its tables", Advice::File)
}

/// The files that a scene file names. Every string is tried, so that a mistake in a key hides none.
pub(in crate::io) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let text = text::read(loader, path)?;
    check_room_to_parse(&text)?;
    let (table, _) = DeTable::parse_recoverable(&text.contents);
    let (mut waiting, mut names) = (Vec::from_iter(table.get_ref().values()), BTreeSet::new());
    while let Some(value) = waiting.pop() {
        match value.get_ref() {
            DeValue::String(name) => _ = names.insert(name),
            DeValue::Array(values) => waiting.extend(values.iter()),
            DeValue::Table(table) => waiting.extend(table.values()),
            _ => {}
        }
    }
    Ok(names.iter().filter_map(|name| search::find(loader, path, name).ok()).collect())
}
