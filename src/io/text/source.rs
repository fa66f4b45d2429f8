//! Decoded text that knows its file and line numbers, for diagnostics.

use std::fmt::Display;
use std::path::PathBuf;

use super::lines::line_at;
use super::statement::{self, Statement};
use crate::error::Diagnostic;

/// A text file, or a block of whole lines from one. Line endings are normalized to `\n`.
#[derive(Default)]
pub(in crate::io) struct Text {
    pub(in crate::io) path: PathBuf,
    pub(in crate::io) contents: String,
    /// The number of lines in the file before this block.
    pub(in crate::io) lines_before: usize,
}

impl Text {
    /// Splits the text into the statements of OBJ, MTL or STL.
    pub(in crate::io) fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        statement::parse(&self.contents, self.lines_before)
    }

    /// Makes a diagnostic that quotes a line, counted from 1.
    pub(in crate::io) fn diagnostic(&self, line: usize, cause: impl Display) -> Diagnostic {
        let text = self.contents.lines().nth(line.saturating_sub(1 + self.lines_before));
        Diagnostic::new(&self.path, cause).at(line, text.unwrap_or_default())
    }

    /// Returns the number of the line that contains a byte offset.
    pub(in crate::io) fn line_at(&self, offset: usize) -> usize {
        self.lines_before + line_at(&self.contents, offset)
    }
}
