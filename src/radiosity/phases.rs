//! One step of each of the solver's phases: form factors, shooting, the irradiance cache, the final
//! gather and adaptive subdivision.

use std::collections::BTreeMap;

use glam::Vec3;

use super::elements::{EdgePoint, SURFACE_OFFSET, edges};
use super::hemicube::HemicubeTarget;
use super::irradiance::{IndirectLight, Irradiance, differs};
use super::items::ItemId;
use super::leaks::{CrossingElement, is_near_occluder};
use super::ray_casting::RayCaster;
use super::solver::{Phase, Solver};
use super::workers::Workers;
use crate::error::Result;

/// A random rotation for the hemicube with this number, in radians.
fn rotation(number: usize) -> f32 {
    crate::random::point(crate::random::hash_pair(0, number as u32))[0] * std::f32::consts::TAU
}

impl Solver {
    /// Calls `visit` with patches and their form factors from a viewpoint. Returns whether the
    /// viewpoint is inside an object. It draws a hemicube, unless it is given a `caster`.
    fn visit_form_factors(
        &self,
        workers: &Workers,
        target: &mut HemicubeTarget,
        caster: Option<&RayCaster>,
        viewpoint: [Vec3; 2],
        number: usize,
        mut visit: impl FnMut(usize, f32),
    ) -> Result<bool> {
        let mut back_faces = 0.0;
        let mut crossings = BTreeMap::new();
        let add = |item, form_factor| match item {
            ItemId::Patch(patch) => visit(patch as usize, form_factor),
            ItemId::Crossing(number) => {
                *crossings.entry(number as usize).or_insert(0.0) += form_factor
            }
            ItemId::BackFace => back_faces += form_factor,
            ItemId::Background => {}
        };
        match caster {
            Some(caster) => caster.cast(viewpoint, number as u32, add),
            None => self.hemicube.render(target, viewpoint, rotation(number), add)?,
        }
        let visible: Vec<_> = crossings.keys().map(|&number| &self.crossings[number]).collect();
        for (patch, form_factor) in
            CrossingElement::visible_patches(workers, viewpoint[0], &visible)
                .into_iter()
                .zip(crossings.into_values())
        {
            patch.into_iter().for_each(|patch| visit(patch as usize, form_factor));
        }
        Ok(back_faces > 0.9)
    }

    fn gather_indirect(
        &self,
        workers: &Workers,
        target: &mut HemicubeTarget,
        viewpoint: [Vec3; 2],
        node: usize,
    ) -> Result<IndirectLight> {
        let mut light = Vec3::ZERO;
        let visit =
            |patch: usize, form_factor| light += self.system.patches[patch].radiosity * form_factor;
        let is_fine = |point: EdgePoint| self.elements.length(point.edge) < self.patch_side / 2.0;
        let is_dense = self.irradiance_cache.is_dense(node)
            || self.elements.nodes[node].split.is_some_and(is_fine);
        let caster = workers.caster.filter(|_| is_dense);
        let is_enclosed =
            self.visit_form_factors(workers, target, caster, viewpoint, node, visit)?;
        Ok(IndirectLight { light, is_enclosed })
    }

    pub(super) fn add_form_factors(&mut self, workers: &Workers, batch_size: usize) -> Result<()> {
        let done = self.system.rows();
        let count = self.system.patches.len();
        let rows = workers.map(
            &self.workspaces,
            done..count.min(done + batch_size),
            |target, _, patch| {
                let mut row = vec![0.0; count];
                self.visit_form_factors(
                    workers,
                    target,
                    None,
                    self.system.patches[patch].viewpoint,
                    patch,
                    |other, form_factor| row[other] += form_factor,
                )
                .map(|_| row)
            },
        );
        for row in rows {
            self.system.add_row(&row?);
        }
        if self.system.rows() == count {
            self.phase = Phase::Shooting;
        }
        Ok(())
    }

    pub(super) fn shoot(&mut self, tolerance: f64) {
        const SHOTS: usize = 64;
        if !(0..SHOTS).all(|_| self.system.shoot(tolerance)) {
            self.phase = Phase::Caching;
        }
    }

    pub(super) fn fill_cache(&mut self, workers: &Workers, batch_size: usize) -> Result<()> {
        let rest = self.irradiance_cache.pending.len().saturating_sub(batch_size);
        let nodes = self.irradiance_cache.pending.split_off(rest);
        let records = workers.map(&self.workspaces, 0..nodes.len(), |target, _, index| {
            let viewpoint = self.viewpoints[nodes[index]]
                .filter(|&viewpoint| !is_near_occluder(workers, viewpoint))?;
            Some((viewpoint, self.gather_indirect(workers, target, viewpoint, nodes[index])))
        });
        // The records must enter each cell in the same order, whatever the batch size is.
        for (viewpoint, indirect) in records.into_iter().rev().flatten() {
            self.irradiance_cache.insert(viewpoint, indirect?);
        }
        if rest == 0 {
            self.phase = Phase::Gathering(0);
        }
        Ok(())
    }

    /// Indirect light changes slowly, so the midpoint of a short edge may interpolate it from the
    /// ends.
    fn interpolate_parents(&self, node: usize) -> Option<IndirectLight> {
        let is_short = |&edge: &[u32; 2]| self.elements.length(edge) < 0.75 * self.patch_side;
        let edge = self.elements.nodes[node].split.map(|point| point.edge).filter(is_short)?;
        // Only earlier rounds count: whether a node of this round is lit yet depends on the batch
        // size.
        let [from, to] = edge.map(|end| self.irradiances[..self.settled].get(end as usize));
        let (from, to) = (from?.indirect, to?.indirect);
        let is_smooth =
            !(from.is_enclosed || to.is_enclosed || differs(from.light, to.light, 0.15));
        is_smooth
            .then(|| IndirectLight { light: from.light.midpoint(to.light), is_enclosed: false })
    }

    pub(super) fn gather(&mut self, workers: &Workers, batch_size: usize) -> Result<()> {
        let done = self.irradiances.len();
        let count = self.elements.nodes.len();
        let irradiances = workers.map(
            &self.workspaces,
            done..count.min(done + batch_size),
            |target, work, node| {
                let Some(viewpoint) = self.viewpoints[node] else {
                    return Ok(Irradiance::default());
                };
                if is_near_occluder(workers, viewpoint) {
                    return Ok(Irradiance {
                        indirect: IndirectLight { is_enclosed: true, ..IndirectLight::default() },
                        ..Irradiance::default()
                    });
                }
                let direct = self.direct_lighting.irradiance_at(
                    &workers.tracer,
                    work,
                    viewpoint,
                    node as u32,
                );
                let indirect = match self
                    .interpolate_parents(node)
                    .or_else(|| self.irradiance_cache.interpolate(workers, node, viewpoint))
                {
                    Some(interpolated) => interpolated,
                    None => self.gather_indirect(workers, target, viewpoint, node)?,
                };
                Ok(Irradiance { direct, indirect })
            },
        );
        irradiances.into_iter().try_for_each(|irradiance: Result<Irradiance>| {
            irradiance.map(|irradiance| self.irradiances.push(irradiance))
        })
    }

    pub(super) fn subdivide(&mut self, round: u32, max_rounds: u32) -> Result<()> {
        let shortest = self.patch_side / (1 << max_rounds) as f32;
        let needs_split = |&edge: &[u32; 2]| {
            let [from, to] = edge.map(|node| self.irradiances[node as usize]);
            let is_steep = if from.indirect.is_enclosed || to.indirect.is_enclosed {
                from.indirect.is_enclosed != to.indirect.is_enclosed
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
            .filter(needs_split)
            .collect();
        if round == max_rounds || chosen.is_empty() {
            self.phase = Phase::Solved;
            return Ok(());
        }
        self.settled = self.irradiances.len();
        self.elements.bisect(chosen)?;
        let viewpoints = self.elements.viewpoints(SURFACE_OFFSET);
        self.viewpoints.extend(&viewpoints[self.viewpoints.len()..]);
        self.phase = Phase::Gathering(round + 1);
        Ok(())
    }
}
