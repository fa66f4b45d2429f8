//! What can go wrong, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was refused. The text is meant for the person who made the input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written, or holds something wrong.
    #[error("{0}")]
    File(Box<Diagnostic>),
    /// A value makes no sense, such as a near plane beyond the far plane.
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
    #[error("not enough memory for {what}: {} more are needed; {advice}", Amount(*bytes))]
    #[non_exhaustive]
    OutOfMemory {
        /// What was wanted.
        what: String,
        /// How much it needs, beyond what is allocated already.
        bytes: u64,
        /// What to lower.
        advice: &'static str,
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
    /// Another file that the line names, if the fault is with that.
    pub(crate) named: Option<PathBuf>,
}

impl Diagnostic {
    /// Longer excerpts are cut, since a damaged file may be one endless line.
    pub(crate) const EXCERPT_CHARACTERS: usize = 120;

    pub(crate) fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self {
            path: path.to_owned(),
            line: None,
            excerpt: None,
            cause: shortened(cause.to_string()),
            named: None,
        }
    }

    /// The files that a change to could mend it.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.path].into_iter().chain(&self.named).map(PathBuf::as_path)
    }

    /// All but the excerpt, on one line.
    pub(crate) fn headline(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        printable(&format!("{}{line}: {}", self.path.display(), self.cause))
    }

    pub(crate) fn at(self, line: usize, text: &str) -> Self {
        let excerpt = text.trim().chars().take(Self::EXCERPT_CHARACTERS).collect();
        Self { line: Some(line), excerpt: Some(excerpt), ..self }
    }
}

/// A cause may quote a word, and a damaged file may be one endless word.
fn shortened(mut cause: String) -> String {
    const KEPT: usize = 400;
    if cause.len() > 3 * KEPT {
        cause.replace_range(
            cause.floor_char_boundary(KEPT)..cause.floor_char_boundary(cause.len() - KEPT),
            "...",
        );
    }
    cause
}

/// Text from a file, with nothing left in it that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    // The last two kinds reverse the direction of what follows.
    let is_command = |letter: char| {
        letter.is_control() || matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    text.replace(['\t', '\n'], " ").replace(is_command, "\u{FFFD}")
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

/// A number of bytes, as people read it.
pub(crate) struct Amount(pub(crate) u64);

impl fmt::Display for Amount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ..1_000_000_000 => write!(formatter, "{} MB", self.0.div_ceil(1_000_000)),
            _ => write!(formatter, "{:.1} GB", self.0 as f64 / 1e9),
        }
    }
}
