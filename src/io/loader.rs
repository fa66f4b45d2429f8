//! File access during one load, and the diagnostics, caches and budgets that its readers share.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::disk;
use super::folder::Folder;
use crate::error::{Diagnostic, Error, Result};
use crate::lighting::MeasuredBrdf;
use crate::limits;
use crate::memory::{self, Advice};
use crate::scene::Scene;
use crate::texture::Image;

/// Where files are read from.
#[derive(Clone, Copy, Default)]
pub(super) enum Storage<'a> {
    #[default]
    Disk,
    /// Each file's path and bytes.
    Memory(&'a [(&'a str, &'a [u8])]),
}

/// A callback that receives a path, the bytes read so far and the file's size.
type Progress<'a> = &'a dyn Fn(&Path, u64, u64);

/// A list of diagnostics without duplicates.
#[derive(Default)]
pub(super) struct Diagnostics(pub(super) Vec<Diagnostic>);

impl Diagnostics {
    fn add(&mut self, diagnostic: Diagnostic) {
        /// The list is capped, because a damaged file may have a fault on every line.
        const MAX_COUNT: usize = 100;
        let is_new = self
            .0
            .iter()
            .all(|known| (&known.path, &known.cause) != (&diagnostic.path, &diagnostic.cause));
        match self.0.len() {
            MAX_COUNT if is_new => {
                self.0.push(Diagnostic::new(&diagnostic.path, "and more, which are not listed"))
            }
            ..MAX_COUNT if is_new => self.0.push(diagnostic),
            _ => {}
        }
    }
}

/// Reads one scene or model, with all the files that it names.
#[derive(Default)]
pub(super) struct Loader<'a> {
    pub(super) storage: Storage<'a>,
    pub(super) progress: Option<Progress<'a>>,
    pub(super) warnings: Diagnostics,
    pub(super) repairs: Diagnostics,
    /// Every path that was opened, whether or not it exists.
    pub(super) requested_paths: HashSet<PathBuf>,
    /// Paths that do not exist, and for which the search substituted another file.
    pub(super) aliases: Vec<PathBuf>,
    /// The first out-of-memory error. It aborts the load, even where an unreadable file would only
    /// be a warning.
    pub(super) out_of_memory: Option<Diagnostic>,
    /// Decoded images by path and exposure, so that each file is decoded once.
    pub(super) images: HashMap<(PathBuf, u32), Image>,
    /// The same for measured BRDFs.
    pub(super) brdfs: HashMap<PathBuf, MeasuredBrdf>,
    pub(super) folders: HashMap<PathBuf, Folder>,
    /// Running totals for the limits that apply to all the files together.
    pub(super) texels: u64,
    pub(super) primitives: u64,
    pub(super) scene_files: u64,
}

impl<'a> Loader<'a> {
    /// Records a problem that may change the picture.
    pub(super) fn warn(&mut self, diagnostic: Diagnostic) {
        self.warnings.add(diagnostic);
    }

    /// Records an irregularity whose meaning was clear.
    pub(super) fn repair(&mut self, diagnostic: Diagnostic) {
        self.repairs.add(diagnostic);
    }

    /// Ends the load, and adds its files and diagnostics to those of the scene.
    pub(super) fn report_to(self, scene: &mut Scene) {
        scene.files.extend(self.requested_paths);
        scene.files.sort();
        scene.warnings.extend(self.warnings.0);
        scene.repairs.extend(self.repairs.0);
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<Box<dyn Read + 'a>> {
        self.requested_paths.insert(path.to_owned());
        match self.storage {
            Storage::Disk => {
                let (file, length) = disk::open(path)?;
                Ok(Box::new(ProgressReader {
                    file,
                    path: path.to_owned(),
                    read: 0,
                    length,
                    progress: self.progress,
                }))
            }
            Storage::Memory(files) => {
                let missing =
                    || Diagnostic::new(path, "cannot read: no such file among those given");
                Ok(Box::new(find_in_memory(files, path).ok_or_else(missing)?))
            }
        }
    }

    pub(super) fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        let mut file = self.open(path)?;
        let length = self.file_size(path);
        self.with_path(path, memory::check(length, "its bytes", Advice::File))?;
        let mut bytes = Vec::with_capacity(length as usize);
        disk::read_up_to(path, &mut file, length, &mut bytes)?;
        Ok(bytes)
    }

    /// Returns the file's size in bytes, or zero if it cannot be read.
    pub(super) fn file_size(&self, path: &Path) -> u64 {
        match self.storage {
            Storage::Disk => path.metadata().map_or(0, |metadata| metadata.len()),
            Storage::Memory(files) => {
                find_in_memory(files, path).map_or(0, |bytes| bytes.len() as u64)
            }
        }
    }

    /// Adds the path to an error, and records an allocation failure in
    /// [`out_of_memory`](Self::out_of_memory).
    pub(super) fn with_path<T>(&mut self, path: &Path, result: Result<T>) -> Result<T> {
        result.map_err(|error| {
            if let Error::File(_) = error {
                return error;
            }
            let diagnostic = Diagnostic::new(path, &error);
            if let Error::OutOfMemory { .. } = error {
                self.out_of_memory.get_or_insert_with(|| diagnostic.clone());
            }
            diagnostic.into()
        })
    }

    pub(super) fn read_prefix(&mut self, path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        disk::read_up_to(path, &mut self.open(path)?, max_bytes, &mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn is_file(&self, path: &Path) -> bool {
        match self.storage {
            Storage::Disk => path.is_file(),
            Storage::Memory(files) => find_in_memory(files, path).is_some(),
        }
    }

    /// Returns a folder's cached listing, which is empty if the folder cannot be read.
    pub(super) fn folder(&mut self, path: &Path) -> &Folder {
        self.folders.entry(path.to_owned()).or_insert_with(|| match self.storage {
            Storage::Disk => disk::entries(path).collect(),
            Storage::Memory(files) => {
                let entry = |name: &str| {
                    Some(
                        normalize_path(name.as_ref())
                            .strip_prefix(normalize_path(path))
                            .ok()?
                            .iter()
                            .next()?
                            .to_owned(),
                    )
                };
                files.iter().filter_map(|(name, _)| entry(name)).collect()
            }
        })
    }

    /// Counts primitives that are about to be created or instanced against the limit.
    pub(super) fn add_primitives(&mut self, count: usize) -> Result<()> {
        self.primitives = self.primitives.saturating_add(count as u64);
        limits::check(
            "the number of triangles, lines and points",
            self.primitives,
            limits::PRIMITIVES,
        )
    }

    /// Returns a path that is equal for all the paths to one file.
    pub(super) fn canonical_path(&self, path: &Path) -> PathBuf {
        match self.storage {
            Storage::Disk => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            Storage::Memory(_) => normalize_path(path),
        }
    }
}

struct ProgressReader<'a> {
    file: std::fs::File,
    path: PathBuf,
    read: u64,
    length: u64,
    progress: Option<Progress<'a>>,
}

impl Read for ProgressReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Stop at the reported size: some special files report zero and never end.
        let count = (&self.file).take(self.length - self.read).read(buffer)?;
        self.read += count as u64;
        self.progress.inspect(|report| report(&self.path, self.read, self.length));
        Ok(count)
    }
}

fn find_in_memory<'a>(files: &[(&str, &'a [u8])], path: &Path) -> Option<&'a [u8]> {
    let path = normalize_path(path);
    files.iter().find(|(name, _)| normalize_path(name.as_ref()) == path).map(|&(_, bytes)| bytes)
}

/// Removes `.` and resolves `..` lexically.
fn normalize_path(path: &Path) -> PathBuf {
    let mut normalized = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normalized.file_name().is_some() => _ = normalized.pop(),
            other => normalized.push(other),
        }
    }
    normalized
}
