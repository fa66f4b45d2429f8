//! The first half of a frame: all vertices, then all triangles, each in parallel jobs.

use std::ops::Range;

use super::bin::{Binned, Bins};
use super::feedback::{FeedbackPrimitive, FeedbackUnit};
use super::setup::Setup;
use super::vertex::{VertexJob, VertexUnit};
use crate::error::Result;
use crate::memory::{self, Advice, Shortage};
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::varying::Register;
use crate::pipeline::screen::viewport::ScreenVertex;
use crate::recycle::recycle;
use crate::simd::{Aligned, BATCH, InstructionSet};
use crate::threads::{Spares, Threads};

/// The results of the vertex and set-up units. The memory is kept from frame to frame.
#[derive(Default)]
pub(crate) struct Geometry {
    screen_vertices: Aligned<ScreenVertex>,
    registers: Aligned<Register>,
    bins: Vec<Bins>,
    /// The number of primitives before each draw's.
    starts: Vec<usize>,
    vertex_jobs: Vec<VertexJob<'static>>,
    vertex_units: Spares<VertexUnit>,
}

impl Geometry {
    /// Runs the vertex unit, and notes in each draw where its results are.
    pub(crate) fn transform(&mut self, threads: &Threads, draws: &mut [DrawSetup]) -> Result<()> {
        const JOB: usize = 8 * BATCH;
        let (mut vertex_count, mut register_count) = (0, 0);
        for draw in draws.iter_mut() {
            if draw.has_face_stream() {
                draw.mesh.check_room_for_facets()?;
            }
            draw.first_vertex = vertex_count;
            vertex_count += draw.vertex_count;
            for (stream, (points, layout)) in draw.streams().enumerate() {
                draw.first_register[stream] = register_count;
                register_count += points.positions.len() * layout.registers();
            }
        }
        let bytes =
            self.screen_vertices.shortfall(vertex_count) + self.registers.shortfall(register_count);
        memory::check(bytes, format_args!("transforming {vertex_count} vertices"), Advice::Model)?;
        self.screen_vertices.grow(vertex_count);
        self.registers.grow(register_count);

        let (mut screen_vertices, mut registers) =
            (&mut *self.screen_vertices, &mut *self.registers);
        let mut jobs = recycle(std::mem::take(&mut self.vertex_jobs));
        for draw in draws.iter() {
            for (stream, (points, layout)) in draw.streams().enumerate() {
                let count = points.positions.len();
                let mut screen_vertices =
                    take(&mut screen_vertices, if stream == 0 { count } else { 0 });
                let mut registers = take(&mut registers, count * layout.registers());
                let mut done = 0;
                let add_job = |range: Range<usize>| {
                    let skipped = range.start - std::mem::replace(&mut done, range.end);
                    let (screen, stride) = (usize::from(stream == 0), layout.registers());
                    take(&mut screen_vertices, skipped * screen);
                    take(&mut registers, skipped * stride);
                    let screen_vertices = take(&mut screen_vertices, range.len() * screen);
                    let registers = take(&mut registers, range.len() * stride);
                    jobs.push(VertexJob {
                        draw,
                        points,
                        range,
                        layout,
                        screen_vertices,
                        registers,
                    });
                };
                match stream {
                    0 => {
                        draw.vertex_ranges().flat_map(|range| pieces(range, JOB)).for_each(add_job)
                    }
                    _ => pieces(0..count, JOB).for_each(add_job),
                }
            }
        }
        threads.for_each_with(&mut jobs, &self.vertex_units, |unit, job| unit.run(job));
        self.vertex_jobs = recycle(jobs);
        Ok(())
    }

    /// Hands back the clipped primitives of the transformed draws, in their order.
    pub(crate) fn feed_back(&self, draws: &[DrawSetup], take: &mut dyn FnMut(FeedbackPrimitive)) {
        for draw in draws {
            for number in 0..draw.primitive_count {
                FeedbackUnit { draw, registers: &self.registers, number }.run(take);
            }
        }
    }

    /// Runs the set-up unit. A job takes the next so many primitives, of however many draws.
    pub(crate) fn set_up<'a>(
        &'a mut self,
        set: InstructionSet,
        states: &'a [DerivedState<'a>],
        threads: &Threads,
        draws: &'a [DrawSetup<'a>],
        bands: usize,
    ) -> Result<Binned<'a>> {
        let starts = &mut self.starts;
        starts.clear();
        starts.push(0);
        for draw in draws {
            starts.push(starts[starts.len() - 1] + draw.primitive_count);
        }
        let total = starts[draws.len()];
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
            for index in starts.partition_point(|&start| start <= first) - 1..draws.len() {
                let start = starts[index];
                if start >= end {
                    break;
                }
                let draw = &draws[index];
                let vertices = &self.screen_vertices[draw.first_vertex..][..draw.vertex_count];
                let counted = first.saturating_sub(start)..end.min(starts[index + 1]) - start;
                let mut setup =
                    Setup { draw, draw_index: index as u32, vertices, bins, stipple_counter: 0.0 };
                draw.visit_primitives(counted, |numbers| setup.run(numbers));
            }
            let what = format_args!("setting up {total} primitives");
            if shortage.allows(memory::check(bins.growth(), what, Advice::Model)) {
                bins.sort(bands);
            }
        });
        shortage.into_result()?;
        Ok(Binned {
            set,
            states,
            draws,
            screen_vertices: &self.screen_vertices,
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
