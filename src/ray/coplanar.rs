//! Choosing between coplanar surfaces.
//!
//! Their distances along a ray differ only by rounding, so the closest would change from pixel to
//! pixel: the ray tracer's z-fighting. Parallel surfaces that lie within rounding of each other are
//! therefore a *tie*, which goes to the one that the rasterizer would show. A ray that passes through
//! that one meets the next in rank.

use super::interaction::SurfaceInteraction;
use super::segment::{Hit, RaySegment, Tie};
use super::world::World;

/// A hit that is close enough to its ray's closest to be tested for a tie.
pub(super) struct Candidate {
    pub(super) ray: usize,
    pub(super) hit: Hit,
}

impl World<'_> {
    pub(super) fn resolve_ties(
        &self,
        segments: &[RaySegment],
        mut candidates: Vec<Candidate>,
        hits: &mut [Option<Hit>],
    ) {
        candidates.sort_by_key(|candidate| candidate.ray);
        for rivals in candidates.chunk_by(|a, b| a.ray == b.ray) {
            let ray = rivals[0].ray;
            hits[ray] = hits[ray].map(|closest| self.winner(&segments[ray], closest, rivals));
        }
    }

    /// `candidates` includes `closest`.
    fn winner(&self, segment: &RaySegment, closest: Hit, candidates: &[Candidate]) -> Hit {
        let interaction = |hit: Hit| {
            SurfaceInteraction::new(&self.instances[hit.instance as usize], segment, hit)
        };
        let first = interaction(closest);
        let is_neighbor = |other: &SurfaceInteraction| {
            other.hit != closest && other.hit.instance == closest.instance && abut(&first, other)
        };
        let mut tied: Vec<_> = (candidates.iter().map(|candidate| interaction(candidate.hit)))
            .filter(|other| are_coplanar(segment, &first, other) && !is_neighbor(other))
            .collect();
        if tied.len() < 2 {
            return closest;
        }
        tied.sort_by_key(rank);
        tied.dedup_by(|a, b| a.hit.instance == b.hit.instance && abut(a, b));
        let place = usize::from(segment.ties_passed).min(tied.len() - 1);
        let tie = Tie {
            error_bound: tied.iter().map(|each| each.error_bound).fold(0.0, f32::max),
            farthest: tied.iter().map(|each| each.hit.distance).fold(f32::MIN, f32::max),
            // Two blended surfaces that lie side by side must not both be blended along their seam.
            has_next: tied
                .get(place + 1)
                .is_some_and(|next| !(is_blended(next) && abut(&tied[place], next))),
        };
        Hit { tie: Some(tie), ..tied[place].hit }
    }
}

fn are_coplanar(segment: &RaySegment, a: &SurfaceInteraction, b: &SurfaceInteraction) -> bool {
    /// The sine of the largest angle between them.
    const PARALLEL: f32 = 1e-3;
    /// The error bounds are cautious. Using all of them would bury a decal that was lifted a little.
    const TOLERANCE: f32 = 1.0 / 8.0;
    let gap = (a.hit.distance - b.hit.distance) * segment.direction.dot(a.geometric_normal);
    a.geometric_normal.cross(b.geometric_normal).length() < PARALLEL
        && gap.abs() <= TOLERANCE * (a.error_bound + b.error_bound)
}

/// Whether the ray passes along an edge that two surfaces share, so that they do not overlap.
fn abut(a: &SurfaceInteraction, b: &SurfaceInteraction) -> bool {
    a.is_on_edge() && b.is_on_edge()
}

fn is_blended(interaction: &SurfaceInteraction) -> bool {
    interaction.instance.state.material.blending().is_some()
}

/// The lowest is in front. As under the depth test "less", that is the one with the lowest polygon
/// offset, and else the first opaque one to be drawn, or the last blended one. Glass comes after
/// opaque surfaces, so that it can stand on a floor.
fn rank(interaction: &SurfaceInteraction) -> impl Ord + use<> {
    let SurfaceInteraction { instance, hit, .. } = interaction;
    let offset = instance.state.polygon_offset;
    let is_see_through = is_blended(interaction) || instance.state.material.transmission != 0.0;
    let drawn = [hit.instance, hit.triangle];
    let order = if is_blended(interaction) { drawn.map(|index| !index) } else { drawn };
    let offset = ((offset.factor + offset.units) * 256.0) as i32;
    (instance.culls(hit.is_front), offset, is_see_through, order, !hit.is_front)
}
