//! Closest-hit and any-hit queries, for one packet of rays at a time.
//!
//! The traversal has two levels: the scene's BVH leads to instances, and each mesh has a BVH of its
//! own in object space. The order of the nodes depends on all the rays of a packet, but no ray's
//! result may. So a hit's distance is raised to at least the ray's entry into the boxes around it,
//! which makes it safe to skip a box beyond the closest hit. Of two hits at one distance, the
//! earlier in the scene wins. Hits at nearly one distance may be [coplanar](super::coplanar).

use super::coplanar::Candidate;
use super::packet::{Packet, PacketHit, max_component};
use super::segment::{Hit, RayQuery, RaySegment};
use super::world::{Instance, InstanceGroup, Surface, World};
use crate::bits::set_bits;
use crate::pipeline::Cull;
use crate::simd::{
    Floats, InstructionSet, Ints, MOST_LANES, Mask, Simd, Vector, lanes, vectorized,
};

/// A hit may be coplanar with the closest if it is no farther beyond it than this, relative to the
/// coordinates. It is well above rounding, which a grazing ray magnifies.
const TIE_WINDOW: f32 = 1.0 / 2048.0;

/// A query in progress, with the closest hit of each ray so far.
struct PacketQuery<S: Simd> {
    query: RayQuery,
    eye_rays: Packet<S>,
    /// The rays that have not terminated.
    active: Mask<S>,
    /// Until a ray has a hit, its distance is the end of the segment.
    closest: PacketHit<S>,
    instance: Ints<S>,
    triangle: Ints<S>,
    /// The distance of the second closest hit.
    runner_up: Floats<S>,
    /// How far the search goes: a little past the closest hit.
    limit: Floats<S>,
    /// The size of the origin's coordinates, in lengths of the direction.
    origin_magnitude: Floats<S>,
    /// In the second traversal, every hit up to the limit, with its lane.
    all_hits: Option<Vec<(usize, Hit)>>,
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
        let mut candidates = Vec::new();
        vectorized!(set, |simd| {
            self.intersect_packets(simd, query, segments, &mut hits, &mut candidates)
        });
        self.resolve_ties(segments, candidates, &mut hits);
        hits
    }

    /// Where a second hit lies within [`TIE_WINDOW`] of the closest, `candidates` gets all that do.
    #[inline(always)]
    fn intersect_packets<S: Simd>(
        &self,
        simd: S,
        query: RayQuery,
        segments: &[RaySegment],
        hits: &mut [Option<Hit>],
        candidates: &mut Vec<Candidate>,
    ) {
        let packets = segments.chunks(lanes::<S>()).zip(hits.chunks_mut(lanes::<S>()));
        for ((segments, hits), first) in packets.zip((0..).step_by(lanes::<S>())) {
            let mut state = PacketQuery::new(simd, query, segments, self.bvh.max_coordinate());
            // The second traversal is rare. A loop keeps it from doubling the inlined code.
            loop {
                let mut traversal = self.bvh.traverse();
                while let Some(leaf) = traversal.next(&state.eye_rays, state.active, state.limit) {
                    let group = &self.groups[self.bvh.order[leaf.items.start] as usize];
                    let leaf_entry = LeafEntry { rays: leaf.rays, distance: leaf.entry };
                    state.intersect_group(&self.instances, group, segments, leaf_entry);
                }
                if let Some(all) = state.all_hits.take() {
                    let candidate = |(lane, hit)| Candidate { ray: first + lane, hit };
                    candidates.extend(all.into_iter().map(candidate));
                    break;
                }
                state.write_hits(hits);
                state.active =
                    state.active & state.closest.is_hit & state.runner_up.at_most(state.limit);
                if !state.active.any() {
                    break;
                }
                state.all_hits = Some(Vec::new());
            }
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
    #[inline(always)]
    fn new(simd: S, query: RayQuery, segments: &[RaySegment], max_coordinate: f32) -> Self {
        let [x, y, z, dx, dy, dz, near, far] = transpose(simd, segments, |segment| {
            let RaySegment { origin, direction, near, far, .. } = *segment;
            [origin.x, origin.y, origin.z, direction.x, direction.y, direction.z, near, far]
        });
        let origin = Vector { x, y, z };
        let direction = Vector { x: dx, y: dy, z: dz };
        let no_ray = Mask::splat(simd, false);
        Self {
            query,
            eye_rays: Packet::new(origin, direction, near, max_coordinate),
            active: Mask::first(simd, segments.len()),
            closest: PacketHit {
                is_hit: no_ray,
                is_front: no_ray,
                distance: far,
                barycentrics: [far; 2],
            },
            instance: Ints::splat(simd, NO_HIT),
            triangle: Ints::splat(simd, NO_HIT),
            runner_up: Floats::splat(simd, f32::INFINITY),
            limit: far,
            origin_magnitude: max_component(origin.abs()) / max_component(direction.abs()),
            all_hits: None,
        }
    }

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
    fn intersect_group(
        &mut self,
        instances: &[Instance],
        group: &InstanceGroup,
        segments: &[RaySegment],
        leaf_entry: LeafEntry<S>,
    ) {
        let leader = &instances[group.members[0] as usize];
        if group.members.len() == 1 && !self.query.includes(leader) {
            return;
        }
        let Some(meshes) = &group.bvh else {
            let packet = self.to_object_space(leader, segments, 1.0);
            let roots: &[f32] =
                if leader.surface == Surface::Sphere { &[-1.0, 1.0] } else { &[0.0] };
            for &root in roots {
                let candidate = if root == 0.0 { packet.square() } else { packet.sphere(root) };
                self.consider(leader, group.members[0], 0, candidate, leaf_entry);
            }
            return;
        };
        let packet = self.to_object_space(leader, segments, meshes.bvh.max_coordinate());
        let basis = packet.basis();
        let mut traversal = meshes.bvh.traverse();
        while let Some(leaf) = traversal.next(&packet, leaf_entry.rays & self.active, self.limit) {
            let entry =
                LeafEntry { rays: leaf.rays, distance: leaf.entry.max(leaf_entry.distance) };
            for triangle in &meshes.triangles[leaf.items] {
                let candidate = packet.triangle(&basis, &triangle.corners);
                if (candidate.is_hit & entry.rays).any() {
                    let number = group.members[triangle.mesh as usize];
                    let instance = &instances[number as usize];
                    if self.query.includes(instance) {
                        self.consider(instance, number, triangle.index, candidate, entry);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn consider(
        &mut self,
        instance: &Instance,
        instance_index: u32,
        triangle: u32,
        candidate: PacketHit<S>,
        LeafEntry { rays, distance: entry }: LeafEntry<S>,
    ) {
        let mut is_hit = candidate.is_hit & rays;
        match (self.query, instance.cull) {
            (RayQuery::ClosestHit, Cull::Back) => is_hit = is_hit & candidate.is_front,
            (RayQuery::ClosestHit, Cull::Front) => is_hit = is_hit & !candidate.is_front,
            _ => {}
        }
        if !is_hit.any() {
            return;
        }
        for &plane in &instance.clip_planes {
            is_hit = is_hit
                & (self.eye_rays.origin + self.eye_rays.direction * candidate.distance)
                    .plane_distance(plane)
                    .at_least(0.0);
        }
        let distance = candidate.distance.max(entry);
        let candidate =
            PacketHit { is_hit: is_hit & distance.at_most(self.limit), distance, ..candidate };
        match &mut self.all_hits {
            None => self.update_closest(instance_index as i32, triangle as i32, candidate),
            Some(all) => {
                for lane in set_bits(candidate.is_hit.bits()) {
                    let lane = lane as usize;
                    all.push((lane, hit_in_lane(&candidate, lane, instance_index, triangle)));
                }
            }
        }
    }

    #[inline(always)]
    fn update_closest(&mut self, instance: i32, triangle: i32, candidate: PacketHit<S>) {
        let PacketHit { is_hit, distance, .. } = candidate;
        let simd = is_hit.simd();
        let closest = &mut self.closest;
        let is_earlier = Ints::splat(simd, instance).below(self.instance)
            | (self.instance.equals(instance) & Ints::splat(simd, triangle).below(self.triangle));
        let is_closest = is_hit
            & (distance.below(closest.distance) | (distance.equals(closest.distance) & is_earlier));
        let loser = distance.max(closest.distance);
        self.runner_up =
            (is_hit & closest.is_hit).select(loser.min(self.runner_up), self.runner_up);
        self.instance = is_closest.select_ints(instance, self.instance);
        self.triangle = is_closest.select_ints(triangle, self.triangle);
        *closest = PacketHit {
            is_hit: closest.is_hit | is_closest,
            is_front: (is_closest & candidate.is_front) | (!is_closest & closest.is_front),
            distance: is_closest.select(distance, closest.distance),
            barycentrics: [
                is_closest.select(candidate.barycentrics[0], closest.barycentrics[0]),
                is_closest.select(candidate.barycentrics[1], closest.barycentrics[1]),
            ],
        };
        if self.query == RayQuery::AnyOpaque {
            self.active = self.active & !is_closest;
        } else {
            let end_of_window = distance + (distance.abs() + self.origin_magnitude) * TIE_WINDOW;
            self.limit = is_closest.select(end_of_window.min(self.limit), self.limit);
        }
    }

    #[inline(always)]
    fn write_hits(&self, hits: &mut [Option<Hit>]) {
        for lane in set_bits(self.closest.is_hit.bits()) {
            let lane = lane as usize;
            let [instance, triangle] = [self.instance.lane(lane), self.triangle.lane(lane)];
            hits[lane] = Some(hit_in_lane(&self.closest, lane, instance as u32, triangle as u32));
        }
    }
}

#[inline(always)]
fn hit_in_lane<S: Simd>(hits: &PacketHit<S>, lane: usize, instance: u32, triangle: u32) -> Hit {
    Hit {
        distance: hits.distance.lane(lane),
        instance,
        triangle,
        barycentrics: [hits.barycentrics[0].lane(lane), hits.barycentrics[1].lane(lane)],
        is_front: hits.is_front.bits() >> lane & 1 == 1,
        tie: None,
    }
}
