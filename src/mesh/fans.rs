//! Which corners share a normal.
//!
//! The corners at one position fall into *fans*: two faces are in one fan if a chain of smooth
//! edges joins them, or if they are in one smoothing group. Positions are compared by value, so a
//! seam in the texture is no seam in the light.
//!
//! Every corner is visited a fixed number of times, so the time is linear in the mesh, even where
//! a million faces meet at one point.

use glam::Vec3;

use super::dedup::{deduplicate_by_slot, weld};
use super::triangle::{face_normal, triangle_positions};
use super::union_find::UnionFind;
use crate::buckets::Buckets;

/// The number of fans, and each corner's fan.
pub(super) fn fans(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: Option<&[u32]>,
    crease: f64,
) -> (usize, Vec<u32>) {
    let welded = welded_corners(positions, triangles);
    match groups {
        Some(groups) => {
            let keys =
                welded.iter().enumerate().map(|(corner, &vertex)| (vertex, groups[corner / 3]));
            let (fans, indices) = deduplicate_by_slot(keys, positions.len(), |&(vertex, _)| vertex);
            (fans.len(), indices)
        }
        None if crease >= 180.0 => (positions.len(), welded),
        None => {
            let mut fans = UnionFind::new(welded.len());
            let threshold = min_cosine(crease);
            for_each_shared_edge(positions, triangles, &welded, |edge| {
                if edge.cosine >= threshold {
                    edge.make_smooth(&mut fans);
                }
            });
            fans.into_labels()
        }
    }
}

/// Each corner's welded vertex: the index of the first vertex that has the same position.
pub(super) fn welded_corners(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Vec<u32> {
    let welded = weld(positions);
    triangles.as_flattened().iter().map(|&vertex| welded[vertex as usize]).collect()
}

/// The least cosine between the normals of two faces that differ by at most this many degrees.
pub(super) fn min_cosine(degrees: f64) -> f32 {
    /// Rounded coordinates must not split an edge that is exactly at the crease angle.
    const TOLERANCE: f64 = 0.01;
    libm::cos((degrees + TOLERANCE).min(180.0).to_radians()) as f32
}

/// An edge that two faces share.
#[derive(Clone, Copy)]
pub(super) struct SharedEdge {
    /// For each face, its corners at the two ends.
    corners: [[u32; 2]; 2],
    /// The cosine of the angle between the faces' normals.
    pub(super) cosine: f32,
}

impl SharedEdge {
    pub(super) fn triangles(self) -> [usize; 2] {
        self.corners.map(|[corner, _]| corner as usize / 3)
    }

    /// Merges the two faces' fans at both ends of the edge.
    #[inline]
    pub(super) fn make_smooth(self, fans: &mut UnionFind) {
        let [first, second] = self.corners;
        fans.union(first[0], second[0]);
        fans.union(first[1], second[1]);
    }
}

/// The side of a triangle that leads from a corner to the next.
#[derive(Clone, Copy)]
struct HalfEdge {
    /// The corner at the lower welded vertex comes first, so that both faces of an edge agree.
    corners: [u32; 2],
    welded: [u32; 2],
}

impl HalfEdge {
    #[inline]
    fn leaving(corner: u32, welded: &[u32]) -> Self {
        let next = if corner % 3 == 2 { corner - 2 } else { corner + 1 };
        let (from, to) = (welded[corner as usize], welded[next as usize]);
        let corners = if from < to { [corner, next] } else { [next, corner] };
        Self { corners, welded: [from.min(to), from.max(to)] }
    }
}

/// A half-edge whose lower end is the vertex that is being visited.
struct Spoke {
    half_edge: HalfEdge,
    normal: Vec3,
    /// The spoke of another face along the same edge.
    previous: Option<u32>,
}

/// Visits every edge between two faces that have an area.
pub(super) fn for_each_shared_edge(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    welded: &[u32],
    mut visit: impl FnMut(SharedEdge),
) {
    /// Where more faces share an edge, each is compared with only these, which keeps time linear.
    const FACES_PER_EDGE: usize = 4;

    // NaN for a face with no area, which is then smooth with none.
    let normals: Vec<Vec3> = triangles
        .iter()
        .map(|&triangle| face_normal(triangle_positions(positions, triangle)).normalize().as_vec3())
        .collect();
    let mut by_start = Buckets::default();
    let starts = (0..welded.len() as u32).map(|corner| HalfEdge::leaving(corner, welded).welded[0]);
    by_start.sort(positions.len(), starts.map(|start| start as usize..start as usize + 1));
    let mut spokes = Vec::<Spoke>::new();
    let mut last_spoke_to = vec![0; positions.len()];
    for start in 0..positions.len() {
        spokes.clear();
        for &corner in by_start.get(start) {
            let half_edge = HalfEdge::leaving(corner, welded);
            let normal = normals[corner as usize / 3];
            if !normal.is_finite() {
                continue;
            }
            // The table is never cleared. A stale entry points past this vertex's spokes, or at one
            // with another end.
            let last = std::mem::replace(
                &mut last_spoke_to[half_edge.welded[1] as usize],
                spokes.len() as u32,
            );
            let previous = spokes
                .get(last as usize)
                .filter(|spoke| spoke.half_edge.welded == half_edge.welded)
                .map(|_| last);
            let spoke = |number: Option<u32>| Some(&spokes[number? as usize]);
            let same_edge = std::iter::successors(spoke(previous), |other| spoke(other.previous));
            for other in same_edge.take(FACES_PER_EDGE) {
                let corners = [half_edge.corners, other.half_edge.corners];
                visit(SharedEdge { corners, cosine: other.normal.dot(normal) });
            }
            spokes.push(Spoke { half_edge, normal, previous });
        }
    }
}
