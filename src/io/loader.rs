//! Where files come from, and what is noted while they are read.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::{disk, picture};
use crate::error::{Diagnostic, Result};
use crate::texture::Image;

/// What paths refer to.
#[derive(Clone, Copy)]
pub(super) enum Storage<'a> {
    Disk,
    /// Each file's path and bytes.
    Memory(&'a [(&'a str, &'a [u8])]),
}

/// Reads one scene or model, with all the files that it names.
pub(super) struct Loader<'a> {
    storage: Storage<'a>,
    pub(super) warnings: Vec<Diagnostic>,
    /// Every path that was asked for, found or not.
    asked_for: HashSet<PathBuf>,
    /// By path and exposure, so that each file is decoded once.
    images: HashMap<(PathBuf, u32), Image>,
}

impl<'a> Loader<'a> {
    pub(super) fn new(storage: Storage<'a>) -> Self {
        Self {
            storage,
            warnings: Vec::new(),
            asked_for: HashSet::default(),
            images: HashMap::default(),
        }
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<Box<dyn Read + 'a>> {
        self.asked_for.insert(path.to_owned());
        match self.storage {
            Storage::Disk => Ok(Box::new(disk::open(path)?)),
            Storage::Memory(files) => {
                let path = simplified(path);
                let found = files.iter().find(|(name, _)| simplified(name.as_ref()) == path);
                let missing = || Diagnostic::new(&path, "cannot read: it is not among the files");
                Ok(Box::new(found.ok_or_else(missing)?.1))
            }
        }
    }

    pub(super) fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        disk::read_some(path, &mut self.open(path)?, crate::limits::FILE_BYTES, &mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn image(&mut self, path: &Path, exposure: f32) -> Result<Image> {
        let key = (path.to_owned(), exposure.to_bits());
        if let Some(known) = self.images.get(&key) {
            return Ok(known.clone());
        }
        let image = picture::texture(path, &self.read(path)?, exposure)?;
        self.images.insert(key, image.clone());
        Ok(image)
    }

    /// The same for all the paths that lead to one file.
    pub(super) fn identity(&self, path: &Path) -> PathBuf {
        match self.storage {
            Storage::Disk => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            Storage::Memory(_) => simplified(path),
        }
    }

    /// The paths that were asked for, in order.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<_> = self.asked_for.iter().cloned().collect();
        files.sort();
        files
    }
}

/// Without `.`, and without the folders that `..` leaves again.
fn simplified(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            other => plain.push(other),
        }
    }
    plain
}
