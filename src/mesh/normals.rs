//! Vertex normals as the average of the faces that meet there.
//!
//! The corners at one position fall into *fans*: two faces are in one fan if a chain of smooth
//! edges joins them, or if they are in one smoothing group. Each fan gets the weighted mean of its
//! face normals. Positions are compared by value, so a seam in the texture is no seam in the light.
//!
//! Every corner is visited a fixed number of times, so the time is linear in the mesh, even where
//! a million faces meet at one point.

use glam::{DVec3, Vec3};

use super::unify;
use crate::buckets::Buckets;
use crate::error::{Result, require};
use crate::setters::setters;

/// How much each face counts in a vertex's normal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NormalWeights {
    /// All faces alike.
    Equal,
    /// By the face's area.
    Area,
    /// By the face's angle at the vertex. The result does not depend on how faces are cut up.
    #[default]
    Angle,
}

/// How normals are made for a mesh that has none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Smoothing {
    /// How much each face counts.
    pub weights: NormalWeights,
    /// An edge whose faces turn by more than this many degrees stays sharp. 60 by default.
    pub crease: f64,
}

setters!(Smoothing { with_weights => weights: NormalWeights, with_crease => crease: f64 });

impl Default for Smoothing {
    fn default() -> Self {
        Self { weights: NormalWeights::default(), crease: 60.0 }
    }
}

impl Smoothing {
    pub(crate) fn validate(self) -> Result<()> {
        require!(
            (0.0..=180.0).contains(&self.crease),
            "`crease` is {}, but must be from 0 to 180",
            self.crease
        );
        Ok(())
    }
}

/// The normals of the fans, and each corner's fan.
pub(crate) struct Averaged {
    pub(crate) normals: Vec<[f32; 3]>,
    pub(crate) of_corner: Vec<u32>,
}

pub(super) fn points_of(positions: &[[f32; 3]], triangle: [u32; 3]) -> [DVec3; 3] {
    triangle.map(|vertex| Vec3::from(positions[vertex as usize]).as_dvec3())
}

/// As long as twice the triangle's area.
pub(crate) fn face_normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// `groups` holds each triangle's smoothing group; with them, the crease angle plays no part.
pub(crate) fn average_normals(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: Option<&[u32]>,
    smoothing: Smoothing,
) -> Averaged {
    let (fan_count, of_corner) = fans(positions, triangles, groups, smoothing.crease);
    let mut sums = vec![DVec3::ZERO; fan_count];
    for (&triangle, fans) in triangles.iter().zip(of_corner.chunks(3)) {
        for (share, &fan) in
            shares(points_of(positions, triangle), smoothing.weights).into_iter().zip(fans)
        {
            sums[fan as usize] += share;
        }
    }
    Averaged {
        normals: sums.iter().map(|sum| sum.normalize_or_zero().as_vec3().into()).collect(),
        of_corner,
    }
}

/// What a triangle adds to the normal at each of its corners.
fn shares(points: [DVec3; 3], weights: NormalWeights) -> [DVec3; 3] {
    let normal = face_normal(points);
    let Some(unit) = normal.try_normalize() else { return [DVec3::ZERO; 3] };
    match weights {
        NormalWeights::Equal => [unit; 3],
        NormalWeights::Area => [normal; 3],
        NormalWeights::Angle => [0, 1, 2].map(|corner| {
            let side = |step: usize| points[(corner + step) % 3] - points[corner];
            unit * libm::atan2(normal.length(), side(1).dot(side(2)))
        }),
    }
}

/// The number of fans, and each corner's fan.
fn fans(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    groups: Option<&[u32]>,
    crease: f64,
) -> (usize, Vec<u32>) {
    // Each corner's *place* numbers its position by value. Adding zero makes -0 and 0 one.
    let (place_count, places): (usize, Vec<u32>) = {
        let (distinct, welded) =
            unify(positions.iter().map(|position| position.map(|value| (value + 0.0).to_bits())));
        (
            distinct.len(),
            triangles.as_flattened().iter().map(|&vertex| welded[vertex as usize]).collect(),
        )
    };
    match groups {
        Some(groups) => {
            let (fans, numbers) = unify(
                places.iter().enumerate().map(|(corner, &place)| (place, groups[corner / 3])),
            );
            (fans.len(), numbers)
        }
        None if crease >= 180.0 => (place_count, places),
        None => fans_between_creases(positions, triangles, &places, place_count, crease),
    }
}

/// Joins the corners on both sides of every smooth edge.
fn fans_between_creases(
    positions: &[[f32; 3]],
    triangles: &[[u32; 3]],
    places: &[u32],
    place_count: usize,
    crease: f64,
) -> (usize, Vec<u32>) {
    /// Where more faces share an edge, each is compared with only these, which keeps time linear.
    const FACES_PER_EDGE: usize = 4;
    /// Degrees. Rounded coordinates must not split an edge that is at the crease angle.
    const SLACK: f64 = 0.01;

    let least_cosine = libm::cos((crease + SLACK).min(180.0).to_radians()) as f32;
    // NaN for a face with no area, which is then smooth with none.
    let normals: Vec<Vec3> = triangles
        .iter()
        .map(|&triangle| face_normal(points_of(positions, triangle)).normalize().as_vec3())
        .collect();
    let mut corners = Buckets::default();
    corners.sort(places, place_count, |&place| place as usize..place as usize + 1);
    let mut fans = Forest::new(places.len());
    let (mut spokes, mut last_spoke_to) = (Vec::<Spoke>::new(), vec![0; place_count]);
    for around in (0..place_count).map(|place| corners.get(place)) {
        spokes.clear();
        for &corner in around.iter().filter(|&&corner| normals[corner as usize / 3].is_finite()) {
            for end in
                [1, 2].map(|step| places[(corner - corner % 3 + (corner + step) % 3) as usize])
            {
                // An entry left by another position points past this one's spokes, or at one with another end.
                let last = last_spoke_to[end as usize];
                let earlier =
                    spokes.get(last as usize).filter(|spoke| spoke.end == end).map(|_| last);
                let same_edge =
                    std::iter::successors(earlier, |&spoke| spokes[spoke as usize].earlier);
                for other in
                    same_edge.take(FACES_PER_EDGE).map(|spoke| spokes[spoke as usize].corner)
                {
                    if normals[other as usize / 3].dot(normals[corner as usize / 3]) >= least_cosine
                    {
                        fans.join(corner, other);
                    }
                }
                last_spoke_to[end as usize] = spokes.len() as u32;
                spokes.push(Spoke { corner, end, earlier });
            }
        }
    }
    fans.into_numbers()
}

/// One face's edge, from the position that is being worked on to the position `end`.
struct Spoke {
    corner: u32,
    end: u32,
    /// The spoke of another face along the same edge.
    earlier: Option<u32>,
}

/// Disjoint sets, each named by its lowest member.
struct Forest {
    parents: Vec<u32>,
}

impl Forest {
    fn new(members: usize) -> Self {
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

    fn join(&mut self, first: u32, second: u32) {
        let (first, second) = (self.root(first), self.root(second));
        self.parents[first.max(second) as usize] = first.min(second);
    }

    /// The number of sets, and each member's set.
    fn into_numbers(self) -> (usize, Vec<u32>) {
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
