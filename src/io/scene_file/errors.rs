//! Adds line numbers and spelling suggestions to scene file errors.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error};
use crate::io::text::Text;

pub(super) const PATH_ADVICE: &str = "in a path, write / or put it in single quotes";

/// The tables that may be repeated, written `[[name]]`, and those that may not.
const ARRAY_TABLES: [&str; 3] = ["light", "object", "layer"];
const SINGLE_TABLES: [&str; 13] = [
    "image",
    "camera",
    "lighting",
    "fog",
    "environment",
    "supersampling",
    "hardware",
    "switches",
    "ray",
    "radiosity",
    "photon",
    "dither",
    "animation",
];

/// What other programs call a key, and the keys that it may stand for here.
const SYNONYMS: [(&str, &[&str]); 11] = [
    ("color", &["diffuse", "background", "material"]),
    ("colour", &["color", "diffuse", "background", "material"]),
    ("position", &["translate", "eye"]),
    ("location", &["translate", "eye", "position"]),
    ("look_at", &["target"]),
    ("file", &["mesh"]),
    ("model", &["mesh"]),
    ("path", &["mesh", "file"]),
    ("type", &["kind", "shape", "mode"]),
    ("alpha", &["opacity"]),
    ("size", &["scale"]),
];

/// The words between backticks in a message.
fn quoted(message: &str) -> impl Iterator<Item = &str> {
    message.split('`').skip(1).step_by(2)
}

/// Whether `word` may be a typo for `other`: the edit distance is at most a third of the length, or
/// they share a stem.
fn is_similar(word: &str, other: &str) -> bool {
    /// The length of the prefix that `rotation` and `rotate` share.
    const STEM: usize = 5;
    let (length, other_length) = (word.chars().count(), other.chars().count());
    let shared = word.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    let is_part_of = |part: &str, whole: &str| whole.split(['_', '-']).any(|piece| piece == part);
    strsim::damerau_levenshtein(word, other) <= (length.max(other_length) / 3).max(1)
        || shared >= STEM.min(length).min(other_length).max(3)
        || is_part_of(word, other)
        || is_part_of(other, word)
}

/// Returns the most similar of the known words, if any is similar enough.
fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let similarity = |other: &str| {
        strsim::jaro_winkler(&word, other) + strsim::normalized_damerau_levenshtein(&word, other)
    };
    let similar = known.filter(|other| is_similar(&word, &other.to_lowercase()));
    similar.max_by(|a, b| similarity(a).total_cmp(&similarity(b)))
}

fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    nearest(word, known).map(|nearest| format!("; did you mean `{nearest}`?"))
}

/// Converts a TOML error. serde's message quotes the unknown word first, and then the valid ones.
pub(super) fn from_toml(text: &Text, error: &toml::de::Error) -> Error {
    if let Some(error) = check_brackets(text) {
        return error;
    }
    let message = error.message();
    let line = text.line_at(error.span().map_or(0, |span| span.start));
    let is_unicode_space = |character: char| character.is_whitespace() && !character.is_ascii();
    let has_unicode_space =
        text.contents.lines().nth(line - 1).is_some_and(|line| line.contains(is_unicode_space));
    let mut words = quoted(message);
    let cause = match words.next() {
        Some("base") if message.starts_with("unknown field") => {
            "`base` must stand above the first table".to_owned()
        }
        Some(word) if message.starts_with("unknown field") => {
            let known: Vec<_> = words.collect();
            let synonyms =
                SYNONYMS.iter().filter(|(other, _)| *other == word).flat_map(|(_, keys)| *keys);
            let intended = synonyms.copied().find(|key| known.contains(key));
            let suggestion = suggestion(intended.unwrap_or(word), known.into_iter());
            format!("unknown key `{word}`{}", suggestion.unwrap_or_default())
        }
        Some(word) if message.starts_with("unknown variant") => {
            let known: Vec<_> = words.collect();
            format!(
                "unknown value `{word}`{} The values are: {}",
                suggestion(word, known.iter().copied()).unwrap_or(".".to_owned()),
                known.join(", ")
            )
        }
        _ if message.contains("escape") || message.contains("unicode") => {
            format!("{message}; {PATH_ADVICE}")
        }
        _ if has_unicode_space => {
            format!(
                "{}; the line has a space that is not a plain one",
                reword_serde_message(message)
            )
        }
        _ => reword_serde_message(message),
    };
    text.diagnostic(line, cause).into()
}

/// Replaces the Rust type names in serde's message with the terms of a scene file.
fn reword_serde_message(message: &str) -> String {
    let Some((found, expected)) =
        message.split_once(", expected ").filter(|_| message.starts_with("invalid"))
    else {
        return message.replace("missing field", "missing key");
    };
    let expected = match expected {
        "f32" | "f64" => "a number",
        "i32" => "a whole number",
        "u32" => "a whole number that is not negative",
        "u8" => "a whole number from 0 to 255",
        "a sequence" => "a list",
        "path string" => "a file's name",
        _ if expected.starts_with("struct") => "a table, such as { key = value }",
        other => other,
    };
    format!(
        "{}, expected {expected}",
        found.replace("type: map", "type: table").replace("type: sequence", "type: list")
    )
}

/// Detects `[name]` where `[[name]]` is needed, or the reverse.
fn check_brackets(text: &Text) -> Option<Error> {
    text.contents.lines().zip(1..).find_map(|(line, number)| {
        let name = header(line).filter(|name| !name.contains('.'))?;
        let cause = match (ARRAY_TABLES.contains(&name), line.trim_start().starts_with("[[")) {
            (true, false) => format!("there can be several of these, so write [[{name}]]"),
            (false, true) if SINGLE_TABLES.contains(&name) => {
                format!("there is only one of these, so write [{name}]")
            }
            _ => return None,
        };
        Some(text.diagnostic(number, cause).into())
    })
}

/// Returns the table's name if the line is a table header.
fn header(line: &str) -> Option<&str> {
    let (name, _) = line.trim_start().strip_prefix('[')?.trim_start_matches('[').split_once(']')?;
    Some(name.trim()).filter(|name| name.starts_with(char::is_alphabetic) && !name.contains(','))
}

/// Looks up the name that `key` gives.
pub(super) fn lookup<T: Clone>(
    defined: &BTreeMap<String, T>,
    key: &str,
    name: &str,
) -> Result<T, Error> {
    defined.get(name).cloned().ok_or_else(|| {
        Error::Invalid(format!(
            "`{key}` is \"{name}\", which is not defined{}",
            suggestion(name, defined.keys().map(String::as_str)).unwrap_or_default()
        ))
    })
}

/// Adds a line number to an error in the table that starts at byte `start`.
pub(super) fn in_table(text: &Text, start: usize, error: Error) -> Error {
    let named = match &error {
        // A line number in the referenced file is more useful than that of the reference.
        Error::File(diagnostic) if diagnostic.line.is_some() => return error,
        Error::File(diagnostic) => Some(diagnostic.path.clone()),
        _ => None,
    };
    locate(text, start, &error.to_string(), named).into()
}

/// Makes a diagnostic on the line of the table that mentions the file `named`, or the first key
/// that the message quotes. It falls back to the table's first line.
pub(super) fn locate(
    text: &Text,
    start: usize,
    message: &str,
    named: Option<PathBuf>,
) -> Diagnostic {
    let first = text.line_at(start);
    let file_name = named.as_deref().and_then(Path::file_name).map(OsStr::to_string_lossy);
    let table_name = text.contents.lines().nth(first - 1).and_then(header).unwrap_or_default();
    let belongs =
        |name: &str| name.strip_prefix(table_name).is_some_and(|rest| rest.starts_with('.'));
    let lines = text.contents.lines().zip(1..).skip(first - 1);
    let lines =
        lines.take_while(|&(line, number)| number == first || header(line).is_none_or(belongs));
    let is_about = |line: &str| match &file_name {
        Some(name) => line.contains(&**name),
        None => quoted(message).next().is_some_and(|key| assigns(line, key)),
    };
    let line =
        lines.into_iter().find(|(line, _)| !line.trim_start().starts_with('#') && is_about(line));
    Diagnostic { named, ..text.diagnostic(line.map_or(first, |(_, number)| number), message) }
}

fn assigns(line: &str, key: &str) -> bool {
    line.split(['{', ','])
        .any(|entry| entry.split_once('=').is_some_and(|(name, _)| name.trim() == key))
}
