//! Scene files: TOML tables that mirror the library's types. `docs/scenes.md` lists the keys.

mod doubts;
mod errors;
mod keyframes;
mod look;
mod objects;
mod setting;
mod values;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::loader::Loader;
use super::read_scene;
use super::text::Text;
use crate::error::{Result, require};
use crate::limits;
use crate::memory::{self, Advice};
use crate::pass::Material;
use crate::pipeline::Hardware;
use crate::scene::{Easing, RadiositySettings, RaySettings, Scene, Supersampling};
use crate::texture::{Image, Texture};

/// The tables of which a file may have several, and those of which it may have one.
const LISTS: [&str; 3] = ["light", "object", "layer"];
const SINGLES: [&str; 12] = [
    "image",
    "camera",
    "lighting",
    "fog",
    "environment",
    "supersampling",
    "hardware",
    "switches",
    "ray",
    "radiosity",
    "dither",
    "animation",
];

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct File {
    base: Option<Spanned<PathBuf>>,
    image: Option<Spanned<setting::ImageTable>>,
    camera: Option<Spanned<setting::CameraTable>>,
    lighting: Option<Spanned<setting::LightingTable>>,
    light: Option<Vec<Spanned<setting::LightTable>>>,
    fog: Option<Spanned<setting::FogTable>>,
    environment: Option<Spanned<look::EnvironmentTable>>,
    texture: BTreeMap<String, Spanned<look::TextureTable>>,
    material: BTreeMap<String, Spanned<look::MaterialTable>>,
    object: Vec<Spanned<objects::ObjectTable>>,
    supersampling: Option<Spanned<Supersampling>>,
    hardware: Option<Spanned<Hardware>>,
    switches: Option<Spanned<setting::SwitchesTable>>,
    ray: Option<Spanned<RaySettings>>,
    radiosity: Option<Spanned<RadiositySettings>>,
    layer: Vec<Spanned<look::LayerTable>>,
    dither: Option<Spanned<setting::DitherTable>>,
    animation: Option<Spanned<keyframes::AnimationTable>>,
}

/// The scene so far, and what later tables may refer to.
struct Reader<'a, 'files> {
    loader: &'a mut Loader<'files>,
    text: &'a Text,
    /// The scene files that are waiting for this one.
    outer: &'a [PathBuf],
    scene: Scene,
    textures: BTreeMap<String, Texture>,
    materials: BTreeMap<String, Arc<Material>>,
    models: objects::Models,
    /// For the keyframes that name none.
    easing: Easing,
    probe_texels: u64,
    doubts: doubts::Doubts,
}

pub(super) fn read(loader: &mut Loader, path: &Path, outer: &[PathBuf]) -> Result<Scene> {
    let text = &Text::read(loader, path)?;
    loader.in_file(path, check_room_to_parse(text))?;
    let file: File =
        toml::from_str(&text.contents).map_err(|error| errors::from_toml(text, &error))?;
    let mut reader = Reader {
        loader,
        text,
        outer,
        scene: Scene::default(),
        textures: BTreeMap::new(),
        materials: BTreeMap::new(),
        models: objects::Models::default(),
        easing: Easing::default(),
        probe_texels: 0,
        doubts: doubts::Doubts::default(),
    };
    reader.each(file.base, |reader, name| {
        reader.scene = reader.inner_scene("base", &name)?;
        Ok(())
    })?;
    if file.light.is_some() {
        reader.scene.lighting.lights.clear();
        reader.scene.animation.lights.clear();
    }
    // What is quick to check comes before what is slow to load.
    reader.each(file.image, Reader::image)?;
    let animation_start = file.animation.as_ref().map(|table| table.span().start);
    reader.each(file.animation, Reader::animation)?;
    let camera_start = file.camera.as_ref().map(|table| table.span().start);
    reader.each(file.camera, Reader::camera)?;
    reader.each(file.lighting, Reader::lighting)?;
    reader.each(file.light.into_iter().flatten(), Reader::light)?;
    reader.each(file.fog, Reader::fog)?;
    reader.each(file.supersampling, Reader::supersampling)?;
    reader.each(file.hardware, Reader::hardware)?;
    reader.each(file.dither, Reader::dither)?;
    reader.each(file.ray, Reader::ray)?;
    reader.each(file.radiosity, Reader::radiosity)?;
    reader.each(file.switches, Reader::switches)?;
    reader.count_shapes(&file.object)?;
    reader.each(file.environment, Reader::environment)?;
    let scenes = reader.texture_scenes(file.texture.values())?;
    for ((name, table), scene) in file.texture.into_iter().zip(scenes) {
        reader.each([table], |reader, table| reader.texture(&name, table, scene.as_ref()))?;
    }
    for (name, table) in file.material {
        reader.each([table], |reader, table| reader.material(&name, table))?;
    }
    reader.each(file.layer, Reader::layer)?;
    reader.each(file.object, Reader::object)?;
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
        reader.doubt_darkness();
    }
    Ok(reader.scene)
}

/// The parser holds every token, and then every value with its place.
fn check_room_to_parse(text: &Text) -> Result<()> {
    const BYTES_PER_BYTE: usize = 60;
    memory::check(memory::bytes(text.contents.len(), BYTES_PER_BYTE), "its tables", Advice::File)
}

/// The files that a scene file names. Every string is tried, so that a mistake in a key hides none.
pub(super) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let text = Text::read(loader, path)?;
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
    Ok(names.iter().filter_map(|name| loader.find(path, name).ok()).collect())
}

impl Reader<'_, '_> {
    /// Reads tables, and gives any error the line that it is about.
    fn each<T>(
        &mut self,
        tables: impl IntoIterator<Item = Spanned<T>>,
        read: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        tables.into_iter().try_for_each(|table| {
            let start = table.span().start;
            read(self, table.into_inner())
                .map_err(|error| errors::in_table(self.text, start, error))?;
            self.report_doubts(start);
            Ok(())
        })
    }

    fn find(&mut self, name: &Path) -> Result<PathBuf> {
        let name = name.to_string_lossy();
        require!(
            !name.contains(char::is_control),
            "a backslash in double quotes starts an escape; {}",
            errors::PATH_ADVICE
        );
        self.loader.find(&self.text.path, &name)
    }

    fn picture(&mut self, name: &Path, exposure: f32) -> Result<Image> {
        self.find(name).and_then(|path| self.loader.image(&path, exposure))
    }

    /// Reads the scene or the model that `key` names.
    fn inner_scene(&mut self, key: &str, name: &Path) -> Result<Scene> {
        let (path, outer) =
            (self.find(name)?, [self.outer, &[self.loader.identity(&self.text.path)]].concat());
        require!(
            !outer.contains(&self.loader.identity(&path)),
            "`{key}` leads back to a file that is waiting for this one"
        );
        self.loader.scene_files += 1;
        limits::check(
            "the number of scene files",
            self.loader.scene_files + 1,
            limits::SCENE_FILES,
        )?;
        read_scene(self.loader, &path, &outer)
    }
}
