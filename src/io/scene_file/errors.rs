//! Giving a mistake in a scene file its line, and a guess at what was meant.

use std::collections::BTreeMap;

use crate::error::Error;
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
    let message = error.message();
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
        _ => message.replace("missing field", "missing key"),
    };
    text.remark(text.line_at(error.span().map_or(0, |span| span.start)), cause).into()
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
    let is_header = |line: &str| {
        line.trim_start().starts_with('[')
            && line.trim_start_matches([' ', '[']).starts_with(char::is_alphabetic)
    };
    let lines = text
        .contents
        .lines()
        .zip(1..)
        .skip(first - 1)
        .take_while(|&(line, number)| number == first || !is_header(line));
    let is_about = |line: &str| match &file_name {
        Some(name) => line.contains(&**name),
        None => quoted(&message).next().is_some_and(|key| assigns(line, key)),
    };
    let line =
        lines.into_iter().find(|(line, _)| !line.trim_start().starts_with('#') && is_about(line));
    text.remark(line.map_or(first, |(_, number)| number), message).into()
}

fn assigns(line: &str, key: &str) -> bool {
    line.split(['{', ','])
        .any(|entry| entry.split_once('=').is_some_and(|(name, _)| name.trim() == key))
}
