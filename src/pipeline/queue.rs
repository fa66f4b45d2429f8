//! The fragments of one band that have passed their tests, and are not yet shaded.
//!
//! An opaque fragment that passes writes its triangle's number at its pixel. When the queue is
//! shaded, a fragment whose number has been overwritten is skipped: the later one would have covered
//! it. The picture is the one that shading every fragment in order would give.

use super::geometry::TriangleId;
use crate::frame::Band;
use crate::simd::{Aligned, MOST_LANES};

/// Part of a span.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub(super) x: u16,
    pub(super) y: u16,
    /// Where that pixel is in the band.
    pub(super) index: u32,
    /// Bit `n` is set if the pixel at `x + n` passed. At least one did.
    pub(super) passed: u64,
}

impl Piece {
    /// Spans are cut to this many pixels. A wide triangle is queued column by column, so that a batch
    /// covers a compact patch of its texture.
    pub(super) const LENGTH: usize = u64::BITS as usize;
}

/// A triangle with pieces in the queue. Its place there is the number that it writes.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) triangle: TriangleId,
    /// Where its pieces end; they start where those of the triangle before end.
    pub(super) end: u32,
}

#[derive(Default)]
pub(super) struct Queue {
    pub(super) triangles: Vec<Waiting>,
    /// Only the first `length` count. A piece is written before it is known to be wanted, which
    /// spares a branch that no CPU could predict.
    pub(super) pieces: Vec<Piece>,
    pub(super) length: usize,
    /// For each pixel, the last opaque triangle that passed there. It is never cleared: a number is
    /// looked for only at pixels where it was written.
    pub(super) owners: Aligned<u32>,
}

impl Queue {
    /// The queue is shaded when it has this many pieces, which bounds its memory under any overdraw.
    const FULL: usize = 1 << 15;

    pub(super) fn prepare(&mut self, band: &Band) {
        self.owners.grow(band.depths.len());
        let most_of_one_triangle =
            band.depths.len() / band.width * (band.width / Piece::LENGTH + 2);
        self.pieces.resize(
            self.pieces.len().max(Self::FULL + MOST_LANES * most_of_one_triangle + 1),
            Piece::default(),
        );
    }

    #[inline(always)]
    pub(super) fn is_full(length: usize) -> bool {
        length >= Self::FULL
    }

    pub(super) fn clear(&mut self) {
        self.triangles.clear();
        self.length = 0;
    }
}
