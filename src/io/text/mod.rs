//! Lenient text parsing. [`blocks`] decodes bytes in any encoding into lines, [`statement`] splits
//! those into the statements of OBJ, MTL and STL, and [`number`] parses the many number formats.

mod blocks;
mod encoding;
mod lines;
pub(super) mod number;
mod source;
mod statement;

pub(super) use self::blocks::{Blocks, decode, read};
pub(super) use self::encoding::decode_line;
pub(super) use self::lines::line_at;
pub(super) use self::source::Text;
pub(super) use self::statement::{Location, Statement};
