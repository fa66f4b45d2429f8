//! Extracts and parses a glTF file's JSON, patching it where exporters or the gltf-json crate
//! deviate from the specification.

use std::path::Path;

use gltf_json::Root;
use serde_json::Value;

use super::raw::RawDocument;
use crate::error::{Diagnostic, Error, Result, require};
use crate::io::loader::Loader;
use crate::io::text::{self, Text, number};
use crate::memory::{self, Advice};

/// Returns a file's JSON, and the binary chunk if it is a GLB file.
pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<(Text, Option<Vec<u8>>)> {
    let bytes = loader.read(path)?;
    let (json, chunk) = if bytes.starts_with(b"glTF") {
        memory::check(bytes.len() as u64, "its chunks", Advice::File)?;
        split_glb(&bytes)?
    } else {
        (bytes, None)
    };
    Ok((text::decode(loader, path, &json)?, chunk))
}

/// Reads only the JSON, so that damage later in the file does not matter.
pub(super) fn read_leniently(loader: &mut Loader, path: &Path) -> Result<Text> {
    /// The size of the GLB header and the first chunk's header, which starts with the chunk's
    /// length.
    const HEADER_BYTES: usize = 20;
    match loader.read_prefix(path, HEADER_BYTES as u64)?[..] {
        [b'g', b'l', b'T', b'F', _, _, _, _, _, _, _, _, a, b, c, d, _, _, _, _] => {
            let end = HEADER_BYTES as u64 + u64::from(u32::from_le_bytes([a, b, c, d]));
            let bytes = loader.read_prefix(path, end)?;
            text::decode(loader, path, bytes.get(HEADER_BYTES..).unwrap_or_default())
        }
        _ => text::read(loader, path),
    }
}

/// Splits a GLB file into its JSON and its binary chunk.
fn split_glb(bytes: &[u8]) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
    let &[_magic, version, declared, ..] = bytes.as_chunks().0 else {
        return Err(Error::Invalid("the file ends inside its header: it is cut short".to_owned()));
    };
    let version = u32::from_le_bytes(version);
    let declared = u32::from_le_bytes(declared) as usize;
    require!(
        declared >= 20 && declared <= bytes.len(),
        "its header claims {declared} bytes, and it holds {}: it is cut short or damaged",
        bytes.len()
    );
    check_version(&format!("{version}.0"))?;
    let (json, rest) = split_chunk(&bytes[12..declared])?;
    require!(json.kind == *b"JSON", "its chunks are damaged: the first is not JSON");
    // The format says to skip a chunk of an unknown kind.
    let is_binary = rest.get(4..8).is_some_and(|kind| kind == b"BIN\0");
    let binary = is_binary.then(|| split_chunk(rest)).transpose()?;
    Ok((json.data.to_vec(), binary.map(|(chunk, _)| chunk.data.into())))
}

/// One of a GLB file's chunks.
struct Chunk<'a> {
    kind: [u8; 4],
    data: &'a [u8],
}

/// Returns the first chunk, and the bytes after it.
fn split_chunk(bytes: &[u8]) -> Result<(Chunk<'_>, &[u8])> {
    let split = || {
        let (&length, rest) = bytes.split_first_chunk()?;
        let (&kind, rest) = rest.split_first_chunk()?;
        let (data, rest) = rest.split_at_checked(u32::from_le_bytes(length) as usize)?;
        Some((Chunk { kind, data }, rest))
    };
    split().ok_or_else(|| {
        Error::Invalid("its chunks are damaged: one is longer than the file".to_owned())
    })
}

pub(super) fn parse(loader: &mut Loader, text: &Text) -> Result<(Root, RawDocument)> {
    check_memory(&text.contents)?;
    let deserialize = |json: &str| {
        let root: Root = serde_json::from_str(json)?;
        serde_json::from_str(json).map(|raw| (root, raw))
    };
    let diagnostic = |error: serde_json::Error| {
        let cause = format!("not valid glTF: {error}");
        if error.line() > 0 {
            text.diagnostic(error.line(), cause)
        } else {
            Diagnostic::new(&text.path, cause)
        }
    };
    let mut first_error = match deserialize(&text.contents) {
        Ok(parsed) => return check_version(&parsed.0.asset.version).map(|()| parsed),
        Err(error) => Some(error),
    };
    let finite = replace_non_finite(&text.contents);
    let mut json: Value =
        serde_json::from_str(finite.as_deref().unwrap_or(&text.contents)).map_err(diagnostic)?;
    check_version(version(&json))?;
    // glTF lets a scene be empty, and the gltf-json crate does not.
    for scene in json.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten() {
        scene.as_object_mut().map(|scene| scene.entry("nodes").or_insert(serde_json::json!([])));
    }
    normalize_integers(&mut json);
    // The crate also rejects a channel without a node. Only the raw document reads animations.
    let animations = json.as_object_mut().and_then(|root| root.remove("animations"));
    if finite.is_some() {
        // The first error was caused by those numbers.
        first_error = None;
        loader.repair(Diagnostic::new(
            &text.path,
            "its JSON holds NaN or infinity, which is left out",
        ));
        drop_nulls(&mut json, &mut |key| {
            let cause = format!("`{key}` is not a finite number, so its default is used");
            loader.warn(Diagnostic::new(&text.path, cause));
        });
    }
    let (root, mut raw): (_, RawDocument) =
        deserialize(&json.to_string()).map_err(|error| match first_error {
            Some(first) => diagnostic(first).into(),
            None => Error::Invalid(format!("not valid glTF: {error}")),
        })?;
    raw.animations =
        animations.and_then(|all| serde_json::from_value(all).ok()).unwrap_or_default();
    Ok((root, raw))
}

/// Checks the memory for parsing: each object and value becomes a struct, and an embedded buffer is
/// copied a few times.
pub(super) fn check_memory(json: &str) -> Result<()> {
    let count = |byte| memchr::memchr_iter(byte, json.as_bytes()).count();
    let bytes =
        memory::bytes(count(b'{'), 1024) + memory::bytes(count(b','), 96) + 3 * json.len() as u64;
    memory::check(bytes, "its JSON", Advice::File)
}

/// Replaces the NaN and infinity tokens that Python and C write with `null`. Returns `None` if
/// there are none.
pub(super) fn replace_non_finite(json: &str) -> Option<String> {
    let ends_word = |character: char| "\"{}[],:".contains(character) || character.is_whitespace();
    let mut patched = String::new();
    let mut rest = json;
    let mut is_changed = false;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => string_length(rest),
            _ if ends_word(first) => first.len_utf8(),
            _ => rest.find(ends_word).unwrap_or(rest.len()),
        };
        let word;
        (word, rest) = rest.split_at(length);
        let is_non_finite =
            !ends_word(first) && number::parse(word).is_some_and(|value| !value.is_finite());
        patched.push_str(if is_non_finite { "null" } else { word });
        is_changed |= is_non_finite;
    }
    is_changed.then_some(patched)
}

/// Returns the length of the string that `json` starts with, including its quotes.
fn string_length(json: &str) -> usize {
    let mut is_escaped = true;
    let end = json.bytes().position(|byte| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    });
    end.map_or(json.len(), |end| end + 1)
}

/// Removes each key whose value is or contains a null, and calls `warn_dropped` for those that
/// affect the picture.
fn drop_nulls(json: &mut Value, warn_dropped: &mut dyn FnMut(&str)) {
    match json {
        Value::Array(values) => values.iter_mut().for_each(|value| drop_nulls(value, warn_dropped)),
        Value::Object(values) => values.retain(|key, value| {
            let has_null =
                value.is_null() || value.as_array().is_some_and(|all| all.contains(&Value::Null));
            match key.as_str() {
                "extras" => return false,
                "min" | "max" => {}
                _ if has_null => warn_dropped(key),
                _ => drop_nulls(value, warn_dropped),
            }
            !has_null
        }),
        _ => {}
    }
}

/// Rewrites `4.0` as `4`, since glTF allows both for an integer. The parser has already limited the
/// depth of this recursion.
fn normalize_integers(json: &mut Value) {
    match json {
        Value::Array(values) => values.iter_mut().for_each(normalize_integers),
        Value::Object(values) => values.values_mut().for_each(normalize_integers),
        _ => {
            if let Some(whole) = json.as_f64().filter(|&value| value == f64::from(value as u32)) {
                *json = (whole as u32).into();
            }
        }
    }
}

/// glTF 1.0 need not state its version, and keeps its meshes by name.
fn version(json: &Value) -> &str {
    match json.pointer("/asset/version").and_then(Value::as_str) {
        Some(version) => version,
        None if json["meshes"].is_object() => "1.0",
        None => "2.0",
    }
}

fn check_version(version: &str) -> Result<()> {
    require!(
        version.starts_with('2'),
        "glTF {version} is not read: convert it from version {version} to 2.0"
    );
    Ok(())
}
