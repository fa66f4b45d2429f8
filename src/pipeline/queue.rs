//! The fragments of one band that have passed their tests, and are not yet shaded.
//!
//! Before they are, the queue is read backwards with a bit for each pixel. An opaque fragment sets its
//! bit, and one that finds it set is dropped: the later one would have covered it. The picture is the
//! one that shading every fragment in order would give.

use super::geometry::TriangleId;
use crate::frame::{BAND_ROWS, Band};
use crate::simd::{MOST_LANES, PIECE};

/// Part of a span.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    /// Its first pixel, as [`Pixels`](super::batch::Pixels) holds one.
    pub(super) pixel: i32,
    /// Where that pixel is in the band.
    pub(super) index: u32,
    /// Bit `n` is set if the pixel `n` further passed.
    pub(super) passed: u64,
}

impl Piece {
    /// Spans are cut to this many pixels. A wide triangle is queued column by column, so that a batch
    /// covers a compact patch of its texture.
    pub(super) const LENGTH: usize = PIECE;
}

/// A triangle with pieces in the queue.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) triangle: TriangleId,
    /// Where its pieces end; they start where those of the triangle before end.
    pub(super) end: u32,
    pub(super) is_opaque: bool,
}

#[derive(Default)]
pub(super) struct Queue {
    pub(super) triangles: Vec<Waiting>,
    /// Only the first `length` count. A piece is written before it is known to be wanted, which
    /// spares a branch that no CPU could predict.
    pub(super) pieces: Vec<Piece>,
    pub(super) length: usize,
    /// A bit for each pixel of the band.
    covered: Vec<u64>,
}

impl Queue {
    /// The queue is shaded when it has this many pieces, which bounds its memory under any overdraw.
    const FULL: usize = 1 << 15;

    pub(super) fn prepare(&mut self, band: &Band) {
        self.covered.resize(band.depths.len() / Piece::LENGTH + 2, 0);
        let most_of_one_triangle = BAND_ROWS * (band.width / Piece::LENGTH + 2);
        self.pieces.resize(
            self.pieces.len().max(Self::FULL + MOST_LANES * most_of_one_triangle + 1),
            Piece::default(),
        );
    }

    #[inline(always)]
    pub(super) fn is_full(length: usize) -> bool {
        length >= Self::FULL
    }

    /// Takes out the opaque fragments that a later one covers.
    #[inline(always)]
    pub(super) fn drop_hidden(&mut self) {
        if self.triangles.iter().filter(|waiting| waiting.is_opaque).nth(1).is_none() {
            return;
        }
        let (covered, pieces) = (&mut self.covered[..], &mut self.pieces[..]);
        covered.fill(0);
        // One loop serves many triangles, since the end of each would be mispredicted.
        let mut earlier = &self.triangles[..];
        while let Some(last) = earlier.iter().rposition(|waiting| waiting.is_opaque) {
            let before = earlier[..last].iter().rposition(|waiting| !waiting.is_opaque);
            let start = before.map_or(0, |before| earlier[before].end);
            for piece in pieces[start as usize..earlier[last].end as usize].iter_mut().rev() {
                piece.passed &= !cover(covered, piece);
            }
            earlier = &earlier[..before.unwrap_or(0)];
        }
    }

    /// Adds a blended piece that has passed its tests. The queue must not be full.
    pub(super) fn push(&mut self, triangle: TriangleId, piece: Piece) {
        self.pieces[self.length] = piece;
        self.length += 1;
        let end = self.length as u32;
        match self.triangles.last_mut() {
            Some(last) if last.triangle == triangle => last.end = end,
            _ => self.triangles.push(Waiting { triangle, end, is_opaque: false }),
        }
    }

    pub(super) fn clear(&mut self) {
        self.triangles.clear();
        self.length = 0;
    }
}

/// Sets the bits of a piece's pixels, and returns them as they were.
#[inline(always)]
fn cover(covered: &mut [u64], piece: &Piece) -> u64 {
    let (word, shift) = (piece.index as usize / Piece::LENGTH, piece.index % u64::BITS);
    let words = &mut covered[word..word + 2];
    let before = u128::from(words[0]) | (u128::from(words[1]) << u64::BITS);
    let after = before | (u128::from(piece.passed) << shift);
    (words[0], words[1]) = (after as u64, (after >> u64::BITS) as u64);
    (before >> shift) as u64
}
