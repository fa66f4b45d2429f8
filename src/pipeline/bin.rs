//! Binning: for each band of scanlines, the triangles that reach into it, in the order they came.
//!
//! Each set-up job has bins of its own, so no thread waits for another. A band reads the jobs' bins
//! one after another, which restores the order of submission.

use glam::Vec3;

use super::Counters;
use super::varying::Side;
use super::viewport::{Corner, Region};
use crate::buckets::Buckets;
use crate::frame::BAND_ROWS;
use crate::memory;
use crate::simd::prefetch;

/// How many triangles before its use one is prefetched.
pub(super) const LOOK_AHEAD: usize = 16;

/// A triangle on the screen.
#[derive(Clone, Copy)]
pub(super) struct Triangle {
    pub(super) corners: [Corner; 3],
    /// The primitive that it is, or is a part of: its number in its mesh, and its vertices.
    pub(super) number: u32,
    pub(super) vertices: [u32; 3],
    /// The numbers of its placement and of its state.
    pub(super) draw: u32,
    pub(super) state: u32,
    /// For a part, its place among the mixtures of its [`Bins`].
    pub(super) mixture: u32,
    pub(super) side: Side,
}

impl Triangle {
    /// In `mixture`, it stands for a whole primitive.
    pub(super) const WHOLE: u32 = u32::MAX;
}

/// The triangles of one set-up job. Two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Bins {
    pub(super) triangles: Vec<Triangle>,
    pub(super) counters: Counters,
    /// For each corner of a part of a primitive, its mixture of the primitive's vertices.
    weights: Vec<[Vec3; 3]>,
    /// Each triangle's first and last band.
    reaches: Vec<[u16; 2]>,
    bands: Buckets,
    /// The most bytes that it has needed.
    peak: u64,
}

impl Bins {
    pub(super) fn clear(&mut self) {
        self.triangles.clear();
        self.weights.clear();
        self.reaches.clear();
        self.counters = Counters::default();
    }

    #[inline(always)]
    pub(super) fn push(
        &mut self,
        mut triangle: Triangle,
        weights: Option<[Vec3; 3]>,
        samples: Region,
    ) {
        if let Some(weights) = weights {
            triangle.mixture = self.weights.len() as u32;
            self.weights.push(weights);
        }
        self.triangles.push(triangle);
        self.reaches
            .push([samples.top, samples.bottom - 1].map(|row| (row as usize / BAND_ROWS) as u16));
    }

    /// The bytes by which it has grown or will in [`sort`](Self::sort), beyond any earlier pass. How
    /// many triangles survive is known only afterwards, so room for as much again is asked for then.
    pub(super) fn growth(&mut self) -> u64 {
        let entries: u64 =
            self.reaches.iter().map(|&[first, last]| u64::from(last - first) + 1).sum();
        let bytes = memory::bytes(self.triangles.capacity(), size_of::<Triangle>())
            + memory::bytes(self.weights.capacity(), size_of::<[Vec3; 3]>())
            + memory::bytes(entries, size_of::<u32>());
        let growth = bytes.saturating_sub(self.peak);
        self.peak += growth;
        growth
    }

    pub(super) fn sort(&mut self, bands: usize) {
        let range = |&[first, last]: &[u16; 2]| usize::from(first)..usize::from(last) + 1;
        self.bands.sort(bands, self.reaches.iter().map(range));
    }

    pub(super) fn in_band(&self, band: usize) -> &[u32] {
        self.bands.get(band)
    }

    /// The state of the first of some triangles, and all of them that have it.
    pub(super) fn first_run<'a>(&self, indices: &'a [u32]) -> Option<(usize, &'a [u32])> {
        let state_of = |index: &u32| self.triangles[*index as usize].state;
        let state = state_of(indices.first()?);
        // States are numbered in the order of submission.
        let is_uniform = indices.last().map(state_of) == Some(state);
        let length = if is_uniform {
            indices.len()
        } else {
            indices.partition_point(|index| state_of(index) == state)
        };
        Some((state as usize, &indices[..length]))
    }

    /// A band's triangles are scattered among the others, where the CPU cannot guess the next.
    #[inline(always)]
    pub(super) fn prefetch(&self, index: u32) {
        // It may reach into the cache line where the next one starts.
        prefetch(&self.triangles, index as usize);
        prefetch(&self.triangles, index as usize + 1);
    }

    #[inline(always)]
    pub(super) fn weights_of(&self, triangle: &Triangle) -> &[Vec3; 3] {
        &self.weights[triangle.mixture as usize]
    }
}
