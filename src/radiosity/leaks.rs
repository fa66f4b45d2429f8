//! Preventing light leaks and shadow leaks at elements that pass under an occluder such as a wall,
//! and so are lit at one end and dark at the other.
//!
//! They are first subdivided. Those that still cross the wall belong to no patch: a hemicube that
//! sees such a *crossing element* takes the light of the patch on its own side of the wall. So no
//! light passes under the wall, and no dark seam runs along its foot.

use std::ops::Range;

use glam::Vec3;

use super::elements::{Elements, SURFACE_OFFSET, edges};
use super::workers::Workers;
use crate::error::Result;

/// For each edge of some elements, whether it runs through a wall.
pub(super) fn occluded_edges(
    workers: &Workers,
    elements: &Elements,
    range: Range<usize>,
) -> Vec<[bool; 3]> {
    let ends = |triangle: [u32; 3]| {
        edges(triangle)
            .map(|edge| edge.map(|node| elements.inset_point(triangle, node, SURFACE_OFFSET)))
    };
    let mut jobs: Vec<_> =
        elements.triangles[range].chunks(512).map(|chunk| (chunk, Vec::new())).collect();
    workers.threads.for_each(&mut jobs, |_, (chunk, occluded)| {
        *occluded = workers.occluded(chunk.iter().flat_map(|&triangle| ends(triangle)))
    });
    jobs.iter().flat_map(|(_, occluded)| occluded.as_chunks().0).copied().collect()
}

/// Whether a wall is so close that a hemicube's near plane would cut it and show both its sides.
pub(super) fn is_near_occluder(workers: &Workers, [point, normal]: [Vec3; 2]) -> bool {
    let (tangent, bitangent) = normal.any_orthonormal_pair();
    let shadow_rays = [tangent, -tangent, bitangent, -bitangent]
        .map(|direction| [point, point + direction * 1.5 * SURFACE_OFFSET]);
    workers.occluded(shadow_rays.into_iter()).contains(&true)
}

/// Bisects the edges that run through a wall, unless they are short. Returns whether there was any.
pub(super) fn bisect_at_occluders(
    elements: &mut Elements,
    occluded: &[[bool; 3]],
    patch_side: f32,
) -> Result<bool> {
    let chosen: Vec<_> = (elements.triangles.iter().zip(occluded))
        .flat_map(|(&triangle, &occluded)| edges(triangle).into_iter().zip(occluded))
        .filter(|&(edge, is_occluded)| is_occluded && elements.length(edge) > patch_side / 6.0)
        .map(|(edge, _)| edge)
        .collect();
    let has_any = !chosen.is_empty();
    elements.bisect(chosen).map(|()| has_any)
}

/// An element that crosses a wall: a point at each corner, and the patch that adjoins it there.
pub(super) struct CrossingElement([(Vec3, Option<u32>); 3]);

impl CrossingElement {
    /// One for each of `crossing_elements`. `members` are the elements of each patch.
    pub(super) fn find(
        elements: &Elements,
        occluded: &[[bool; 3]],
        members: &[Vec<usize>],
        crossing_elements: &[usize],
    ) -> Vec<Self> {
        let mut patches = vec![None; elements.nodes.len()];
        for (members, patch) in members.iter().zip(0..) {
            for node in members.iter().flat_map(|&element| elements.triangles[element]) {
                patches[node as usize] = Some(patch);
            }
        }
        // A node that only crossing elements use takes its patch from a neighbour along an
        // unoccluded edge.
        for &element in crossing_elements.iter().cycle().take(3 * crossing_elements.len()) {
            for (edge, is_occluded) in
                edges(elements.triangles[element]).into_iter().zip(occluded[element])
            {
                let [from, to] = edge.map(|node| node as usize);
                if !is_occluded {
                    (patches[from], patches[to]) =
                        (patches[from].or(patches[to]), patches[to].or(patches[from]));
                }
            }
        }
        let crossing = |triangle: [u32; 3]| {
            Self(triangle.map(|node| {
                (elements.inset_point(triangle, node, SURFACE_OFFSET), patches[node as usize])
            }))
        };
        crossing_elements.iter().map(|&element| crossing(elements.triangles[element])).collect()
    }

    /// For each crossing element, the patch at a corner that is visible from `point`.
    pub(super) fn visible_patches(
        workers: &Workers,
        point: Vec3,
        crossings: &[&Self],
    ) -> Vec<Option<u32>> {
        let occluded = workers.occluded(
            crossings.iter().flat_map(|crossing| crossing.0.map(|(corner, _)| [point, corner])),
        );
        let visible_patch = |(crossing, occluded): (&&Self, &[bool])| {
            crossing
                .0
                .iter()
                .zip(occluded)
                .find_map(|(&(_, patch), &is_occluded)| patch.filter(|_| !is_occluded))
        };
        crossings.iter().zip(occluded.chunks(3)).map(visible_patch).collect()
    }
}
