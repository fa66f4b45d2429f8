//! The patches as triangles, so that they can be shown.
#![cfg_attr(not(feature = "ui"), allow(dead_code, reason = "only the tour shows them"))]

use std::sync::Arc;

use glam::{DMat4, Vec3};

use super::elements::Elements;
use super::patches::Patch;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PatchTriangle {
    /// In world space.
    pub(crate) corners: [Vec3; 3],
    pub(crate) patch: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct PatchMesh {
    /// The elements as they were before any subdivision.
    pub(crate) triangles: Arc<[PatchTriangle]>,
    /// The light that leaves each patch, without the emission of an area light.
    pub(crate) radiosities: Vec<Vec3>,
}

impl PatchMesh {
    /// `members` lists the elements of each patch, and `view` maps world space to theirs.
    pub(super) fn new(elements: &Elements, members: &[Vec<usize>], view: &DMat4) -> Self {
        let to_world = view.inverse().as_mat4();
        let corner = |node: u32| to_world.transform_point3(elements.nodes[node as usize].position);
        let triangles = members.iter().zip(0..).flat_map(|(members, patch)| {
            members.iter().map(move |&element| PatchTriangle {
                corners: elements.triangles[element].map(corner),
                patch,
            })
        });
        Self { triangles: triangles.collect(), radiosities: Vec::new() }
    }

    pub(super) fn lit_like(&self, patches: &[Patch]) -> Self {
        let radiosities = patches.iter().map(|patch| patch.radiosity).collect();
        Self { triangles: self.triangles.clone(), radiosities }
    }
}
