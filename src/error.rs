//! Errors, and diagnostics that point into a file.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The crate's error type. Its messages are written for the author of the input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written, or is malformed.
    #[error("{0}")]
    File(Box<Diagnostic>),
    /// A value is invalid, such as a near plane beyond the far plane.
    #[error("{0}")]
    Invalid(String),
    /// Something is larger than one of the [limits](crate::limits).
    #[error("{what} is {found}, past the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was measured.
        what: &'static str,
        /// Its size.
        found: u64,
        /// The largest size that is accepted.
        limit: u64,
    },
    /// There is not enough memory for something that is within the limits. While a file is being
    /// read, a shortage is reported as [`File`](Self::File), with the same words.
    #[error("not enough memory for {what}: {} more are needed; {advice}", ByteCount(*bytes))]
    #[non_exhaustive]
    OutOfMemory {
        /// What the memory was for.
        what: String,
        /// How much it needs, beyond what is allocated already.
        bytes: u64,
        /// Which setting to lower.
        advice: String,
    },
    /// This machine lacks the instruction set or the threads that were asked for.
    #[error("{0}")]
    Unavailable(String),
}

/// An error or a warning about a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1, if the cause lies in one.
    pub line: Option<usize>,
    /// The text of that line.
    pub excerpt: Option<String>,
    /// What is wrong.
    pub cause: String,
    /// Another file that the line refers to, if the fault lies in that file.
    pub(crate) named: Option<PathBuf>,
}

impl Diagnostic {
    /// Longer excerpts are truncated, since a damaged file may be one very long line.
    pub(crate) const EXCERPT_CHARACTERS: usize = 120;

    pub(crate) fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self {
            path: path.to_owned(),
            line: None,
            excerpt: None,
            cause: elide_middle(cause.to_string()),
            named: None,
        }
    }

    /// The files in which the problem could be fixed.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.path].into_iter().chain(&self.named).map(PathBuf::as_path)
    }

    /// The location and the cause on one line, without the excerpt.
    pub(crate) fn headline(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        printable(&format!("{}{line}: {}", self.path.display(), self.cause))
    }

    pub(crate) fn at(self, line: usize, text: &str) -> Self {
        let excerpt = text.trim().chars().take(Self::EXCERPT_CHARACTERS).collect();
        Self { line: Some(line), excerpt: Some(excerpt), ..self }
    }
}

/// Elides the middle of a long message, which may quote a huge token from a damaged file.
fn elide_middle(mut cause: String) -> String {
    const KEPT: usize = 400;
    if cause.len() > 3 * KEPT {
        cause.replace_range(
            cause.floor_char_boundary(KEPT)..cause.floor_char_boundary(cause.len() - KEPT),
            "...",
        );
    }
    cause
}

/// Replaces control characters, so that text from a file is safe to print to a terminal.
pub(crate) fn printable(text: &str) -> String {
    // The two ranges are Unicode's bidirectional embeddings, overrides and isolates.
    let is_control = |character: char| {
        character.is_control()
            || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    text.replace(['\t', '\n'], " ").replace(is_control, "\u{FFFD}")
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.headline())?;
        if let (Some(line), Some(excerpt)) = (self.line, &self.excerpt) {
            write!(formatter, "\n{line:>5} | {}", printable(excerpt))?;
        }
        Ok(())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::File(Box::new(diagnostic))
    }
}

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// A byte count that is displayed in MB or GB.
pub(crate) struct ByteCount(pub(crate) u64);

impl fmt::Display for ByteCount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ..1_000_000_000 => write!(formatter, "{} MB", self.0.div_ceil(1_000_000)),
            _ => write!(formatter, "{:.1} GB", self.0 as f64 / 1e9),
        }
    }
}
