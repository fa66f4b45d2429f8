//! Direct light from emissive surfaces, by resampled importance sampling.
//!
//! A few triangles are drawn as *candidates*, by their power alone. Lambert's formula tells what each
//! would give the point if nothing were in the way. Shadow rays then go only to one or two, which are
//! picked by that. With few triangles all are candidates, so that only shadows have noise.

use glam::Vec3;
use smallvec::SmallVec;

use crate::random::hash_pair;
use crate::ray::{AreaLight, Emitters, Receiver, Tracer, Workspace};

const MAX_CANDIDATES: usize = 16;

/// How many shadow rays a point gets.
#[derive(Clone, Copy)]
pub(super) struct ShadowBudget {
    /// The triangles that are picked.
    pub(super) picks: u32,
    /// The side of the grid of rays on each.
    pub(super) strata: u32,
}

pub(super) fn irradiance_from_emitters(
    tracer: &Tracer,
    work: &mut Workspace,
    emitters: &Emitters,
    ShadowBudget { picks, strata }: ShadowBudget,
    seed: u32,
    receivers: &[Receiver],
) -> Vec<Vec3> {
    let mut owners = Vec::new();
    let mut shadow_rays = Vec::new();
    for (index, receiver) in receivers.iter().enumerate() {
        let seed = hash_pair(seed, receiver.seed());
        let [candidate_offset, pick_offset] = receiver.emitter_samples();
        let viewpoint = [receiver.origin, receiver.normal];
        let weighed = |light: AreaLight| (light, light.unoccluded(viewpoint).element_sum());
        let candidates: SmallVec<[_; MAX_CANDIDATES]> =
            candidates(tracer, emitters, receiver.time, candidate_offset)
                .map(weighed)
                .filter(|&(_, weight)| weight > 0.0)
                .collect();
        let step = candidates.iter().map(|(_, weight)| weight).sum::<f32>() / picks as f32;
        for pick in 0..picks {
            let mut rest = (pick as f32 + pick_offset) * step;
            let picked = candidates.iter().find(|(_, weight)| {
                rest -= weight;
                rest < 0.0
            });
            if let Some(&(light, weight)) = picked.or(candidates.last()) {
                let light = AreaLight { color: light.color * (step / weight), ..light };
                light.add_shadow_rays(viewpoint, strata, hash_pair(seed, pick), &mut shadow_rays);
            }
        }
        owners.resize(shadow_rays.len(), index);
    }
    let segments = shadow_rays
        .iter()
        .zip(&owners)
        .map(|((segment, _), &owner)| segment.at_time(receivers[owner].time));
    let visibilities = tracer.visibility_along(work, segments);
    let mut sums = vec![Vec3::ZERO; receivers.len()];
    for (((_, unoccluded), owner), visibility) in
        shadow_rays.into_iter().zip(owners).zip(visibilities)
    {
        sums[owner] += unoccluded * visibility;
    }
    sums
}

/// Each one's colour is scaled so that together they stand for all the emitters.
fn candidates(
    tracer: &Tracer,
    emitters: &Emitters,
    time: u8,
    offset: f32,
) -> impl Iterator<Item = AreaLight> {
    (0..emitters.count().min(MAX_CANDIDATES)).map(move |number| {
        if emitters.count() <= MAX_CANDIDATES {
            return emitters.light(number, tracer.world, time);
        }
        let (index, probability) = emitters.pick((number as f32 + offset) / MAX_CANDIDATES as f32);
        let light = emitters.light(index, tracer.world, time);
        AreaLight { color: light.color / (probability * MAX_CANDIDATES as f32), ..light }
    })
}
