//! Borrowing the bounced light of neighbours.
//!
//! A hemicube draws the whole scene, and a fine mesh has far more vertices than its bounced light has
//! detail. So among the nodes that lie close together, a few *scouts* draw one. Where the scouts around
//! a node agree, it takes their mean, as in Ward's irradiance cache.

use foldhash::{HashMap, HashSet};
use glam::{Vec3, Vec4};

use super::elements::{Elements, edges};
use super::patches::{Cell, cell_of};
use super::{Bounced, Crew, differs};

#[derive(Default)]
pub(super) struct Scouts {
    /// The side of a cell, and how far a scout is heard.
    reach: f32,
    /// Whether each of the first nodes has only short edges.
    is_crowded: Vec<bool>,
    /// The nodes that have yet to look.
    pub(super) waiting: Vec<usize>,
    reports: HashMap<Cell, Vec<([Vec3; 2], Bounced)>>,
}

impl Scouts {
    pub(super) fn new(elements: &Elements, reach: f32) -> Self {
        let mut is_crowded = vec![true; elements.nodes.len()];
        for edge in elements.triangles.iter().flat_map(|&triangle| edges(triangle)) {
            for node in edge {
                is_crowded[node as usize] &= elements.length(edge) < reach / 2.0;
            }
        }
        let mut taken = HashSet::default();
        let is_first = |&node: &usize| {
            let (position, normal) = (elements.nodes[node].position, elements.nodes[node].normal);
            let cell = [position * 1.5 / reach, normal * 2.0].map(cell_of);
            is_crowded[node] && taken.insert(cell)
        };
        let waiting = (0..elements.nodes.len()).filter(is_first).collect();
        Self { reach, is_crowded, waiting, reports: HashMap::default() }
    }

    pub(super) fn report(&mut self, viewpoint: [Vec3; 2], bounced: Bounced) {
        self.reports
            .entry(cell_of(viewpoint[0] / self.reach))
            .or_default()
            .push((viewpoint, bounced));
    }

    /// `None` if the node has to look for itself.
    pub(super) fn opinion(
        &self,
        crew: &Crew,
        node: usize,
        own @ [point, normal]: [Vec3; 2],
    ) -> Option<Bounced> {
        self.is_crowded.get(node).filter(|&&is_crowded| is_crowded)?;
        let [x, y, z] = cell_of(point / self.reach);
        let around = (0..27).map(|step| [x + step % 3 - 1, y + step / 3 % 3 - 1, z + step / 9 - 1]);
        let nearness = |[place, facing]: [Vec3; 2]| {
            1.0 - place.distance(point) / self.reach - facing.distance(normal)
        };
        let reports = around.filter_map(|cell| self.reports.get(&cell)).flatten();
        let near: Vec<_> = reports.filter(|&&(scout, _)| nearness(scout) > 0.0).collect();
        // A scout behind a wall is not heard. The line is lifted over the bulge of a curved surface.
        let line = |scout: [Vec3; 2]| {
            [own, scout].map(|[end, up]| end + up * scout[0].distance(point) / 4.0)
        };
        let blocked = crew.blocked(near.iter().map(|&&(scout, _)| line(scout)));
        let (mut sum, mut least, mut most, mut buried) = (Vec4::ZERO, Vec3::MAX, Vec3::ZERO, 0.0);
        for (&(scout, bounced), _) in
            near.into_iter().zip(blocked).filter(|&(_, is_blocked)| !is_blocked)
        {
            sum += bounced.light.extend(1.0) * nearness(scout);
            (least, most) = (least.min(bounced.light), most.max(bounced.light));
            buried += if bounced.is_buried { nearness(scout) } else { 0.0 };
        }
        let is_agreed =
            sum.w > 0.0 && (buried == 0.0 || buried == sum.w) && !differs(least, most, 0.3);
        is_agreed.then(|| Bounced { light: sum.truncate() / sum.w, is_buried: buried > 0.0 })
    }
}
