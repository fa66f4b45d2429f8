//! The fragments of one band that have passed their tests, and are not yet shaded.
//!
//! Before they are, the queue is read backwards with a bit for each pixel. An opaque fragment sets its
//! bit, and one that finds it set is dropped: the later one would have covered it. The picture is the
//! one that shading every fragment in order would give.

use crate::frame::{BAND_ROWS, Band};
use crate::pipeline::geometry::bin::TriangleId;
use crate::simd::{MOST_LANES, SPAN_PIXELS};

/// Part of a span, as a bit mask.
#[derive(Clone, Copy, Default)]
pub(crate) struct SpanMask {
    /// Its first pixel, as [`Pixels`](super::batch::Pixels) holds one.
    pub(crate) pixel: i32,
    /// Where that pixel is in the band.
    pub(crate) index: u32,
    /// Bit `n` is set if the pixel `n` further passed.
    pub(crate) passed: u64,
}

impl SpanMask {
    /// Spans are cut to this many pixels. A wide triangle is queued column by column, so that a batch
    /// covers a compact patch of its texture.
    pub(crate) const LENGTH: usize = SPAN_PIXELS;
}

/// A triangle with spans in the queue.
#[derive(Clone, Copy)]
pub(crate) struct QueuedTriangle {
    pub(crate) triangle: TriangleId,
    /// Where its spans end; they start where those of the triangle before end.
    pub(crate) end: u32,
    pub(crate) is_opaque: bool,
}

#[derive(Default)]
pub(crate) struct FragmentQueue {
    pub(crate) triangles: Vec<QueuedTriangle>,
    /// Only the first `length` count. A span is written before it is known to be wanted, which
    /// spares a branch that no CPU could predict.
    pub(crate) span_masks: Vec<SpanMask>,
    pub(crate) length: usize,
    /// A bit for each pixel of the band.
    covered: Vec<u64>,
}

impl FragmentQueue {
    /// The queue is shaded when it has this many spans, which bounds its memory under any overdraw.
    const FULL: usize = 1 << 15;

    pub(crate) fn prepare(&mut self, band: &Band) {
        self.covered.resize(band.depths.len() / SpanMask::LENGTH + 2, 0);
        let most_of_one_triangle = BAND_ROWS * (band.width / SpanMask::LENGTH + 2);
        self.span_masks.resize(
            self.span_masks.len().max(Self::FULL + MOST_LANES * most_of_one_triangle + 1),
            SpanMask::default(),
        );
    }

    #[inline(always)]
    pub(crate) fn is_full(length: usize) -> bool {
        length >= Self::FULL
    }

    /// Takes out the opaque fragments that a later one covers.
    #[inline(always)]
    pub(crate) fn drop_hidden(&mut self) {
        if self.triangles.iter().filter(|queued| queued.is_opaque).nth(1).is_none() {
            return;
        }
        let (covered, span_masks) = (&mut self.covered[..], &mut self.span_masks[..]);
        covered.fill(0);
        // One loop serves many triangles, since the end of each would be mispredicted.
        let mut earlier = &self.triangles[..];
        while let Some(last) = earlier.iter().rposition(|queued| queued.is_opaque) {
            let before = earlier[..last].iter().rposition(|queued| !queued.is_opaque);
            let start = before.map_or(0, |before| earlier[before].end);
            for span in span_masks[start as usize..earlier[last].end as usize].iter_mut().rev() {
                span.passed &= !cover(covered, span);
            }
            earlier = &earlier[..before.unwrap_or(0)];
        }
    }

    /// Adds a blended span that has passed its tests. The queue must not be full.
    pub(crate) fn push(&mut self, triangle: TriangleId, span: SpanMask) {
        self.span_masks[self.length] = span;
        self.length += 1;
        let end = self.length as u32;
        match self.triangles.last_mut() {
            Some(last) if last.triangle == triangle => last.end = end,
            _ => self.triangles.push(QueuedTriangle { triangle, end, is_opaque: false }),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.triangles.clear();
        self.length = 0;
    }
}

/// Sets the bits of a span's pixels, and returns them as they were.
#[inline(always)]
fn cover(covered: &mut [u64], span: &SpanMask) -> u64 {
    let (word, shift) = (span.index as usize / SpanMask::LENGTH, span.index % u64::BITS);
    let words = &mut covered[word..word + 2];
    let before = u128::from(words[0]) | (u128::from(words[1]) << u64::BITS);
    let after = before | (u128::from(span.passed) << shift);
    (words[0], words[1]) = (after as u64, (after >> u64::BITS) as u64);
    (before >> shift) as u64
}
