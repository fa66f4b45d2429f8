//! Loads a model by dispatching to the reader of its format.

use std::path::Path;

use super::file_kind::FileKind;
use super::loader::{Loader, Storage};
use super::options::ModelOptions;
use super::{gltf, obj, ply, point_cloud, stl};
use crate::error::{Diagnostic, Error, Result};
use crate::pipeline::Cull;
use crate::scene::{Object, Part, Scene};
use crate::texture::ColorSpace;

pub(super) fn read_model(
    loader: &mut Loader,
    path: &Path,
    options: ModelOptions,
) -> Result<Object> {
    let warnings_before = loader.warnings.0.len();
    let model = match FileKind::detect_model(loader, path)? {
        FileKind::Stl => stl::read(loader, path, options).map(Object::from_iter),
        FileKind::Ply => ply::read(loader, path, options).map(Object::from_iter),
        FileKind::Gltf => gltf::read(loader, path, options),
        FileKind::Obj | FileKind::Scene | FileKind::Capture => {
            obj::read(loader, path, options).map(Object::from_iter)
        }
    };
    // Running out of memory for a texture is an error, not a warning: the picture must not depend
    // on the machine.
    if let Some(shortage) = loader.out_of_memory.take() {
        return Err(shortage.into());
    }
    match model {
        Ok(model) if model.parts.is_empty() => {
            // The first warning is the likely reason why nothing is left.
            let first = loader
                .warnings
                .0
                .get(warnings_before)
                .cloned()
                .unwrap_or(Diagnostic::new(path, ""));
            let hint =
                if first.cause.is_empty() { String::new() } else { format!(": {}", first.cause) };
            Err(Diagnostic { cause: format!("it has nothing to draw{hint}"), ..first }.into())
        }
        Ok(mut model) => {
            point_cloud::exclude_outliers(loader, path, &mut model.parts);
            if model.parts.iter().any(Part::lacks_texcoords) {
                loader.warn(Diagnostic::new(path, "some faces have a texture but no texture coordinates, and get one colour of it"));
            }
            Ok(model)
        }
        Err(error @ Error::File(_)) => Err(error),
        Err(other) => Err(Diagnostic::new(path, other).into()),
    }
}

impl Object {
    /// Reads a model with its materials and textures, and returns it with its warnings. Its colours
    /// are for a scene in [`ColorSpace::Stored`].
    ///
    /// # Errors
    /// A file that cannot be read, is damaged or has nothing to draw, with the line where there is one.
    pub fn load(path: impl AsRef<Path>) -> Result<(Self, Vec<Diagnostic>)> {
        let mut loader = Loader::default();
        Ok((read_model(&mut loader, path.as_ref(), ModelOptions::default())?, loader.warnings.0))
    }

    /// Reads a model for a scene in `space`, from `files` if they are given and else from the disk.
    /// It comes in an otherwise empty scene, which lists its files and warnings. As for a bare
    /// model, only glTF culls faces.
    #[doc(hidden)]
    pub fn load_for(
        path: &Path,
        files: Option<&[(&str, &[u8])]>,
        space: ColorSpace,
    ) -> Result<Scene> {
        let storage = files.map_or(Storage::Disk, Storage::Memory);
        let mut loader = Loader { storage, ..Loader::default() };
        let options = ModelOptions { space, ..ModelOptions::default() };
        let mut model = read_model(&mut loader, path, options)?;
        if FileKind::detect_model(&mut loader, path)? != FileKind::Gltf {
            model = model.with_cull(Cull::None);
        }
        let mut scene = Scene::default().with_object(model);
        loader.report_to(&mut scene);
        Ok(scene)
    }
}
