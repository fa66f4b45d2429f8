//! Fast line counting and splitting.

use memchr::memchr_iter;

pub(in crate::io) fn line_at(text: &str, offset: usize) -> usize {
    memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count() + 1
}

/// What lies between the occurrences of an ASCII letter. `str::split` takes several times as long.
pub(super) fn split_on(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr_iter(separator, text.as_bytes()).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}
