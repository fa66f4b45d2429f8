//! From the bins of a depth-only pass to [`BinnedDepths`]: each band's triangles are sorted into tiles.

use std::ops::Range;

use super::bin::{Binned, PREFETCH_DISTANCE, Triangle};
use crate::buckets::Buckets;
use crate::error::Result;
use crate::frame::BAND_ROWS;
use crate::memory::{self, Advice, Shortage};
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::viewport::{Region, ScreenVertex, doubled_area};
use crate::pipeline::state::binned_depths::{
    BinnedDepths, CrowdedTile, LAST_IN_TILE, LongLists, SHORT_LIST, TriangleRecord, pack_box,
};
use crate::simd::{Block, MOST_LANES};
use crate::threads::{Spares, Threads};

const WHAT: &str = "the triangles of a depth texture";

/// One thread's memory.
#[derive(Default)]
pub(crate) struct TileSorter {
    /// Each of a band's triangles, and its box there.
    entries: Vec<(u32, Region)>,
    buckets: Buckets,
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
        sorter.entries.clear();
        for (bins, first) in binned.bins.iter().zip(&firsts) {
            let indices = bins.in_band(*band);
            sorter.entries.extend(indices.iter().enumerate().map(|(place, &index)| {
                if let Some(&ahead) = indices.get(place + PREFETCH_DISTANCE) {
                    bins.prefetch(ahead);
                }
                (
                    *first as u32 + index,
                    box_within(&bins.triangles[index as usize].vertices, rows, *tile_bits),
                )
            }));
        }
        shortage.allows(sorter.fill(top, *tile_bits, tiles, lists));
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

/// A box around the pixels that a triangle covers in a region of a few rows.
#[inline]
fn box_within(vertices: &[ScreenVertex; 3], region: Region, tile_bits: u32) -> Region {
    let bounds = Region::around(vertices, 0).within(region);
    if bounds.right - bounds.left <= 1 << tile_bits {
        return bounds;
    }
    // A slanted triangle takes up little of its box. Its extremes lie where its edges leave the rows.
    let (top, bottom) = (bounds.top as f32, (bounds.bottom - 1) as f32);
    let (mut left, mut right) = (f32::MAX, f32::MIN);
    let lesser = |a: f32, b: f32| if a < b { a } else { b };
    let greater = |a: f32, b: f32| if a > b { a } else { b };
    for edge in 0..3 {
        let (from, to) = (vertices[edge].position(), vertices[(edge + 1) % 3].position());
        let is_met = (lesser(from.y, to.y) <= bottom) & (greater(from.y, to.y) >= top);
        let per_row = 1.0 / (to.y - from.y);
        for row in [top, bottom] {
            // A level edge gives one of its ends.
            let x = from.x + (to.x - from.x) * lesser(greater((row - from.y) * per_row, 0.0), 1.0);
            left = lesser(left, if is_met { x } else { left });
            right = greater(right, if is_met { x } else { right });
        }
    }
    // The margins are far wider than the rounding.
    bounds.within(Region { left: (left - 1.0) as i32, right: (right + 2.0) as i32, ..bounds })
}

/// The tiles that a box reaches into.
#[inline]
fn tiles_of(bounds: Region, tile_bits: u32) -> Range<usize> {
    if bounds.is_empty() {
        return 0..0;
    }
    (bounds.left >> tile_bits) as usize..((bounds.right - 1) >> tile_bits) as usize + 1
}

impl TileSorter {
    /// Sorts the entries into the tiles of the band that starts at row `top`.
    fn fill(
        &mut self,
        top: i32,
        tile_bits: u32,
        tiles: &mut [Block],
        lists: &mut LongLists,
    ) -> Result<()> {
        let ranges = self.entries.iter().map(|&(_, bounds)| tiles_of(bounds, tile_bits));
        let most = ranges.clone().map(|range| range.len()).sum::<usize>() + MOST_LANES;
        for list in [&mut lists.triangles, &mut lists.boxes] {
            list.clear();
            memory::reserve(list, most, WHAT, Advice::Model)?;
        }
        lists.tiles.clear();
        self.buckets.sort(tiles.len(), ranges);
        for (number, tile) in tiles.iter_mut().enumerate() {
            let entries =
                self.buckets.get(number).iter().map(|&entry| &self.entries[entry as usize]);
            *tile = [0, 0, 0, entries.len() as u32];
            if entries.len() <= SHORT_LIST {
                tile.iter_mut().zip(entries).for_each(|(word, entry)| *word = entry.0);
                continue;
            }
            tile[0] = lists.tiles.len() as u32;
            lists.tiles.push(CrowdedTile {
                start: lists.triangles.len() as u32,
                ..CrowdedTile::default()
            });
            let left = (number as i32) << tile_bits;
            lists.triangles.extend(entries.clone().map(|entry| entry.0));
            lists.boxes.extend(entries.map(|(_, bounds)| {
                let columns = [
                    (bounds.left - left).max(0),
                    (bounds.right - 1 - left).min((1 << tile_bits) - 1),
                ];
                pack_box(columns, [bounds.top - top, bounds.bottom - 1 - top]) as u32
            }));
        }
        // So that a whole vector can be loaded anywhere in the last list.
        lists.triangles.extend([0; MOST_LANES]);
        lists.boxes.extend([0; MOST_LANES]);
        Ok(())
    }
}
