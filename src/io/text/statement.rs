//! The statements of OBJ, MTL and STL: a keyword and its arguments, with comments removed and
//! continuation lines joined.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

use super::lines::split_on;
use crate::error::Diagnostic;

pub(in crate::io) struct Statement<'a> {
    pub(in crate::io) line: usize,
    text: Cow<'a, str>,
}

impl Statement<'_> {
    pub(in crate::io) fn location(&self) -> Location {
        Location {
            line: self.line,
            text: self.text.chars().take(Diagnostic::EXCERPT_CHARACTERS).collect(),
        }
    }

    /// The keyword in lower case, and what follows it.
    pub(in crate::io) fn split(&self) -> (Cow<'_, str>, &str) {
        let end = self
            .text
            .bytes()
            .position(|byte| byte.is_ascii_whitespace())
            .unwrap_or(self.text.len());
        let (keyword, rest) = self.text.split_at(end);
        let is_lower = !keyword.bytes().any(|byte| byte.is_ascii_uppercase());
        (
            if is_lower { keyword.into() } else { keyword.to_ascii_lowercase().into() },
            rest.trim_ascii(),
        )
    }
}

/// A statement's line number and text, kept for diagnostics after its block has been dropped.
#[derive(Clone, Default)]
pub(in crate::io) struct Location {
    line: usize,
    text: String,
}

impl Location {
    pub(in crate::io) fn diagnostic(&self, path: &Path, cause: impl Display) -> Diagnostic {
        Diagnostic::new(path, cause).at(self.line, &self.text)
    }
}

/// Splits text into statements. Its first line has the number `lines_before + 1`.
pub(super) fn parse(contents: &str, lines_before: usize) -> impl Iterator<Item = Statement<'_>> {
    let all_ascii = contents.is_ascii();
    let has_comments = contents.contains('#');
    let mut lines = split_on(contents, b'\n')
        .map(str::trim_ascii)
        .map(move |line| if has_comments { without_comment(line) } else { line })
        .zip(lines_before + 1..)
        .peekable();
    std::iter::from_fn(move || {
        let (first, line) = lines.find(|(text, _)| !text.is_empty())?;
        let mut text = Cow::Borrowed(first);
        while is_continued(&text) {
            let joined = text.to_mut();
            joined.pop();
            let Some((next, _)) = lines.next_if(|(next, _)| !starts_with_keyword(next)) else {
                break;
            };
            joined.extend([" ", next]);
        }
        if !all_ascii && !text.is_ascii() {
            text = normalize_spaces(&text).into();
        }
        Some(Statement { line, text })
    })
}

/// Whether a line ends in a continuation backslash. In Japanese and Chinese code pages, that byte
/// may instead be the second half of a character.
fn is_continued(line: &str) -> bool {
    line.strip_suffix('\\')
        .is_some_and(|before| before.bytes().next_back().is_none_or(|byte| byte.is_ascii()))
}

/// A path may end in a backslash, so a line that starts with a keyword is never a continuation.
fn starts_with_keyword(line: &str) -> bool {
    const KEYWORDS: [&str; 19] = [
        "v", "vt", "vn", "f", "l", "p", "g", "o", "s", "usemtl", "mtllib", "newmtl", "ka", "kd",
        "ks", "ke", "ns", "d", "illum",
    ];
    let keyword = line.split_once([' ', '\t']).unwrap_or_default().0.to_ascii_lowercase();
    KEYWORDS.contains(&&*keyword) || keyword.starts_with("map_")
}

/// Whether the statement holds a material or file name, which may contain any character.
fn has_name(line: &str) -> bool {
    let keyword = line.split_whitespace().next().unwrap_or_default().to_ascii_lowercase();
    keyword.contains("mtl") || keyword.starts_with("map_") || matches!(&*keyword, "bump" | "norm")
}

/// Replaces Unicode spaces, as in text pasted from a web page, except within a name.
fn normalize_spaces(line: &str) -> String {
    let is_space = |character: char| character.is_whitespace() || character == '\u{200B}';
    let line = line.trim_start_matches(is_space);
    line.replacen(is_space, " ", if has_name(line) { 1 } else { usize::MAX })
}

fn without_comment(line: &str) -> &str {
    if !line.as_bytes().contains(&b'#') {
        return line;
    }
    let has_name = has_name(line);
    let starts_comment = |&(offset, _): &(usize, &str)| {
        let before = &line[..offset];
        let after = &line[offset + 1..];
        if !has_name {
            // Windows writes NaN as `1.#QNAN`.
            return !(before.ends_with("1.") || before.ends_with("1,")) || after.starts_with(' ');
        }
        // `Material #25`, `Color #FF8800` and `brick #b.png` are names.
        let word = after.split(' ').next().unwrap_or_default();
        let is_name = word.starts_with(|character: char| character.is_ascii_digit())
            || word.contains('.')
            || (word.len() >= 6 && word.bytes().all(|byte| byte.is_ascii_hexdigit()))
            || (!word.is_empty() && before.split_ascii_whitespace().nth(1).is_none());
        before.is_empty() || (before.ends_with([' ', '\t']) && !is_name)
    };
    // The limit keeps a line full of `#` from taking quadratic time.
    line.match_indices('#')
        .take(16)
        .find(starts_comment)
        .map_or(line, |(offset, _)| line[..offset].trim_ascii_end())
}
