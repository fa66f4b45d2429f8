//! Order-independent transparency, by an A-buffer: each pixel's blended fragments, from far to near.
//!
//! No order of triangles is right where they intersect or overlap in a circle. So their fragments pass
//! the depth test and are held back, unshaded. Each pixel's are then sorted, which gives every fragment
//! a *layer*. The layers go back into the [`Queue`] one after another, and are shaded and blended like
//! any other fragments.

use super::DepthFormat;
use super::batch::{Batch, Pixels, placed};
use super::bin::Triangle;
use super::depth_plane::DepthPlane;
use super::geometry::{Binned, TriangleId};
use super::hardware::PIXEL;
use super::queue::{Piece, Queue};
use super::varying::Varying;
use crate::bits::set_bits;
use crate::buckets::Buckets;
use crate::error::Result;
use crate::frame::Band;
use crate::memory::{self, Advice};
use crate::simd::Floats;

/// Blended draws that follow each other, and are sorted together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SortGroup(pub(super) u32);

/// A fragment's depth, and how far rounding may have moved it.
#[derive(Clone, Copy)]
pub(super) struct SortKey {
    depth: f32,
    error: f32,
}

impl SortKey {
    /// The keys of a triangle's fragments, by their pixels.
    pub(super) fn of(triangle: &Triangle) -> impl Fn([u32; 2]) -> Self + use<> {
        let plane = DepthPlane::new(&triangle.corners);
        // Snapping moves a corner by half a sub-pixel along each axis.
        let error = plane.steepest() / PIXEL as f32 + 2.0 * f32::EPSILON;
        move |pixel| Self { depth: plane.at_pixel(pixel), error }
    }
}

/// Sorts one pixel's fragments, whose numbers are their order of submission. Those that only rounding
/// tells apart keep that order, so that a decal stays on its surface and does not z-fight.
pub(super) fn sort_far_to_near(fragments: &mut [u32], key: impl Fn(u32) -> SortKey) {
    fragments.sort_by(|&a, &b| key(b).depth.total_cmp(&key(a).depth));
    let are_coplanar = |&far: &u32, &near: &u32| {
        let (far, near) = (key(far), key(near));
        far.depth - near.depth <= far.error + near.error
    };
    fragments.chunk_by_mut(are_coplanar).for_each(<[u32]>::sort_unstable);
}

#[derive(Clone, Copy)]
struct Fragment {
    key: SortKey,
    /// Its piece's place in [`ABuffer::pieces`].
    piece: u32,
    /// Its pixel's place in the band.
    index: u32,
    /// How many of its pixel's fragments go before it.
    layer: u32,
}

/// The fragments of one band that wait to be sorted.
#[derive(Default)]
pub(super) struct ABuffer {
    pieces: Vec<(TriangleId, Piece)>,
    fragments: Vec<Fragment>,
    /// The fragments by pixel, and then by layer.
    buckets: Buckets,
    /// One pixel's fragments.
    stack: Vec<u32>,
}

impl ABuffer {
    pub(super) fn clear(&mut self) {
        self.pieces.clear();
        self.fragments.clear();
    }

    /// Empties the queue into it.
    pub(super) fn take(&mut self, binned: &Binned, queue: &mut Queue) -> Result<()> {
        let pieces = &queue.pieces[..queue.length];
        let count = pieces.iter().map(|piece| piece.passed.count_ones() as usize).sum();
        let what = "sorting the transparent surfaces";
        memory::reserve(&mut self.fragments, count, what, Advice::Size)?;
        memory::reserve(&mut self.pieces, pieces.len(), what, Advice::Size)?;
        let mut start = 0;
        for waiting in &queue.triangles {
            let key_at = SortKey::of(binned.triangle(waiting.triangle));
            for &piece in &pieces[start..waiting.end as usize] {
                let ([x, y], number) = (Pixels::unpack(piece.pixel), self.pieces.len() as u32);
                self.fragments.extend(set_bits(piece.passed).map(|offset| Fragment {
                    key: key_at([x + offset, y]),
                    piece: number,
                    index: piece.index + offset,
                    layer: 0,
                }));
                self.pieces.push((waiting.triangle, piece));
            }
            start = waiting.end as usize;
        }
        queue.clear();
        Ok(())
    }

    /// Returns pieces that hold each fragment once, and each pixel's from far to near.
    pub(super) fn sorted(
        &mut self,
        band: &Band,
    ) -> impl Iterator<Item = (TriangleId, Piece)> + use<'_> {
        let Self { pieces, fragments, buckets, stack } = self;
        let only = |bucket: u32| bucket as usize..bucket as usize + 1;
        buckets.sort(band.depths.len(), fragments.iter().map(|fragment| only(fragment.index)));
        let mut layers = 1;
        for pixel in (0..band.depths.len()).filter(|&pixel| buckets.get(pixel).len() > 1) {
            stack.clear();
            stack.extend_from_slice(buckets.get(pixel));
            sort_far_to_near(stack, |number| fragments[number as usize].key);
            stack
                .iter()
                .zip(0..)
                .for_each(|(&number, layer)| fragments[number as usize].layer = layer);
            layers = layers.max(stack.len());
        }
        buckets.sort(layers, fragments.iter().map(|fragment| only(fragment.layer)));

        let (buckets, fragments, pieces) = (&*buckets, &*fragments, &*pieces);
        let piece_of = |number: u32| fragments[number as usize].piece;
        let in_layer =
            move |layer| buckets.get(layer).chunk_by(move |&a, &b| piece_of(a) == piece_of(b));
        (0..layers).flat_map(in_layer).map(move |numbers| {
            let (triangle, piece) = pieces[piece_of(numbers[0]) as usize];
            let bits =
                numbers.iter().map(|&number| 1 << (fragments[number as usize].index - piece.index));
            (triangle, Piece { passed: bits.sum(), ..piece })
        })
    }
}

/// Writes the depth of the sorted fragments that nothing shows through.
pub(super) fn write_solid_depths(format: DepthFormat, batch: &Batch, band: &mut Band) {
    /// It rounds to the highest of 256 levels.
    const SOLID: f32 = 254.5 / 255.0;
    let alphas = &batch.values[Varying::Primary].center[3];
    for (fragments, index) in placed(&batch.runs, 0) {
        for (fragment, stored) in fragments.zip(&mut band.depths[index..]) {
            if alphas.0[fragment] >= SOLID {
                let depth =
                    Floats::apply_to_one(batch.depths.0[fragment], |depth| format.round(depth));
                *stored = stored.min(depth);
            }
        }
    }
}
