//! Clusters: runs of neighbouring triangles, each with a bounding box, so that a draw can skip the
//! parts of a mesh that lie outside the frustum.
//!
//! The triangles keep their order, on which the picture depends. There is no normal cone, since
//! snapping can turn over a thin back face, which then covers samples.

use std::ops::Range;

use super::bounds::Bounds;
use crate::bits::set_bits;

const CLUSTER_TRIANGLES: usize = 64;
/// Vertices are transformed or skipped in groups of this many.
const GROUP_VERTICES: usize = 16;

#[derive(Clone)]
struct Cluster {
    bounds: Bounds,
    /// Its part of [`Clusters::groups`].
    groups: Range<usize>,
}

#[derive(Clone)]
pub(crate) struct Clusters {
    clusters: Vec<Cluster>,
    /// For each cluster in turn, the groups that hold its vertices.
    groups: Vec<u32>,
    triangle_count: usize,
    vertex_count: usize,
}

/// Some of a mesh's triangles, and at least the vertices that they use. Both are in order.
pub(crate) struct Selection {
    pub(crate) primitives: Vec<Range<usize>>,
    pub(crate) vertices: Vec<Range<usize>>,
}

impl Clusters {
    /// `None` for a mesh that is too small to gain.
    pub(super) fn new(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Option<Self> {
        if triangles.len() <= 2 * CLUSTER_TRIANGLES {
            return None;
        }
        let (mut groups, mut points) = (Vec::new(), Vec::new());
        // For each group, where in `groups` it was last listed, plus one.
        let mut listed = vec![0; positions.len().div_ceil(GROUP_VERTICES)];
        let cluster = |triangles: &[[u32; 3]]| {
            let start = groups.len();
            points.clear();
            for &vertex in triangles.as_flattened() {
                points.push(positions[vertex as usize]);
                let group = vertex / GROUP_VERTICES as u32;
                if listed[group as usize] <= start {
                    groups.push(group);
                    listed[group as usize] = groups.len();
                }
            }
            Cluster { bounds: Bounds::around(&points), groups: start..groups.len() }
        };
        let clusters = triangles.chunks(CLUSTER_TRIANGLES).map(cluster).collect();
        Some(Self {
            clusters,
            groups,
            triangle_count: triangles.len(),
            vertex_count: positions.len(),
        })
    }

    /// The clusters whose boxes pass a test.
    pub(crate) fn select(&self, is_wanted: impl Fn(&Bounds) -> bool) -> Selection {
        let mut selection = Selection { primitives: Vec::new(), vertices: Vec::new() };
        let mut used = vec![0_u64; self.vertex_count.div_ceil(GROUP_VERTICES * 64)];
        for (number, cluster) in self.clusters.iter().enumerate() {
            if is_wanted(&cluster.bounds) {
                append(&mut selection.primitives, number, CLUSTER_TRIANGLES, self.triangle_count);
                for &group in &self.groups[cluster.groups.clone()] {
                    used[group as usize / 64] |= 1 << (group % 64);
                }
            }
        }
        for (word, &bits) in used.iter().enumerate() {
            for bit in set_bits(bits) {
                let group = word * 64 + bit as usize;
                append(&mut selection.vertices, group, GROUP_VERTICES, self.vertex_count);
            }
        }
        selection
    }
}

/// Adds the piece with this number, of `total` items that are cut into pieces of `size`.
fn append(ranges: &mut Vec<Range<usize>>, number: usize, size: usize, total: usize) {
    let piece = number * size..total.min((number + 1) * size);
    match ranges.last_mut() {
        Some(last) if last.end == piece.start => last.end = piece.end,
        _ => ranges.push(piece),
    }
}
