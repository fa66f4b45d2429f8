//! Decodes a text file block by block, so that a large file need not be in memory at once.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::encoding::{WideEncoding, decode_line};
use super::lines::split_on;
use super::source::Text;
use crate::error::{Diagnostic, Result};
use crate::io::disk;
use crate::io::loader::Loader;
use crate::limits;
use crate::memory::{self, Advice};

/// Reads and decodes a whole text file.
pub(in crate::io) fn read(loader: &mut Loader, path: &Path) -> Result<Text> {
    let blocks = Blocks::new(path, loader.open(path)?)?;
    join(loader, blocks)
}

/// Decodes a text file that is already in memory.
pub(in crate::io) fn decode(loader: &mut Loader, path: &Path, bytes: &[u8]) -> Result<Text> {
    join(loader, Blocks::new(path, Box::new(bytes))?)
}

fn join(loader: &mut Loader, mut blocks: Blocks) -> Result<Text> {
    let mut whole = Text { path: blocks.path.clone(), ..Text::default() };
    while let Some(block) = blocks.next()? {
        let length = whole.contents.len() + block.contents.len();
        if length > whole.contents.capacity() {
            let checked = memory::check(length as u64, "its text", Advice::File);
            loader.with_path(&whole.path, checked)?;
        }
        whole.contents.push_str(&block.contents);
    }
    blocks.report(loader);
    Ok(whole)
}

/// Reads a file in blocks that end at statement boundaries.
pub(in crate::io) struct Blocks<'a> {
    pub(super) path: PathBuf,
    /// The file's bytes, transcoded to UTF-8 if they were UTF-16 or UTF-32.
    source: Box<dyn Read + 'a>,
    /// What has been read beyond the last block.
    rest: Vec<u8>,
    lines_before: usize,
    /// How the text was read, if not as UTF-8.
    encoding: Option<String>,
}

impl<'a> Blocks<'a> {
    pub(in crate::io) fn new(path: &Path, mut file: Box<dyn Read + 'a>) -> Result<Self> {
        let mut start = Vec::new();
        disk::read_up_to(path, &mut file, 4096, &mut start)?;
        let wide = WideEncoding::of(&start);
        let mut file = Cursor::new(start).chain(file);
        let (source, encoding): (Box<dyn Read>, _) = match wide {
            None => (Box::new(file), None),
            Some(WideEncoding::Utf16(encoding)) => (
                Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(file)),
                Some(encoding.name()),
            ),
            Some(WideEncoding::Utf32(read_u32)) => {
                let mut bytes = Vec::new();
                disk::read_up_to(path, &mut file, limits::FILE_BYTES, &mut bytes)?;
                let characters = bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&word| char::from_u32(read_u32(word)).unwrap_or('\u{FFFD}'));
                (Box::new(Cursor::new(characters.collect::<String>())), Some("UTF-32"))
            }
        };
        let encoding = encoding.map(|name| format!("read as {name}"));
        Ok(Self { path: path.to_owned(), source, rest: Vec::new(), lines_before: 0, encoding })
    }

    pub(in crate::io) fn next(&mut self) -> Result<Option<Text>> {
        let contents = self.next_bytes().and_then(|bytes| self.decode(bytes))?;
        let text = Text { path: self.path.clone(), contents, lines_before: self.lines_before };
        self.lines_before = text.line_at(usize::MAX) - 1;
        Ok(Some(text).filter(|text| !text.contents.is_empty() || !self.rest.is_empty()))
    }

    pub(in crate::io) fn report(self, loader: &mut Loader) {
        self.encoding.into_iter().for_each(|how| loader.repair(Diagnostic::new(&self.path, how)));
    }

    fn next_bytes(&mut self) -> Result<Vec<u8>> {
        const BLOCK_BYTES: u64 = 1 << 20;
        let mut bytes = std::mem::take(&mut self.rest);
        loop {
            let searched = bytes.len();
            // A long line is copied twice more as it is decoded.
            memory::check(3 * searched as u64, "a line of its text", Advice::File)
                .map_err(|error| Diagnostic::new(&self.path, error))?;
            if disk::read_up_to(&self.path, &mut self.source, BLOCK_BYTES, &mut bytes)? == 0 {
                return Ok(bytes);
            }
            if let Some(start) =
                (searched.max(1)..bytes.len()).rev().find(|&start| starts_statement(&bytes, start))
            {
                self.rest = bytes.split_off(start);
                return Ok(bytes);
            }
            // JSON may hold a whole model on one line, so a long line is rejected only if it
            // contains a NUL.
            if bytes[searched..].contains(&0) && bytes.len() as u64 > 4 * BLOCK_BYTES {
                return Err(self.not_text());
            }
        }
    }

    fn not_text(&self) -> crate::Error {
        Diagnostic::new(
            &self.path,
            "not text: it holds zero bytes, as binary or compressed data does",
        )
        .into()
    }

    fn decode(&mut self, mut bytes: Vec<u8>) -> Result<String> {
        // Strip NUL padding and the DOS end-of-file character.
        while bytes.pop_if(|byte| matches!(byte, 0 | 0x1A)).is_some() {}
        if bytes.contains(&0) {
            return Err(self.not_text());
        }
        let mut text = String::from_utf8(bytes).unwrap_or_else(|error| {
            self.encoding.get_or_insert(
                "not all UTF-8: names are matched in each legacy code page".to_owned(),
            );
            let lines = error.as_bytes().split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
            lines
                .map(|line| decode_line(line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line)))
                .collect()
        });
        if text.contains('\r') {
            text = normalize_newlines(&text);
        }
        if !text.is_ascii() {
            // Concatenated files have byte order marks in the middle.
            text = text.replace('\u{FEFF}', "").replace(['\u{85}', '\u{2028}', '\u{2029}'], "\n");
        }
        Ok(text)
    }
}

/// Converts CR, CR LF and CR CR LF to LF.
fn normalize_newlines(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut rest = text;
    for piece in split_on(text, b'\r') {
        result.push_str(piece);
        let Some(after) = rest.get(piece.len() + 1..) else { break };
        if !(after.starts_with('\n') || after.starts_with("\r\n")) {
            result.push('\n');
        }
        rest = after;
    }
    result
}

/// Whether a line starts at `start`, and the line before has no backslash that could continue it.
fn starts_statement(bytes: &[u8], start: usize) -> bool {
    let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let line_before = || {
        bytes[..start].iter().rev().skip_while(|byte| is_end(byte)).take_while(|byte| !is_end(byte))
    };
    is_end(&bytes[start - 1]) && !is_end(&bytes[start]) && line_before().all(|&byte| byte != b'\\')
}
