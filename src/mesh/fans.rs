//! Which corners share a normal.
//!
//! The corners at one position fall into *fans*: two faces are in one fan if a chain of smooth
//! edges joins them, or if they are in one smoothing group. Positions are compared by value, so a
//! seam in the texture is no seam in the light.
//!
//! Every corner is visited a fixed number of times, so the time is linear in the mesh, even where
//! a million faces meet at one point.

use glam::Vec3;

use super::normals::{face_normal, points_of};
use super::unify::{unify_by_slot, weld};
use crate::buckets::Buckets;

/// The number of fans, and each corner's fan.
pub(super) fn fans(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: Option<&[u32]>,
    crease: f64,
) -> (usize, Vec<u32>) {
    let places = places(positions, triangles);
    match groups {
        Some(groups) => {
            let keys =
                places.iter().enumerate().map(|(corner, &place)| (place, groups[corner / 3]));
            let (fans, numbers) = unify_by_slot(keys, positions.len(), |&(place, _)| place);
            (fans.len(), numbers)
        }
        None if crease >= 180.0 => (positions.len(), places),
        None => {
            let (mut fans, least_cosine) = (Forest::new(places.len()), least_cosine(crease));
            each_edge(positions, triangles, &places, |edge| {
                if edge.cosine >= least_cosine {
                    edge.join(&mut fans);
                }
            });
            fans.into_numbers()
        }
    }
}

/// Each corner's *place*, which numbers its position by value.
pub(super) fn places(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Vec<u32> {
    let welded = weld(positions);
    triangles.as_flattened().iter().map(|&vertex| welded[vertex as usize]).collect()
}

/// The cosine at an edge whose faces turn by at most this many degrees.
pub(super) fn least_cosine(degrees: f64) -> f32 {
    /// Rounded coordinates must not split an edge that is at the very angle.
    const SLACK: f64 = 0.01;
    libm::cos((degrees + SLACK).min(180.0).to_radians()) as f32
}

/// An edge that two faces share.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// For each face, its corners at the two ends.
    corners: [[u32; 2]; 2],
    /// Of the angle between the faces' normals.
    pub(super) cosine: f32,
}

impl Edge {
    pub(super) fn triangles(self) -> [usize; 2] {
        self.corners.map(|[corner, _]| corner as usize / 3)
    }

    /// Makes it smooth.
    #[inline]
    pub(super) fn join(self, fans: &mut Forest) {
        let [first, second] = self.corners;
        fans.join(first[0], second[0]);
        fans.join(first[1], second[1]);
    }
}

/// The side of a triangle that leads from a corner to the next.
#[derive(Clone, Copy)]
struct Side {
    /// The one at the lower place comes first, so that both faces of an edge agree.
    corners: [u32; 2],
    places: [u32; 2],
}

impl Side {
    #[inline]
    fn after(corner: u32, places: &[u32]) -> Self {
        let next = if corner % 3 == 2 { corner - 2 } else { corner + 1 };
        let (from, to) = (places[corner as usize], places[next as usize]);
        let corners = if from < to { [corner, next] } else { [next, corner] };
        Self { corners, places: [from.min(to), from.max(to)] }
    }
}

/// A side that starts at the place that is being worked on.
struct Spoke {
    side: Side,
    normal: Vec3,
    /// The spoke of another face along the same edge.
    earlier: Option<u32>,
}

/// Visits every edge between two faces that have an area.
pub(super) fn each_edge(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    places: &[u32],
    mut visit: impl FnMut(Edge),
) {
    /// Where more faces share an edge, each is compared with only these, which keeps time linear.
    const FACES_PER_EDGE: usize = 4;

    // NaN for a face with no area, which is then smooth with none.
    let normals: Vec<Vec3> = triangles
        .iter()
        .map(|&triangle| face_normal(points_of(positions, triangle)).normalize().as_vec3())
        .collect();
    let mut sides = Buckets::default();
    let starts = (0..places.len() as u32).map(|corner| Side::after(corner, places).places[0]);
    sides.sort(positions.len(), starts.map(|start| start as usize..start as usize + 1));
    let (mut spokes, mut last_spoke_to) = (Vec::<Spoke>::new(), vec![0; positions.len()]);
    for start in 0..positions.len() {
        spokes.clear();
        for &corner in sides.get(start) {
            let (side, normal) = (Side::after(corner, places), normals[corner as usize / 3]);
            if !normal.is_finite() {
                continue;
            }
            // An entry left by another place points past this one's spokes, or at one with another end.
            let last =
                std::mem::replace(&mut last_spoke_to[side.places[1] as usize], spokes.len() as u32);
            let earlier = spokes
                .get(last as usize)
                .filter(|spoke| spoke.side.places == side.places)
                .map(|_| last);
            let spoke = |number: Option<u32>| Some(&spokes[number? as usize]);
            let same_edge = std::iter::successors(spoke(earlier), |other| spoke(other.earlier));
            for other in same_edge.take(FACES_PER_EDGE) {
                let corners = [side.corners, other.side.corners];
                visit(Edge { corners, cosine: other.normal.dot(normal) });
            }
            spokes.push(Spoke { side, normal, earlier });
        }
    }
}

/// Disjoint sets, each named by its lowest member.
pub(super) struct Forest {
    parents: Vec<u32>,
}

impl Forest {
    pub(super) fn new(members: usize) -> Self {
        Self { parents: (0..members as u32).collect() }
    }

    fn root(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    pub(super) fn join(&mut self, first: u32, second: u32) {
        let (first, second) = (self.root(first), self.root(second));
        self.parents[first.max(second) as usize] = first.min(second);
    }

    /// The number of sets, and each member's set.
    pub(super) fn into_numbers(self) -> (usize, Vec<u32>) {
        let (mut count, mut numbers) = (0, self.parents);
        for member in 0..numbers.len() {
            // A parent comes before its children, so it already holds the set's number.
            let parent = numbers[member] as usize;
            numbers[member] = if parent == member { count } else { numbers[parent] };
            count += u32::from(parent == member);
        }
        (count as usize, numbers)
    }
}
