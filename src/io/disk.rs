//! Reading and writing whole files, with errors that name them.

use std::ffi::OsString;
use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error, Result};
use crate::limits;

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A path that a file gives relative to itself.
pub(super) fn beside(file: &Path, name: impl AsRef<Path>) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(name)
}

fn failure(path: &Path, action: &str, error: &io::Error) -> Diagnostic {
    match error.kind() {
        io::ErrorKind::NotFound => {
            Diagnostic::new(path, format!("cannot {action}: no such file or folder"))
        }
        io::ErrorKind::Other => Diagnostic::new(path, format!("cannot {action}: {error}")),
        kind => Diagnostic::new(path, format!("cannot {action}: {kind}")),
    }
}

/// Only a regular file is opened: a pipe or a device might never end. Its length comes with it.
pub(super) fn open(path: &Path) -> Result<(fs::File, u64)> {
    let metadata = fs::metadata(path).map_err(|error| failure(path, "read", &error))?;
    if !metadata.is_file() {
        return Err(Diagnostic::new(path, "cannot read: not a regular file").into());
    }
    limits::check("the number of bytes", metadata.len(), limits::FILE_BYTES)
        .map_err(|error| Diagnostic::new(path, error))?;
    Ok((fs::File::open(path).map_err(|error| failure(path, "read", &error))?, metadata.len()))
}

/// The names in a folder; none if it cannot be read.
pub(super) fn entries(folder: &Path) -> impl Iterator<Item = OsString> {
    fs::read_dir(Path::new(".").join(folder))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name())
}

/// Appends at most `most` bytes, and returns how many.
pub(super) fn read_some(
    path: &Path,
    file: &mut dyn Read,
    most: u64,
    bytes: &mut Vec<u8>,
) -> Result<usize> {
    Ok(file.take(most).read_to_end(bytes).map_err(|error| failure(path, "read", &error))?)
}

/// Whether both paths lead to one file that exists.
pub(super) fn are_same(first: &Path, second: &Path) -> bool {
    first
        .canonicalize()
        .is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

/// The path by which a file written at `file` can name `target`.
pub(super) fn seen_from(file: &Path, target: &Path) -> Result<PathBuf> {
    let folder_of = |path: &Path, action: &str| {
        beside(path, ".").canonicalize().map_err(|error| failure(path, action, &error))
    };
    // A link stays a link, since the files that it names lie beside it.
    let target = folder_of(target, "read")?.join(target.file_name().unwrap_or_default());
    Ok(pathdiff::diff_paths(&target, folder_of(file, "write")?).unwrap_or(target))
}

/// A file that is not there needs no removing.
pub(super) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(failure(path, "replace", &error).into())
        }
        _ => Ok(()),
    }
}

pub(super) fn make_folder(path: &Path) -> Result<()> {
    Ok(fs::create_dir_all(path).map_err(|error| failure(path, "make the folder", &error))?)
}

/// Writes under a temporary name and renames, so that no reader ever finds half a file.
pub(super) fn write(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        // Opened like any new file, so that it gets the usual permissions and not a secret's.
        let mut file = tempfile::Builder::new()
            .prefix(".edgewalk")
            .make_in(beside(path, "."), |name| fs::File::create_new(name))?;
        let mut writer = BufWriter::new(file.as_file_mut());
        contents(&mut writer)?;
        writer.flush()?;
        drop(writer);
        file.persist(path).map_err(|failed| failed.error)
    };
    // What went wrong in making the contents is no fault of the file.
    attempt().map_err(|error| {
        error.downcast::<Error>().unwrap_or_else(|error| failure(path, "write", &error).into())
    })?;
    Ok(())
}
