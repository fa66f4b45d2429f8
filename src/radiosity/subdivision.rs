//! Splitting the elements' edges.
//!
//! Every triangle along a split edge is split too. So the mesh never gets a T-junction, at which its
//! light would jump or a crack would open.

use foldhash::HashMap;
use glam::Vec3;

use super::elements::{EdgePoint, Elements, check_memory, edges};
use crate::error::Result;
use crate::limits;

/// Identifies an edge by its ends' positions, so that it is the same edge on both sides of a crease.
type EdgeKey = [[u32; 3]; 2];

impl Elements {
    /// The key of an edge, and its nodes in the key's order.
    fn keyed(&self, edge @ [from, to]: [u32; 2]) -> (EdgeKey, [u32; 2]) {
        let [first, second] = edge
            .map(|node| (self.nodes[node as usize].position + 0.0).to_array().map(f32::to_bits));
        if first <= second { ([first, second], edge) } else { ([second, first], [to, from]) }
    }

    pub(super) fn bisect(&mut self, chosen: impl IntoIterator<Item = [u32; 2]>) -> Result<()> {
        self.split(chosen.into_iter().map(EdgePoint::midpoint))
    }

    /// Splits edges at these points. Of several on one edge, the first counts.
    pub(super) fn split(&mut self, points: impl IntoIterator<Item = EdgePoint>) -> Result<()> {
        let mut chosen = HashMap::default();
        for EdgePoint { edge, fraction } in points {
            let (key, ordered) = self.keyed(edge);
            chosen.entry(key).or_insert(if ordered == edge { fraction } else { 1.0 - fraction });
        }
        if chosen.is_empty() {
            return Ok(());
        }
        let count = self.triangles.len() + 2 * chosen.len();
        limits::check("the number of elements", count, limits::ELEMENTS)?;
        check_memory(count)?;
        let mut added = HashMap::default();
        let mut stack = std::mem::take(&mut self.triangles);
        stack.reverse();
        while let Some(triangle) = stack.pop() {
            let point_on = |side: usize| {
                let (key, edge) = self.keyed(edges(triangle)[side]);
                Some((side, key, EdgePoint { edge, fraction: *chosen.get(&key)? }))
            };
            // The longest first, which keeps the pieces from growing thin.
            let longest = (0..3)
                .filter_map(point_on)
                .max_by(|(.., a), (.., b)| self.length(a.edge).total_cmp(&self.length(b.edge)));
            let Some((side, key, point)) = longest else {
                self.triangles.push(triangle);
                continue;
            };
            let [from, to, apex] = [0, 1, 2].map(|step| triangle[(side + step) % 3]);
            let node = *added.entry(point.edge).or_insert_with(|| self.add_node_at(point));
            // If rounding leaves no room between the ends, the splitting would never end.
            if [from, to].iter().any(|&end| self.length([end, node]) == 0.0)
                || self.keyed([node, apex]).0 == key
            {
                self.triangles.push(triangle);
            } else {
                stack.extend([[node, to, apex], [from, node, apex]]);
            }
        }
        Ok(())
    }

    fn add_node_at(&mut self, point: EdgePoint) -> u32 {
        let [from, to] = point.edge.map(|node| self.nodes[node as usize]);
        let vertex = self.meshes[from.mesh as usize]
            .vertices
            .add_between([from.vertex, to.vertex], point.fraction);
        self.add_node(from.mesh, vertex, Some(point))
    }

    /// Bisects each edge that is longer than what `max_length` returns for its triangle's corners.
    /// Returns whether there was any.
    pub(super) fn bisect_long_edges(
        &mut self,
        max_length: impl Fn([Vec3; 3]) -> f32,
    ) -> Result<bool> {
        let too_long = |&triangle: &[u32; 3]| {
            let max_length = max_length(self.corners(triangle));
            let this = &*self;
            edges(triangle).into_iter().filter(move |&edge| this.length(edge) > max_length)
        };
        let long: Vec<_> = self.triangles.iter().flat_map(too_long).collect();
        let before = self.triangles.len();
        self.bisect(long)?;
        Ok(self.triangles.len() > before)
    }
}
