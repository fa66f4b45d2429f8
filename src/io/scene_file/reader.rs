//! The state that the readers of all the tables share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Spanned;

use super::errors;
use super::lints::Lints;
use super::model_cache::ModelCache;
use crate::error::{Result, require};
use crate::io::loader::Loader;
use crate::io::text::Text;
use crate::io::{image_file, search};
use crate::limits;
use crate::pass::Material;
use crate::scene::{Easing, Scene};
use crate::texture::{Image, Texture};

/// Loads a scene or model that a scene file names, given the scene files that are still being read.
/// The caller passes it in, because it dispatches back to this module.
pub(super) type ReadScene = fn(&mut Loader, &Path, &[PathBuf]) -> Result<Scene>;

/// The scene being built, and the definitions that later tables may refer to.
pub(super) struct Reader<'a, 'files> {
    pub(super) loader: &'a mut Loader<'files>,
    pub(super) text: &'a Text,
    /// The scene files that led to this one, and are still being read.
    include_stack: &'a [PathBuf],
    read_scene: ReadScene,
    pub(super) scene: Scene,
    pub(super) textures: BTreeMap<String, Texture>,
    pub(super) materials: BTreeMap<String, Arc<Material>>,
    pub(super) models: ModelCache,
    /// The default for keyframes that name no easing.
    pub(super) easing: Easing,
    pub(super) probe_texels: u64,
    /// The name of a model's camera, which is looked up once the objects are read.
    pub(super) model_camera: Option<String>,
    pub(super) lints: Lints,
}

impl<'a, 'files> Reader<'a, 'files> {
    pub(super) fn new(
        loader: &'a mut Loader<'files>,
        text: &'a Text,
        include_stack: &'a [PathBuf],
        read_scene: ReadScene,
    ) -> Self {
        Self {
            loader,
            text,
            include_stack,
            read_scene,
            scene: Scene::default(),
            textures: BTreeMap::new(),
            materials: BTreeMap::new(),
            models: ModelCache::default(),
            easing: Easing::default(),
            probe_texels: 0,
            model_camera: None,
            lints: Lints::default(),
        }
    }

    /// Calls `read` for each table, and adds line numbers to its errors and lints.
    pub(super) fn read_tables<T>(
        &mut self,
        tables: impl IntoIterator<Item = Spanned<T>>,
        read: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        tables.into_iter().try_for_each(|table| {
            let start = table.span().start;
            read(self, table.into_inner())
                .map_err(|error| errors::in_table(self.text, start, error))?;
            self.lints.report(self.loader, self.text, start);
            Ok(())
        })
    }

    pub(super) fn find(&mut self, name: &Path) -> Result<PathBuf> {
        let name = name.to_string_lossy();
        require!(
            !name.contains(char::is_control),
            "a backslash in double quotes starts an escape; {}",
            errors::PATH_ADVICE
        );
        search::find(self.loader, &self.text.path, &name)
    }

    pub(super) fn find_file_or_folder(&mut self, name: &Path) -> Result<PathBuf> {
        search::find_folder(self.loader, &self.text.path, &name.to_string_lossy())
            .map_or_else(|| self.find(name), Ok)
    }

    pub(super) fn load_image(&mut self, name: &Path, exposure: f32) -> Result<Image> {
        self.find(name).and_then(|path| image_file::load(self.loader, &path, exposure))
    }

    /// Reads the scene or the model that `key` names.
    pub(super) fn nested_scene(&mut self, key: &str, name: &Path) -> Result<Scene> {
        let path = self.find(name)?;
        let include_stack =
            [self.include_stack, &[self.loader.canonical_path(&self.text.path)]].concat();
        require!(
            !include_stack.contains(&self.loader.canonical_path(&path)),
            "`{key}` leads back to a file that is still being read"
        );
        self.loader.scene_files += 1;
        limits::check(
            "the number of scene files",
            self.loader.scene_files + 1,
            limits::SCENE_FILES,
        )?;
        (self.read_scene)(self.loader, &path, &include_stack)
    }
}
