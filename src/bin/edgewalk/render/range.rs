//! The value of `--frames`, written like a range in Rust.

use std::ops::Range;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FrameRange {
    start: u32,
    end: u32,
}

impl FrameRange {
    pub(super) const ALL: Self = Self { start: 0, end: u32::MAX };

    /// Clamps the range to `count` frames. It may end past the last frame, so that a job can be
    /// split into equal chunks.
    pub(super) fn clamped_to(self, count: u32) -> Result<Range<u32>, String> {
        if self.start >= count {
            return Err(format!(
                "--frames starts at {}, but the last frame is {}",
                self.start,
                count - 1
            ));
        }
        Ok(self.start..self.end.min(count))
    }

    fn parse(text: &str) -> Option<Self> {
        let after = |last: &str| last.parse::<u32>().ok()?.checked_add(1);
        let Some((start, end)) = text.split_once("..") else {
            return Some(Self { start: text.parse().ok()?, end: after(text)? });
        };
        let end = match end.strip_prefix('=') {
            Some(last) => after(last)?,
            None if end.is_empty() => Self::ALL.end,
            None => end.parse().ok()?,
        };
        Some(Self { start: if start.is_empty() { 0 } else { start.parse().ok()? }, end })
    }
}

impl FromStr for FrameRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match Self::parse(text) {
            None => Err("expected frames such as 0..24, 0..=23, 24.. or 7"),
            Some(range) if range.start >= range.end => {
                Err("the range is empty: A..B stops before B")
            }
            Some(range) => Ok(range),
        }
    }
}

#[test]
fn every_form_is_read() {
    let among_ten = |text: &str| text.parse::<FrameRange>().ok()?.clamped_to(10).ok();
    for (text, frames) in [
        ("2..5", 2..5),
        ("2..=5", 2..6),
        ("8..", 8..10),
        ("..3", 0..3),
        ("7", 7..8),
        ("8..99", 8..10),
    ] {
        assert_eq!(among_ten(text), Some(frames));
    }
    for text in ["", "3..3", "5..2", "-1..2", "10..12", "1-3", "1..=", "4294967295"] {
        assert_eq!(among_ten(text), None, "{text}");
    }
}
