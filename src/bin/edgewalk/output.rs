//! Writing results to standard output, so that a failure is never lost.

use std::fmt::Display;
use std::io::{self, Write};

/// Lets `contents` write. The error keeps its kind, by which `main` knows a reader that has seen enough.
pub(crate) fn stream(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    contents(&mut output).and_then(|()| output.flush()).map_err(explained)
}

pub(crate) fn write(bytes: &[u8]) -> io::Result<()> {
    stream(|to| to.write_all(bytes))
}

pub(crate) fn line(text: impl Display) -> io::Result<()> {
    stream(|to| writeln!(to, "{text}"))
}

/// The same, but a broken pipe is no error: the command's files or its exit code are still wanted.
pub(crate) fn line_unless_closed(text: impl Display) -> io::Result<()> {
    line(text).or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

pub(crate) fn explained(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to standard output: {}", error.kind()))
}
