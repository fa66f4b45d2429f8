//! Scan conversion of one triangle's part of a band. Its rows go through the tests a vector at a time,
//! and what passes is noted as a bit per pixel.
//!
//! The CPU mispredicts the end of a loop whose length keeps changing, and that costs more than a few
//! idle lanes. So all rows of a triangle take the same number of vectors, unless it is very wide.

use super::batch::Pixels;
use super::depth_stencil::{DepthStencilUnit, SampleRun, Samples};
use super::queue::{FragmentQueue, SpanMask};
use super::walk::walk;
use crate::frame::{BAND_ROWS, Band};
use crate::pipeline::geometry::bin::TriangleList;
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::screen::edge_equations::{BoundingBoxes, EdgeEquations, TriangleLanes};
use crate::pipeline::screen::viewport::{Region, ScreenVertex};
use crate::pipeline::state::depth_stencil::DepthTest;
use crate::pipeline::state::hardware::DepthFormat;
use crate::simd::{Floats, Ints, MOST_LANES, Mask, Simd, enter, lanes};

/// The tests, and what becomes of a fragment that passes them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ScanMode {
    pub(crate) tests: DepthStencilUnit,
    /// Whether it is to be shaded if it passes.
    pub(crate) is_queued: bool,
    /// Whether to note if a fragment passes with a new depth, which a late test would have to write.
    pub(crate) watches_depths: bool,
    /// In each pixel.
    pub(crate) samples: usize,
}

impl ScanMode {
    pub(crate) const SOLID: Self =
        Self { tests: DepthStencilUnit::USUAL, is_queued: true, watches_depths: false, samples: 1 };
    pub(crate) const BLENDED: Self = Self { tests: DepthStencilUnit::READ_ONLY, ..Self::SOLID };
    pub(crate) const SHADOW: Self = Self { is_queued: false, ..Self::SOLID };
    pub(crate) const SOLID_4X: Self = Self { samples: 4, ..Self::SOLID };
    pub(crate) const REVERSED_4X: Self =
        Self { tests: DepthStencilUnit::REVERSED, ..Self::SOLID_4X };

    /// Tests one vector of samples, and returns a bit for each that passed.
    #[inline(always)]
    pub(crate) fn test<S: Simd>(
        self,
        samples: &mut impl Samples<S>,
        depth: Floats<S>,
        covered: Mask<S>,
        counts: &mut ScanCounts,
    ) -> u64 {
        let tested = self.tests.apply(samples, depth, covered);
        if self.watches_depths {
            counts.has_new_depths |= tested.with_new_depth.any();
        }
        tested.passed.bits()
    }

    /// For a mode that has no stencil test anyway. Its loops are then compiled without one.
    #[inline(always)]
    pub(crate) fn without_stencil(self) -> Self {
        Self { tests: DepthStencilUnit { stencil: None, ..self.tests }, ..self }
    }

    /// The mode of most draws into an OpenGL window: one sample, a 24-bit z-buffer and no stencil
    /// test. Only its depth test is not a constant.
    #[inline(always)]
    pub(crate) fn fixed24(depth: DepthTest) -> Self {
        let tests = DepthStencilUnit { depth, stencil: None, format: DepthFormat::Fixed24 };
        Self { tests, ..Self::SOLID }
    }
}

/// A vector of triangles, set up for drawing as narrow ones.
pub(crate) struct NarrowSetup<S: Simd> {
    pub(crate) boxes: BoundingBoxes<S>,
    /// Of the boxes; huge where a triangle is left to the walker, and the rest then means nothing.
    pub(crate) widths: Ints<S>,
    pub(crate) equations: EdgeEquations<S>,
    pub(crate) planes: DepthPlane<Floats<S>>,
}

impl<S: Simd> NarrowSetup<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, list: &TriangleList, indices: &[u32], band: &Band) -> Self {
        let mut chosen = [&list.bins.triangles[indices[0] as usize]; MOST_LANES];
        for (triangle, &index) in chosen[..lanes::<S>()].iter_mut().zip(indices) {
            *triangle = &list.bins.triangles[index as usize];
        }
        let (triangles, depths) = TriangleLanes::load(
            simd,
            #[inline(always)]
            |lane, corner| &chosen[lane].vertices[corner],
        );
        let mut points = [depths; 3];
        for (corner, point) in points.iter_mut().enumerate() {
            *point =
                [triangles.x[corner].to_floats(), triangles.y[corner].to_floats(), depths[corner]];
        }
        let boxes = triangles.boxes(list.state.region.in_band(band), list.state.samples.reach);
        // The vectors of a box's last row must not reach past the end of the band.
        let last_row = (boxes.top + boxes.rows - (band.top + 1)) * band.width as i32 + boxes.left;
        let fits = (last_row + 2 * lanes::<S>() as i32).below(band.depths.len() as i32 + 1);
        Self {
            boxes,
            widths: (boxes.is_small & fits).select_ints(boxes.columns, i32::MAX),
            equations: triangles.equations(&boxes),
            planes: DepthPlane::through(points, triangles.doubled_areas().to_floats()),
        }
    }
}

/// The length of the queue, and the counters of the triangles so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct ScanCounts {
    pub(crate) span_masks: usize,
    pub(crate) spans: u64,
    pub(crate) tested: u64,
    pub(crate) passed: u64,
    pub(crate) has_new_depths: bool,
}

impl ScanCounts {
    #[inline(always)]
    pub(crate) fn starting_at(queue: &FragmentQueue) -> Self {
        Self { span_masks: queue.length, ..Self::default() }
    }
}

/// The scan converter. It holds its buffers directly, so that their addresses stay in registers.
pub(crate) struct Scanner<'a, S: Simd, R> {
    pub(crate) simd: S,
    pub(crate) mode: R,
    pub(crate) band: Band<'a>,
    pub(crate) span_masks: &'a mut [SpanMask],
    pub(crate) counts: ScanCounts,
}

impl<S: Simd, R: Fn() -> ScanMode + Copy> Scanner<'_, S, R> {
    #[inline(always)]
    pub(crate) fn draw_narrow<const VECTORS: usize>(
        &mut self,
        setup: &NarrowSetup<S>,
        lane: usize,
    ) {
        let simd = self.simd;
        let plane = setup.planes.of_lane(lane);
        let boxes = &setup.boxes;
        let (left, top) = (boxes.left.lane(lane), boxes.top.lane(lane));
        let width = setup.widths.lane(lane);
        debug_assert!(
            ((VECTORS - 1) * lanes::<S>()..=VECTORS * lanes::<S>()).contains(&(width as usize))
        );
        let mut edges = setup.equations.of_lane::<VECTORS>(simd, lane);
        let (mut index, mut row) = (self.band.index(left, top), Ints::splat(simd, top).to_floats());
        for y in top..top + boxes.rows.lane(lane) {
            let (mut inside, mut passed) = (0, 0);
            for vector in 0..VECTORS {
                let offset = vector * lanes::<S>();
                let mut covered = edges.next(vector);
                if vector == VECTORS - 1 {
                    covered = covered & Mask::first(simd, width as usize - offset);
                }
                let depth = plane.at(Floats::counting(simd, left + offset as i32), row);
                inside += covered.bits().count_ones();
                passed |= self.test(index as usize + offset, depth, covered) << offset;
            }
            self.counts.spans += u64::from(inside != 0);
            self.push(SpanMask { pixel: Pixels::pack(left, y), index, passed }, inside);
            (index, row) = (index + self.band.width as u32, row + 1.0);
        }
    }

    /// [`draw_wide`](Self::draw_wide) in a function of its own, which has all the registers to itself.
    #[inline(always)]
    pub(crate) fn draw_wide_outlined(&mut self, vertices: &[ScreenVertex; 3], region: Region) {
        let unit =
            Scanner { band: self.band.reborrow(), span_masks: &mut *self.span_masks, ..*self };
        self.counts = enter(
            self.simd,
            #[inline(always)]
            move || unit.draw_wide(vertices, region),
        );
    }

    #[inline(always)]
    fn draw_wide(mut self, vertices: &[ScreenVertex; 3], region: Region) -> ScanCounts {
        const LENGTH: i32 = SpanMask::LENGTH as i32;
        let plane = &DepthPlane::new(vertices);
        let (mut spans, mut count) = ([(0, 0, 0); BAND_ROWS], 0);
        let (mut left, mut right, mut longest) = (i32::MAX, 0, 0);
        walk(
            vertices,
            region,
            #[inline(always)]
            |row, columns| {
                spans[count % BAND_ROWS] = (row, columns.start, columns.end);
                count += usize::from(!columns.is_empty());
                (left, right) = (left.min(columns.start), right.max(columns.end));
                longest = longest.max(columns.end - columns.start);
            },
        );
        self.counts.spans += count as u64;
        if longest <= LENGTH {
            let vectors = (longest as usize).div_ceil(lanes::<S>());
            for &(y, start, end) in &spans[..count] {
                self.draw_span([start, y], end - start, vectors, plane);
            }
            return self.counts;
        }
        // Spans that start on a cache line load faster.
        left -= left % MOST_LANES as i32;
        while left < right {
            for &(y, start, end) in &spans[..count] {
                let (x, end) = (start.max(left), end.min(left + LENGTH));
                if end - x == LENGTH {
                    self.draw_full_span([x, y], plane);
                } else if x < end {
                    let vectors = ((end - x) as usize).div_ceil(lanes::<S>());
                    self.draw_span([x, y], end - x, vectors, plane);
                }
            }
            left += LENGTH;
        }
        self.counts
    }

    /// The inside of a large triangle needs no mask, and its loop has a fixed length.
    #[inline(always)]
    fn draw_full_span(&mut self, [x, y]: [i32; 2], plane: &DepthPlane) {
        let simd = self.simd;
        let index = self.band.index(x, y);
        let (mut columns, row) = (Floats::counting(simd, x), Ints::splat(simd, y).to_floats());
        let mut passed = 0;
        for vector in 0..SpanMask::LENGTH / lanes::<S>() {
            let offset = vector * lanes::<S>();
            let depth = plane.at(columns, row);
            passed |= self.test(index as usize + offset, depth, Mask::splat(simd, true)) << offset;
            columns = columns + lanes::<S>() as f32;
        }
        self.push(SpanMask { pixel: Pixels::pack(x, y), index, passed }, SpanMask::LENGTH as u32);
    }

    #[inline(always)]
    fn draw_span(&mut self, [x, y]: [i32; 2], length: i32, vectors: usize, plane: &DepthPlane) {
        let simd = self.simd;
        let index = self.band.index(x, y);
        // At the end of the band the vectors start early, so as to stay inside it.
        let early =
            (index as usize + vectors * lanes::<S>()).saturating_sub(self.band.depths.len());
        let (start, row) = (Ints::splat(simd, x).to_floats(), Ints::splat(simd, y).to_floats());
        let end = Ints::splat(simd, x + length).to_floats();
        let (mut columns, mut passed) = (Floats::counting(simd, x - early as i32), 0);
        for vector in 0..vectors {
            let offset = vector * lanes::<S>();
            let depth = plane.at(columns, row);
            let covered = columns.at_least(start) & columns.below(end);
            passed |= self.test(index as usize - early + offset, depth, covered) << offset;
            columns = columns + lanes::<S>() as f32;
        }
        let passed = passed >> early;
        self.push(SpanMask { pixel: Pixels::pack(x, y), index, passed }, length as u32);
    }

    /// Tests one vector of pixels, and returns a bit for each that passed.
    #[inline(always)]
    fn test(&mut self, index: usize, depth: Floats<S>, covered: Mask<S>) -> u64 {
        let depths = &mut self.band.depths[index..index + lanes::<S>()];
        let samples = &mut SampleRun { depths, stencils: self.band.stencils, index };
        (self.mode)().test(samples, depth, covered, &mut self.counts)
    }

    #[inline(always)]
    fn push(&mut self, span: SpanMask, tested: u32) {
        self.counts.tested += u64::from(tested);
        self.counts.passed += u64::from(span.passed.count_ones());
        if (self.mode)().is_queued {
            self.span_masks[self.counts.span_masks] = span;
            self.counts.span_masks += usize::from(span.passed != 0);
        }
    }
}
