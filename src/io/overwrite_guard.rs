//! The overwrite guard: no output may replace a file that an input reads.
//!
//! Files are compared by identity and not by name, so links, `..` and case-insensitive file systems
//! make no difference.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::loader::Loader;
use super::{disk, name_index, references};
use crate::error::{Diagnostic, Result};

/// Identifies a file, whichever path leads to it.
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

/// A folder, and a normalized file name within it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct FolderEntry(FileId, String);

impl FolderEntry {
    fn of(path: &Path) -> Option<Self> {
        let name = name_index::normalize(&path.file_name()?.to_string_lossy());
        Some(Self(FileId::of(&disk::sibling_path(path, "."))?, name))
    }
}

/// The input files that must not be overwritten. It exists for the command-line program, and is not
/// part of the stable API.
#[derive(Clone, Debug, Default)]
pub struct OverwriteGuard {
    files: HashSet<FileId>,
    /// Missing files for which the search substituted another. A new file with such a name would be
    /// read instead of the substitute.
    aliases: HashSet<FolderEntry>,
}

impl OverwriteGuard {
    /// Guards these files, but not the files that they refer to.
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

    /// Returns the real path that an output would be written to, for comparing outputs.
    pub fn destination(output: &Path) -> PathBuf {
        disk::destination(output)
    }

    /// Checks that `output` may be written.
    ///
    /// # Errors
    /// A path that would replace or shadow an input.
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
