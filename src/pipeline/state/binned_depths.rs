//! A z-buffer that has not been drawn: its clear value, and its triangles, sorted into tiles.
//!
//! A shadow map has millions of texels, and a small picture samples a few thousand. A texel's depth is
//! the nearest of the depths that the triangles have at its centre, so it can be found on demand.
//! `geometry/depth_tiles.rs` fills this in, and `fragment/depth_lookup.rs` reads it.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;

use super::hardware::DepthFormat;
use crate::frame::{BAND_ROWS, Rectangle};
use crate::simd::{Block, Ints, Simd};

/// A tile with at most this many triangles holds their numbers itself.
pub(crate) const SHORT_LIST: usize = 3;

/// The greatest column or row within a tile. It leaves the top bit of a byte free.
pub(crate) const LAST_IN_TILE: i32 = 63;

const _: () =
    assert!(BAND_ROWS as i32 <= LAST_IN_TILE && (LAST_IN_TILE as u32 + 1).is_power_of_two());

/// What [`Pipeline::bin_depths`](crate::Pipeline::bin_depths) keeps of a depth-only pass.
#[derive(Default)]
pub struct BinnedDepths {
    pub(crate) size: [u32; 2],
    /// Outside it, every texel has the clear value. So it has if there is none.
    pub(crate) region: Option<Rectangle>,
    pub(crate) clear: f32,
    /// Whether the depth test keeps the greater depth, and not the lesser.
    pub(crate) is_reversed: bool,
    pub(crate) format: DepthFormat,
    /// A tile is as high as a band, and two to the power of this wide.
    pub(crate) tile_bits: u32,
    /// It is never empty, so that a lane with no triangle can load one.
    pub(crate) triangles: Vec<TriangleRecord>,
    /// Row by row: a short list, or the number of a crowded tile in its band, and then the list's length.
    pub(crate) tiles: Vec<Block>,
    /// One for each band.
    pub(crate) long_lists: Vec<LongLists>,
}

/// Three blocks, so that a vector of triangles is loaded by three transpositions. The positions are in
/// sub-pixels, and the vertices run clockwise.
#[derive(Clone, Copy, Default)]
pub(crate) struct TriangleRecord {
    /// x and y of the first two vertices.
    pub(crate) first_edge: Block,
    /// x and y of the third, and the depth plane's slopes.
    pub(crate) apex_and_slopes: Block,
    /// The depth plane's anchor, and a spare word.
    pub(crate) anchor: Block,
}

/// The triangles of one band's crowded tiles.
#[derive(Default)]
pub(crate) struct LongLists {
    pub(crate) tiles: Vec<CrowdedTile>,
    pub(crate) triangles: Vec<u32>,
    /// Each one's bounding box in its tile, as [`pack_box`] gives it.
    pub(crate) boxes: Vec<u32>,
}

/// A tile with a long list.
#[derive(Default)]
pub(crate) struct CrowdedTile {
    /// Where that starts in its band's lists.
    pub(crate) start: u32,
    /// About how often it has been searched. Once that is often, its texels are drawn.
    pub(crate) searches: AtomicU32,
    pub(crate) texels: OnceLock<Box<[f32]>>,
}

/// The reverse of [`pack_box`].
#[inline(always)]
pub(crate) fn unpack_box(packed: u32) -> [[i32; 2]; 2] {
    let [left, right, top, bottom] = packed.to_le_bytes().map(i32::from);
    [[left, LAST_IN_TILE - right], [top, LAST_IN_TILE - bottom]]
}

/// A box from its first and last column and row in a tile, as four bytes. One box contains another if
/// none of its bytes is greater.
#[inline(always)]
pub(crate) fn pack_box<S: Simd>(
    [left, right]: [Ints<S>; 2],
    [top, bottom]: [Ints<S>; 2],
) -> Ints<S> {
    // It has all bits set, so this subtracts from it.
    left | ((right ^ LAST_IN_TILE) << 8) | (top << 16) | ((bottom ^ LAST_IN_TILE) << 24)
}

impl BinnedDepths {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let listed: usize = self.long_lists.iter().map(|lists| lists.triangles.len()).sum();
        size_of_val(&self.triangles[..])
            + size_of_val(&self.tiles[..])
            + 2 * size_of::<u32>() * listed
    }

    pub(crate) fn tiles_per_row(&self) -> usize {
        self.size[0].div_ceil(1 << self.tile_bits) as usize
    }
}

impl fmt::Debug for BinnedDepths {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("BinnedDepths").field(&self.size).finish()
    }
}
