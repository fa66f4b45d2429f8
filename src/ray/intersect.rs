//! Closest-hit and any-hit queries, for one packet of rays at a time.
//!
//! The traversal has two levels: the scene's BVH leads to instances, and each mesh has a BVH of its
//! own in object space. The order of the nodes depends on all the rays of a packet, but no ray's
//! result may. So a hit's distance is raised to at least the ray's entry into the boxes around it,
//! which makes it safe to skip a box beyond the closest hit. Of two hits at one distance, the
//! earlier in the scene wins.

use glam::Vec3;

use super::packet::{Packet, PacketHit};
use super::world::{Instance, Surface, World};
use crate::pipeline::Cull;
use crate::simd::{
    Floats, InstructionSet, Ints, MOST_LANES, Mask, Simd, Vector, lanes, vectorized,
};

/// The points `origin + distance * direction`, for distances above `near` and up to `far`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RaySegment {
    pub(crate) origin: Vec3,
    pub(crate) direction: Vec3,
    pub(crate) near: f32,
    pub(crate) far: f32,
    /// Which of the shutter interval's time steps the ray belongs to.
    pub(crate) time: u8,
}

impl RaySegment {
    /// The segment between two points, which excludes both.
    pub(crate) fn between(origin: Vec3, end: Vec3) -> Self {
        Self { origin, direction: end - origin, near: 0.0, far: 0.9999, time: 0 }
    }

    pub(super) fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    pub(super) distance: f32,
    pub(super) instance: u32,
    pub(super) triangle: u32,
    /// On a triangle, the weights of its second and third vertex.
    pub(super) barycentrics: [f32; 2],
    pub(super) is_front: bool,
}

/// The kind of hit that a traversal looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RayQuery {
    /// The nearest surface that is not culled.
    ClosestHit,
    /// Any opaque shadow caster. Which one is found depends on the packet.
    AnyOpaque,
    /// The nearest shadow caster that is not opaque.
    ClosestTranslucent,
}

impl RayQuery {
    #[inline(always)]
    fn includes(self, instance: &Instance) -> bool {
        match self {
            Self::ClosestHit => instance.is_visible,
            Self::AnyOpaque => instance.casts_shadow && instance.is_opaque,
            Self::ClosestTranslucent => instance.casts_shadow && !instance.is_opaque,
        }
    }
}

/// A query in progress, with the closest hit of each ray so far.
struct PacketQuery<S: Simd> {
    query: RayQuery,
    eye_rays: Packet<S>,
    /// The rays that have not terminated.
    active: Mask<S>,
    far: Floats<S>,
    instance: Ints<S>,
    triangle: Ints<S>,
    barycentrics: [Floats<S>; 2],
    is_front: Mask<S>,
}

/// The rays that have reached a leaf, and the distances at which they entered it.
#[derive(Clone, Copy)]
struct LeafEntry<S: Simd> {
    rays: Mask<S>,
    distance: Floats<S>,
}

const NO_HIT: i32 = i32::MAX;

// Lanes hold a triangle's index as an `i32`, which must sort before the mark for no hit.
const _: () = assert!(crate::limits::PRIMITIVES < NO_HIT as u32);

impl World<'_> {
    pub(crate) fn intersect(
        &self,
        set: InstructionSet,
        query: RayQuery,
        segments: &[RaySegment],
    ) -> Vec<Option<Hit>> {
        let mut hits = vec![None; segments.len()];
        if self.instances.iter().any(|instance| query.includes(instance)) {
            vectorized!(set, |simd| self.intersect_packets(simd, query, segments, &mut hits));
        }
        hits
    }

    #[inline(always)]
    fn intersect_packets<S: Simd>(
        &self,
        simd: S,
        query: RayQuery,
        segments: &[RaySegment],
        hits: &mut [Option<Hit>],
    ) {
        for (segments, hits) in segments.chunks(lanes::<S>()).zip(hits.chunks_mut(lanes::<S>())) {
            let [x, y, z, dx, dy, dz, near, far] = transpose(simd, segments, |segment| {
                let RaySegment { origin, direction, near, far, .. } = *segment;
                [origin.x, origin.y, origin.z, direction.x, direction.y, direction.z, near, far]
            });
            let eye_rays = Packet::new(
                Vector { x, y, z },
                Vector { x: dx, y: dy, z: dz },
                near,
                self.bvh.max_coordinate(),
            );
            let active = Mask::first(simd, segments.len());
            let none = Ints::splat(simd, NO_HIT);
            let mut state = PacketQuery {
                query,
                eye_rays,
                active,
                far,
                instance: none,
                triangle: none,
                barycentrics: [far; 2],
                is_front: active,
            };
            let mut traversal = self.bvh.traverse();
            while let Some(leaf) = traversal.next(&eye_rays, state.active, state.far) {
                let instance_index = self.bvh.order[leaf.items.start];
                let instance = &self.instances[instance_index as usize];
                if query.includes(instance) {
                    let leaf_entry = LeafEntry { rays: leaf.rays, distance: leaf.entry };
                    state.intersect_instance(instance, instance_index as i32, segments, leaf_entry);
                }
            }
            state.write_hits(hits);
        }
    }
}

/// Transposes `N` fields of each segment into one vector per field (AoS to SoA).
#[inline(always)]
fn transpose<S: Simd, const N: usize>(
    simd: S,
    segments: &[RaySegment],
    fields: impl Fn(&RaySegment) -> [f32; N],
) -> [Floats<S>; N] {
    let mut rows = [[1.0; MOST_LANES]; N];
    for (lane, segment) in (0..MOST_LANES).zip(segments) {
        rows.iter_mut().zip(fields(segment)).for_each(|(row, value)| row[lane] = value);
    }
    let mut vectors = [Floats::splat(simd, 0.0); N];
    for (vector, row) in vectors.iter_mut().zip(&rows) {
        *vector = Floats::load(simd, row, 0);
    }
    vectors
}

impl<S: Simd> PacketQuery<S> {
    /// Transforms the rays to an instance's object space. Directions are not normalized, so
    /// distances stay as they are.
    #[inline(always)]
    fn to_object_space(
        &self,
        instance: &Instance,
        segments: &[RaySegment],
        max_coordinate: f32,
    ) -> Packet<S> {
        let Packet { origin, direction, near, .. } = self.eye_rays;
        if let [pose] = &instance.poses[..] {
            return Packet::new(
                origin.transform_point(&pose.to_local),
                direction.transform_vector(&pose.to_local.matrix3.into()),
                near,
                max_coordinate,
            );
        }
        let [x, y, z, dx, dy, dz] = transpose(near.simd(), segments, |segment| {
            let to_local = &instance.pose(segment.time).to_local;
            let origin = to_local.transform_point3(segment.origin);
            let direction = to_local.transform_vector3(segment.direction);
            [origin.x, origin.y, origin.z, direction.x, direction.y, direction.z]
        });
        Packet::new(Vector { x, y, z }, Vector { x: dx, y: dy, z: dz }, near, max_coordinate)
    }

    #[inline(always)]
    fn intersect_instance(
        &mut self,
        instance: &Instance,
        instance_index: i32,
        segments: &[RaySegment],
        leaf_entry: LeafEntry<S>,
    ) {
        let Surface::Triangles(triangles) = &instance.surface else {
            let packet = self.to_object_space(instance, segments, 1.0);
            let roots: &[f32] =
                if matches!(instance.surface, Surface::Sphere) { &[-1.0, 1.0] } else { &[0.0] };
            for &root in roots {
                self.update_closest(
                    instance,
                    instance_index,
                    0,
                    if root == 0.0 { packet.square() } else { packet.sphere(root) },
                    leaf_entry,
                );
            }
            return;
        };
        let packet = self.to_object_space(instance, segments, triangles.bvh.max_coordinate());
        let basis = packet.basis();
        let mut traversal = triangles.bvh.traverse();
        while let Some(leaf) = traversal.next(&packet, leaf_entry.rays & self.active, self.far) {
            for index in leaf.items {
                let candidate = packet.triangle(&basis, &triangles.corners[index]);
                self.update_closest(
                    instance,
                    instance_index,
                    triangles.bvh.order[index] as i32,
                    candidate,
                    LeafEntry { rays: leaf.rays, distance: leaf.entry.max(leaf_entry.distance) },
                );
            }
        }
    }

    #[inline(always)]
    fn update_closest(
        &mut self,
        instance: &Instance,
        instance_index: i32,
        triangle: i32,
        candidate: PacketHit<S>,
        LeafEntry { rays, distance: entry }: LeafEntry<S>,
    ) {
        let mut is_hit = candidate.is_hit & rays;
        if !is_hit.any() {
            return;
        }
        match (self.query, instance.cull) {
            (RayQuery::ClosestHit, Cull::Back) => is_hit = is_hit & candidate.is_front,
            (RayQuery::ClosestHit, Cull::Front) => is_hit = is_hit & !candidate.is_front,
            _ => {}
        }
        for &plane in &instance.clip_planes {
            is_hit = is_hit
                & (self.eye_rays.origin + self.eye_rays.direction * candidate.distance)
                    .plane_distance(plane)
                    .at_least(0.0);
        }
        let distance = candidate.distance.max(entry);
        let simd = rays.simd();
        let is_earlier = Ints::splat(simd, instance_index).below(self.instance)
            | (self.instance.equals(instance_index)
                & Ints::splat(simd, triangle).below(self.triangle));
        let is_closest =
            is_hit & (distance.below(self.far) | (distance.equals(self.far) & is_earlier));
        self.far = is_closest.select(distance, self.far);
        self.instance = is_closest.select_ints(instance_index, self.instance);
        self.triangle = is_closest.select_ints(triangle, self.triangle);
        self.barycentrics = [
            is_closest.select(candidate.barycentrics[0], self.barycentrics[0]),
            is_closest.select(candidate.barycentrics[1], self.barycentrics[1]),
        ];
        self.is_front = (is_closest & candidate.is_front) | (!is_closest & self.is_front);
        if self.query == RayQuery::AnyOpaque {
            self.active = self.active & !is_closest;
        }
    }

    #[inline(always)]
    fn write_hits(&self, hits: &mut [Option<Hit>]) {
        let found = (!self.instance.equals(NO_HIT)).bits();
        let fronts = self.is_front.bits();
        for (lane, hit) in hits.iter_mut().enumerate().filter(|(lane, _)| found >> lane & 1 == 1) {
            *hit = Some(Hit {
                distance: self.far.lane(lane),
                instance: self.instance.lane(lane) as u32,
                triangle: self.triangle.lane(lane) as u32,
                barycentrics: [self.barycentrics[0].lane(lane), self.barycentrics[1].lane(lane)],
                is_front: fronts >> lane & 1 == 1,
            });
        }
    }
}
