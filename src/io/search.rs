//! Resolves file references that may have been written on another computer.

use std::path::{Path, PathBuf};

use super::disk;
use super::folder::Folder;
use super::loader::Loader;
use super::name_index::{Match, spellings, unquote};
use crate::error::{Diagnostic, Result};

/// Where model archives usually keep their textures, relative to the model.
const TEXTURE_FOLDERS: [&[&str]; 6] =
    [&["textures"], &["texture"], &["tex"], &["maps"], &["images"], &["..", "textures"]];

fn is_url(name: &str) -> bool {
    name.split_once("://").is_some_and(|(scheme, _)| {
        scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// Even to open a UNC path such as `\\server\share` would contact that server.
fn is_remote(name: &str) -> bool {
    is_url(name) || matches!(name.as_bytes(), [b'/' | b'\\', b'/' | b'\\', ..])
}

/// Whether a path starts at a root, a home folder, a drive or a server.
fn is_absolute(name: &str) -> bool {
    matches!(name.as_bytes(), [b'/' | b'\\' | b'~', ..] | [_, b':', ..])
}

fn components(name: &str) -> Vec<&str> {
    name.split(['/', '\\']).filter(|component| !matches!(*component, "" | ".")).collect()
}

/// Resolves the reference `name` that occurs in `file`. The result is always a regular local file.
pub(super) fn find(loader: &mut Loader, file: &Path, name: &str) -> Result<PathBuf> {
    let name = unquote(name);
    let name = name.strip_prefix("file://").unwrap_or(name);
    let is_remote = is_remote(name);
    let literal = disk::sibling_path(file, name);
    if !is_remote && loader.is_file(&literal) {
        return Ok(literal);
    }
    let Some((found, is_certain)) = search(loader, file, name)? else {
        return match is_remote {
            true => Err(Diagnostic::new(
                name.as_ref(),
                "cannot read: edgewalk never reads from the network",
            )
            .into()),
            // Opening it produces the precise error: missing, not a regular file, and so on.
            false => loader.open(&literal).map(|_| literal),
        };
    };
    if !is_remote {
        loader.aliases.push(disk::sibling_path(file, name.replace('\\', "/")));
    }
    // Unless the full relative path matched, a new file of this name beside `file` could be found
    // instead.
    if !is_certain || is_absolute(name) {
        loader.aliases.push(disk::sibling_path(file, components(name).last().unwrap_or(&name)));
    }
    let diagnostic =
        Diagnostic::new(file, format!("\"{name}\" is taken to be {}", found.display()));
    if is_certain {
        loader.repair(diagnostic)
    } else {
        loader.warn(diagnostic)
    }
    Ok(found)
}

/// The local path that `name` spells in `file`, whether or not anything is there.
pub(super) fn local_path(file: &Path, name: &str) -> Option<PathBuf> {
    (!is_remote(name)).then(|| disk::sibling_path(file, name))
}

/// Resolves a reference to a folder that is not empty. It must be spelt exactly.
pub(super) fn find_folder(loader: &mut Loader, file: &Path, name: &str) -> Option<PathBuf> {
    local_path(file, name).filter(|path| !loader.folder(path).entries.is_empty())
}

/// Searches for a near match, and also returns whether it is certain to be the intended file.
fn search(loader: &mut Loader, file: &Path, name: &str) -> Result<Option<(PathBuf, bool)>> {
    /// Only this many trailing components are considered.
    const MAX_DEPTH: usize = 32;
    let folder = disk::sibling_path(file, "");
    let mut spellings = spellings(name);
    // Some exporters escape a space as a shell does.
    spellings.extend(name.contains("\\ ").then(|| name.replace("\\ ", " ")));
    let is_foreign = is_absolute(name) || is_url(name);
    // Try the whole path first, and then ever shorter suffixes. Each spelling is split separately,
    // because a backslash byte in one encoding may be half a character in another.
    for skipped in 0..MAX_DEPTH {
        for spelling in &spellings {
            let components = components(spelling);
            let suffix = components
                .get(components.len().saturating_sub(MAX_DEPTH) + skipped..)
                .unwrap_or_default();
            if let Some(found) = walk(loader, &folder, suffix)? {
                return Ok(Some((found, skipped == 0 || is_foreign)));
            }
        }
    }
    for texture_folder in TEXTURE_FOLDERS {
        let path =
            [texture_folder, components(name).last().map_or(&[], std::slice::from_ref)].concat();
        if let Some(found) = walk(loader, &folder, &path)? {
            return Ok(Some((found, is_foreign)));
        }
    }
    Ok(None)
}

/// Walks from `start` to a file, matching each path component fuzzily.
fn walk(loader: &mut Loader, start: &Path, components: &[&str]) -> Result<Option<PathBuf>> {
    let mut path = start.to_owned();
    for &component in components {
        if component == ".." {
            path.push(component);
            continue;
        }
        let Folder { entries, names } = loader.folder(&path);
        match names.find(component) {
            Match::Exact(index) | Match::Fuzzy(index) => path.push(&entries[index]),
            Match::Ambiguous(first, second) => {
                let cause = format!(
                    "it may be {:?} or {:?}; spell it as one of them",
                    entries[first], entries[second]
                );
                return Err(Diagnostic::new(&path.join(component), cause).into());
            }
            Match::NotFound => return Ok(None),
        }
    }
    Ok(Some(path).filter(|path| !components.is_empty() && loader.is_file(path)))
}
