//! Crow's summed-area table: the mean over any rectangle, at a cost that does not depend on its size.
//!
//! Entry (x, y) holds the sum of all texels to its left and below. The sum over a rectangle is then
//! its upper right entry, less the two beside it, plus the lower left one. Between entries the true
//! sum grows bilinearly, so blending them gives the exact sum up to a fractional corner.
//!
//! Each axis is treated alone: the integral along it is a weighted sum of five running sums, two at
//! each end and the total once for every time the texture wraps. The products of the two axes'
//! weights select 25 entries.

use glam::DVec4;

use super::footprint::Request;
use super::modes::{Sampling, Wrap};
use super::sampler;
use crate::error::Result;
use crate::limits;
use crate::memory::{self, Advice};
use crate::simd::Rows;

/// A sum per channel, in 40 bits. The largest is 255 * 16384^2, which is below 2^36.
#[derive(Clone, Copy, Default)]
pub(super) struct SatEntry {
    low: [u32; 4],
    high: [u8; 4],
}

// The bound that `SatEntry` relies on.
const _: () = assert!(255 * (limits::TEXTURE_SIDE as u64).pow(2) < 1 << 36);

impl SatEntry {
    pub(super) fn new(sums: [u64; 4]) -> Self {
        Self { low: sums.map(|sum| sum as u32), high: sums.map(|sum| (sum >> 32) as u8) }
    }

    /// The sums in `f64`, which holds them exactly with 17 bits to spare for the weights.
    #[inline(always)]
    pub(super) fn sums(self) -> DVec4 {
        DVec4::from(self.low.map(f64::from))
            + DVec4::from(self.high.map(f64::from)) * (1_u64 << 32) as f64
    }
}

pub(super) struct SummedAreaTable {
    size: [u32; 2],
    /// One more column and row than there are texels; the first of each is zero.
    entries: Vec<SatEntry>,
}

/// A running sum along one axis, and its weight.
type Term = (usize, f64);

impl SummedAreaTable {
    pub(super) fn check_memory([width, height]: [u32; 2]) -> Result<()> {
        let bytes = memory::pixels([width + 1, height + 1], size_of::<SatEntry>());
        let what = format_args!("the summed-area table of a texture of {width}x{height}");
        memory::check(bytes, what, Advice::Filter)
    }

    pub(super) fn new(size: [u32; 2], texel: impl Fn(i32, i32) -> u32) -> Self {
        let [width, height] = size.map(|side| side as usize);
        let mut entries = Vec::with_capacity((width + 1) * (height + 1));
        entries.resize(width + 1, SatEntry::default());
        let mut column_sums = vec![[0_u64; 4]; width];
        for y in 0..height {
            let mut sums = [0; 4];
            entries.push(SatEntry::default());
            for (x, column) in column_sums.iter_mut().enumerate() {
                for (channel, value) in
                    texel(x as i32, y as i32).to_le_bytes().into_iter().enumerate()
                {
                    column[channel] += u64::from(value);
                    sums[channel] += column[channel];
                }
                entries.push(SatEntry::new(sums));
            }
        }
        Self { size, entries }
    }

    pub(super) fn entry(&self, x: u32, y: u32) -> [u64; 4] {
        self.entries[y as usize * (self.size[0] as usize + 1) + x as usize]
            .sums()
            .to_array()
            .map(|sum| sum as u64)
    }

    /// The mean level over a rectangle, given in texels as the centre and length of each side.
    #[inline(always)]
    pub(super) fn mean(&self, wrap: [Wrap; 2], center: [f64; 2], length: [f64; 2]) -> DVec4 {
        let columns = integral(wrap[0], self.size[0], center[0], length[0]);
        let rows = integral(wrap[1], self.size[1], center[1], length[1]);
        let mut sum = DVec4::ZERO;
        for (row, row_weight) in rows {
            let entries = &self.entries[row * (self.size[0] as usize + 1)..];
            let mut row_sum = DVec4::ZERO;
            for (column, weight) in columns {
                row_sum += entries[column].sums() * weight;
            }
            sum += row_sum * row_weight;
        }
        sum / (length[0] * length[1])
    }
}

/// The integral along an axis of `size` texels, as terms of its running sums.
#[inline(always)]
fn integral(wrap: Wrap, size: u32, center: f64, length: f64) -> [Term; 5] {
    let side = f64::from(size);
    // Wholly beyond a clamped edge the mean no longer changes, and the weights would lose precision.
    let center = if wrap == Wrap::Clamp { center.clamp(-length, side + length) } else { center };
    let (start, start_totals) = integral_up_to(wrap, side, center - length / 2.0, -1.0);
    let (end, end_totals) = integral_up_to(wrap, side, center + length / 2.0, 1.0);
    [start[0], start[1], end[0], end[1], (size as usize, start_totals + end_totals)]
}

/// `sign` times the integral from 0 to `end`: two terms, and how often the total counts.
#[inline(always)]
fn integral_up_to(wrap: Wrap, side: f64, end: f64, sign: f64) -> ([Term; 2], f64) {
    let (totals, rest) = match wrap {
        Wrap::Repeat => {
            let copies = (end / side).floor();
            (copies, end - copies * side)
        }
        // Counted from the nearest point of symmetry, forwards or backwards.
        Wrap::Mirror => {
            let copies = 2.0 * (end / (2.0 * side) + 0.5).floor();
            (copies, end - copies * side)
        }
        // Beyond an edge the sum keeps growing by the edge texel: the weights extrapolate.
        Wrap::Clamp => (0.0, end),
    };
    let direction = if wrap == Wrap::Mirror && rest < 0.0 { -1.0 } else { 1.0 };
    let position = rest * direction;
    let texel = position.floor().clamp(0.0, side - 1.0);
    let fraction = position - texel;
    let weight = sign * direction;
    (
        [(texel as usize, weight * (1.0 - fraction)), (texel as usize + 1, weight * fraction)],
        sign * totals,
    )
}

/// The mean over each footprint's bounding rectangle. The vectors run across the four channels,
/// which lie together in the table, rather than across pixels.
#[inline(always)]
pub(super) fn filter(
    table: &SummedAreaTable,
    sampling: Sampling,
    request: Request,
    texels: &mut Rows,
) {
    /// The largest coordinate, in repeats of the texture. The limit keeps infinity and NaN out.
    const MAX_COORDINATE: f32 = 1e7;
    let footprints = request.footprints;
    let bias_scale = sampler::bias_scale(sampling.lod_bias);
    for index in 0..request.count {
        let mut center = [0.0; 2];
        let mut length = [0.0; 2];
        for axis in 0..2 {
            let side = f64::from(table.size[axis]);
            let [middle, along_x, along_y] =
                [&footprints.center, &footprints.derivatives[0], &footprints.derivatives[1]]
                    .map(|rows| rows[axis].0[index]);
            center[axis] =
                if middle.abs() < MAX_COORDINATE { f64::from(middle) * side } else { 0.0 };
            length[axis] =
                (f64::from(((along_x.abs() + along_y.abs()) * bias_scale).min(MAX_COORDINATE))
                    * side)
                    .max(1.0);
        }
        let mean = (table.mean(sampling.wrap, center, length) / 255.0).as_vec4();
        for (row, value) in texels.0.iter_mut().zip(mean.to_array()) {
            row.0[index] = value;
        }
    }
}
