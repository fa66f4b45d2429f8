//! Detects the character encoding of a text file.
//!
//! UTF-16 and UTF-32 are recognised by a byte order mark or by the pattern of zero bytes. A line
//! that is not Unicode is in some legacy code page, which a few words cannot identify. It is
//! decoded as Windows-1252, which loses no byte, and [`name_index`](crate::io::name_index) tries
//! the other code pages when a name is looked up.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy)]
pub(super) enum WideEncoding {
    Utf16(&'static encoding_rs::Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

impl WideEncoding {
    /// Detects the encoding from a file's first bytes, which in our formats are mostly ASCII.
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

/// Decodes the bytes as UTF-8 if they are valid, and otherwise as Windows-1252.
pub(in crate::io) fn decode_line(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}
