//! Finding texels of [`BinnedDepths`]: each is the depth that the rasterizer would have left there.
//!
//! Where tiles hold a few large triangles, each lane goes through its own tile's. In a crowded tile one
//! texel is tested against a vector of bounding boxes at a time, and the pairs of a texel and a triangle
//! that remain are collected into full vectors. A crowded tile that is searched again and again is
//! drawn instead, so that the cost never grows with the product of triangles and lookups.

use std::sync::atomic::Ordering::Relaxed;

use glam::IVec2;

use crate::bits::set_bits;
use crate::frame::BAND_ROWS;
use crate::pipeline::raster::batch::Pixels;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::edge_equations::TriangleLanes;
use crate::pipeline::screen::viewport::{Region, ScreenVertex};
use crate::pipeline::screen::wide_edge::Edge;
use crate::pipeline::state::binned_depths::{
    BinnedDepths, LAST_IN_TILE, LongLists, SHORT_LIST, TriangleRecord, pack_box, unpack_box,
};
use crate::pipeline::state::hardware::PIXEL;
use crate::simd::{
    At, BATCH, Floats, Ints, MOST_LANES, Mask, Row, Simd, enter, lanes, prefetch, vectors,
};

/// Drawing a crowded tile costs a few times as much as this many searches of its list.
const SEARCHES_BEFORE_DRAWING: u32 = 8;

const _: () = assert!(LAST_IN_TILE < Edge::COLUMNS);

/// One crowded tile's triangles.
#[derive(Clone, Copy)]
struct List<'a> {
    band: &'a LongLists,
    start: usize,
    length: usize,
}

/// Pairs of a texel and a triangle that may cover it.
#[derive(Default)]
pub(super) struct Candidates {
    count: usize,
    triangles: Row,
    texels: Pixels,
    /// The texels' positions in the batch.
    lookups: Row,
}

/// Writes the depth at each column and row. Those outside the image get the clear value.
#[inline(always)]
pub(super) fn look_up<S: Simd>(
    simd: S,
    image: &BinnedDepths,
    [columns, rows]: [&Row; 2],
    count: usize,
    candidates: &mut Candidates,
    depths: &mut Row,
) {
    let region = image.region.map_or(Region::EMPTY, Region::from);
    let tiles_per_row = image.tiles_per_row() as i32;
    for at in vectors(simd, 0..count) {
        let (x, y) = (columns.ints(at), rows.ints(at));
        let is_drawn = Mask::first(simd, count - at.index)
            & !(x.below(region.left) | y.below(region.top))
            & (x.below(region.right) & y.below(region.bottom));
        let mut nearest = Floats::splat(simd, farthest(image));
        if !is_drawn.any() {
            depths.set(at, nearest);
            continue;
        }
        let numbers = is_drawn
            .select_ints((y >> BAND_ROWS.ilog2()) * tiles_per_row + (x >> image.tile_bits), 0);
        let tiles = Ints::from_records(
            simd,
            #[inline(always)]
            |lane| image.tiles[numbers.lane(lane) as usize],
        );
        let lengths = is_drawn.select_ints(tiles[SHORT_LIST], 0);
        let is_short = lengths.below(SHORT_LIST as i32 + 1);
        for (place, &triangles) in tiles[..SHORT_LIST].iter().enumerate() {
            let is_listed = is_short & !lengths.below(place as i32 + 1);
            if !is_listed.any() {
                break;
            }
            nearest = nearer(image, nearest, depth_of(image, triangles, [x, y], is_listed));
        }
        depths.set(at, nearest);
        for lane in set_bits((!is_short).bits()).map(|lane| lane as usize) {
            let texel = IVec2::new(x.lane(lane), y.lane(lane));
            let in_tile = texel & IVec2::new((1 << image.tile_bits) - 1, BAND_ROWS as i32 - 1);
            let band = &image.long_lists[texel.y as usize / BAND_ROWS];
            let tile = &band.tiles[tiles[0].lane(lane) as usize];
            let list =
                List { band, start: tile.start as usize, length: lengths.lane(lane) as usize };
            let searches = tile.searches.load(Relaxed);
            if searches < SEARCHES_BEFORE_DRAWING {
                tile.searches.store(searches + 1, Relaxed);
                candidates.collect(simd, image, list, [texel, in_tile], at.index + lane, depths);
            } else {
                let texels = tile.texels.get_or_init(|| {
                    enter(
                        simd,
                        #[inline(always)]
                        || draw_tile(simd, image, list, texel - in_tile),
                    )
                });
                depths.0[at.index + lane] =
                    texels[(in_tile.y << image.tile_bits | in_tile.x) as usize];
            }
        }
    }
    candidates.resolve(simd, image, depths);
    // Rounding keeps the order of depths, so it is enough to round the nearest.
    for at in vectors(simd, 0..count) {
        depths.set(
            at,
            nearer(image, image.format.round(depths.get(at)), Floats::splat(simd, image.clear)),
        );
    }
}

impl Candidates {
    /// Adds those of a long list's triangles whose boxes hold a texel.
    #[inline(always)]
    fn collect<S: Simd>(
        &mut self,
        simd: S,
        image: &BinnedDepths,
        List { band: lists, start, length }: List,
        [texel, in_tile]: [IVec2; 2],
        lookup: usize,
        depths: &mut Row,
    ) {
        /// Subtracting a greater byte borrows its top bit.
        const TOP_BITS: i32 = 0x8080_8080_u32 as i32;
        let own_box =
            pack_box([Ints::splat(simd, in_tile.x); 2], [Ints::splat(simd, in_tile.y); 2])
                | TOP_BITS;
        let mut done = 0;
        while done < length {
            if self.count > BATCH - MOST_LANES {
                std::hint::cold_path();
                self.resolve(simd, image, depths);
            }
            let boxes = Ints::load(simd, &lists.boxes, start + done);
            let holds =
                ((own_box - boxes) & TOP_BITS).equals(TOP_BITS) & Mask::first(simd, length - done);
            let end = At { simd, index: self.count };
            self.triangles
                .set_ints(end, Ints::load(simd, &lists.triangles, start + done).compress(holds));
            self.texels.0.set_ints(end, Ints::splat(simd, Pixels::pack(texel.x, texel.y)));
            self.lookups.set_ints(end, Ints::splat(simd, lookup as i32));
            self.count += holds.bits().count_ones() as usize;
            done += lanes::<S>();
        }
    }

    /// Puts each pair through the depth test, and empties the list.
    #[inline(always)]
    fn resolve<S: Simd>(&mut self, simd: S, image: &BinnedDepths, depths: &mut Row) {
        let count = std::mem::take(&mut self.count);
        let mut hits = 0;
        for at in vectors(simd, 0..count) {
            let [x, y] = self.texels.positions(at);
            let is_used = Mask::first(simd, count - at.index);
            let depth =
                depth_of(image, self.triangles.ints(at), [x.to_ints(), y.to_ints()], is_used);
            let is_hit = !depth.equals(farthest(image));
            // The hits overwrite pairs that have been read.
            let end = At { simd, index: hits };
            self.lookups.set_ints(end, self.lookups.ints(at).compress(is_hit));
            self.triangles.set_ints(end, depth.to_bits().compress(is_hit));
            hits += is_hit.bits().count_ones() as usize;
        }
        for (lookup, &depth) in self.lookups.0[..hits].iter().zip(&self.triangles.0) {
            // Of these values, the bits are in the same order.
            let stored = &mut depths.0[lookup.to_bits() as usize % BATCH];
            let (old, new) = (stored.to_bits() as i32, depth.to_bits() as i32);
            *stored =
                f32::from_bits(if image.is_reversed { old.max(new) } else { old.min(new) } as u32);
        }
    }
}

/// The depths of the tile whose first texel is at `corner`, row by row.
#[inline(always)]
fn draw_tile<S: Simd>(simd: S, image: &BinnedDepths, list: List, corner: IVec2) -> Box<[f32]> {
    let mut texels = vec![farthest(image); BAND_ROWS << image.tile_bits].into_boxed_slice();
    let numbers = &list.band.triangles[list.start..][..list.length];
    numbers.iter().for_each(|&number| prefetch(&image.triangles, number as usize));
    for (&number, &packed) in numbers.iter().zip(&list.band.boxes[list.start..]) {
        let TriangleRecord {
            first_edge: [ax, ay, bx, by],
            apex_and_slopes: [cx, cy, per_column, per_row],
            anchor,
        } = image.triangles[number as usize];
        let vertex =
            |x: u32, y: u32| ScreenVertex { x: x as i32, y: y as i32, ..ScreenVertex::default() };
        let edges = Edge::all(&[vertex(ax, ay), vertex(bx, by), vertex(cx, cy)]);
        let [anchor_x, anchor_y, depth, _] = bytemuck::cast(anchor);
        let plane = DepthPlane::<f32> {
            anchor: [anchor_x, anchor_y, depth],
            per_column: f32::from_bits(per_column),
            per_row: f32::from_bits(per_row),
        };
        let [[left, right], [top, bottom]] = unpack_box(packed);
        let mut column = left & -(lanes::<S>() as i32);
        while column <= right {
            let first = corner + IVec2::new(column, top);
            let column_terms = plane.column_term(Floats::counting(simd, first.x));
            let mut values = [Ints::counting(simd); 3];
            for (value, edge) in values.iter_mut().zip(&edges) {
                *value = *value * edge.per_column + edge.at(first * PIXEL);
            }
            for row in top..bottom + 1 {
                let texels =
                    &mut texels[(row << image.tile_bits | column) as usize..][..lanes::<S>()];
                let row_term = plane.row_term(Floats::splat(simd, (corner.y + row) as f32));
                let depth = DepthPlane::sum(column_terms, row_term);
                let depth =
                    (values[0] | values[1] | values[2]).below(0).select(farthest(image), depth);
                nearer(image, Floats::load(simd, texels, 0), depth).store(texels, 0);
                for (value, edge) in values.iter_mut().zip(&edges) {
                    *value = *value + edge.per_row;
                }
            }
            column += lanes::<S>() as i32;
        }
    }
    texels
}

/// A depth that loses against every other.
#[inline(always)]
fn farthest(image: &BinnedDepths) -> f32 {
    if image.is_reversed { -1.0 } else { 2.0 }
}

#[inline(always)]
fn nearer<S: Simd>(image: &BinnedDepths, first: Floats<S>, second: Floats<S>) -> Floats<S> {
    if image.is_reversed { first.max(second) } else { first.min(second) }
}

/// The depth of each lane's triangle at its texel, or [`farthest`] where it does not cover that.
#[inline(always)]
fn depth_of<S: Simd>(
    image: &BinnedDepths,
    numbers: Ints<S>,
    [x, y]: [Ints<S>; 2],
    is_used: Mask<S>,
) -> Floats<S> {
    let simd = x.simd();
    let numbers = is_used.select_ints(numbers, 0);
    let mut records = [&image.triangles[0]; MOST_LANES];
    for (lane, record) in records[..lanes::<S>()].iter_mut().enumerate() {
        *record = &image.triangles[numbers.lane(lane) as usize];
    }
    let [ax, ay, bx, by] = Ints::from_records(
        simd,
        #[inline(always)]
        |lane| records[lane].first_edge,
    );
    let [cx, cy, per_column, per_row] = Ints::from_records(
        simd,
        #[inline(always)]
        |lane| records[lane].apex_and_slopes,
    );
    let [left, top, depth, _] = Ints::from_records(
        simd,
        #[inline(always)]
        |lane| records[lane].anchor,
    );
    let plane = DepthPlane {
        anchor: [left.as_float_bits(), top.as_float_bits(), depth.as_float_bits()],
        per_column: per_column.as_float_bits(),
        per_row: per_row.as_float_bits(),
    };
    let is_covered = is_used & TriangleLanes { x: [ax, bx, cx], y: [ay, by, cy] }.cover(x, y);
    is_covered.select(plane.at(x.to_floats(), y.to_floats()), farthest(image))
}
