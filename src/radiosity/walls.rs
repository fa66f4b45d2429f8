//! Elements that run on under a wall, and so are lit at one end and dark at the other.
//!
//! They are first made small. What is left of them belongs to no patch: whoever sees such a *straddler*
//! gets the light of the patch on their own side of the wall. So no light passes under it, and no
//! dark seam runs along its foot.

use glam::Vec3;

use super::elements::{Elements, edges};
use super::{Crew, MARGIN};
use crate::error::Result;

/// For each edge of each element, whether it runs through a wall.
pub(super) fn blocked_edges(crew: &Crew, elements: &Elements) -> Vec<[bool; 3]> {
    let ends = |triangle: [u32; 3]| {
        edges(triangle).map(|edge| edge.map(|node| elements.inside(triangle, node, MARGIN)))
    };
    crew.blocked(elements.triangles.iter().flat_map(|&triangle| ends(triangle)))
        .as_chunks()
        .0
        .to_vec()
}

/// From so near, a hemicube's near plane would cut into the wall and show both its sides.
pub(super) fn touches_a_wall(crew: &Crew, [point, normal]: [Vec3; 2]) -> bool {
    let (along, across) = normal.any_orthonormal_pair();
    let feelers =
        [along, -along, across, -across].map(|direction| [point, point + direction * 1.5 * MARGIN]);
    crew.blocked(feelers.into_iter()).contains(&true)
}

/// Makes the elements that lie across a wall smaller. Returns the edges that still do.
pub(super) fn cut_at_walls(
    crew: &Crew,
    elements: &mut Elements,
    patch_side: f32,
) -> Result<Vec<[bool; 3]>> {
    for _ in 0..3 {
        let blocked = elements
            .triangles
            .iter()
            .zip(blocked_edges(crew, elements))
            .flat_map(|(&triangle, blocked)| edges(triangle).into_iter().zip(blocked));
        let chosen: Vec<_> = blocked
            .filter(|&(edge, is_blocked)| is_blocked && elements.length(edge) > patch_side / 6.0)
            .map(|(edge, _)| edge)
            .collect();
        elements.halve(chosen)?;
    }
    Ok(blocked_edges(crew, elements))
}

/// A point at each corner of a straddler, and the patch that goes on from there.
pub(super) struct Straddler([(Vec3, Option<u32>); 3]);

impl Straddler {
    /// One for each of `straddling`. `members` are the elements of each patch.
    pub(super) fn find(
        elements: &Elements,
        blocked: &[[bool; 3]],
        members: &[Vec<usize>],
        straddling: &[usize],
    ) -> Vec<Self> {
        let mut patches = vec![None; elements.nodes.len()];
        for (members, patch) in members.iter().zip(0..) {
            for node in members.iter().flat_map(|&element| elements.triangles[element]) {
                patches[node as usize] = Some(patch);
            }
        }
        // A node that only straddlers have learns its patch along the edges that are clear.
        for &element in straddling.iter().cycle().take(3 * straddling.len()) {
            for (edge, is_blocked) in
                edges(elements.triangles[element]).into_iter().zip(blocked[element])
            {
                let [from, to] = edge.map(|node| node as usize);
                if !is_blocked {
                    (patches[from], patches[to]) =
                        (patches[from].or(patches[to]), patches[to].or(patches[from]));
                }
            }
        }
        let straddler = |triangle: [u32; 3]| {
            Self(
                triangle
                    .map(|node| (elements.inside(triangle, node, MARGIN), patches[node as usize])),
            )
        };
        straddling.iter().map(|&element| straddler(elements.triangles[element])).collect()
    }

    /// For each of some straddlers, the patch at a corner that can be seen from `point`.
    pub(super) fn patches_seen(crew: &Crew, point: Vec3, some: &[&Self]) -> Vec<Option<u32>> {
        let blocked = crew.blocked(
            some.iter().flat_map(|straddler| straddler.0.map(|(corner, _)| [point, corner])),
        );
        let seen = |(straddler, blocked): (&&Self, &[bool])| {
            straddler
                .0
                .iter()
                .zip(blocked)
                .find_map(|(&(_, patch), &is_blocked)| patch.filter(|_| !is_blocked))
        };
        some.iter().zip(blocked.chunks(3)).map(seen).collect()
    }
}
