//! How large each draw is, as prefix sums.
//!
//! They place each draw's results in the shared buffers, and a bisection in them cuts any run of draws
//! into jobs. So one thread only adds three numbers for each draw, and all threads do the rest.

use std::ops::{Add, Range, Sub};

use super::draw_setup::DrawSetup;
use crate::pipeline::counters::Counters;
use crate::threads::Threads;

/// The size of some draws.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    /// Of the screen vertices and the registers, with the gaps that culled clusters leave.
    pub(crate) vertices: usize,
    pub(crate) registers: usize,
    /// Those that reach set-up.
    pub(crate) primitives: usize,
}

impl Extent {
    fn of(draw: &DrawSetup) -> Self {
        Self {
            vertices: draw.vertex_count,
            registers: draw.register_counts().iter().sum(),
            primitives: draw.primitive_count,
        }
    }
}

impl Add for Extent {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            vertices: self.vertices + other.vertices,
            registers: self.registers + other.registers,
            primitives: self.primitives + other.primitives,
        }
    }
}

impl Sub for Extent {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self {
            vertices: self.vertices - other.vertices,
            registers: self.registers - other.registers,
            primitives: self.primitives - other.primitives,
        }
    }
}

/// The sums before each of some neighbouring draws, and after the last.
#[derive(Clone, Copy)]
pub(crate) struct Extents<'a>(&'a [Extent]);

impl<'a> Extents<'a> {
    /// `sums` is the memory for them.
    pub(crate) fn measure(
        draws: &[DrawSetup],
        threads: &Threads,
        sums: &'a mut Vec<Extent>,
    ) -> Self {
        sums.clear();
        threads.for_light_work(draws.len()).map_into(draws, sums, Extent::of);
        let total = sums
            .iter_mut()
            .fold(Extent::default(), |before, sum| before + std::mem::replace(sum, before));
        sums.push(total);
        Self(sums)
    }

    pub(crate) fn of(self, draws: Range<usize>) -> Self {
        Self(&self.0[draws.start..=draws.end])
    }

    /// The sum of the draws before this one.
    pub(crate) fn before(self, draw: usize) -> Extent {
        self.0[draw] - self.0[0]
    }

    pub(crate) fn total(self) -> Extent {
        self.before(self.0.len() - 1)
    }

    /// How many of the first draws fit together, given a test that fails for all longer runs too.
    pub(crate) fn count_while(self, fits: impl Fn(Extent) -> bool) -> usize {
        self.0[1..].partition_point(|&sum| fits(sum - self.0[0]))
    }
}

/// The counters that draw set-up decides.
pub(crate) fn count_submitted(draws: &[DrawSetup], threads: &Threads) -> Counters {
    let count = |draw: &DrawSetup| {
        let submitted = draw.mesh.primitives().len();
        Counters {
            vertices: draw.vertex_ranges().map(|range| range.len() as u64).sum(),
            triangles: submitted as u64,
            triangles_missed: (submitted - draw.primitive_count) as u64,
            ..Counters::default()
        }
    };
    let threads = threads.for_light_work(draws.len());
    threads.reduce(draws, Counters::default(), count, |a, b| [a, b].into_iter().sum())
}
