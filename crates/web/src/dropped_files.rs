//! The files that were dropped on the page together. They are only ever in memory.

use std::path::Path;
use std::sync::Arc;

use edgewalk::app::viewer::{Flags, Source, Watcher};
use edgewalk::{Capture, Error, FileKind, Pipeline, Result, Scene};

/// The page has one thread, since shared memory would need special headers from the server.
pub(crate) fn pipeline() -> Result<Pipeline> {
    Pipeline::new().with_threads(1)
}

#[derive(Clone)]
pub(crate) struct DroppedFiles {
    /// Each one's path and bytes.
    files: Arc<[(String, Vec<u8>)]>,
    /// The index of the one that is opened. It may refer to the others.
    main: usize,
}

impl DroppedFiles {
    /// A scene comes before the models that it may name, and a file before those in folders below it.
    pub(crate) fn new(files: Vec<(String, Vec<u8>)>) -> Result<Self> {
        let rank = |(index, (path, _)): (usize, &(String, Vec<u8>))| {
            let is_hidden =
                path.split('/').any(|name| name.starts_with("._") || name == "__MACOSX");
            let kind = FileKind::of(path).filter(|_| !is_hidden)?;
            Some((kind != FileKind::Scene, path.matches('/').count(), path.clone(), index))
        };
        let Some((.., main)) = files.iter().enumerate().filter_map(rank).min() else {
            let what = match &files[..] {
                [(path, _)] => format!("{path} is not"),
                _ => format!("none of the {} files is", files.len()),
            };
            return Err(Error::Invalid(format!(
                "{what} a model (.obj, .stl, .ply, .gltf, .glb), a scene (.toml) or a capture (.capture)"
            )));
        };
        Ok(Self { files: files.into(), main })
    }
}

impl Source for DroppedFiles {
    fn path(&self) -> &Path {
        Path::new(&self.files[self.main].0)
    }

    fn load_scene(&self) -> Result<Scene> {
        let files = Vec::from_iter(self.files.iter().map(|(path, bytes)| (&path[..], &bytes[..])));
        let is_absent = |file: &Path| !files.iter().any(|(path, _)| Path::new(path) == file);
        Scene::load_from_memory(self.path(), &files).map_err(|error| match &error {
            Error::File(diagnostic) if diagnostic.files().any(is_absent) => Error::Invalid(format!(
                "{error}\nA page can read only what it is given: open the model together with its other files, or drop their folder."
            )),
            _ => error,
        })
    }

    fn load_capture(&self) -> Result<Capture> {
        Capture::load_from_memory(self.path(), &self.files[self.main].1)
    }

    fn pipeline(&self) -> Result<Pipeline> {
        pipeline()
    }

    fn flags(&self) -> Flags {
        Flags::default()
    }

    fn watcher(&mut self) -> Option<&mut dyn Watcher> {
        None
    }
}
