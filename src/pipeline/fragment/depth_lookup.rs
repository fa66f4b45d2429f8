//! Finding texels of [`BinnedDepths`]: each is the depth that the rasterizer would have left there.
//!
//! Where tiles hold a few large triangles, each lane goes through its own tile's. In a crowded tile one
//! texel is tested against a vector of bounding boxes at a time, and the pairs of a texel and a triangle
//! that remain are collected into full vectors.

use crate::bits::set_bits;
use crate::frame::BAND_ROWS;
use crate::pipeline::raster::batch::Pixels;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::edge_equations::TriangleLanes;
use crate::pipeline::screen::viewport::Region;
use crate::pipeline::state::binned_depths::{BinnedDepths, SHORT_LIST, pack_box};
use crate::simd::{At, BATCH, Floats, Ints, MOST_LANES, Mask, Row, Simd, lanes, vectors};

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
        let mut nearest = Floats::splat(simd, image.clear);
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
        for lane in set_bits((!is_short).bits()) {
            let lane = lane as usize;
            let list = [tiles[0].lane(lane) as usize, lengths.lane(lane) as usize];
            candidates.collect(
                simd,
                image,
                [x.lane(lane), y.lane(lane)],
                list,
                at.index + lane,
                depths,
            );
        }
    }
    candidates.resolve(simd, image, depths);
}

impl Candidates {
    /// Adds those of a long list's triangles whose boxes hold a texel.
    #[inline(always)]
    fn collect<S: Simd>(
        &mut self,
        simd: S,
        image: &BinnedDepths,
        [x, y]: [i32; 2],
        [start, length]: [usize; 2],
        lookup: usize,
        depths: &mut Row,
    ) {
        /// Subtracting a greater byte borrows its top bit.
        const TOP_BITS: i32 = 0x8080_8080_u32 as i32;
        let lists = &image.long_lists[y as usize / BAND_ROWS];
        let (column, row) = (x & ((1 << image.tile_bits) - 1), y & (BAND_ROWS as i32 - 1));
        let texel = Ints::splat(simd, pack_box([column; 2], [row; 2]) | TOP_BITS);
        let mut done = 0;
        while done < length {
            if self.count > BATCH - MOST_LANES {
                std::hint::cold_path();
                self.resolve(simd, image, depths);
            }
            let boxes = Ints::load(simd, &lists.boxes, start + done);
            let holds =
                ((texel - boxes) & TOP_BITS).equals(TOP_BITS) & Mask::first(simd, length - done);
            let end = At { simd, index: self.count };
            self.triangles
                .set_ints(end, Ints::load(simd, &lists.triangles, start + done).compress(holds));
            self.texels.0.set_ints(end, Ints::splat(simd, Pixels::pack(x, y)));
            self.lookups.set_ints(end, Ints::splat(simd, lookup as i32));
            self.count += holds.bits().count_ones() as usize;
            done += lanes::<S>();
        }
    }

    /// Puts each pair through the depth test, and empties the list.
    #[inline(always)]
    fn resolve<S: Simd>(&mut self, simd: S, image: &BinnedDepths, depths: &mut Row) {
        let count = std::mem::take(&mut self.count);
        for at in vectors(simd, 0..count) {
            let [x, y] = self.texels.positions(at);
            let is_used = Mask::first(simd, count - at.index);
            let depth =
                depth_of(image, self.triangles.ints(at), [x.to_ints(), y.to_ints()], is_used);
            self.triangles.set(at, depth);
        }
        for (lookup, &depth) in self.lookups.0[..count].iter().zip(&self.triangles.0) {
            // Depths are not negative, so their bits are in the same order.
            let stored = &mut depths.0[lookup.to_bits() as usize % BATCH];
            let (old, new) = (stored.to_bits() as i32, depth.to_bits() as i32);
            *stored =
                f32::from_bits(if image.is_reversed { old.max(new) } else { old.min(new) } as u32);
        }
    }
}

#[inline(always)]
fn nearer<S: Simd>(image: &BinnedDepths, first: Floats<S>, second: Floats<S>) -> Floats<S> {
    if image.is_reversed { first.max(second) } else { first.min(second) }
}

/// The depth of each lane's triangle at its texel, or the clear value where it does not cover that.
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
    is_covered.select(image.format.round(plane.at(x.to_floats(), y.to_floats())), image.clear)
}
