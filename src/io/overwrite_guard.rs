//! The overwrite guard: no output may replace a file that an input reads.
//!
//! Files are known by what they are and not by their names, so links, `..` and a file system that
//! ignores letter case make no difference.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::loader::Loader;
use super::{disk, name_index, references};
use crate::error::{Diagnostic, Result};

/// The same for all the paths that lead to one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct FileId(#[cfg(unix)] [u64; 2], #[cfg(not(unix))] PathBuf);

impl FileId {
    #[cfg(unix)]
    fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|metadata| Self([metadata.dev(), metadata.ino()]))
    }

    #[cfg(not(unix))]
    fn of(path: &Path) -> Option<Self> {
        path.canonicalize().ok().map(Self)
    }
}

/// A name in a folder, however it is spelt.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct FolderEntry(FileId, String);

impl FolderEntry {
    fn of(path: &Path) -> Option<Self> {
        let name = name_index::normalize(&path.file_name()?.to_string_lossy());
        Some(Self(FileId::of(&disk::sibling_path(path, "."))?, name))
    }
}

/// The files that a call reads. It serves the command, and is no part of the library's promises.
#[derive(Clone, Debug, Default)]
pub struct OverwriteGuard {
    files: HashSet<FileId>,
    /// Names that lead to no file, and that another file stands in for. A new file of such a name
    /// would be read in its place.
    aliases: HashSet<FolderEntry>,
}

impl OverwriteGuard {
    /// Guards these files, and none that they name.
    pub fn of(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let mut guard = Self::default();
        guard.add(files);
        guard
    }

    /// Guards these files too.
    pub fn add(&mut self, files: impl IntoIterator<Item = impl AsRef<Path>>) {
        self.files.extend(files.into_iter().filter_map(|file| FileId::of(file.as_ref())));
    }

    /// Guards some models and scenes and every file that they name, without loading them.
    pub fn add_with_references(&mut self, inputs: &[PathBuf]) {
        let mut loader = Loader::default();
        self.add(references::collect(&mut loader, inputs));
        self.aliases.extend(loader.aliases.iter().filter_map(|alias| FolderEntry::of(alias)));
    }

    /// The same for all the ways to spell the place of an output.
    pub fn destination(output: &Path) -> PathBuf {
        disk::destination(output)
    }

    /// # Errors
    /// A path that must not be written.
    pub fn check(&self, output: &Path) -> Result<()> {
        let target = disk::destination(output);
        let is_alias = || {
            let mut entries = [output, &target].into_iter().filter_map(FolderEntry::of);
            entries.any(|entry| self.aliases.contains(&entry))
        };
        let cause = match FileId::of(&target) {
            Some(file) if self.files.contains(&file) => {
                "it is one of the files that are read, and is not replaced"
            }
            _ if !self.aliases.is_empty() && is_alias() => {
                "it would take the place of one of the files that are read, and is not written"
            }
            _ => return Ok(()),
        };
        Err(Diagnostic::new(output, cause).into())
    }
}
