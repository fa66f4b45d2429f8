//! The final gather.
//!
//! Seen directly, the global map is blotchy. So a point instead sends rays over its hemisphere, and
//! averages the light that leaves the surfaces that they hit: the direct light there, plus the map's
//! estimate. The errors of the map are then averaged over the whole room.
//!
//! In a corner, though, half of the rays land on one small piece of the next wall. So a short ray does
//! not read the global map, but gathers again with one more ray.

use glam::Vec3;

use super::direct::{ShadowBudget, irradiance_from_emitters};
use super::map::PhotonMap;
use super::roulette::Walk;
use super::sequence::Sequence;
use crate::random::hash_pair;
use crate::ray::{
    Emitters, Lobe, Ray, RayQuery, RaySegment, Receiver, Tracer, Workspace, cosine_hemisphere,
};

const RAYS_PER_POINT: u32 = 8;
/// How many short rays in a row may gather again.
const SECONDARY_GATHERS: u32 = 2;

/// The diffuse surfaces that some paths see, directly or by mirrors and glass.
#[derive(Default)]
pub(super) struct DiffuseHits {
    pub(super) receivers: Vec<Receiver>,
    /// For each, the index of its path, and the fraction of its irradiance that reaches the path's start.
    paths: Vec<(usize, Vec3)>,
}

impl DiffuseHits {
    pub(super) fn find(
        tracer: &Tracer,
        work: &mut Workspace,
        query: RayQuery,
        walks: Vec<Walk>,
    ) -> Self {
        let mut hits = Self::default();
        let mut walks: Vec<_> = walks.into_iter().enumerate().collect();
        while !walks.is_empty() {
            let rays: Vec<Ray> = walks.iter().map(|(_, walk)| walk.ray).collect();
            let mut next = Vec::new();
            for collision in &tracer.collide(work, query, &rays) {
                let (path, walk) = &walks[collision.ray()];
                let weight = walk.weight * collision.albedo(Lobe::Diffuse);
                if weight != Vec3::ZERO {
                    hits.receivers.push(collision.receiver(&walk.ray));
                    hits.paths.push((*path, weight));
                }
                let scattered = walk.scatter(collision, |lobe| lobe != Lobe::Diffuse);
                next.extend(scattered.map(|(_, walk)| (*path, walk)));
            }
            walks = next;
        }
        hits
    }
}

/// What a gather reads.
#[derive(Clone, Copy)]
pub(super) struct Gatherer<'a> {
    pub(super) emitters: &'a Emitters,
    pub(super) global_map: &'a PhotonMap,
    pub(super) caustic_map: &'a PhotonMap,
    /// A ray below this length is short.
    pub(super) short: f32,
    pub(super) seed: u32,
}

impl Gatherer<'_> {
    /// The indirect irradiance at each receiver.
    pub(super) fn gather(
        &self,
        tracer: &Tracer,
        work: &mut Workspace,
        receivers: &[Receiver],
    ) -> Vec<Vec3> {
        self.gather_at_depth(tracer, work, receivers, 0)
    }

    fn gather_at_depth(
        &self,
        tracer: &Tracer,
        work: &mut Workspace,
        receivers: &[Receiver],
        depth: u32,
    ) -> Vec<Vec3> {
        if receivers.is_empty() {
            return Vec::new();
        }
        let rays = if depth == 0 { RAYS_PER_POINT } else { 1 };
        let gather_ray = |receiver: &Receiver, number: u32| {
            let mut numbers = Sequence::new(hash_pair(!self.seed, receiver.seed()), number);
            let direction = cosine_hemisphere(receiver.normal, numbers.next_2d());
            let segment =
                RaySegment::new(receiver.origin, direction, f32::MAX).at_time(receiver.time);
            Walk::new(Ray::along(segment, numbers.bits()), Vec3::splat(1.0 / rays as f32), numbers)
        };
        let walks = receivers
            .iter()
            .flat_map(|receiver| (0..rays).map(move |number| gather_ray(receiver, number)));
        let hits = DiffuseHits::find(tracer, work, RayQuery::ClosestTwoSided, walks.collect());
        let owner = |hit: usize| hits.paths[hit].0 / rays as usize;
        let is_short = |&hit: &usize| {
            depth < SECONDARY_GATHERS
                && hits.receivers[hit].position.distance(receivers[owner(hit)].position)
                    < self.short
        };
        let (near, far): (Vec<_>, Vec<_>) = (0..hits.paths.len()).partition(is_short);
        let [at_near, at_far] =
            [&near, &far].map(|some| Vec::from_iter(some.iter().map(|&hit| hits.receivers[hit])));
        let budget = ShadowBudget { picks: 1, strata: 1 };
        let all = Vec::from_iter(0..hits.paths.len());
        let terms = [
            (&all, tracer.irradiance_from_lights(work, &hits.receivers, |_| 1.0)),
            (
                &all,
                irradiance_from_emitters(
                    tracer,
                    work,
                    self.emitters,
                    budget,
                    self.seed,
                    &hits.receivers,
                ),
            ),
            // The global map holds the caustics too.
            (&far, self.global_map.irradiance(tracer.set, &at_far)),
            (&near, self.caustic_map.irradiance(tracer.set, &at_near)),
            (&near, self.gather_at_depth(tracer, work, &at_near, depth + 1)),
        ];
        let mut sums = vec![Vec3::ZERO; receivers.len()];
        for (&hit, irradiance) in
            terms.into_iter().flat_map(|(some, irradiances)| some.iter().zip(irradiances))
        {
            sums[owner(hit)] += hits.paths[hit].1 * irradiance;
        }
        sums
    }
}
