//! The solver's steps, each a portion of one phase: form factors, scouting, gathering and halving.

use std::collections::BTreeMap;

use glam::Vec3;

use super::elements::edges;
use super::hemicube::{Easel, Item};
use super::walls::{Straddler, touches_a_wall};
use super::{Arrival, Bounced, Crew, MARGIN, Phase, Solver, differs};
use crate::error::Result;

/// An angle of its own for each number.
fn turn(number: usize) -> f32 {
    crate::random::point(crate::random::hash_pair(0, number as u32))[0] * std::f32::consts::TAU
}

impl Solver {
    /// Tells `take` the form factors from a viewpoint. Returns whether that is buried.
    fn look(
        &self,
        crew: &Crew,
        easel: &mut Easel,
        viewpoint: [Vec3; 2],
        number: usize,
        mut take: impl FnMut(usize, f32),
    ) -> Result<bool> {
        let (mut inside, mut straddlers) = (0.0, BTreeMap::new());
        self.hemicube.look(easel, viewpoint, turn(number), |item, share| match item {
            Item::Patch(patch) => take(patch as usize, share),
            Item::Straddler(number) => *straddlers.entry(number as usize).or_insert(0.0) += share,
            Item::Inside => inside += share,
            Item::Nothing => {}
        })?;
        let seen: Vec<_> = straddlers.keys().map(|&number| &self.straddlers[number]).collect();
        for (patch, share) in Straddler::patches_seen(crew, viewpoint[0], &seen)
            .into_iter()
            .zip(straddlers.into_values())
        {
            patch.into_iter().for_each(|patch| take(patch as usize, share));
        }
        Ok(inside > 0.9)
    }

    fn bounced(
        &self,
        crew: &Crew,
        easel: &mut Easel,
        viewpoint: [Vec3; 2],
        node: usize,
    ) -> Result<Bounced> {
        let mut light = Vec3::ZERO;
        let take = |patch: usize, share| light += self.exchange.patches[patch].radiosity * share;
        let is_buried = self.look(crew, easel, viewpoint, node, take)?;
        Ok(Bounced { light, is_buried })
    }

    pub(super) fn add_form_factors(
        &mut self,
        crew: &Crew,
        portion: usize,
        goal: f64,
    ) -> Result<()> {
        let (done, count) = (self.exchange.form_factors.len(), self.exchange.patches.len());
        let rows = crew.map(&self.easels, done..count.min(done + portion), |easel, _, patch| {
            let mut row = vec![0.0; count];
            self.look(crew, easel, self.exchange.patches[patch].viewpoint, patch, |other, share| {
                row[other] += share
            })
            .map(|_| row)
        });
        for row in rows {
            self.exchange.form_factors.push(row?);
        }
        if self.exchange.form_factors.len() == count {
            (self.residual, self.phase) = (self.exchange.refine(goal), Phase::Scouting);
        }
        Ok(())
    }

    pub(super) fn scout(&mut self, crew: &Crew, portion: usize) -> Result<()> {
        let rest = self.scouts.waiting.len().saturating_sub(portion);
        let nodes = self.scouts.waiting.split_off(rest);
        let reports = crew.map(&self.easels, 0..nodes.len(), |easel, _, place| {
            let viewpoint = self.viewpoints[nodes[place]]
                .filter(|&viewpoint| !touches_a_wall(crew, viewpoint))?;
            Some((viewpoint, self.bounced(crew, easel, viewpoint, nodes[place])))
        });
        // Each cell hears them in one order, whatever the portions are.
        for (viewpoint, bounced) in reports.into_iter().rev().flatten() {
            self.scouts.report(viewpoint, bounced?);
        }
        if rest == 0 {
            self.phase = Phase::Gathering(0);
        }
        Ok(())
    }

    /// What has bounced changes slowly, so the middle of a short edge may take it from the ends.
    fn inherited(&self, node: usize) -> Option<Bounced> {
        let is_short = |&edge: &[u32; 2]| self.elements.length(edge) < 0.75 * self.patch_side;
        let edge = self.elements.nodes[node].parents.filter(is_short)?;
        // Whether a node of the same round is lit yet depends on the portions.
        let [from, to] = edge.map(|end| self.arrivals[..self.settled].get(end as usize));
        let (from, to) = (from?.bounced, to?.bounced);
        let is_smooth = !(from.is_buried || to.is_buried || differs(from.light, to.light, 0.15));
        is_smooth.then(|| Bounced { light: from.light.midpoint(to.light), is_buried: false })
    }

    pub(super) fn gather(&mut self, crew: &Crew, portion: usize) -> Result<()> {
        let (done, count) = (self.arrivals.len(), self.elements.nodes.len());
        let arrivals =
            crew.map(&self.easels, done..count.min(done + portion), |easel, work, node| {
                let Some(viewpoint) = self.viewpoints[node] else { return Ok(Arrival::default()) };
                if touches_a_wall(crew, viewpoint) {
                    return Ok(Arrival {
                        bounced: Bounced { is_buried: true, ..Bounced::default() },
                        ..Arrival::default()
                    });
                }
                let direct = self.sources.light_at(&crew.tracer, work, viewpoint, node as u32);
                let bounced = match self
                    .inherited(node)
                    .or_else(|| self.scouts.opinion(crew, node, viewpoint))
                {
                    Some(borrowed) => borrowed,
                    None => self.bounced(crew, easel, viewpoint, node)?,
                };
                Ok(Arrival { direct, bounced })
            });
        arrivals.into_iter().try_for_each(|arrival: Result<Arrival>| {
            arrival.map(|arrival| self.arrivals.push(arrival))
        })
    }

    pub(super) fn subdivide(&mut self, round: u32, most: u32) -> Result<()> {
        let shortest = self.patch_side / (1 << most) as f32;
        let changes_fast = |&edge: &[u32; 2]| {
            let [from, to] = edge.map(|node| self.arrivals[node as usize]);
            let is_steep = if from.bounced.is_buried || to.bounced.is_buried {
                from.bounced.is_buried != to.bounced.is_buried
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
        self.settled = self.arrivals.len();
        self.elements.halve(chosen)?;
        let fresh = self.elements.viewpoints(MARGIN);
        self.viewpoints.extend(&fresh[self.viewpoints.len()..]);
        self.phase = Phase::Gathering(round + 1);
        Ok(())
    }
}
