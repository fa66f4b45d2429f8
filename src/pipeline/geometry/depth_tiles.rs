//! From the bins of a depth-only pass to [`BinnedDepths`]: each band's triangles are sorted into tiles.
//!
//! Sorting is filtering: a vector of boxes is compared with some columns, and the triangles that reach
//! into those are packed together. That is done first for each group of tiles, and then for each tile.

use super::bin::{Binned, Triangle};
use crate::error::Result;
use crate::frame::BAND_ROWS;
use crate::memory::{self, Advice, Shortage};
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::edge_equations::TriangleLanes;
use crate::pipeline::screen::viewport::{Region, doubled_area};
use crate::pipeline::state::binned_depths::{
    BinnedDepths, CrowdedTile, LAST_IN_TILE, LongLists, SHORT_LIST, TriangleRecord, pack_box,
};
use crate::pipeline::state::hardware::PIXEL;
use crate::simd::{Block, Floats, Ints, MOST_LANES, Mask, Simd, block_at, lanes, vectorized};
use crate::threads::{Spares, Threads};

const WHAT: &str = "the triangles of a depth texture";

const GROUP_TILES: usize = 16;

/// Some of a band's triangles. The arrays have room for all of them and a vector more.
#[derive(Default)]
struct Entries {
    count: usize,
    triangles: Vec<u32>,
    /// The first column or row of each one's box in the band, and its last in the upper half.
    columns: Vec<u32>,
    rows: Vec<u32>,
}

/// One thread's memory.
#[derive(Default)]
pub(crate) struct TileSorter {
    in_band: Entries,
    in_group: Entries,
    in_tile: Entries,
}

/// Fills in the triangles and the tiles, given the rest.
pub(crate) fn sort_into_tiles(
    binned: &Binned,
    threads: &Threads,
    sorters: &Spares<TileSorter>,
    depths: &mut BinnedDepths,
) -> Result<()> {
    // Narrower tiles have shorter lists, but a large triangle must be entered into more of them.
    depths.tile_bits = (depths.size[0] / 128).clamp(16, LAST_IN_TILE as u32 + 1).ilog2();
    let (tiles_per_row, bands) =
        (depths.tiles_per_row(), (depths.size[1] as usize).div_ceil(BAND_ROWS));
    let mut firsts = vec![0];
    for bins in binned.bins {
        firsts.push(firsts[firsts.len() - 1] + bins.triangles.len());
    }
    let count = firsts[binned.bins.len()] + 1;
    let BinnedDepths { triangles, tiles, long_lists, region, tile_bits, .. } = depths;
    let bytes =
        memory::shortfall(triangles, count) + memory::shortfall(tiles, tiles_per_row * bands);
    memory::check(bytes, WHAT, Advice::Model)?;
    triangles.resize(count, TriangleRecord::default());
    tiles.resize(tiles_per_row * bands, Block::default());
    long_lists.resize_with(bands, LongLists::default);
    let Some(region) = region.map(Region::from) else { return Ok(()) };

    let mut rest = &mut triangles[..];
    let mut jobs =
        Vec::from_iter(binned.bins.iter().map(|bins| rest.split_off_mut(..bins.triangles.len())));
    threads.for_each(&mut jobs, |job, records| {
        for (record, triangle) in
            records.iter_mut().flat_map(|records| &mut **records).zip(&binned.bins[job].triangles)
        {
            *record = record_of(triangle);
        }
    });
    let shortage = Shortage::default();
    let mut jobs = Vec::from_iter(tiles.chunks_mut(tiles_per_row).zip(long_lists).enumerate());
    threads.for_each_with(&mut jobs, sorters, |sorter, (band, (tiles, lists))| {
        let top = (*band * BAND_ROWS) as i32;
        let rows = region.within(Region { top, bottom: top + BAND_ROWS as i32, ..region });
        let numbers = &mut sorter.in_band.triangles;
        numbers.clear();
        for (bins, &first) in binned.bins.iter().zip(&firsts) {
            numbers.extend(bins.in_band(*band).iter().map(|index| first as u32 + index));
        }
        shortage.allows(vectorized!(binned.set, |simd| {
            sorter.find_boxes(simd, triangles, rows, top);
            sorter.fill(simd, *tile_bits, tiles, lists)
        }));
    });
    shortage.into_result()
}

#[inline]
fn record_of(triangle: &Triangle) -> TriangleRecord {
    let DepthPlane { anchor: [x, y, depth], per_column, per_row } =
        DepthPlane::new(&triangle.vertices);
    let [a, b, c] = triangle.vertices.map(|vertex| [vertex.x as u32, vertex.y as u32]);
    let (b, c) = if doubled_area(&triangle.vertices) < 0 { (c, b) } else { (b, c) };
    TriangleRecord {
        first_edge: [a[0], a[1], b[0], b[1]],
        apex_and_slopes: [c[0], c[1], per_column.to_bits(), per_row.to_bits()],
        anchor: [x, y, depth, 0.0].map(f32::to_bits),
    }
}

/// The first and last column in which each triangle may cover a pixel, from one row to another. A slanted
/// triangle takes up little of its box. Its extremes lie where its edges leave those rows.
#[inline(always)]
fn extent<S: Simd>(triangles: &TriangleLanes<S>, rows: [Ints<S>; 2]) -> [Ints<S>; 2] {
    let [top, bottom] = [(rows[0] * PIXEL).to_floats(), (rows[1] * PIXEL).to_floats()];
    let (mut left, mut right) = (Floats::splat(top.simd(), 1e9), Floats::splat(top.simd(), -1e9));
    for from in 0..3 {
        let (x, y) = (triangles.x[from].to_floats(), triangles.y[from].to_floats());
        let (to_x, to_y) =
            (triangles.x[(from + 1) % 3].to_floats(), triangles.y[(from + 1) % 3].to_floats());
        let is_met = y.min(to_y).at_most(bottom) & y.max(to_y).at_least(top);
        let per_row = 1.0 / (to_y - y);
        for row in [top, bottom] {
            // A level edge gives one of its ends.
            let crossing = x.lerp(to_x, ((row - y) * per_row).saturate());
            left = is_met.select(left.min(crossing), left);
            right = is_met.select(right.max(crossing), right);
        }
    }
    // Rounding outwards allows for an error of almost a pixel, which is far more than there is.
    [
        (left * (1.0 / PIXEL as f32)).floor().to_ints(),
        (right * (1.0 / PIXEL as f32)).ceil().to_ints(),
    ]
}

impl TileSorter {
    /// Completes the band's entries, given their triangles. Its first row is `top`.
    #[inline(always)]
    fn find_boxes<S: Simd>(
        &mut self,
        simd: S,
        records: &[TriangleRecord],
        region: Region,
        top: i32,
    ) {
        let count = self.in_band.triangles.len();
        for entries in [&mut self.in_band, &mut self.in_group, &mut self.in_tile] {
            for array in [&mut entries.triangles, &mut entries.columns, &mut entries.rows] {
                array.resize(array.len().max(count + MOST_LANES), 0);
            }
        }
        let entries = &mut self.in_band;
        entries.count = count;
        for start in (0..count).step_by(lanes::<S>()) {
            let numbers = &entries.triangles[start..start + lanes::<S>()];
            let [ax, ay, bx, by] = Ints::from_records(
                simd,
                #[inline(always)]
                |lane| records[numbers[lane] as usize].first_edge,
            );
            let [cx, cy, ..] = Ints::from_records(
                simd,
                #[inline(always)]
                |lane| records[numbers[lane] as usize].apex_and_slopes,
            );
            let triangles = TriangleLanes { x: [ax, bx, cx], y: [ay, by, cy] };
            let boxes = triangles.boxes(region, 0);
            let bottom = boxes.top + boxes.rows - 1;
            let [left, right] = extent(&triangles, [boxes.top, bottom]);
            let (left, right) = (left.max(boxes.left), right.min(boxes.left + boxes.columns - 1));
            // A box that starts past every column is in no tile.
            right
                .below(left)
                .select_ints(0xFFFF, left | (right << 16))
                .store(&mut entries.columns, start);
            ((boxes.top - top) | ((bottom - top) << 16)).store(&mut entries.rows, start);
        }
    }

    #[inline(always)]
    fn fill<S: Simd>(
        &mut self,
        simd: S,
        tile_bits: u32,
        tiles: &mut [Block],
        lists: &mut LongLists,
    ) -> Result<()> {
        lists.tiles.clear();
        lists.triangles.clear();
        lists.boxes.clear();
        for (group, tiles) in tiles.chunks_mut(GROUP_TILES).enumerate() {
            let first = group * GROUP_TILES;
            self.in_group.select(
                simd,
                &self.in_band,
                [first << tile_bits, (first + GROUP_TILES) << tile_bits],
            );
            if self.in_group.count == 0 {
                tiles.fill(Block::default());
                continue;
            }
            for (tile, number) in tiles.iter_mut().zip(first..) {
                let columns = [number << tile_bits, (number + 1) << tile_bits];
                self.in_tile.select(simd, &self.in_group, columns);
                *tile = block_at(&self.in_tile.triangles, 0);
                tile[SHORT_LIST] = self.in_tile.count as u32;
                if self.in_tile.count > SHORT_LIST {
                    tile[0] = lists.tiles.len() as u32;
                    self.in_tile.append_to(simd, columns, lists)?;
                }
            }
        }
        // So that a whole vector can be loaded anywhere in the last list.
        lists.triangles.extend([0; MOST_LANES]);
        lists.boxes.extend([0; MOST_LANES]);
        Ok(())
    }
}

impl Entries {
    /// Becomes those of `all` that reach into the columns from `left` up to `right`.
    #[inline(always)]
    fn select<S: Simd>(&mut self, simd: S, all: &Self, [left, right]: [usize; 2]) {
        let [columns, rows, triangles] = [&all.columns, &all.rows, &all.triangles].map(|array| {
            array[..all.count.next_multiple_of(lanes::<S>())].chunks_exact(lanes::<S>())
        });
        // As slices, whose addresses stay in registers.
        let [kept_columns, kept_rows, kept_triangles] =
            [&mut self.columns, &mut self.rows, &mut self.triangles]
                .map(|array| &mut array[..all.count + lanes::<S>()]);
        let (mut left_over, mut count) = (all.count, 0);
        for ((columns, rows), triangles) in columns.zip(rows).zip(triangles) {
            let columns = Ints::load(simd, columns, 0);
            let is_inside = Mask::first(simd, left_over)
                & (columns & 0xFFFF).below(right as i32)
                & !(columns >> 16).below(left as i32);
            let end = count..count + lanes::<S>();
            columns.compress(is_inside).store(&mut kept_columns[end.clone()], 0);
            Ints::load(simd, rows, 0).compress(is_inside).store(&mut kept_rows[end.clone()], 0);
            Ints::load(simd, triangles, 0).compress(is_inside).store(&mut kept_triangles[end], 0);
            count += is_inside.bits().count_ones() as usize;
            left_over = left_over.wrapping_sub(lanes::<S>());
        }
        self.count = count;
    }

    /// As the long list of the tile with these columns.
    #[inline(always)]
    fn append_to<S: Simd>(
        &self,
        simd: S,
        [left, right]: [usize; 2],
        lists: &mut LongLists,
    ) -> Result<()> {
        let first = lists.triangles.len();
        lists.tiles.push(CrowdedTile { start: first as u32, ..CrowdedTile::default() });
        for list in [&mut lists.triangles, &mut lists.boxes] {
            memory::reserve(list, self.count + MOST_LANES, WHAT, Advice::Model)?;
        }
        for start in (0..self.count).step_by(lanes::<S>()) {
            let (columns, rows) =
                (Ints::load(simd, &self.columns, start), Ints::load(simd, &self.rows, start));
            let (left, last) = (left as i32, right as i32 - 1);
            let columns = [(columns & 0xFFFF).max(left) - left, (columns >> 16).min(last) - left];
            let mut boxes = [0; MOST_LANES];
            pack_box(columns, [rows & 0xFFFF, rows >> 16]).store(&mut boxes, 0);
            lists.boxes.extend_from_slice(&boxes[..lanes::<S>()]);
            lists.triangles.extend_from_slice(&self.triangles[start..start + lanes::<S>()]);
        }
        lists.triangles.truncate(first + self.count);
        lists.boxes.truncate(first + self.count);
        Ok(())
    }
}
