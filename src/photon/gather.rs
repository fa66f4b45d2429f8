//! The final gather.
//!
//! Seen directly, the global map is blotchy. So a point instead sends rays over its hemisphere, and
//! averages the light that leaves the surfaces that they hit: the direct light there, plus the map's
//! estimate. The errors of the map are then averaged over the whole room.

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

/// The indirect irradiance at each receiver.
pub(super) fn gather(
    tracer: &Tracer,
    work: &mut Workspace,
    emitters: &Emitters,
    global_map: &PhotonMap,
    seed: u32,
    receivers: &[Receiver],
) -> Vec<Vec3> {
    let gather_ray = |receiver: &Receiver, number: u32| {
        let mut numbers = Sequence::new(hash_pair(!seed, receiver.seed()), number);
        let direction = cosine_hemisphere(receiver.normal, numbers.next_2d());
        let segment = RaySegment::new(receiver.origin, direction, f32::MAX).at_time(receiver.time);
        Walk::new(
            Ray::along(segment, numbers.bits()),
            Vec3::splat(1.0 / RAYS_PER_POINT as f32),
            numbers,
        )
    };
    let walks = receivers
        .iter()
        .flat_map(|receiver| (0..RAYS_PER_POINT).map(move |number| gather_ray(receiver, number)));
    let hits = DiffuseHits::find(tracer, work, RayQuery::ClosestTwoSided, walks.collect());
    let budget = ShadowBudget { picks: 1, strata: 1 };
    let from_lights = tracer.irradiance_from_lights(work, &hits.receivers, |_| 1.0);
    let from_emitters =
        irradiance_from_emitters(tracer, work, emitters, budget, seed, &hits.receivers);
    let from_photons = global_map.estimate(tracer.set, &hits.receivers);
    let mut sums = vec![Vec3::ZERO; receivers.len()];
    for (index, (path, weight)) in hits.paths.into_iter().enumerate() {
        let irradiance = from_lights[index] + from_emitters[index] + from_photons[index].truncate();
        sums[path / RAYS_PER_POINT as usize] += weight * irradiance;
    }
    sums
}
