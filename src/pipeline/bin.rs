//! Binning: for each band of scanlines, the triangles that reach into it, in the order they came.
//!
//! Each set-up job has bins of its own, so no thread waits for another. A band reads the jobs' bins
//! one after another, which restores the order of submission.

use glam::Vec3;

use super::Counters;
use super::varying::Side;
use super::viewport::{Corner, Region};
use crate::frame::BAND_ROWS;

/// A triangle on the screen. It fills one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Triangle {
    pub(super) corners: [Corner; 3],
    /// The number of its placement.
    pub(super) draw: u32,
    /// The number in its mesh of the primitive that it is, or is a part of.
    pub(super) number: u32,
    /// For a part, its place in [`Bins::weights`]; otherwise past their end.
    weights: u32,
    pub(super) side: Side,
}

impl Triangle {
    #[inline(always)]
    pub(super) fn new(corners: [Corner; 3], draw: u32, number: u32, side: Side) -> Self {
        Self { corners, draw, number, weights: u32::MAX, side }
    }
}

/// The triangles of one set-up job.
#[derive(Default)]
pub(super) struct Bins {
    pub(super) triangles: Vec<Triangle>,
    pub(super) counters: Counters,
    /// For each corner of a part of a primitive, its mixture of the primitive's vertices.
    weights: Vec<[Vec3; 3]>,
    /// Each triangle's first and last band.
    reaches: Vec<[u16; 2]>,
    /// The triangles' numbers, band after band.
    sorted: Vec<u32>,
    /// Where each band starts in `sorted`, and where the last ends.
    starts: Vec<usize>,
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
            triangle.weights = self.weights.len() as u32;
            self.weights.push(weights);
        }
        self.triangles.push(triangle);
        self.reaches
            .push([samples.top, samples.bottom - 1].map(|row| (row as usize / BAND_ROWS) as u16));
    }

    /// A counting sort.
    pub(super) fn sort(&mut self, bands: usize) {
        let bands_of = |&[first, last]: &[u16; 2]| usize::from(first)..usize::from(last) + 1;
        self.starts.clear();
        self.starts.resize(bands + 1, 0);
        for reach in &self.reaches {
            bands_of(reach).for_each(|band| self.starts[band] += 1);
        }
        for band in 1..=bands {
            self.starts[band] += self.starts[band - 1];
        }
        // Each entry is now its band's end. Filling backwards moves it to the start.
        self.sorted.resize(self.starts[bands], 0);
        for (number, reach) in self.reaches.iter().enumerate().rev() {
            for band in bands_of(reach) {
                self.starts[band] -= 1;
                self.sorted[self.starts[band]] = number as u32;
            }
        }
    }

    pub(super) fn in_band(&self, band: usize) -> &[u32] {
        &self.sorted[self.starts[band]..self.starts[band + 1]]
    }

    #[inline(always)]
    pub(super) fn weights_of(&self, triangle: &Triangle) -> Option<&[Vec3; 3]> {
        self.weights.get(triangle.weights as usize)
    }
}
