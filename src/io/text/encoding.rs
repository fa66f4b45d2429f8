//! Detects the character encoding of a text file.
//!
//! Unicode is told by its mark, or by where its zero bytes lie. A line that is not Unicode is in some
//! legacy code page, and a few words cannot tell which. It is read as Windows-1252, which loses no
//! byte, and [`names`](crate::io::names) tries the other code pages when a name has to be found.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy)]
pub(super) enum WideEncoding {
    Utf16(&'static encoding_rs::Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

impl WideEncoding {
    /// These formats begin with ASCII, or with a comment that has some.
    pub(super) fn of(start: &[u8]) -> Option<Self> {
        let zeros =
            |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let (even, odd) = (zeros(0), zeros(1));
        match start {
            [0xFF, 0xFE, 0, 0, ..] | [1..0x80, 0, 0, 0, 1..0x80, 0, 0, 0, ..] => {
                Some(Self::Utf32(u32::from_le_bytes))
            }
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..0x80, 0, 0, 0, 1..0x80, ..] => {
                Some(Self::Utf32(u32::from_be_bytes))
            }
            [0xFF, 0xFE, ..] => Some(Self::Utf16(UTF_16LE)),
            [0xFE, 0xFF, ..] => Some(Self::Utf16(UTF_16BE)),
            [1..0x80, 0, ..] if odd > 4 * even => Some(Self::Utf16(UTF_16LE)),
            [0, 1..0x80, ..] if even > 4 * odd => Some(Self::Utf16(UTF_16BE)),
            _ => None,
        }
    }
}

/// UTF-8 if it is that, and else one letter for each byte.
pub(in crate::io) fn decode_line(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}
