//! Where files come from, and what is noted while they are read.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::disk;
use super::folder::Folder;
use crate::error::{Diagnostic, Error, Result};
use crate::limits;
use crate::memory::{self, Advice};
use crate::texture::Image;

/// What paths refer to.
#[derive(Clone, Copy, Default)]
pub(super) enum Storage<'a> {
    #[default]
    Disk,
    /// Each file's path and bytes.
    Memory(&'a [(&'a str, &'a [u8])]),
}

/// It is told a file, how many of its bytes have been read, and how many it has.
type Progress<'a> = &'a dyn Fn(&Path, u64, u64);

/// Remarks, each made once.
#[derive(Default)]
pub(super) struct Remarks(pub(super) Vec<Diagnostic>);

impl Remarks {
    fn add(&mut self, remark: Diagnostic) {
        /// Nobody reads more, and a damaged file may have a fault on every line.
        const MOST: usize = 100;
        let is_new =
            self.0.iter().all(|known| (&known.path, &known.cause) != (&remark.path, &remark.cause));
        match self.0.len() {
            MOST if is_new => {
                self.0.push(Diagnostic::new(&remark.path, "and more, which are not listed"))
            }
            ..MOST if is_new => self.0.push(remark),
            _ => {}
        }
    }
}

/// Reads one scene or model, with all the files that it names.
#[derive(Default)]
pub(super) struct Loader<'a> {
    pub(super) storage: Storage<'a>,
    pub(super) progress: Option<Progress<'a>>,
    pub(super) warnings: Remarks,
    pub(super) repairs: Remarks,
    /// Every path that was asked for, found or not.
    pub(super) asked_for: HashSet<PathBuf>,
    /// The paths that led nowhere, and that a search has found another file for.
    pub(super) aliases: Vec<PathBuf>,
    /// The first lack of memory. It ends the load, even where a missing file is only a warning.
    pub(super) shortage: Option<Diagnostic>,
    /// By path and exposure, so that each file is decoded once.
    pub(super) images: HashMap<(PathBuf, u32), Image>,
    pub(super) folders: HashMap<PathBuf, Folder>,
    /// What has been used of the limits that hold for all the files together.
    pub(super) texels: u64,
    pub(super) primitives: u64,
    pub(super) scene_files: u64,
}

impl<'a> Loader<'a> {
    /// The picture may not be the one that was meant.
    pub(super) fn warn(&mut self, remark: Diagnostic) {
        self.warnings.add(remark);
    }

    /// Something was unusual, and what it meant was clear.
    pub(super) fn repair(&mut self, remark: Diagnostic) {
        self.repairs.add(remark);
    }

    pub(super) fn open(&mut self, path: &Path) -> Result<Box<dyn Read + 'a>> {
        self.asked_for.insert(path.to_owned());
        match self.storage {
            Storage::Disk => {
                let (file, length) = disk::open(path)?;
                Ok(Box::new(Reporting {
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
                Ok(Box::new(in_memory(files, path).ok_or_else(missing)?))
            }
        }
    }

    pub(super) fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        let (mut file, length) = (self.open(path)?, self.length(path));
        self.in_file(path, memory::check(length, "its bytes", Advice::File))?;
        let mut bytes = Vec::with_capacity(length as usize);
        disk::read_some(path, &mut file, length, &mut bytes)?;
        Ok(bytes)
    }

    /// In bytes. Zero if it cannot be read.
    pub(super) fn length(&self, path: &Path) -> u64 {
        match self.storage {
            Storage::Disk => path.metadata().map_or(0, |metadata| metadata.len()),
            Storage::Memory(files) => in_memory(files, path).map_or(0, |bytes| bytes.len() as u64),
        }
    }

    /// Names the file in an error, and notes a lack of memory as the [`shortage`](Self::shortage).
    pub(super) fn in_file<T>(&mut self, path: &Path, result: Result<T>) -> Result<T> {
        result.map_err(|error| {
            if let Error::File(_) = error {
                return error;
            }
            let diagnostic = Diagnostic::new(path, &error);
            if let Error::OutOfMemory { .. } = error {
                self.shortage.get_or_insert_with(|| diagnostic.clone());
            }
            diagnostic.into()
        })
    }

    pub(super) fn read_start(&mut self, path: &Path, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        disk::read_some(path, &mut self.open(path)?, most, &mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn is_file(&self, path: &Path) -> bool {
        match self.storage {
            Storage::Disk => path.is_file(),
            Storage::Memory(files) => in_memory(files, path).is_some(),
        }
    }

    /// Empty if it cannot be listed.
    pub(super) fn folder(&mut self, path: &Path) -> &Folder {
        self.folders.entry(path.to_owned()).or_insert_with(|| match self.storage {
            Storage::Disk => disk::entries(path).collect(),
            Storage::Memory(files) => {
                let entry = |name: &str| {
                    Some(
                        simplified(name.as_ref())
                            .strip_prefix(simplified(path))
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

    /// Counts primitives that are about to be made, or to be drawn once more.
    pub(super) fn add_primitives(&mut self, count: usize) -> Result<()> {
        self.primitives = self.primitives.saturating_add(count as u64);
        limits::check(
            "the number of triangles, lines and points",
            self.primitives,
            limits::PRIMITIVES,
        )
    }

    /// The same for all the paths that lead to one file.
    pub(super) fn identity(&self, path: &Path) -> PathBuf {
        match self.storage {
            Storage::Disk => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            Storage::Memory(_) => simplified(path),
        }
    }
}

struct Reporting<'a> {
    file: std::fs::File,
    path: PathBuf,
    read: u64,
    length: u64,
    progress: Option<Progress<'a>>,
}

impl Read for Reporting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Some of the system's own files claim to be empty, and never end.
        let count = (&self.file).take(self.length - self.read).read(buffer)?;
        self.read += count as u64;
        self.progress.inspect(|report| report(&self.path, self.read, self.length));
        Ok(count)
    }
}

fn in_memory<'a>(files: &[(&str, &'a [u8])], path: &Path) -> Option<&'a [u8]> {
    let path = simplified(path);
    files.iter().find(|(name, _)| simplified(name.as_ref()) == path).map(|&(_, bytes)| bytes)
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
