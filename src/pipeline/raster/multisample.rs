//! Scan conversion for multisampling: coverage, depth and stencil for each sample.
//!
//! A triangle is set up once for all its samples, since a sample's offset only adds a constant to each
//! edge equation. Its bounding box is cut into tiles of one span's width, and those into blocks of one
//! vector's width. A block's rows that lie wholly outside an edge are skipped, and a block wholly inside
//! all three needs no coverage test. A narrow triangle is drawn in [stamps](super::stamps) instead.

use std::ops::Range;

use glam::IVec2;

use super::batch::Pixels;
use super::depth_stencil::SampleRun;
use super::queue::SpanMask;
use super::scan::{ScanCounts, ScanMode};
use crate::bits::low_bits;
use crate::frame::{BAND_ROWS, Band, MOST_SAMPLES};
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::sample_positions::SamplePositions;
use crate::pipeline::screen::viewport::{Region, ScreenVertex};
use crate::pipeline::screen::wide_edge::{Edge, FAR};
use crate::pipeline::state::hardware::PIXEL;
use crate::simd::{Floats, Ints, Mask, Simd, enter, lanes};

const TILE_COLUMNS: i32 = SpanMask::LENGTH as i32;

const _: () = assert!(TILE_COLUMNS <= Edge::COLUMNS);

/// What one sample needs of the current triangle, tile and block.
#[derive(Clone, Copy)]
struct SampleSetup<S: Simd> {
    /// The edge equations at the tile's first pixel.
    edges: [i32; 3],
    /// The depth plane's terms, for the block's columns and for each row.
    column_terms: Floats<S>,
    row_terms: [u32; BAND_ROWS],
}

/// What the multisampled scan converters write to.
pub(super) struct SampleTarget<'a> {
    pub(super) band: Band<'a>,
    pub(super) span_masks: &'a mut [SpanMask],
    pub(super) sample_masks: &'a mut [u64],
    pub(super) counts: ScanCounts,
}

/// The scan converter.
struct TileScanner<'a, S: Simd, Mode> {
    simd: S,
    mode: Mode,
    positions: &'a SamplePositions,
    samples: [SampleSetup<S>; MOST_SAMPLES],
    target: SampleTarget<'a>,
}

/// Draws a triangle of any size, in a function of its own, which has all the registers to itself.
#[inline(always)]
pub(super) fn draw_in_tiles<S: Simd>(
    simd: S,
    mode: impl Fn() -> ScanMode + Copy,
    positions: &SamplePositions,
    vertices: &[ScreenVertex; 3],
    region: Region,
    target: &mut SampleTarget,
) {
    let lent = SampleTarget {
        band: target.band.reborrow(),
        span_masks: target.span_masks,
        sample_masks: target.sample_masks,
        counts: target.counts,
    };
    target.counts = enter(
        simd,
        #[inline(always)]
        move || {
            let column_terms = Floats::splat(simd, 0.0);
            let samples = [SampleSetup { edges: [0; 3], column_terms, row_terms: [0; _] }; _];
            let mut unit = TileScanner { simd, mode, positions, samples, target: lent };
            unit.draw(vertices, region);
            unit.target.counts
        },
    );
}

impl<S: Simd, Mode: Fn() -> ScanMode + Copy> TileScanner<'_, S, Mode> {
    #[inline(always)]
    fn draw(&mut self, vertices: &[ScreenVertex; 3], region: Region) {
        let bounds = Region::around(vertices, self.positions.reach).within(region);
        debug_assert!(!bounds.is_empty(), "it was binned to this band");
        let edges = Edge::all(vertices);
        let plane = DepthPlane::new(vertices);
        for (number, sample) in self.samples[..(self.mode)().samples].iter_mut().enumerate() {
            for row in (0..BAND_ROWS).step_by(lanes::<S>()) {
                let rows = Floats::counting(self.simd, bounds.top + row as i32)
                    + self.positions.offset_in_pixels(number).y;
                plane.row_term(rows).to_bits().store(&mut sample.row_terms, row);
            }
        }
        let mut covered_rows = 0;
        let mut left = bounds.left;
        if bounds.right - left > 2 * lanes::<S>() as i32 {
            // Vectors that start on a multiple of their length seldom straddle cache lines.
            left = region.left.max(left & -(lanes::<S>() as i32));
        }
        while left < bounds.right {
            let tile = Region { left, right: bounds.right.min(left + TILE_COLUMNS), ..bounds };
            covered_rows |= self.draw_tile(tile, &edges, &plane);
            left += TILE_COLUMNS;
        }
        self.target.counts.spans += u64::from(covered_rows.count_ones());
    }

    /// Returns a bit for each row in which the triangle covers a sample.
    #[inline(always)]
    fn draw_tile(&mut self, tile: Region, edges: &[Edge; 3], plane: &DepthPlane) -> u32 {
        let count = (self.mode)().samples;
        let rows = (tile.bottom - tile.top) as usize;
        let corner = IVec2::new(tile.left, tile.top) * PIXEL;
        // The least value of each equation in the first block, and the greatest in its first row.
        let (mut least, mut greatest) = ([FAR; 3], [-FAR; 3]);
        for (number, sample) in self.samples[..count].iter_mut().enumerate() {
            let is_drawn = self.positions.mask >> number & 1 == 1;
            for edge in 0..3 {
                let value = if is_drawn {
                    edges[edge].at(corner + self.positions.offset(number))
                } else {
                    -FAR
                };
                sample.edges[edge] = value;
                least[edge] = least[edge].min(value);
                greatest[edge] = greatest[edge].max(value);
            }
        }
        for edge in 0..3 {
            let across = edges[edge].per_column * (lanes::<S>() as i32 - 1);
            let down = edges[edge].per_row * (rows as i32 - 1);
            least[edge] += across.min(0) + down.min(0);
            greatest[edge] += across.max(0);
        }

        self.target.sample_masks[self.target.counts.span_masks * count..][..rows * count].fill(0);
        let mut covered = [0; BAND_ROWS];
        let width = (tile.right - tile.left) as usize;
        let mut offset = 0;
        while offset < width {
            let shift = edges.map(|edge| edge.per_column * offset as i32);
            let is_inside =
                (least[0] + shift[0]) | (least[1] + shift[1]) | (least[2] + shift[2]) >= 0;
            if is_inside && offset + lanes::<S>() <= width {
                self.draw_block::<false>(tile, offset, 0..rows, edges, plane, &mut covered);
            } else {
                let greatest = [0, 1, 2].map(|edge| greatest[edge] + shift[edge]);
                let reached = self.rows_reached(edges, greatest) & low_bits(rows);
                if reached != 0 {
                    let rows = reached.trailing_zeros() as usize..reached.ilog2() as usize + 1;
                    self.draw_block::<true>(tile, offset, rows, edges, plane, &mut covered);
                }
            }
            offset += lanes::<S>();
        }
        self.push_spans(tile, &covered[..rows])
    }

    /// A bit for each row of a block in which no equation is negative everywhere, given the greatest
    /// value of each in the first row.
    #[inline(always)]
    fn rows_reached(&self, edges: &[Edge; 3], greatest: [i32; 3]) -> u64 {
        let mut reached = 0;
        for first in (0..BAND_ROWS).step_by(lanes::<S>()) {
            let rows = Ints::counting(self.simd) + first as i32;
            let mut signs = Ints::splat(self.simd, 0);
            for edge in 0..3 {
                signs = signs | (rows * edges[edge].per_row + greatest[edge]);
            }
            reached |= (!signs.below(0)).bits() << first;
        }
        reached
    }

    /// Tests the samples of the vector that starts `offset` columns into some rows of a tile.
    #[inline(always)]
    fn draw_block<const IS_PARTIAL: bool>(
        &mut self,
        tile: Region,
        offset: usize,
        rows: Range<usize>,
        edges: &[Edge; 3],
        plane: &DepthPlane,
        covered_pixels: &mut [u64; BAND_ROWS],
    ) {
        let simd = self.simd;
        let mode = (self.mode)();
        let samples = &mut self.samples[..mode.samples];
        let left = tile.left + offset as i32;
        for (number, sample) in samples.iter_mut().enumerate() {
            let columns = Floats::counting(simd, left) + self.positions.offset_in_pixels(number).x;
            sample.column_terms = plane.column_term(columns);
        }
        let columns = Ints::counting(simd) + offset as i32;
        let mut values = [columns; 3];
        for edge in 0..3 {
            values[edge] =
                columns * edges[edge].per_column + edges[edge].per_row * rows.start as i32;
        }
        // Negative past the tile's right side.
        let in_tile = Ints::splat(simd, tile.right - tile.left - 1) - columns;
        let mut index = self.target.band.index(left, tile.top + rows.start as i32) as usize;
        let mut masks = &mut self.target.sample_masks
            [(self.target.counts.span_masks + rows.start) * samples.len()..];
        let rows = rows.start..rows.end.min(BAND_ROWS);
        for (row, covered_pixels) in rows.clone().zip(&mut covered_pixels[rows]) {
            let row_masks;
            (row_masks, masks) = masks.split_at_mut(samples.len());
            let mut any_covered = Mask::splat(simd, !IS_PARTIAL);
            let mut place = index;
            for (sample, mask) in samples.iter().zip(row_masks) {
                let mut covered = Mask::splat(simd, true);
                if IS_PARTIAL {
                    let [a, b, c] = sample.edges;
                    covered =
                        !((values[0] + a) | (values[1] + b) | (values[2] + c) | in_tile).below(0);
                    any_covered = any_covered | covered;
                }
                let row_term = Floats::splat(simd, f32::from_bits(sample.row_terms[row]));
                let depth = DepthPlane::sum(sample.column_terms, row_term);
                let depths = &mut self.target.band.depths[place..place + lanes::<S>()];
                let run =
                    &mut SampleRun { depths, stencils: self.target.band.stencils, index: place };
                *mask |= mode.test(run, depth, covered, &mut self.target.counts) << offset;
                place += self.target.band.plane_length;
            }
            *covered_pixels |= any_covered.bits() << offset;
            for edge in 0..3 {
                values[edge] = values[edge] + edges[edge].per_row;
            }
            index += self.target.band.width;
        }
    }

    /// Counts a tile's rows, and queues them if any sample passed. Returns a bit for each that is covered.
    #[inline(always)]
    fn push_spans(&mut self, tile: Region, covered: &[u64]) -> u32 {
        let count = (self.mode)().samples;
        let first = self.target.counts.span_masks;
        let mut any_passed = 0;
        let mut covered_rows = 0;
        for (row, &covered) in covered.iter().enumerate() {
            let masks = &self.target.sample_masks[(first + row) * count..][..count];
            let passed = masks.iter().fold(0, |passed, mask| passed | mask);
            let y = tile.top + row as i32;
            let index = self.target.band.index(tile.left, y);
            self.target.span_masks[first + row] =
                SpanMask { pixel: Pixels::pack(tile.left, y), index, passed };
            self.target.counts.tested += u64::from(covered.count_ones());
            self.target.counts.passed += u64::from(passed.count_ones());
            covered_rows |= u32::from(covered != 0) << row;
            any_passed |= passed;
        }
        if any_passed != 0 && (self.mode)().is_queued {
            self.target.counts.span_masks += covered.len();
        }
        covered_rows
    }
}
