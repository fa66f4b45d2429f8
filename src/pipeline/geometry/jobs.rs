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
use crate::pipeline::command::extents::{Extent, Extents};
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
    vertex_tasks: Vec<VertexTask<'static>>,
    vertex_units: Spares<VertexUnit>,
}

/// About how many vertices a thread takes at a time.
const TASK_VERTICES: usize = 8 * BATCH;

enum VertexTask<'a> {
    /// A part of a large draw.
    Part(VertexJob<'a>),
    /// Some small draws.
    Whole(&'a [DrawSetup<'a>], VertexOutput<'a>),
}

/// The memory for the results of some neighbouring vertices.
struct VertexOutput<'a> {
    screen_vertices: &'a mut [ScreenVertex],
    registers: &'a mut [Register],
}

impl<'a> VertexOutput<'a> {
    fn take(&mut self, vertices: usize, registers: usize) -> Self {
        Self {
            screen_vertices: take(&mut self.screen_vertices, vertices),
            registers: take(&mut self.registers, registers),
        }
    }

    /// Takes the memory of the next draw, and hands it out in jobs.
    fn cut_into_jobs(&mut self, draw: &'a DrawSetup<'a>, mut add: impl FnMut(VertexJob<'a>)) {
        for (stream, (points, layout)) in draw.streams().enumerate() {
            // Faces have no screen vertices.
            let (screen, stride) = (usize::from(stream == 0), layout.registers());
            let count = points.positions.len();
            let (mut rest, mut done) = (self.take(count * screen, count * stride), 0);
            let add_job = |range: Range<usize>| {
                let skipped = range.start - std::mem::replace(&mut done, range.end);
                rest.take(skipped * screen, skipped * stride);
                let Self { screen_vertices, registers } =
                    rest.take(range.len() * screen, range.len() * stride);
                add(VertexJob { draw, points, range, layout, screen_vertices, registers });
            };
            match stream {
                0 => draw.vertex_ranges().flat_map(pieces).for_each(add_job),
                _ => pieces(0..count).for_each(add_job),
            }
        }
    }
}

impl Geometry {
    /// Runs the vertex unit, and notes in each draw where its results are.
    pub(crate) fn transform(
        &mut self,
        threads: &Threads,
        draws: &mut [DrawSetup],
        extents: Extents,
    ) -> Result<()> {
        let Extent { vertices, registers, .. } = extents.total();
        let bytes = self.screen_vertices.shortfall(vertices) + self.registers.shortfall(registers);
        memory::check(bytes, format_args!("transforming {vertices} vertices"), Advice::Model)?;
        self.screen_vertices.grow(vertices);
        self.registers.grow(registers);
        threads.for_light_work(draws.len()).for_each(draws, |index, draw| {
            let Extent { vertices, registers, .. } = extents.before(index);
            draw.first_vertex = vertices;
            draw.first_register = [registers, registers + draw.register_counts()[0]];
        });

        let mut output = VertexOutput {
            screen_vertices: &mut self.screen_vertices,
            registers: &mut self.registers,
        };
        let mut tasks = recycle(std::mem::take(&mut self.vertex_tasks));
        let mut next = 0;
        while next < draws.len() {
            let rest = extents.of(next..draws.len());
            let count = rest.count_while(|sum| sum.vertices.max(sum.primitives) <= TASK_VERTICES);
            if count == 0 {
                output.cut_into_jobs(&draws[next], |job| tasks.push(VertexTask::Part(job)));
            } else {
                let Extent { vertices, registers, .. } = rest.before(count);
                tasks.push(VertexTask::Whole(
                    &draws[next..][..count],
                    output.take(vertices, registers),
                ));
            }
            next += count.max(1);
        }
        threads.for_each_with(&mut tasks, &self.vertex_units, |unit, task| match task {
            VertexTask::Part(job) => unit.run(job),
            VertexTask::Whole(draws, output) => draws
                .iter()
                .for_each(|draw| output.cut_into_jobs(draw, |mut job| unit.run(&mut job))),
        });
        self.vertex_tasks = recycle(tasks);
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
        extents: Extents,
        bands: usize,
    ) -> Result<Binned<'a>> {
        let total = extents.total().primitives;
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
            let earlier = extents.count_while(|sum| sum.primitives <= first);
            for (index, draw) in draws.iter().enumerate().skip(earlier) {
                let start = extents.before(index).primitives;
                if start >= end {
                    break;
                }
                let vertices = &self.screen_vertices[draw.first_vertex..][..draw.vertex_count];
                let counted = first.saturating_sub(start)..draw.primitive_count.min(end - start);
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

fn pieces(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range
        .clone()
        .step_by(TASK_VERTICES)
        .map(move |start| start..(start + TASK_VERTICES).min(range.end))
}

fn take<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    let taken;
    (taken, *rest) = std::mem::take(rest).split_at_mut(count);
    taken
}
