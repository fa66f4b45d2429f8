//! Streams the cleaned text to tobj, block by block.

use std::io::{self, BufRead, Read};
use std::path::Path;

use super::scanner::Scanner;
use crate::error::{Error, Result};
use crate::io::assembly::check_memory;
use crate::io::loader::Loader;
use crate::io::text::{self, Blocks, Text};
use crate::memory::{self, Advice};

/// A reader that produces the cleaned text of a file on demand.
struct CleanReader<'a> {
    blocks: Blocks<'a>,
    scanner: Scanner,
    block: Text,
    /// How many bytes of the scanner's clean text have been read.
    consumed: usize,
    /// The error is kept here, because tobj would reduce it to "read error".
    error: Option<Error>,
}

impl CleanReader<'_> {
    /// Any of tobj's lists may double during a block, and the end of an object copies its faces.
    fn check_memory(&self) -> Result<()> {
        let faces = &self.scanner.faces;
        let values = faces.counts.iter().sum::<usize>() + 2 * self.scanner.colors.len();
        let bytes = memory::bytes(values, size_of::<[f64; 3]>()) + faces.pending_bytes();
        memory::check(bytes, format_args!("{} vertices", faces.counts[0]), Advice::Model)
    }

    fn advance(&mut self) -> Result<()> {
        if let Some(block) = self.blocks.next()? {
            self.block = block;
            self.consumed = 0;
            self.scanner.block(&self.block)?;
            self.check_memory()?;
        } else {
            self.consumed = 0;
            // A point cloud becomes one face, with a corner for each point.
            if self.scanner.faces.runs.is_empty() {
                check_memory(self.scanner.faces.counts[0], 160, "points")?;
            }
            self.scanner.finish();
        }
        Ok(())
    }
}

impl BufRead for CleanReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.scanner.clean.len() {
            self.error = self.advance().err();
        }
        // If only some positions have colours, abort so that the file is read again with padding.
        if self.error.is_some() || self.scanner.needs_padding() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(&self.scanner.clean.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, bytes: usize) {
        self.consumed += bytes;
    }

    /// The text is known to be UTF-8, which the provided method would check again.
    fn read_line(&mut self, line: &mut String) -> io::Result<usize> {
        let rest = self.fill_buf()?;
        let length = memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1);
        line.push_str(&self.scanner.clean[self.consumed..][..length]);
        self.consume(length);
        Ok(length)
    }
}

impl Read for CleanReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.fill_buf()?.read(buffer)?;
        self.consume(bytes);
        Ok(bytes)
    }
}

/// Returns tobj's meshes, one for each object, and the scanner with its records.
pub(super) fn parse(
    loader: &mut Loader,
    path: &Path,
    scanner: Scanner,
) -> Result<(Vec<tobj::Mesh>, Scanner)> {
    let options = tobj::LoadOptions {
        single_index: false,
        triangulate: false,
        ignore_points: false,
        ignore_lines: false,
    };
    let mut reader = CleanReader {
        blocks: Blocks::new(path, loader.open(path)?)?,
        scanner,
        block: Text::default(),
        consumed: 0,
        error: None,
    };
    let loaded =
        tobj::load_obj_buf(&mut reader, &options, |_| Err(tobj::LoadError::OpenFileFailed));
    let CleanReader { blocks, scanner, block, consumed, error } = reader;
    blocks.report(loader);
    let cause = match (error, loaded) {
        (Some(error), _) => return Err(error),
        _ if scanner.needs_padding() => return parse(loader, path, Scanner::with_color_padding()),
        (_, Err(tobj::LoadError::PositionParseError)) => {
            "a position needs three numbers".to_owned()
        }
        (_, Err(tobj::LoadError::NormalParseError)) => "a normal needs three numbers".to_owned(),
        (_, Err(tobj::LoadError::TexcoordParseError)) => {
            "texture coordinates must be numbers".to_owned()
        }
        (_, Err(other)) => scanner.faces.check_ranges(path).map(|()| other.to_string())?,
        (_, Ok((models, _))) => {
            scanner.faces.check_ranges(path)?;
            return Ok((models.into_iter().map(|model| model.mesh).collect(), scanner));
        }
    };
    Err(block
        .diagnostic(
            block.lines_before + text::line_at(&scanner.clean, consumed.saturating_sub(1)),
            cause,
        )
        .into())
}
