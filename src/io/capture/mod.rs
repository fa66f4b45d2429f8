//! Capture files. `docs/capture-format.md` defines them.
//!
//! A line with the version is followed by one gzip stream. That holds a line of JSON, the *description*,
//! and then the values of the meshes, textures and images that the description lists.

mod commands;
mod description;
mod image;
mod mesh;
mod number;
mod state;
mod stored;
mod texture;
mod values;

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use self::description::{Description, write_values};
use self::values::damaged;
use super::disk;
use crate::capture::{Capture, Recording};
use crate::error::{Diagnostic, Error, Result, require};
use crate::limits;
use crate::memory::{self, Advice};

const SIGNATURE: &str = "edgewalk capture ";
const VERSION: u32 = 1;

impl Recording {
    /// Writes a capture file. After an error, no file has been created or changed.
    ///
    /// # Errors
    /// A frame past the limits, or a file that cannot be written.
    pub fn save(&self, path: &Path) -> Result<()> {
        let in_file = |cause| Error::from(Diagnostic::new(path, cause));
        self.validate().map_err(in_file)?;
        let (description, tables) = Description::of(self);
        description.check_size().map_err(in_file)?;
        let mut length = ByteCounter(0);
        serde_json::to_writer(&mut length, &description).ok();
        check_description(length.0).map_err(in_file)?;
        disk::write(path, |file| {
            writeln!(file, "{SIGNATURE}{VERSION}")?;
            let mut stream = BufWriter::new(GzEncoder::new(file, Compression::new(2)));
            serde_json::to_writer(&mut stream, &description)?;
            writeln!(stream)?;
            write_values(&tables, &mut stream)?;
            stream.into_inner().map_err(io::IntoInnerError::into_error)?.finish().map(drop)
        })
    }
}

struct ByteCounter(usize);

impl Write for ByteCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn check_description(bytes: usize) -> Result<()> {
    limits::check("the description's size in bytes", bytes, limits::CAPTURE_DESCRIPTION_BYTES)
}

impl Capture {
    /// Reads a capture file.
    ///
    /// # Errors
    /// A file that cannot be read, is damaged, comes from a later version or is past the
    /// [limits].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(path, &mut BufReader::new(disk::open(path)?.0))
    }

    /// Like [`load`](Self::load), but from a file's bytes. Errors name `path`.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn load_from_memory(path: impl AsRef<Path>, mut bytes: &[u8]) -> Result<Self> {
        Self::read(path.as_ref(), &mut bytes)
    }

    fn read(path: &Path, file: &mut dyn BufRead) -> Result<Self> {
        let capture = read_version(file).and_then(|()| read_stream(file)).and_then(Self::new);
        let capture = capture.map_err(|cause| Diagnostic::new(path, cause))?;
        Ok(capture.read_from(path))
    }
}

fn read_version(file: &mut dyn BufRead) -> Result<()> {
    let mut line = Vec::new();
    file.take(64).read_until(b'\n', &mut line).map_err(damaged)?;
    let line = String::from_utf8_lossy(&line);
    require!(!line.is_empty(), "the file is empty");
    require!(
        !line.starts_with("version https://git-lfs"),
        "it is only a Git LFS pointer; `git lfs pull` fetches the capture"
    );
    require!(
        !(line.starts_with(SIGNATURE) && line.ends_with("\r\n")),
        "its line endings have been converted, which damages it; copy it as a binary file"
    );
    let version = line.strip_prefix(SIGNATURE).and_then(|rest| rest.strip_suffix('\n'));
    match version.and_then(|version| version.parse::<u32>().ok()) {
        Some(VERSION) => Ok(()),
        Some(later @ VERSION..) => Err(Error::Invalid(format!(
            "its format is version {later}, and this edgewalk reads up to {VERSION}; a later release reads it"
        ))),
        _ => Err(Error::Invalid(format!(
            "not a capture: it does not start with `{SIGNATURE}{VERSION}`"
        ))),
    }
}

fn read_stream(file: &mut dyn BufRead) -> Result<Recording> {
    /// The most that is unpacked, after a fault, to reach the checksum.
    const SEARCHED: u64 = 256 << 20;
    let mut stream = BufReader::new(GzDecoder::new(file));
    let recording = read_description(&mut stream).and_then(|found| found.load(&mut stream));
    // Damage shows as nonsense first, and only the checksum tells the real cause.
    let rest = io::copy(&mut stream.take(SEARCHED), &mut io::sink()).map_err(damaged)?;
    let recording = recording?;
    require!(rest == 0, "it has more data than its description lists");
    Ok(recording)
}

fn read_description(stream: &mut dyn BufRead) -> Result<Description> {
    const PIECE: usize = 1 << 20;
    /// How much more memory than its text a description can take.
    const EXPANSION: usize = 12;
    let mut line = Vec::new();
    while line.last() != Some(&b'\n') {
        check_description(line.len())?;
        memory::reserve(&mut line, PIECE, "the description", Advice::File)?;
        let count = stream.take(PIECE as u64).read_until(b'\n', &mut line).map_err(damaged)?;
        require!(count > 0, "it ends within its description");
        require!(line[0] == b'{', "its description is not a JSON object");
    }
    memory::check(memory::bytes(line.len(), EXPANSION), "the description", Advice::File)?;
    serde_json::from_slice(&line)
        .map_err(|cause| Error::Invalid(format!("its description is malformed: {cause}")))
}
