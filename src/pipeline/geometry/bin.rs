//! Binning: for each band of scanlines, the triangles that reach into it, in the order they came.
//!
//! Each set-up job has bins of its own, so no thread waits for another. A band reads the jobs' bins
//! one after another, which restores the order of submission.

use glam::Vec3;

use super::shape::Shape;
use crate::buckets::Buckets;
use crate::frame::BAND_ROWS;
use crate::limits;
use crate::memory;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::{Register, Side};
use crate::pipeline::counters::Counters;
use crate::pipeline::screen::viewport::ScreenVertex;
use crate::simd::{InstructionSet, prefetch};

/// How many triangles ahead the prefetch runs.
pub(crate) const PREFETCH_DISTANCE: usize = 16;

// A band's number is kept in 16 bits.
const _: () = assert!(limits::PICTURE_SIDE as usize / BAND_ROWS <= u16::MAX as usize);

/// A triangle on the screen.
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub(crate) vertices: [ScreenVertex; 3],
    /// The primitive that it is, or is a part of: its number in its mesh, and its vertex indices.
    pub(crate) number: u32,
    pub(crate) indices: [u32; 3],
    /// The numbers of its draw and of its state.
    pub(crate) draw: u32,
    pub(crate) state: u32,
    /// The index of its [`Part`] in its [`Bins`].
    pub(crate) part: u32,
    pub(crate) side: Side,
}

impl Triangle {
    /// In `part`, it stands for a whole primitive.
    pub(crate) const WHOLE: u32 = u32::MAX;
}

/// What a triangle needs if it is only a part of a clipped or expanded primitive.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    /// Its vertices' barycentrics in the whole.
    pub(crate) barycentrics: [Vec3; 3],
    pub(crate) shape: Shape,
}

/// The triangles of one set-up job. Two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub(crate) struct Bins {
    pub(crate) triangles: Vec<Triangle>,
    pub(crate) counters: Counters,
    parts: Vec<Part>,
    /// Each triangle's first and last band.
    band_ranges: Vec<[u16; 2]>,
    bands: Buckets,
    /// The most bytes that it has needed.
    peak: u64,
}

impl Bins {
    pub(crate) fn clear(&mut self) {
        self.triangles.clear();
        self.parts.clear();
        self.band_ranges.clear();
        self.counters = Counters::default();
    }

    /// `bands` are its first and its last.
    #[inline(always)]
    pub(crate) fn push(&mut self, mut triangle: Triangle, part: Option<Part>, bands: [u16; 2]) {
        if let Some(part) = part {
            triangle.part = self.parts.len() as u32;
            self.parts.push(part);
        }
        self.band_ranges.push(bands);
        self.triangles.push(triangle);
    }

    /// The same for many whole primitives. It returns them.
    #[inline(always)]
    pub(crate) fn extend(
        &mut self,
        triangles: impl Iterator<Item = Triangle>,
        bands: &[[u16; 2]],
    ) -> &mut [Triangle] {
        let first = self.triangles.len();
        self.band_ranges.extend_from_slice(bands);
        self.triangles.extend(triangles);
        &mut self.triangles[first..]
    }

    /// The bytes by which it has outgrown all earlier passes, counting what [`sort`](Self::sort) will
    /// add. The number of surviving triangles is not known in advance, so memory is checked afterwards.
    pub(crate) fn growth(&mut self) -> u64 {
        let entries: u64 =
            self.band_ranges.iter().map(|&[first, last]| u64::from(last - first) + 1).sum();
        let bytes = memory::bytes(self.triangles.capacity(), size_of::<Triangle>())
            + memory::bytes(self.parts.capacity(), size_of::<Part>())
            + memory::bytes(entries, size_of::<u32>());
        let growth = bytes.saturating_sub(self.peak);
        self.peak += growth;
        growth
    }

    pub(crate) fn sort(&mut self, bands: usize) {
        let range = |&[first, last]: &[u16; 2]| usize::from(first)..usize::from(last) + 1;
        self.bands.sort(bands, self.band_ranges.iter().map(range));
    }

    pub(crate) fn in_band(&self, band: usize) -> &[u32] {
        self.bands.get(band)
    }

    /// The first triangle's state, and the leading triangles that share it.
    pub(crate) fn leading_with_one_state<'a>(
        &self,
        indices: &'a [u32],
    ) -> Option<(usize, &'a [u32])> {
        let state_of = |index: &u32| self.triangles[*index as usize].state;
        let state = state_of(indices.first()?);
        debug_assert!(indices.is_sorted_by_key(state_of), "state numbers must never fall");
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
    pub(crate) fn prefetch(&self, index: u32) {
        // It may reach into the cache line where the next one starts.
        prefetch(&self.triangles, index as usize);
        prefetch(&self.triangles, index as usize + 1);
    }

    #[inline(always)]
    pub(crate) fn clip_barycentrics(&self, triangle: &Triangle) -> Option<&[Vec3; 3]> {
        (triangle.part != Triangle::WHOLE).then(|| &self.parts[triangle.part as usize].barycentrics)
    }
}

/// Where a triangle is among the bins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct TriangleId {
    pub(crate) job: u32,
    pub(crate) index: u32,
}

/// The finished geometry, as the bands read it.
#[derive(Clone, Copy)]
pub(crate) struct Binned<'a> {
    pub(crate) set: InstructionSet,
    pub(crate) states: &'a [DerivedState<'a>],
    pub(crate) draws: &'a [DrawSetup<'a>],
    pub(crate) screen_vertices: &'a [ScreenVertex],
    pub(crate) registers: &'a [Register],
    pub(crate) bins: &'a [Bins],
}

impl<'a> Binned<'a> {
    #[inline(always)]
    pub(crate) fn triangle(&self, id: TriangleId) -> &'a Triangle {
        &self.bins[id.job as usize].triangles[id.index as usize]
    }

    #[inline(always)]
    pub(crate) fn shape(&self, id: TriangleId) -> Shape {
        let parts = &self.bins[id.job as usize].parts;
        parts.get(self.triangle(id).part as usize).map_or(Shape::Polygon, |part| part.shape)
    }

    #[inline(always)]
    pub(crate) fn prefetch_registers(&self, triangle: &Triangle) {
        let draw = self.draw(triangle);
        for vertex in triangle.indices {
            prefetch(self.registers, draw.first_register[0] + vertex as usize * draw.strides[0]);
        }
    }

    #[inline(always)]
    pub(crate) fn draw(&self, triangle: &Triangle) -> &'a DrawSetup<'a> {
        &self.draws[triangle.draw as usize]
    }
}

/// Triangles that follow each other in one bin, and share a state.
#[derive(Clone, Copy)]
pub(crate) struct TriangleList<'a> {
    pub(crate) state: &'a DerivedState<'a>,
    pub(crate) bins: &'a Bins,
    pub(crate) job: u32,
    pub(crate) indices: &'a [u32],
}
