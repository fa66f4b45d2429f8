//! Form factors by ray casting.
//!
//! A hemicube's cost grows with the number of elements, and a ray's only with its logarithm. So the
//! many vertices of a dense mesh are better served by rays. They are spread by the cosine, so each
//! stands for an equal part of the form factor.

use glam::{DMat4, Vec3};

use super::items::{ItemId, ItemTriangle};
use crate::error::Result;
use crate::mesh::{Mesh, Primitive, Vertices};
use crate::pipeline::Cull;
use crate::random::{hash_pair, point, stratified};
use crate::ray::{BvhCache, RayQuery, RaySegment, ShapeMode, World, cosine_hemisphere};
use crate::scene::{Object, Scene};
use crate::simd::InstructionSet;

/// The rays are stratified on a grid of this side, and traced in square packets.
const STRATA_PER_SIDE: u32 = 32;
const PACKET_SIDE: u32 = 4;

/// The elements as a scene of two objects: those that are one-sided, and the others.
pub(super) struct ItemScene {
    scene: Scene,
    /// For each triangle of each object.
    items: [Vec<ItemId>; 2],
    bvhs: BvhCache,
}

pub(super) struct RayCaster<'a> {
    set: InstructionSet,
    world: World<'a>,
    items: &'a [Vec<ItemId>; 2],
}

impl ItemScene {
    pub(super) fn new(faces: &[ItemTriangle]) -> Self {
        let of_kind =
            |is_two_sided: bool| faces.iter().filter(move |face| face.is_two_sided == is_two_sided);
        // A two-sided element has a twin that stands for its back.
        let objects = [(false, Cull::None), (true, Cull::Back)].map(|(is_two_sided, cull)| {
            let positions: Vec<_> =
                of_kind(is_two_sided).flat_map(|face| face.corners.map(Into::into)).collect();
            let triangles = (0..positions.len() as u32)
                .step_by(3)
                .map(|first| [first, first + 1, first + 2])
                .collect();
            let vertices = Vertices { positions, ..Vertices::default() };
            Object::new(Mesh::assemble(vertices, Primitive::Triangle, triangles, glam::DVec3::ZERO))
                .with_cull(cull)
        });
        Self {
            scene: Scene { objects: objects.into(), ..Scene::default() },
            items: [false, true]
                .map(|is_two_sided| of_kind(is_two_sided).map(|face| face.item).collect()),
            bvhs: BvhCache::default(),
        }
    }

    pub(super) fn caster(&mut self, set: InstructionSet) -> Result<RayCaster<'_>> {
        let world =
            World::new(&self.scene, &DMat4::IDENTITY, ShapeMode::Tessellated, &mut self.bvhs)?;
        Ok(RayCaster { set, world, items: &self.items })
    }
}

impl RayCaster<'_> {
    /// Calls `visit` with the item and the form factor of each ray from a point with a normal.
    pub(super) fn cast(
        &self,
        [origin, normal]: [Vec3; 2],
        seed: u32,
        mut visit: impl FnMut(ItemId, f32),
    ) {
        let count = STRATA_PER_SIDE * STRATA_PER_SIDE;
        let packets_per_side = STRATA_PER_SIDE / PACKET_SIDE;
        let ray = |number: u32| {
            let (packet, lane) = (number / PACKET_SIDE.pow(2), number % PACKET_SIDE.pow(2));
            let column = packet % packets_per_side * PACKET_SIDE + lane % PACKET_SIDE;
            let row = packet / packets_per_side * PACKET_SIDE + lane / PACKET_SIDE;
            let jitter = point(hash_pair(seed, number)).into();
            let square = stratified(row * STRATA_PER_SIDE + column, STRATA_PER_SIDE, jitter);
            RaySegment::new(origin, cosine_hemisphere(normal, square), f32::MAX)
        };
        let rays: Vec<_> = (0..count).map(ray).collect();
        for hit in self.world.intersect(self.set, RayQuery::ClosestHit, &rays).into_iter().flatten()
        {
            let item = self.items[hit.instance as usize][hit.triangle as usize];
            visit(if hit.is_front { item } else { ItemId::BackFace }, 1.0 / count as f32);
        }
    }
}
