//! Discontinuity meshing: edges of the mesh that follow the edges of hard shadows.
//!
//! Light that is interpolated between vertices cannot jump, so a hard shadow would take the jagged
//! outline of the elements. For each hard light, shadow rays on a fine grid find the elements that a
//! shadow's edge crosses. Those are subdivided, and finally cut where bisection finds the edge. Each
//! element then lies on one side, and gets that light either whole or not at all.
//!
//! The rest of the light is only interpolated, so no new vertex needs a hemicube.

use foldhash::HashSet;
use glam::Vec3;

use super::direct::{DirectLighting, HardLight};
use super::elements::{EdgePoint, ElementNode, Elements, SURFACE_OFFSET};
use super::shadow_probe::{Resolution, ShadowProbe};
use super::solution::LitElements;
use super::workers::{Workers, Workspaces};
use crate::error::Result;
use crate::limits;
use crate::mesh::deduplicate;

/// The most elements that subdivision adds. Each light has an equal share.
const MAX_ADDED_ELEMENTS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Subdivide,
    Cut,
}

pub(super) struct DiscontinuityMesher {
    elements: Elements,
    /// At each node, the light that is not from hard lights.
    soft: Vec<Vec3>,
    lights: Vec<HardLight>,
    resolution: Resolution,
    first_count: usize,
    /// Whether some light's cuts would have made too many elements.
    pub(super) has_skipped_cuts: bool,
    has_found_edge: bool,
    /// The light whose edges are being found. After the last, the elements are lit.
    light: usize,
    round: Round,
    /// The elements that no edge of that light crosses.
    uniform: HashSet<[u32; 3]>,
    /// How many elements this round has examined, and where it will split them.
    examined: usize,
    splits: Vec<EdgePoint>,
    corner_lights: Vec<[Vec3; 3]>,
}

impl DiscontinuityMesher {
    /// `soft` is the light at each element's corners that is not from `lights`.
    pub(super) fn new(
        elements: &Elements,
        soft: &[[Vec3; 3]],
        lights: Vec<HardLight>,
        resolution: Resolution,
    ) -> Self {
        // A node may have other light in each of its elements, and gets a copy for each.
        let corners = elements.triangles.as_flattened().iter().zip(soft.as_flattened());
        let (distinct, indices) =
            deduplicate(corners.map(|(&node, light)| (node, light.to_array().map(f32::to_bits))));
        let copy =
            |&(node, _): &(u32, _)| ElementNode { split: None, ..elements.nodes[node as usize] };
        Self {
            elements: Elements {
                meshes: elements.meshes.clone(),
                nodes: distinct.iter().map(copy).collect(),
                triangles: indices.as_chunks().0.to_vec(),
            },
            soft: distinct.iter().map(|(_, bits)| bits.map(f32::from_bits).into()).collect(),
            lights,
            resolution,
            first_count: elements.triangles.len(),
            has_skipped_cuts: false,
            has_found_edge: false,
            light: 0,
            round: Round::Subdivide,
            uniform: HashSet::default(),
            examined: 0,
            splits: Vec::new(),
            corner_lights: Vec::new(),
        }
    }

    /// From 0 up to 1.
    pub(super) fn progress(&self) -> f64 {
        self.light as f64 / (self.lights.len() + 1) as f64
    }

    pub(super) fn is_done(&self) -> bool {
        self.light == self.lights.len()
            && (!self.has_found_edge || self.corner_lights.len() == self.elements.triangles.len())
    }

    /// The result, unless there was no edge to follow.
    pub(super) fn lit_elements(&self) -> Option<LitElements<'_>> {
        self.has_found_edge.then(|| LitElements {
            elements: &self.elements,
            corner_lights: self.corner_lights.clone(),
            viewpoints: self.elements.viewpoints(SURFACE_OFFSET),
        })
    }

    /// Examines or lights a batch of elements, or splits those that a whole round has chosen.
    pub(super) fn step(
        &mut self,
        workers: &Workers,
        workspaces: &Workspaces,
        lighting: &DirectLighting,
    ) -> Result<()> {
        let count = self.elements.triangles.len();
        let batch = |done: usize| done..count.min(done + 256 * workers.threads.count());
        let probe = |element: usize| ShadowProbe {
            workers,
            lighting,
            elements: &self.elements,
            triangle: self.elements.triangles[element],
        };
        let Some(light) = self.lights.get(self.light) else {
            let lit =
                workers.map(workspaces, batch(self.corner_lights.len()), |_, work, element| {
                    let soft =
                        self.elements.triangles[element].map(|node| self.soft[node as usize]);
                    self.lights.iter().fold(soft, |sum, light| {
                        let added = probe(element).corner_lights(work, light);
                        [0, 1, 2].map(|corner| sum[corner] + added[corner])
                    })
                });
            self.corner_lights.extend(lit);
            return Ok(());
        };
        if self.examined == count {
            return self.finish_round();
        }
        let elements = batch(self.examined);
        let found = workers.map(workspaces, elements.clone(), |_, work, element| {
            let probe = probe(element);
            match self.round {
                _ if self.uniform.contains(&probe.triangle) => None,
                Round::Subdivide => probe.bisections(work, light, self.resolution),
                Round::Cut => Some(probe.cuts(work, light)),
            }
        });
        self.examined = elements.end;
        for (element, splits) in elements.zip(found) {
            match splits {
                Some(splits) => self.splits.extend(splits),
                None => _ = self.uniform.insert(self.elements.triangles[element]),
            }
        }
        Ok(())
    }

    fn finish_round(&mut self) -> Result<()> {
        let splits = std::mem::take(&mut self.splits);
        let before = self.elements.triangles.len();
        self.has_found_edge |= !splits.is_empty();
        let budget = match self.round {
            Round::Subdivide => {
                self.first_count + MAX_ADDED_ELEMENTS * (self.light + 1) / self.lights.len()
            }
            Round::Cut => usize::MAX,
        };
        if before + 2 * splits.len() <= budget.min(limits::ELEMENTS as usize) {
            self.elements.split(splits)?;
        } else {
            self.has_skipped_cuts |= self.round == Round::Cut;
        }
        for node in self.soft.len()..self.elements.nodes.len() {
            let interpolated =
                self.elements.nodes[node].split.map(|EdgePoint { edge: [from, to], fraction }| {
                    self.soft[from as usize].lerp(self.soft[to as usize], fraction)
                });
            self.soft.push(interpolated.unwrap_or_default());
        }
        self.examined = 0;
        if self.round == Round::Cut {
            (self.light, self.round) = (self.light + 1, Round::Subdivide);
            self.uniform.clear();
        } else if self.elements.triangles.len() == before {
            self.round = Round::Cut;
        }
        Ok(())
    }
}
