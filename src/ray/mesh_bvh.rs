//! The bottom-level BVHs, in object space, and the cache that keeps them between pictures.

use std::sync::Arc;

use foldhash::HashMap;
use glam::Vec3;
use smallvec::SmallVec;

use super::bvh::{Bvh, EMPTY_AABB, union};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::mesh::Mesh;

pub(super) struct BvhTriangle {
    pub(super) corners: [Vec3; 3],
    /// Which of the BVH's meshes it is from.
    pub(super) mesh: u32,
    /// Its index in that mesh.
    pub(super) index: u32,
}

/// The BVH of one mesh, or of several that share an object space.
pub(super) struct MeshBvh {
    pub(super) bvh: Bvh,
    /// In the order of the leaves.
    pub(super) triangles: Vec<BvhTriangle>,
    /// Kept alive, so that no other mesh can reuse an address in the cache's key.
    _meshes: Vec<Arc<Mesh>>,
}

impl MeshBvh {
    fn new(meshes: &[&Arc<Mesh>]) -> Result<Self> {
        /// Peak memory while the BVH is built.
        const BYTES_PER_TRIANGLE: usize = 170;
        let count: usize = meshes.iter().map(|mesh| mesh.primitives().len()).sum();
        let what = format_args!("the BVH of {count} triangles");
        memory::check(memory::bytes(count, BYTES_PER_TRIANGLE), what, Advice::Model)?;
        let mut sources = Vec::with_capacity(count);
        for (mesh, number) in meshes.iter().zip(0..) {
            sources.extend((0..mesh.primitives().len() as u32).map(|index| (number, index)));
        }
        let triangle = |&(mesh, index): &(u32, u32)| {
            let source = meshes[mesh as usize];
            let vertices = source.primitives()[index as usize];
            let corners = vertices.map(|vertex| source.positions()[vertex as usize]);
            BvhTriangle { corners, mesh, index }
        };
        let aabb = |BvhTriangle { corners, .. }| {
            let add = |all, corner: Vec3| corner.is_finite().then(|| union(all, [corner; 2]));
            corners.into_iter().try_fold(EMPTY_AABB, add).unwrap_or(EMPTY_AABB)
        };
        let mut bvh = Bvh::new(sources.iter().map(triangle).map(aabb), 3);
        let order = std::mem::take(&mut bvh.order);
        Ok(Self {
            bvh,
            triangles: order.iter().map(|&item| triangle(&sources[item as usize])).collect(),
            _meshes: meshes.iter().copied().cloned().collect(),
        })
    }
}

/// The BVHs that were last traced, keyed by their meshes' addresses.
#[derive(Default)]
pub(crate) struct BvhCache(HashMap<SmallVec<[usize; 1]>, Arc<MeshBvh>>);

impl BvhCache {
    pub(super) fn get_or_build(
        &mut self,
        meshes: &[&Arc<Mesh>],
        previous: &mut Self,
    ) -> Result<Arc<MeshBvh>> {
        let key = meshes.iter().map(|&mesh| Arc::as_ptr(mesh).addr()).collect();
        let bvh = match self.0.get(&key).cloned().or_else(|| previous.0.remove(&key)) {
            Some(kept) => kept,
            None => MeshBvh::new(meshes)?.into(),
        };
        self.0.insert(key, Arc::clone(&bvh));
        Ok(bvh)
    }
}
