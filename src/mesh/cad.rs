//! Normals for a model that may come from CAD: its planar faces stay flat, and its curves are smooth.
//!
//! One crease angle cannot do both. At 60 degrees a chamfer bends the normals of the face beside it,
//! and at any angle a fillet does, since it leaves the face at a tangent. So coplanar triangles are first
//! gathered into *facets*. A facet that dwarfs its neighbours is a *face*, and keeps its own normal.
//! A *bend* is the dihedral angle, between the normals of two adjacent facets. A wide one is smooth
//! only if the next bend repeats it, as happens where a curve has been tessellated.

use foldhash::HashSet;
use glam::DVec3;

use super::fans::{SharedEdge, for_each_shared_edge, min_cosine, welded_corners};
use super::normals::{AveragedNormals, NormalWeights, Smoothing, average_fans};
use super::triangle::{face_normal, triangle_positions};
use super::union_find::UnionFind;

/// Degrees by which rounding may turn the triangles of one plane.
const COPLANAR: f64 = 0.1;
/// A bend of up to this many degrees is always smooth, as where a fillet leaves a face.
const TANGENT: f64 = 12.0;
/// A bend of up to this many degrees is smooth between single triangles, as on a doubly curved
/// surface.
const FREE_FORM: f64 = 32.0;
/// The widest bend of a curve. A prism of nine sides is round, and one of eight is not.
const CREASE: f64 = 40.0;
/// How many times a face is larger than each of its neighbours.
const DOMINANCE: f64 = 4.0;
/// How many times wider than the next a strip of a curve may be.
const UNEVENNESS: f64 = 1.7;

#[derive(Clone, Copy, Default)]
struct Facet {
    triangles: u32,
    /// Its normal, as long as twice its area.
    area_vector: DVec3,
    /// The area of the largest facet that adjoins it without a crease. Zero if there is none.
    neighbour_area: f64,
}

impl Facet {
    fn area(self) -> f64 {
        self.area_vector.length()
    }

    fn is_face(self) -> bool {
        self.triangles > 1
            && self.neighbour_area > 0.0
            && self.area() > DOMINANCE * self.neighbour_area
    }
}

/// Whether it is a scan or a sculpture, which is curved even where it is rough. Its triangles seldom lie
/// in one plane, while the curves of CAD are mostly strips.
fn is_scan(facets: &[Facet]) -> bool {
    let curved = || facets.iter().filter(|facet| facet.neighbour_area > 0.0 && !facet.is_face());
    let singles = || curved().filter(|facet| facet.triangles == 1);
    let strips = curved().filter(|facet| facet.triangles > 1);
    2 * singles().count() > facets.iter().map(|facet| facet.triangles as usize).sum()
        && singles().map(|facet| facet.area()).sum::<f64>() > strips.map(|facet| facet.area()).sum()
}

/// Of these pairs of a facet and a neighbour, those whose bend the facet repeats on its other side.
fn repeated_bends(facets: &[Facet], mut pairs: Vec<[u32; 2]>) -> HashSet<[u32; 2]> {
    /// A strip has few neighbours, and this keeps the time linear.
    const MAX_NEIGHBOURS: usize = 32;
    pairs.sort_unstable();
    pairs.dedup();
    // The neighbour's normal, projected into the facet's plane.
    let tilt = |pair: [u32; 2]| {
        let [own, other] = pair.map(|facet| facets[facet as usize].area_vector.normalize());
        other.reject_from_normalized(own)
    };
    let mut repeated = HashSet::default();
    for of_facet in pairs.chunk_by(|a, b| a[0] == b[0]) {
        let is_repeated = |&&pair: &&[u32; 2]| {
            let own = tilt(pair);
            let mut others = of_facet.iter().take(MAX_NEIGHBOURS).map(|&other| tilt(other));
            others.any(|other| 3.0 * (own + other).length() <= own.length().max(other.length()))
        };
        repeated.extend(of_facet.iter().filter(is_repeated));
    }
    repeated
}

pub(crate) fn cad_normals(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    weights: NormalWeights,
) -> AveragedNormals {
    let [coplanar, tangent, free_form, crease, sharpest] =
        [COPLANAR, TANGENT, FREE_FORM, CREASE, Smoothing::default().crease].map(min_cosine);
    let mut edges = Vec::<SharedEdge>::new();
    let mut facets = UnionFind::new(triangles.len());
    for_each_shared_edge(positions, triangles, &welded_corners(positions, triangles), |edge| {
        edges.extend((edge.cosine >= sharpest).then_some(edge));
        if edge.cosine >= coplanar {
            let [first, second] = edge.triangles();
            facets.union(first as u32, second as u32);
        }
    });
    let (facet_count, facet_of) = facets.into_labels();
    let facets_of = |edge: SharedEdge| edge.triangles().map(|triangle| facet_of[triangle]);
    let area_vector =
        |triangle: usize| face_normal(triangle_positions(positions, triangles[triangle]));
    let mut facets = vec![Facet::default(); facet_count];
    for (triangle, &facet) in facet_of.iter().enumerate() {
        facets[facet as usize].triangles += 1;
        facets[facet as usize].area_vector += area_vector(triangle);
    }
    let bends = edges.iter().filter(|edge| (crease..coplanar).contains(&edge.cosine));
    let pairs = bends
        .map(|&edge| facets_of(edge))
        .flat_map(|[first, second]| [[first, second], [second, first]]);
    for [own, other] in pairs.clone() {
        let area = facets[other as usize].area();
        let largest = &mut facets[own as usize].neighbour_area;
        *largest = largest.max(area);
    }
    let is_scan = is_scan(&facets);
    let repeated = repeated_bends(&facets, if is_scan { Vec::new() } else { pairs.collect() });
    let is_in_a_curve = |edge: SharedEdge| {
        let [first, second] = facets_of(edge);
        // Two triangles on one edge have areas in proportion to their widths.
        let [one, other] = edge.triangles().map(|triangle| area_vector(triangle).length());
        let is_even = one.max(other) <= UNEVENNESS * one.min(other);
        match [[first, second], [second, first]].map(|pair| repeated.contains(&pair)) {
            [true, true] => true,
            [false, false] => false,
            _ => is_even,
        }
    };

    let mut fans = UnionFind::new(3 * triangles.len());
    for &edge in &edges {
        let [first, second] = facets_of(edge).map(|facet| facets[facet as usize]);
        let is_curved = first.neighbour_area.max(second.neighbour_area) > 0.0;
        let is_smooth = match edge.cosine {
            cosine if cosine >= tangent => true,
            _ if first.is_face() || second.is_face() => false,
            _ if is_scan => is_curved,
            cosine if cosine >= free_form && first.triangles.max(second.triangles) == 1 => true,
            cosine => cosine >= crease && is_in_a_curve(edge),
        };
        if is_smooth {
            edge.make_smooth(&mut fans);
        }
    }
    let (fan_count, of_corner) = fans.into_labels();
    let mut averaged = average_fans(positions, triangles, fan_count, of_corner, weights);
    let is_in_face = |&triangle: &usize| facets[facet_of[triangle] as usize].is_face();
    for triangle in (0..triangles.len()).filter(is_in_face) {
        let normal = area_vector(triangle).normalize_or_zero();
        // A fillet starts from the face's normal too.
        for &fan in &averaged.of_corner[3 * triangle..][..3] {
            averaged.normals[fan as usize] = normal.as_vec3().into();
        }
    }
    averaged
}
