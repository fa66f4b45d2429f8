//! Radiosity: the light that diffuse surfaces pass on to each other, for which the ambient term stands.
//!
//! 1. The scene is cut into [`elements`], which are grouped into [`patches`].
//! 2. A [`hemicube`] on each patch gives its form factors to all the others.
//! 3. The [`direct`] light is reflected from patch to patch until little is left.
//! 4. Each vertex gathers from the patches through a hemicube of its own. Where the light changes fast,
//!    elements are halved and the new vertices lit.
//!
//! The [`solution`] is vertex colours, which the pipeline draws from any point of view.

mod direct;
mod elements;
mod hemicube;
mod patches;
mod solution;
mod survey;

use glam::{DMat4, Vec3};

use self::direct::Sources;
use self::elements::{Elements, edges};
use self::hemicube::{Easel, Hemicube, Item};
use self::patches::Exchange;
pub use self::solution::Solution;
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::ray::{Line, Memory, Quarry, Shapes, Tracer, Workspace};
use crate::scene::Scene;
use crate::threads::{Spares, Threads};

/// In radii of the scene: how far a viewpoint keeps off its surface, and a hemicube's near plane.
const MARGIN: f32 = 1e-4;

/// The light that arrives at a node.
#[derive(Clone, Copy, Default)]
struct Arrival {
    direct: Vec3,
    indirect: Vec3,
    /// The node lies inside something, where its darkness means nothing.
    is_buried: bool,
}

impl Arrival {
    fn total(self) -> Vec3 {
        self.direct + self.indirect
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    FormFactors,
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
    exchange: Exchange,
    phase: Phase,
    residual: f64,
    viewpoints: Vec<Option<[Vec3; 2]>>,
    /// Of the nodes so far.
    arrivals: Vec<Arrival>,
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

/// An angle of its own for each number.
fn turn(number: usize) -> f32 {
    crate::texture::random::point(crate::texture::random::hash_pair(0, number as u32))[0]
        * std::f32::consts::TAU
}

impl Solver {
    /// From 0 to 1. How much halving is to come is a guess.
    pub(crate) fn progress(&self) -> f64 {
        let share = |done: usize, all: usize| done as f64 / all.max(1) as f64;
        match self.phase {
            Phase::FormFactors => {
                0.25 * share(self.exchange.form_factors.len(), self.exchange.patches.len())
            }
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
        self.phase != Phase::FormFactors && self.arrivals.len() == self.elements.nodes.len()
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
                    Phase::Gathering(round) if self.has_solution() => {
                        self.subdivide(round, scene.radiosity.subdivisions)?
                    }
                    Phase::Gathering(round) => self.gather(crew, portion, round)?,
                    Phase::Solved => {}
                }
                if self.has_solution() || !goes_on() {
                    return Ok(());
                }
            }
        })
    }

    /// Tells `take` the form factors from a viewpoint. Returns whether that is buried.
    fn look(
        &self,
        easel: &mut Easel,
        viewpoint: [Vec3; 2],
        number: usize,
        mut take: impl FnMut(usize, f32),
    ) -> Result<bool> {
        let mut inside = 0.0;
        self.hemicube.look(easel, viewpoint, turn(number), |item, share| match item {
            Item::Patch(patch) => take(patch as usize, share),
            Item::Inside => inside += share,
            Item::Nothing => {}
        })?;
        Ok(inside > 0.75)
    }

    fn add_form_factors(&mut self, crew: &Crew, portion: usize, goal: f64) -> Result<()> {
        let (done, count) = (self.exchange.form_factors.len(), self.exchange.patches.len());
        let rows = crew.map(&self.easels, done..count.min(done + portion), |easel, _, patch| {
            let mut row = vec![0.0; count];
            self.look(easel, self.exchange.patches[patch].viewpoint, patch, |other, share| {
                row[other] += share
            })
            .map(|_| row)
        });
        for row in rows {
            self.exchange.form_factors.push(row?);
        }
        if self.exchange.form_factors.len() == count {
            (self.residual, self.phase) = (self.exchange.refine(goal), Phase::Gathering(0));
        }
        Ok(())
    }

    fn gather(&mut self, crew: &Crew, portion: usize, round: u32) -> Result<()> {
        let (done, count) = (self.arrivals.len(), self.elements.nodes.len());
        let arrivals =
            crew.map(&self.easels, done..count.min(done + portion), |easel, work, node| {
                let Some(viewpoint) = self.viewpoints[node] else { return Ok(Arrival::default()) };
                let direct = self.sources.light_at(&crew.tracer, work, viewpoint, node as u32);
                // What has bounced changes slowly, so the finest nodes take it from their parents.
                let parents = self.elements.nodes[node]
                    .parents
                    .filter(|_| round > 1)
                    .map(|ends| ends.map(|end| self.arrivals.get(end as usize)));
                if let Some([Some(from), Some(to)]) = parents
                    && !(from.is_buried
                        || to.is_buried
                        || differs(from.indirect, to.indirect, 0.15))
                {
                    return Ok(Arrival {
                        direct,
                        indirect: from.indirect.midpoint(to.indirect),
                        is_buried: false,
                    });
                }
                let mut indirect = Vec3::ZERO;
                let is_buried = self.look(easel, viewpoint, node, |patch, share| {
                    indirect += self.exchange.patches[patch].radiosity * share
                })?;
                Ok(Arrival { direct, indirect, is_buried })
            });
        arrivals.into_iter().try_for_each(|arrival: Result<Arrival>| {
            arrival.map(|arrival| self.arrivals.push(arrival))
        })
    }

    fn subdivide(&mut self, round: u32, most: u32) -> Result<()> {
        let shortest = self.patch_side / (1 << most) as f32;
        let changes_fast = |&edge: &[u32; 2]| {
            let [from, to] = edge.map(|node| self.arrivals[node as usize]);
            let is_steep = if from.is_buried || to.is_buried {
                from.is_buried != to.is_buried
            } else {
                differs(from.total(), to.total(), 0.06)
            };
            is_steep && self.elements.length(edge) > shortest
        };
        let chosen: Vec<_> = self
            .elements
            .triangles
            .iter()
            .flat_map(|&triangle| edges(triangle))
            .filter(changes_fast)
            .collect();
        if round == most || chosen.is_empty() {
            self.phase = Phase::Solved;
            return Ok(());
        }
        self.elements.halve(chosen)?;
        let fresh = self.elements.viewpoints(MARGIN);
        self.viewpoints.extend(&fresh[self.viewpoints.len()..]);
        self.phase = Phase::Gathering(round + 1);
        Ok(())
    }
}

/// By more than a share of their sum. In deep darkness, no difference can be seen.
fn differs(first: Vec3, second: Vec3, share: f32) -> bool {
    (first - second).abs().max_element() > share * ((first + second).max_element() + 0.02)
}
