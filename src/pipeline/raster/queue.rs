//! The fragments of one band that have passed their tests, and are not yet shaded.
//!
//! Before they are, the queue is read backwards with a bit for each sample. An opaque fragment sets its
//! bit, and one that finds it set is dropped: the later one would have covered it. The picture is the
//! one that shading every fragment in order would give.

use crate::bits::{flip_bits, read_bits};
use crate::frame::{BAND_ROWS, Band, MOST_SAMPLES};
use crate::pipeline::command::z_mode::ZMode;
use crate::pipeline::geometry::bin::{TriangleId, TriangleList};
use crate::simd::{MOST_LANES, SPAN_PIXELS};

/// Part of a span, as a bit mask.
#[derive(Clone, Copy, Default)]
pub(crate) struct SpanMask {
    /// Its first pixel, as [`Pixels`](super::batch::Pixels) holds one.
    pub(crate) pixel: i32,
    /// Where that pixel is in the band.
    pub(crate) index: u32,
    /// Bit `n` is set if a sample of the pixel `n` further passed.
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
    is_opaque: bool,
}

impl QueuedTriangle {
    /// The triangle at `index` in a list's bins, whose spans end at `end`.
    #[inline(always)]
    pub(crate) fn new(list: &TriangleList, index: u32, end: usize) -> Self {
        Self {
            triangle: TriangleId { job: list.job, index },
            end: end as u32,
            is_opaque: list.state.z_mode == ZMode::EarlyOpaque,
        }
    }
}

#[derive(Default)]
pub(crate) struct FragmentQueue {
    pub(crate) triangles: Vec<QueuedTriangle>,
    /// Only the first `length` count. A span is written before it is known to be wanted, which
    /// spares a branch that no CPU could predict.
    pub(crate) span_masks: Vec<SpanMask>,
    pub(crate) length: usize,
    /// Under multisampling, each span has a mask like its `passed` for each sample.
    pub(crate) sample_masks: Vec<u64>,
    samples: usize,
    /// A bit for each sample of the band.
    covered: Vec<u64>,
}

impl FragmentQueue {
    /// The queue is shaded when it has this many spans, which bounds its memory under any overdraw.
    const FULL: usize = 1 << 15;

    pub(crate) fn prepare(&mut self, band: &Band) {
        self.covered.resize((band.plane_length / SpanMask::LENGTH + 2) * band.samples, 0);
        let most_of_one_triangle = BAND_ROWS * (band.width / SpanMask::LENGTH + 2);
        self.span_masks.resize(
            self.span_masks.len().max(Self::FULL + MOST_LANES * most_of_one_triangle + 1),
            SpanMask::default(),
        );
        self.samples = band.samples;
        if band.samples > 1 && self.sample_masks.len() < self.span_masks.len() * band.samples {
            // Unlike `resize`, this leaves untouched the pages that a small picture never needs.
            self.sample_masks = vec![0; self.span_masks.len() * band.samples];
        }
    }

    /// For each sample, the pixels of a span in which it passed.
    #[inline(always)]
    pub(crate) fn masks_of(&self, span: usize) -> &[u64] {
        match self.samples {
            1 => std::slice::from_ref(&self.span_masks[span].passed),
            samples => &self.sample_masks[span * samples..][..samples],
        }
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
        let covered = &mut self.covered[..];
        let span_masks = &mut self.span_masks[..];
        covered.fill(0);
        // One loop serves many triangles, since the end of each would be mispredicted.
        let mut earlier = &self.triangles[..];
        while let Some(last) = earlier.iter().rposition(|queued| queued.is_opaque) {
            let before = earlier[..last].iter().rposition(|queued| !queued.is_opaque);
            let start = before.map_or(0, |before| earlier[before].end);
            let range = start as usize..earlier[last].end as usize;
            let spans = &mut span_masks[range.clone()];
            let masks = self.sample_masks.get_mut(range.start * self.samples..).unwrap_or_default();
            match self.samples {
                1 => cover_pixels(covered, spans),
                2 => cover_samples::<2>(covered, spans, masks),
                4 => cover_samples::<4>(covered, spans, masks),
                _ => cover_samples::<MOST_SAMPLES>(covered, spans, masks),
            }
            earlier = &earlier[..before.unwrap_or(0)];
        }
    }

    /// Adds a blended span that has passed its tests. The queue must not be full.
    pub(crate) fn push(
        &mut self,
        triangle: TriangleId,
        span: SpanMask,
        masks: &[u64; MOST_SAMPLES],
    ) {
        debug_assert!(!Self::is_full(self.length));
        self.span_masks[self.length] = span;
        if self.samples > 1 {
            self.sample_masks[self.length * self.samples..][..self.samples]
                .copy_from_slice(&masks[..self.samples]);
        }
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

/// Goes through some spans backwards, and takes out of each the pixels that are already `covered`.
#[inline(always)]
fn cover_pixels(covered: &mut [u64], spans: &mut [SpanMask]) {
    for span in spans.iter_mut().rev() {
        span.passed &= !read_bits(covered, span.index as usize);
        flip_bits(covered, span.index as usize, span.passed);
    }
}

/// The same for each sample. Their bitmaps are interleaved word by word, so that all shift alike and
/// the compiler can take them as one vector.
#[inline(always)]
fn cover_samples<const SAMPLES: usize>(
    covered: &mut [u64],
    spans: &mut [SpanMask],
    masks: &mut [u64],
) {
    let covered = covered.as_chunks_mut::<SAMPLES>().0;
    let masks = &mut masks.as_chunks_mut::<SAMPLES>().0[..spans.len()];
    for (span, masks) in spans.iter_mut().zip(masks).rev() {
        let word = span.index as usize / SpanMask::LENGTH;
        let shift = span.index % u64::BITS;
        let (mut low, mut high) = (covered[word], covered[word + 1]);
        let mut visible = *masks;
        for sample in 0..SAMPLES {
            // Two shifts, since one of 64 would overflow.
            visible[sample] &= !(low[sample] >> shift | high[sample] << 1 << (63 - shift));
            low[sample] |= visible[sample] << shift;
            high[sample] |= visible[sample] >> 1 >> (63 - shift);
        }
        (covered[word], covered[word + 1], *masks) = (low, high, visible);
        span.passed = visible.into_iter().fold(0, |passed, mask| passed | mask);
    }
}
