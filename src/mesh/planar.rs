//! Normals for a model that may come from CAD: its planar faces stay flat, and its curves are smooth.
//!
//! One crease angle cannot do both. At 60 degrees a chamfer bends the normals of the face beside it,
//! and at any angle a fillet does, since it leaves the face at a tangent. So coplanar triangles are first
//! gathered into *facets*. A facet that dwarfs its neighbours is a *face*, and keeps its own normal.

use super::fans::{Edge, Forest, each_edge, least_cosine, places};
use super::normals::{Averaged, NormalWeights, Smoothing, average_fans, face_normal, points_of};

/// Degrees by which rounding may turn the triangles of one plane.
const COPLANAR: f64 = 0.1;
/// The most that the first strip of a fillet turns from a face. More is a chamfer.
const TANGENT: f64 = 12.0;
/// Between facets. A cylinder of 12 sides is round, and the corner of a chamfered cube, at 35, is sharp.
const CREASE: f64 = 32.0;
/// How many times a face is larger than each of its neighbours.
const DOMINANCE: f64 = 4.0;

#[derive(Clone, Copy, Default)]
struct Facet {
    triangles: u32,
    area: f64,
    /// Of the largest facet that it meets at no crease. Zero if there is none.
    neighbour_area: f64,
}

impl Facet {
    fn is_face(self) -> bool {
        self.triangles > 1
            && self.neighbour_area > 0.0
            && self.area > DOMINANCE * self.neighbour_area
    }
}

pub(crate) fn cad_normals(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    weights: NormalWeights,
) -> Averaged {
    let [coplanar, tangent, crease, sharpest] =
        [COPLANAR, TANGENT, CREASE, Smoothing::default().crease].map(least_cosine);
    let (mut edges, mut facets) = (Vec::<Edge>::new(), Forest::new(triangles.len()));
    each_edge(positions, triangles, &places(positions, triangles), |edge| {
        edges.extend((edge.cosine >= sharpest).then_some(edge));
        if edge.cosine >= coplanar {
            let [first, second] = edge.triangles();
            facets.join(first as u32, second as u32);
        }
    });
    let (facet_count, facet_of) = facets.into_numbers();
    let sides = |edge: Edge| edge.triangles().map(|triangle| facet_of[triangle] as usize);
    let mut facets = vec![Facet::default(); facet_count];
    for (&triangle, &facet) in triangles.iter().zip(&facet_of) {
        facets[facet as usize].triangles += 1;
        facets[facet as usize].area += face_normal(points_of(positions, triangle)).length();
    }
    for &edge in edges.iter().filter(|edge| (crease..coplanar).contains(&edge.cosine)) {
        let [first, second] = sides(edge);
        for (own, other) in [(first, second), (second, first)] {
            facets[own].neighbour_area = facets[own].neighbour_area.max(facets[other].area);
        }
    }

    let mut fans = Forest::new(3 * triangles.len());
    for edge in edges {
        let [first, second] = sides(edge).map(|facet| facets[facet]);
        // The triangles of a scan lie in no plane together, and its surface is curved even where it is rough.
        let is_organic = first.triangles.max(second.triangles) == 1
            && first.neighbour_area.max(second.neighbour_area) > 0.0;
        let least = match first.is_face() || second.is_face() {
            true => tangent,
            false if is_organic => sharpest,
            false => crease,
        };
        if edge.cosine >= least {
            edge.join(&mut fans);
        }
    }
    let (fan_count, of_corner) = fans.into_numbers();
    let mut averaged = average_fans(positions, triangles, fan_count, of_corner, weights);
    let is_in_face = |&triangle: &usize| facets[facet_of[triangle] as usize].is_face();
    for triangle in (0..triangles.len()).filter(is_in_face) {
        let normal = face_normal(points_of(positions, triangles[triangle])).normalize_or_zero();
        // A fillet starts from the face's normal too.
        for &fan in &averaged.of_corner[3 * triangle..][..3] {
            averaged.normals[fan as usize] = normal.as_vec3().into();
        }
    }
    averaged
}
