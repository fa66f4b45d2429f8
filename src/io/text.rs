//! Text files: from bytes to lines, and from lines to the statements of OBJ and MTL.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::disk;
use super::loader::Loader;
use crate::error::{Diagnostic, Result};

/// A text file, or some whole lines of one. They end in `\n` alone.
#[derive(Default)]
pub(super) struct Text {
    pub(super) path: PathBuf,
    pub(super) contents: String,
    /// The lines of the file that come before these.
    pub(super) lines_before: usize,
}

impl Text {
    pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<Self> {
        Self::decode(path, loader.read(path)?, 0)
    }

    /// Reads UTF-8. Other bytes, as in a comment in an old code page, become replacement characters.
    fn decode(path: &Path, bytes: Vec<u8>, lines_before: usize) -> Result<Self> {
        let mut contents = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        contents.truncate(contents.trim_end_matches('\0').len());
        if contents.contains('\0') {
            return Err(Diagnostic::new(
                path,
                "not UTF-8 text: it holds zero bytes, as UTF-16 or binary data does",
            )
            .into());
        }
        if contents.starts_with('\u{FEFF}') {
            contents.remove(0);
        }
        if contents.contains('\r') {
            contents = contents.replace("\r\n", "\n").replace('\r', "\n");
        }
        Ok(Self { path: path.to_owned(), contents, lines_before })
    }

    /// A remark about a line, counted from 1.
    pub(super) fn remark(&self, line: usize, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(&self.path, cause)
            .at(line, self.contents.lines().nth(line - 1 - self.lines_before).unwrap_or_default())
    }

    /// The line that holds a byte.
    pub(super) fn line_at(&self, offset: usize) -> usize {
        self.lines_before + line_at(&self.contents, offset)
    }

    /// The statements, without comments, and with continued lines joined.
    pub(super) fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        let mut lines = self.contents.lines().map(without_comment).zip(self.lines_before + 1..);
        std::iter::from_fn(move || {
            let (first, line) = lines.find(|(text, _)| !text.is_empty())?;
            let mut text = Cow::Borrowed(first);
            while text.ends_with('\\') {
                let joined = text.to_mut();
                joined.pop();
                joined.push(' ');
                joined.push_str(lines.next().map_or("", |(next, _)| next));
            }
            Some(Statement { line, text })
        })
    }
}

/// A file in blocks of whole statements, so that a large one need not be in memory at once.
pub(super) struct Blocks<'a> {
    path: PathBuf,
    file: Box<dyn Read + 'a>,
    /// What has been read beyond the last block.
    rest: Vec<u8>,
    lines_before: usize,
}

impl<'a> Blocks<'a> {
    pub(super) fn open(loader: &mut Loader<'a>, path: &Path) -> Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            file: loader.open(path)?,
            rest: Vec::new(),
            lines_before: 0,
        })
    }

    pub(super) fn next(&mut self) -> Result<Option<Text>> {
        const BLOCK: u64 = 1 << 20;
        let mut bytes = std::mem::take(&mut self.rest);
        loop {
            let searched = bytes.len();
            if disk::read_some(&self.path, &mut self.file, BLOCK, &mut bytes)? == 0 {
                break;
            }
            if let Some(end) =
                (searched..bytes.len()).rev().find(|&end| ends_statement(&bytes[..=end]))
            {
                self.rest = bytes.split_off(end + 1);
                break;
            }
        }
        let text = Text::decode(&self.path, bytes, self.lines_before)?;
        self.lines_before = text.line_at(usize::MAX) - 1;
        Ok(Some(text).filter(|text| !text.contents.is_empty()))
    }
}

/// Whether the bytes end with a line feed, after a line that cannot be continued.
fn ends_statement(bytes: &[u8]) -> bool {
    matches!(bytes, [line @ .., b'\n'] if line.iter().rev().take_while(|&&byte| byte != b'\n').all(|&byte| byte != b'\\'))
}

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// A `#` inside a word, as in `Material#2`, starts no comment.
fn without_comment(line: &str) -> &str {
    let starts_comment =
        |&(at, _): &(usize, &str)| at == 0 || line.as_bytes()[at - 1].is_ascii_whitespace();
    let is_named =
        |line: &str| line.trim_start().get(..6).is_some_and(|keyword| keyword.ends_with("mtl"));
    match line.match_indices('#').find(starts_comment) {
        // Names such as `Material #25` are common, so there a comment needs a space after it too.
        Some(_) if is_named(line) => line.split(" # ").next().unwrap_or(line).trim(),
        Some((at, _)) => line[..at].trim(),
        None => line.trim(),
    }
}

#[derive(Clone, Default)]
pub(super) struct Origin {
    line: usize,
    text: String,
}

impl Origin {
    pub(super) fn remark(&self, path: &Path, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(path, cause).at(self.line, &self.text)
    }
}

pub(super) struct Statement<'a> {
    pub(super) line: usize,
    text: Cow<'a, str>,
}

impl Statement<'_> {
    /// Where it stands, for a remark that may be made when its block is long gone.
    pub(super) fn origin(&self) -> Origin {
        Origin { line: self.line, text: self.text.to_string() }
    }

    /// The keyword in lower case, and what follows it.
    pub(super) fn split(&self) -> (Cow<'_, str>, &str) {
        let (keyword, rest) = self
            .text
            .split_once(|letter: char| letter.is_ascii_whitespace())
            .unwrap_or((&self.text, ""));
        let is_lower = !keyword.bytes().any(|byte| byte.is_ascii_uppercase());
        (if is_lower { keyword.into() } else { keyword.to_ascii_lowercase().into() }, rest.trim())
    }
}
