//! An irradiance cache, after Ward.
//!
//! A hemicube draws the whole scene, and a fine mesh has far more vertices than its indirect light
//! has detail. So where nodes lie close together, only a few draw one, and leave a *record* in a
//! hash grid. If the records around a node agree, it takes their weighted mean.

use foldhash::{HashMap, HashSet};
use glam::{Vec3, Vec4};

use super::elements::{Elements, edges};
use super::irradiance::{IndirectLight, differs};
use super::patches::{Cell, cell_of};
use super::workers::Workers;

#[derive(Default)]
pub(super) struct IrradianceCache {
    /// The side of a grid cell, and the distance up to which a record is valid.
    radius: f32,
    /// For each node from before subdivision, whether all its edges are short.
    is_dense: Vec<bool>,
    /// The nodes whose records are still to be computed.
    pub(super) pending: Vec<usize>,
    records: HashMap<Cell, Vec<([Vec3; 2], IndirectLight)>>,
}

impl IrradianceCache {
    pub(super) fn new(elements: &Elements, radius: f32) -> Self {
        let mut is_dense = vec![true; elements.nodes.len()];
        for edge in elements.triangles.iter().flat_map(|&triangle| edges(triangle)) {
            for node in edge {
                is_dense[node as usize] &= elements.length(edge) < radius / 2.0;
            }
        }
        let mut occupied = HashSet::default();
        let is_first = |&node: &usize| {
            let (position, normal) = (elements.nodes[node].position, elements.nodes[node].normal);
            let cell = [position * 1.5 / radius, normal * 2.0].map(cell_of);
            is_dense[node] && occupied.insert(cell)
        };
        let pending = (0..elements.nodes.len()).filter(is_first).collect();
        Self { radius, is_dense, pending, records: HashMap::default() }
    }

    pub(super) fn is_dense(&self, node: usize) -> bool {
        self.is_dense.get(node) == Some(&true)
    }

    pub(super) fn insert(&mut self, viewpoint: [Vec3; 2], indirect: IndirectLight) {
        self.records
            .entry(cell_of(viewpoint[0] / self.radius))
            .or_default()
            .push((viewpoint, indirect));
    }

    /// The weighted mean of the nearby records, or `None` if the node needs a hemicube of its own.
    pub(super) fn interpolate(
        &self,
        workers: &Workers,
        node: usize,
        viewpoint @ [point, normal]: [Vec3; 2],
    ) -> Option<IndirectLight> {
        if !self.is_dense(node) {
            return None;
        }
        let [x, y, z] = cell_of(point / self.radius);
        let around = (0..27).map(|step| [x + step % 3 - 1, y + step / 3 % 3 - 1, z + step / 9 - 1]);
        let weight = |[position, record_normal]: [Vec3; 2]| {
            1.0 - position.distance(point) / self.radius - record_normal.distance(normal)
        };
        let records = around.filter_map(|cell| self.records.get(&cell)).flatten();
        let near: Vec<_> = records.filter(|&&(record, _)| weight(record) > 0.0).collect();
        // A record behind a wall is left out. The ray is lifted to clear the bulge of a curved
        // surface.
        let segment = |record: [Vec3; 2]| {
            [viewpoint, record].map(|[end, up]| end + up * record[0].distance(point) / 4.0)
        };
        let occluded = workers.occluded(near.iter().map(|&&(record, _)| segment(record)));
        let mut sum = Vec4::ZERO;
        let mut min = Vec3::MAX;
        let mut max = Vec3::ZERO;
        let mut enclosed_weight = 0.0;
        for (&(record, indirect), _) in
            near.into_iter().zip(occluded).filter(|&(_, is_occluded)| !is_occluded)
        {
            sum += indirect.light.extend(1.0) * weight(record);
            (min, max) = (min.min(indirect.light), max.max(indirect.light));
            enclosed_weight += if indirect.is_enclosed { weight(record) } else { 0.0 };
        }
        let is_smooth = sum.w > 0.0
            && (enclosed_weight == 0.0 || enclosed_weight == sum.w)
            && !differs(min, max, 0.3);
        is_smooth.then(|| IndirectLight {
            light: sum.truncate() / sum.w,
            is_enclosed: enclosed_weight > 0.0,
        })
    }
}
