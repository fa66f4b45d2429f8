//! Text as people save it. [`blocks`] turns bytes in any encoding into lines, [`statement`] turns
//! those into the statements of OBJ and MTL, and [`number`] reads every spelling of a number.

mod blocks;
pub(super) mod number;
mod statement;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use memchr::memchr_iter;

pub(super) use self::blocks::{Blocks, decode_line};
pub(super) use self::statement::{Origin, Statement};
use super::loader::Loader;
use crate::error::{Diagnostic, Result};
use crate::memory::{self, Advice};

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
        let blocks = Blocks::new(path, loader.open(path)?)?;
        Self::join(loader, blocks)
    }

    /// From the bytes of a file that is already in memory.
    pub(super) fn decode(loader: &mut Loader, path: &Path, bytes: &[u8]) -> Result<Self> {
        Self::join(loader, Blocks::new(path, Box::new(bytes))?)
    }

    fn join(loader: &mut Loader, mut blocks: Blocks) -> Result<Self> {
        let mut whole = Self { path: blocks.path.clone(), ..Self::default() };
        while let Some(block) = blocks.next()? {
            let length = whole.contents.len() + block.contents.len();
            if length > whole.contents.capacity() {
                let room = memory::check(length as u64, "its text", Advice::File);
                loader.in_file(&whole.path, room)?;
            }
            whole.contents.push_str(&block.contents);
        }
        blocks.report(loader);
        Ok(whole)
    }

    /// A remark about a line, counted from 1.
    pub(super) fn remark(&self, line: usize, cause: impl Display) -> Diagnostic {
        let text = self.contents.lines().nth(line.saturating_sub(1 + self.lines_before));
        Diagnostic::new(&self.path, cause).at(line, text.unwrap_or_default())
    }

    /// The line that holds a byte.
    pub(super) fn line_at(&self, offset: usize) -> usize {
        self.lines_before + line_at(&self.contents, offset)
    }
}

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count() + 1
}

/// What lies between the occurrences of an ASCII letter. `str::split` takes several times as long.
fn pieces(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr_iter(separator, text.as_bytes()).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}
