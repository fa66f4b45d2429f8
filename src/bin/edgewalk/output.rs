//! Writing results to standard output, so that a failure is never lost.

use std::fmt::Display;
use std::io::{self, Write};

/// Lets `contents` write to a buffered standard output. An error keeps its kind, so that `main` can
/// recognize a broken pipe.
pub(crate) fn stream(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    contents(&mut output).and_then(|()| output.flush()).map_err(with_context)
}

pub(crate) fn write(bytes: &[u8]) -> io::Result<()> {
    stream(|to| to.write_all(bytes))
}

pub(crate) fn line(text: impl Display) -> io::Result<()> {
    stream(|to| writeln!(to, "{text}"))
}

/// Like [`line()`], but ignores a broken pipe, because the command's files or exit code still
/// matter.
pub(crate) fn line_unless_closed(text: impl Display) -> io::Result<()> {
    line(text).or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

pub(crate) fn with_context(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to standard output: {}", error.kind()))
}
