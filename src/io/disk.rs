//! Reading and writing whole files, with errors that name them.

use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Result};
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

/// Only a regular file is opened: a pipe or a device might never end.
pub(super) fn open(path: &Path) -> Result<fs::File> {
    let metadata = fs::metadata(path).map_err(|error| failure(path, "read", &error))?;
    if !metadata.is_file() {
        return Err(Diagnostic::new(path, "cannot read: not a regular file").into());
    }
    limits::check("the number of bytes", metadata.len(), limits::FILE_BYTES)
        .map_err(|error| Diagnostic::new(path, error))?;
    Ok(fs::File::open(path).map_err(|error| failure(path, "read", &error))?)
}

/// Appends at most `most` bytes, and returns how many.
pub(super) fn read_some(
    path: &Path,
    file: &fs::File,
    most: u64,
    bytes: &mut Vec<u8>,
) -> Result<usize> {
    Ok(file.take(most).read_to_end(bytes).map_err(|error| failure(path, "read", &error))?)
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    read_some(path, &open(path)?, limits::FILE_BYTES, &mut bytes)?;
    Ok(bytes)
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
    attempt().map_err(|error| failure(path, "write", &error))?;
    Ok(())
}
