//! Reading and writing whole files, with errors that name them.

use std::ffi::OsString;
use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};

use crate::error::{Diagnostic, Error, Result};
use crate::limits;

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Resolves `name` relative to the folder of `file`.
pub(super) fn sibling_path(file: &Path, name: impl AsRef<Path>) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(name)
}

fn io_error(path: &Path, action: &str, error: &io::Error) -> Diagnostic {
    match error.kind() {
        io::ErrorKind::NotFound => {
            Diagnostic::new(path, format!("cannot {action}: no such file or folder"))
        }
        io::ErrorKind::Other => Diagnostic::new(path, format!("cannot {action}: {error}")),
        kind => Diagnostic::new(path, format!("cannot {action}: {kind}")),
    }
}

/// Opens a file and returns its size too. Pipes and devices are refused, since they might never
/// end.
pub(super) fn open(path: &Path) -> Result<(fs::File, u64)> {
    let metadata = fs::metadata(path).map_err(|error| io_error(path, "read", &error))?;
    if !metadata.is_file() {
        return Err(Diagnostic::new(path, "cannot read: not a regular file").into());
    }
    limits::check("the number of bytes", metadata.len(), limits::FILE_BYTES)
        .map_err(|error| Diagnostic::new(path, error))?;
    Ok((fs::File::open(path).map_err(|error| io_error(path, "read", &error))?, metadata.len()))
}

/// Lists the names in a folder, or nothing if it cannot be read.
pub(super) fn entries(folder: &Path) -> impl Iterator<Item = OsString> {
    fs::read_dir(Path::new(".").join(folder))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name())
}

/// Appends at most `max_bytes` bytes, and returns how many were read.
pub(super) fn read_up_to(
    path: &Path,
    file: &mut dyn Read,
    max_bytes: u64,
    bytes: &mut Vec<u8>,
) -> Result<usize> {
    Ok(file.take(max_bytes).read_to_end(bytes).map_err(|error| io_error(path, "read", &error))?)
}

/// Returns the path of `target` relative to the folder of `file`.
pub(super) fn relative_path(file: &Path, target: &Path) -> Result<PathBuf> {
    let folder_of = |path: &Path, action: &str| {
        sibling_path(path, ".").canonicalize().map_err(|error| io_error(path, action, &error))
    };
    // A symbolic link is not resolved, because the files that it refers to are found relative to
    // the link.
    let target = folder_of(target, "read")?.join(target.file_name().unwrap_or_default());
    Ok(pathdiff::diff_paths(&target, folder_of(file, "write")?).unwrap_or(target))
}

pub(super) fn create_folder(path: &Path) -> Result<()> {
    Ok(fs::create_dir_all(path).map_err(|error| io_error(path, "make the folder", &error))?)
}

/// Writes a whole file, as [`replace`] does. A pipe or a device is written in place.
pub(super) fn write(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &mut fs::File| {
        let mut writer = BufWriter::new(file);
        contents(&mut writer).and_then(|()| writer.flush())
    };
    let written = match fs::metadata(path) {
        Ok(old) if !old.is_file() => {
            fs::File::options().write(true).open(path).and_then(|mut file| fill(&mut file))
        }
        old => link_target(path).and_then(|target| replace(&target, old.ok(), fill)),
    };
    // An error from producing the contents is passed on, not reported as a write failure.
    written.map_err(|error| {
        error.downcast::<Error>().unwrap_or_else(|error| io_error(path, "write", &error).into())
    })
}

/// Returns the real path that writing to `path` would reach, once missing folders have been
/// created.
pub(super) fn destination(path: &Path) -> PathBuf {
    let target = link_target(path).unwrap_or_else(|_| path.to_owned());
    if let Some((name, Ok(folder))) =
        target.file_name().map(|name| (name, sibling_path(&target, ".").canonicalize()))
    {
        return folder.join(name);
    }
    let mut resolved = Path::new(".").canonicalize().unwrap_or_default();
    for component in target.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = resolved.pop(),
            _ => {
                resolved.push(component);
                resolved = resolved.canonicalize().unwrap_or(resolved);
            }
        }
    }
    resolved
}

/// Follows a chain of symbolic links to its end, even if no file exists there yet.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    /// The same limit as Linux has.
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = sibling_path(&path, next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Replaces a file atomically, by writing a temporary file and renaming it. The new file keeps the
/// mode of the `old` one.
fn replace(
    path: &Path,
    old: Option<fs::Metadata>,
    fill: impl FnOnce(&mut fs::File) -> io::Result<()>,
) -> io::Result<()> {
    // Create it like any new file, so that it gets the default permissions and not tempfile's
    // private ones.
    let mut file = tempfile::Builder::new()
        .prefix(".edgewalk")
        .make_in(sibling_path(path, "."), |name| fs::File::create_new(name))?;
    if let Some(old) = old {
        #[cfg(unix)]
        preserve_owner(file.as_file(), &old);
        // File systems without permissions reject this call, so make it only when needed.
        if file.as_file().metadata()?.permissions() != old.permissions() {
            file.as_file().set_permissions(old.permissions())?;
        }
    }
    fill(file.as_file_mut())?;
    file.persist(path).map(drop).map_err(|failed| failed.error)
}

/// Best effort: any user can set one of their own groups, but only root can set the owner.
#[cfg(unix)]
fn preserve_owner(file: &fs::File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(file, None, Some(old.gid())).ok();
    fchown(file, Some(old.uid()), None).ok();
}
