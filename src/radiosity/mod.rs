//! Radiosity: the light that diffuse surfaces pass on to each other, for which the ambient term stands.
//!
//! 1. The scene is cut into [`elements`], which are grouped into [`patches`].
//! 2. A [`hemicube`] on each patch gives its form factors to all the others.
//! 3. The [`direct`] light is reflected from patch to patch until little is left.
//! 4. Each vertex gathers from the patches through a hemicube of its own. Where the light changes fast,
//!    elements are halved and the new vertices lit.
//!
//! The [`solution`] is vertex colours, which the pipeline draws from any point of view.

mod beam;
mod direct;
mod elements;
mod hemicube;
mod neighbours;
mod patches;
mod solution;
mod steps;
mod survey;
mod walls;

use glam::{DMat4, Vec3};

use self::direct::Sources;
use self::elements::Elements;
use self::hemicube::{Easel, Hemicube};
use self::neighbours::Scouts;
use self::patches::Exchange;
use self::walls::Straddler;
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::ray::{Line, Memory, Quarry, Shapes, Tracer, Workspace};
use crate::scene::Scene;
use crate::threads::{Spares, Threads};

pub use self::solution::Solution;

/// In radii of the scene: how far a viewpoint keeps off its surface, and a hemicube's near plane.
const MARGIN: f32 = 1e-4;

/// What a hemicube finds.
#[derive(Clone, Copy, Default)]
struct Bounced {
    light: Vec3,
    /// It lies inside something, where its darkness means nothing.
    is_buried: bool,
}

/// The light that arrives at a node.
#[derive(Clone, Copy, Default)]
struct Arrival {
    direct: Vec3,
    bounced: Bounced,
}

impl Arrival {
    fn total(self) -> Vec3 {
        self.direct + self.bounced.light
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    FormFactors,
    Scouting,
    /// With the number of times that edges have been halved.
    Gathering(u32),
    Solved,
}

/// A solution in the making. It works in a space in which the scene is a ball of radius 1.
pub(crate) struct Solver {
    view: DMat4,
    elements: Elements,
    patch_side: f32,
    sources: Sources,
    hemicube: Hemicube,
    straddlers: Vec<Straddler>,
    scouts: Scouts,
    exchange: Exchange,
    phase: Phase,
    residual: f64,
    viewpoints: Vec<Option<[Vec3; 2]>>,
    /// Of the nodes so far.
    arrivals: Vec<Arrival>,
    /// How many of those are from earlier rounds.
    settled: usize,
    easels: Spares<(Easel, Workspace)>,
}

/// The scene's rays, and the threads to send them on.
struct Crew<'a> {
    tracer: Tracer<'a>,
    threads: &'a Threads,
}

impl Crew<'_> {
    /// `job` of each number, in order.
    fn map<R: Send>(
        &self,
        spares: &Spares<(Easel, Workspace)>,
        numbers: std::ops::Range<usize>,
        job: impl Fn(&mut Easel, &mut Workspace, usize) -> R + Sync,
    ) -> Vec<R> {
        let mut jobs: Vec<_> = numbers.map(|number| (number, None)).collect();
        self.threads.for_each_with(&mut jobs, spares, |(easel, work), (number, result)| {
            *result = Some(job(easel, work, *number))
        });
        jobs.into_iter().filter_map(|(_, result)| result).collect()
    }

    /// For each pair of points, whether something solid lies between them.
    fn blocked(&self, pairs: impl Iterator<Item = [Vec3; 2]>) -> Vec<bool> {
        let lines: Vec<_> = pairs.map(|[from, to]| Line::between(from, to)).collect();
        self.tracer
            .world
            .intersect(self.tracer.set, Quarry::Shadow, &lines)
            .iter()
            .map(Option::is_some)
            .collect()
    }
}

fn with_crew<R>(
    scene: &Scene,
    view: DMat4,
    pipeline: &Pipeline,
    memory: &mut Memory,
    work: impl FnOnce(&Crew) -> Result<R>,
) -> Result<R> {
    memory.with_tracer(pipeline.set, scene, (view, Shapes::Meshes), |tracer, _| {
        work(&Crew { tracer, threads: &pipeline.threads })
    })?
}

impl Solver {
    /// From 0 to 1. How much halving is to come is a guess.
    pub(crate) fn progress(&self) -> f64 {
        let share = |done: usize, all: usize| done as f64 / all.max(1) as f64;
        match self.phase {
            Phase::FormFactors => {
                0.25 * share(self.exchange.form_factors.len(), self.exchange.patches.len())
            }
            Phase::Scouting => 0.25,
            Phase::Gathering(0) => {
                0.25 + 0.35 * share(self.arrivals.len(), self.elements.nodes.len())
            }
            Phase::Gathering(round) => {
                1.0 - 0.4
                    / (f64::from(round) + share(self.arrivals.len(), self.elements.nodes.len()))
            }
            Phase::Solved => 1.0,
        }
    }

    /// Whether every node has its light, as it has after each round.
    pub(crate) fn has_solution(&self) -> bool {
        !matches!(self.phase, Phase::FormFactors | Phase::Scouting)
            && self.arrivals.len() == self.elements.nodes.len()
    }

    /// Works until `goes_on` says no more, or there is a new solution.
    pub(crate) fn advance(
        &mut self,
        scene: &Scene,
        pipeline: &Pipeline,
        memory: &mut Memory,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<()> {
        with_crew(scene, self.view, pipeline, memory, |crew| {
            loop {
                let portion = 16 * crew.threads.count();
                match self.phase {
                    Phase::FormFactors => {
                        self.add_form_factors(crew, portion, scene.radiosity.residual)?
                    }
                    Phase::Scouting => self.scout(crew, portion)?,
                    Phase::Gathering(round) if self.has_solution() => {
                        self.subdivide(round, scene.radiosity.subdivisions)?
                    }
                    Phase::Gathering(_) => self.gather(crew, 4 * portion)?,
                    Phase::Solved => {}
                }
                if self.has_solution() || !goes_on() {
                    return Ok(());
                }
            }
        })
    }
}

/// By more than a share of their sum. In deep darkness, no difference can be seen.
fn differs(first: Vec3, second: Vec3, share: f32) -> bool {
    (first - second).abs().max_element() > share * ((first + second).max_element() + 0.02)
}
