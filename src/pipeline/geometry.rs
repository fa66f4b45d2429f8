//! The first half of a frame: all vertices, then all triangles, each in parallel jobs.

use std::ops::Range;

use super::bin::{Bins, Triangle};
use super::context::Context;
use super::placement::Placement;
use super::setup::Setup;
use super::varying::{Record, Register};
use super::vertex::{VertexJob, VertexUnit};
use super::viewport::Corner;
use crate::error::Result;
use crate::memory::{self, Advice, Shortage};
use crate::mesh::Vertices;
use crate::recycle::recycle;
use crate::simd::{Aligned, BATCH, prefetch};
use crate::threads::{Spares, Threads};

/// The results of the vertex and set-up units. The memory is kept from frame to frame.
#[derive(Default)]
pub(super) struct Geometry {
    corners: Aligned<Corner>,
    registers: Aligned<Register>,
    bins: Vec<Bins>,
    /// The number of primitives before each placement's.
    starts: Vec<usize>,
    vertex_jobs: Vec<VertexJob<'static>>,
    vertex_units: Spares<VertexUnit>,
}

/// Where a triangle is among the bins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TriangleId {
    pub(super) job: u32,
    pub(super) index: u32,
}

/// The finished geometry, as the bands read it.
#[derive(Clone, Copy)]
pub(super) struct Binned<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) placements: &'a [Placement<'a>],
    pub(super) corners: &'a [Corner],
    pub(super) registers: &'a [Register],
    pub(super) bins: &'a [Bins],
}

impl<'a> Binned<'a> {
    #[inline(always)]
    pub(super) fn triangle(&self, id: TriangleId) -> &'a Triangle {
        &self.bins[id.job as usize].triangles[id.index as usize]
    }

    #[inline(always)]
    pub(super) fn prefetch_registers(&self, triangle: &Triangle) {
        let placement = self.placement(triangle);
        for vertex in triangle.vertices {
            prefetch(
                self.registers,
                placement.first_register[0] + vertex as usize * placement.strides[0],
            );
        }
    }

    #[inline(always)]
    pub(super) fn placement(&self, triangle: &Triangle) -> &'a Placement<'a> {
        &self.placements[triangle.draw as usize]
    }
}

impl<'a> Placement<'a> {
    fn has_face_stream(&self) -> bool {
        self.primitive_count > 0 && self.strides[1] > 0
    }

    /// The vertices with their record, and for flat shading the faces with theirs.
    fn streams(&self) -> impl Iterator<Item = (&'a Vertices, Record)> + use<'a> {
        let faces = self.has_face_stream().then(|| (self.mesh.facets(), self.layout.face));
        (self.vertex_count > 0)
            .then_some((self.mesh.vertices(), self.layout.vertex))
            .into_iter()
            .chain(faces)
    }
}

impl Geometry {
    /// Runs the vertex unit, and notes in each placement where its results are.
    pub(super) fn transform(
        &mut self,
        context: &Context,
        threads: &Threads,
        placements: &mut [Placement],
    ) -> Result<()> {
        const JOB: usize = 8 * BATCH;
        let (mut corner_count, mut register_count) = (0, 0);
        for placement in placements.iter_mut() {
            if placement.has_face_stream() {
                placement.mesh.check_room_for_facets()?;
            }
            placement.first_corner = corner_count;
            corner_count += placement.vertex_count;
            for (stream, (points, record)) in placement.streams().enumerate() {
                placement.first_register[stream] = register_count;
                register_count += points.positions.len() * record.registers();
            }
        }
        let bytes = self.corners.shortfall(corner_count) + self.registers.shortfall(register_count);
        memory::check(bytes, format_args!("transforming {corner_count} vertices"), Advice::Model)?;
        self.corners.grow(corner_count);
        self.registers.grow(register_count);

        let (mut corners, mut registers) = (&mut *self.corners, &mut *self.registers);
        let mut jobs = recycle(std::mem::take(&mut self.vertex_jobs));
        for placement in placements.iter() {
            for (stream, (points, record)) in placement.streams().enumerate() {
                for range in pieces(0..points.positions.len(), JOB) {
                    let corners = take(&mut corners, if stream == 0 { range.len() } else { 0 });
                    let registers = take(&mut registers, range.len() * record.registers());
                    jobs.push(VertexJob { placement, points, range, record, corners, registers });
                }
            }
        }
        threads.for_each_with(&mut jobs, &self.vertex_units, |unit, job| unit.run(context, job));
        self.vertex_jobs = recycle(jobs);
        Ok(())
    }

    /// Runs the set-up unit. A job takes the next so many primitives, of however many draws.
    pub(super) fn set_up<'a>(
        &'a mut self,
        context: &'a Context<'a>,
        threads: &Threads,
        placements: &'a [Placement<'a>],
        bands: usize,
    ) -> Result<Binned<'a>> {
        let starts = &mut self.starts;
        starts.clear();
        starts.push(0);
        for placement in placements {
            starts.push(starts[starts.len() - 1] + placement.primitive_count);
        }
        let total = starts[placements.len()];
        // Every band looks into every job's bins, so there must not be too many.
        let job_size = (total / 256).clamp(1024, 32_768);
        let jobs = total.div_ceil(job_size);
        self.bins.resize_with(jobs.max(self.bins.len()), Bins::default);
        let shortage = Shortage::default();
        threads.for_each(&mut self.bins[..jobs], |job, bins| {
            if shortage.has_occurred() {
                return;
            }
            let (first, end) = (job * job_size, (job + 1) * job_size);
            bins.clear();
            for draw in starts.partition_point(|&start| start <= first) - 1..placements.len() {
                let (placement, start) = (&placements[draw], starts[draw]);
                if start >= end {
                    break;
                }
                let corners = &self.corners[placement.first_corner..][..placement.vertex_count];
                let numbers = first.saturating_sub(start)..end.min(starts[draw + 1]) - start;
                Setup { context, placement, draw: draw as u32, corners, bins }.run(numbers);
            }
            let what = format_args!("setting up {total} primitives");
            if shortage.allows(memory::check(bins.growth(), what, Advice::Model)) {
                bins.sort(bands);
            }
        });
        shortage.into_result()?;
        Ok(Binned {
            context,
            placements,
            corners: &self.corners,
            registers: &self.registers,
            bins: &self.bins[..jobs],
        })
    }
}

fn pieces(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(size).map(move |start| start..(start + size).min(range.end))
}

fn take<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    let taken;
    (taken, *rest) = std::mem::take(rest).split_at_mut(count);
    taken
}
