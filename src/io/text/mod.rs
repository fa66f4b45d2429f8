//! Text as people save it. [`blocks`] turns bytes in any encoding into lines, [`statement`] turns
//! those into the statements of OBJ and MTL, and [`number`] reads every spelling of a number.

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
