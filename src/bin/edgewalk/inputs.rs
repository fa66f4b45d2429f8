//! The input files of a command. A folder expands to the models in it.

use std::path::{Path, PathBuf};

use edgewalk::FileKind;

use crate::errors::{CommandResult, cause_of, report};

/// A folder's entries in the order of their names, without the hidden ones.
pub(crate) fn entries(folder: &Path) -> CommandResult<Vec<PathBuf>> {
    let listed = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let listed = listed.map_err(|cause| {
        format!("{}: cannot list the folder: {}", folder.display(), cause_of(&cause))
    })?;
    let shown =
        listed.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = shown.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

/// The paths, with each folder replaced by its models, or else by its scenes, or else by its captures.
pub(crate) fn expanded(paths: &[PathBuf]) -> CommandResult<Vec<PathBuf>> {
    let precedence = |file: &PathBuf| match FileKind::of(file).filter(|_| !file.is_dir())? {
        FileKind::Capture => Some(0),
        FileKind::Scene => Some(1),
        _ => Some(2),
    };
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = entries(path)?;
        let Some(highest) = entries.iter().filter_map(precedence).max() else {
            return Err(
                format!("{}: the folder holds no model and no scene", path.display()).into()
            );
        };
        files.extend(entries.into_iter().filter(|file| precedence(file) == Some(highest)));
    }
    Ok(files)
}

/// Expands a path for a command that takes exactly one file.
pub(crate) fn single_file(path: &Path) -> CommandResult<PathBuf> {
    match &expanded(&[path.to_owned()])?[..] {
        [file] => Ok(file.clone()),
        files => Err(format!(
            "{}: the folder holds {} models; name one, such as {}",
            path.display(),
            files.len(),
            files[0].display()
        )
        .into()),
    }
}

/// Calls `work` for each file. With several files, a failure is reported and the rest are still
/// processed, unless `is_fatal` returns true.
pub(crate) fn for_each<'a>(
    files: &'a [PathBuf],
    mut work: impl FnMut(&'a Path) -> CommandResult,
    is_fatal: impl Fn(&(dyn std::error::Error + 'static)) -> bool,
) -> CommandResult {
    let mut failures = 0;
    for file in files {
        let Err(error) = work(file) else { continue };
        if files.len() == 1 || is_fatal(&*error) {
            return Err(error);
        }
        let name = file.display().to_string();
        let message = error.to_string();
        let named = if message.starts_with(&name) { message } else { format!("{name}: {message}") };
        report("error", &named);
        failures += 1;
    }
    match failures {
        0 => Ok(()),
        _ => Err(format!("{failures} of {} files failed", files.len()).into()),
    }
}
