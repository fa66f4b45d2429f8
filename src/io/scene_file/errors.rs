//! Giving a mistake in a scene file its line, and a guess at what was meant.

use std::collections::BTreeMap;

use crate::error::{Diagnostic, Error};
use crate::io::text::Text;

/// The words between backticks in a message.
fn quoted(message: &str) -> impl Iterator<Item = &str> {
    message.split('`').skip(1).step_by(2)
}

fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    let word = word.to_lowercase();
    let likeness = |other: &str| {
        strsim::jaro_winkler(&word, other) + strsim::normalized_damerau_levenshtein(&word, other)
    };
    let nearest = known.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    nearest.map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default()
}

/// serde's message lists the unknown word first, and then those it knows.
pub(super) fn from_toml(text: &Text, error: &toml::de::Error) -> Error {
    if let Some(error) = wrong_brackets(text) {
        return error;
    }
    let message = error.message();
    let line = text.line_at(error.span().map_or(0, |span| span.start));
    let is_odd_space = |letter: char| letter.is_whitespace() && !letter.is_ascii();
    let has_odd_space =
        text.contents.lines().nth(line - 1).is_some_and(|line| line.contains(is_odd_space));
    let mut words = quoted(message);
    let cause = match words.next() {
        Some(word) if message.starts_with("unknown field") => {
            format!("unknown key `{word}`{}", suggestion(word, words))
        }
        Some(word) if message.starts_with("unknown variant") => {
            let known: Vec<_> = words.collect();
            format!(
                "unknown value `{word}`{} The values are: {}",
                suggestion(word, known.iter().copied()),
                known.join(", ")
            )
        }
        _ if message.contains("escape") || message.contains("unicode") => {
            format!("{message}; in a path, write / or put it in single quotes")
        }
        _ if has_odd_space => {
            format!("{}; the line has a space that is not a plain one", in_plain_words(message))
        }
        _ => in_plain_words(message),
    };
    text.remark(line, cause).into()
}

/// serde speaks of Rust's types.
fn in_plain_words(message: &str) -> String {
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

/// A table that is written as a list of tables, or the reverse.
fn wrong_brackets(text: &Text) -> Option<Error> {
    text.contents.lines().zip(1..).find_map(|(line, number)| {
        let name = header(line).filter(|name| !name.contains('.'))?;
        let cause = match (super::LISTS.contains(&name), line.trim_start().starts_with("[[")) {
            (true, false) => format!("there can be several of these, so write [[{name}]]"),
            (false, true) if super::SINGLES.contains(&name) => {
                format!("there is only one of these, so write [{name}]")
            }
            _ => return None,
        };
        Some(text.remark(number, cause).into())
    })
}

/// The name of the table that a line starts.
fn header(line: &str) -> Option<&str> {
    let (name, _) = line.trim_start().strip_prefix('[')?.trim_start_matches('[').split_once(']')?;
    Some(name.trim()).filter(|name| name.starts_with(char::is_alphabetic) && !name.contains(','))
}

/// Looks up the name that `key` gives.
pub(super) fn named<T: Clone>(
    defined: &BTreeMap<String, T>,
    key: &str,
    name: &str,
) -> Result<T, Error> {
    defined.get(name).cloned().ok_or_else(|| {
        Error::Invalid(format!(
            "`{key}` is \"{name}\", which is not defined{}",
            suggestion(name, defined.keys().map(String::as_str))
        ))
    })
}

/// Places an error of the table that starts at byte `start`: on the line of the first key or the
/// file that it names, and else on the table's first line.
pub(super) fn in_table(text: &Text, start: usize, error: Error) -> Error {
    let (message, first) = (error.to_string(), text.line_at(start));
    let file_name = match &error {
        // A line of another file says more than the line that names that file.
        Error::File(diagnostic) if diagnostic.line.is_some() => return error,
        Error::File(diagnostic) => diagnostic.path.file_name().map(|name| name.to_string_lossy()),
        _ => None,
    };
    let own = text.contents.lines().nth(first - 1).and_then(header).unwrap_or_default();
    let belongs = |name: &str| name.strip_prefix(own).is_some_and(|rest| rest.starts_with('.'));
    let lines = text.contents.lines().zip(1..).skip(first - 1);
    let lines =
        lines.take_while(|&(line, number)| number == first || header(line).is_none_or(belongs));
    let is_about = |line: &str| match &file_name {
        Some(name) => line.contains(&**name),
        None => quoted(&message).next().is_some_and(|key| assigns(line, key)),
    };
    let line =
        lines.into_iter().find(|(line, _)| !line.trim_start().starts_with('#') && is_about(line));
    let named =
        if let Error::File(diagnostic) = &error { Some(diagnostic.path.clone()) } else { None };
    Diagnostic { named, ..text.remark(line.map_or(first, |(_, number)| number), message) }.into()
}

fn assigns(line: &str, key: &str) -> bool {
    line.split(['{', ','])
        .any(|entry| entry.split_once('=').is_some_and(|(name, _)| name.trim() == key))
}
