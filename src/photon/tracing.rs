//! Tracing photons forward, a wavefront at a time, and storing them on diffuse surfaces.
//!
//! A photon's first hit is not stored, since shadow rays find direct light with less noise. To agree
//! with those, a photon that has not yet bounced also passes through whatever casts no shadow.

use glam::Vec3;

use super::emission::{MapKind, Source, falloff};
use super::map::Deposit;
use super::roulette::Walk;
use crate::ray::{Lobe, Ray, RayQuery, Tracer, Workspace};

/// What a photon has met so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum History {
    Direct,
    /// Only mirrors and glass.
    Specular,
    Diffuse,
}

#[derive(Clone, Copy)]
pub(super) struct Photon {
    walk: Walk,
    history: History,
    source: Source,
    /// The direction in which it was emitted.
    first_direction: Vec3,
    /// The length of its path up to the origin of its ray.
    travelled: f32,
}

impl Photon {
    pub(super) fn new((source, walk): (Source, Walk)) -> Self {
        let first_direction = walk.ray.direction();
        Self { walk, history: History::Direct, source, first_direction, travelled: 0.0 }
    }
}

/// Follows photons until all are absorbed or lost, and returns what they left for one map.
pub(super) fn trace_photons(
    tracer: &Tracer,
    work: &mut Workspace,
    kind: MapKind,
    mut photons: Vec<Photon>,
) -> Vec<Deposit> {
    let mut deposits = Vec::new();
    while !photons.is_empty() {
        let rays: Vec<Ray> = photons.iter().map(|photon| photon.walk.ray).collect();
        let mut next = Vec::with_capacity(photons.len());
        for collision in &tracer.collide(work, RayQuery::ClosestTwoSided, &rays) {
            let photon @ Photon { walk, history, .. } = photons[collision.ray()];
            let travelled = photon.travelled + collision.distance();
            let light = match photon.source {
                Source::Light(index) if history != History::Diffuse => {
                    Some(&tracer.lights()[index])
                }
                _ => None,
            };
            let falloff =
                light.map_or(1.0, |light| falloff(light, photon.first_direction, travelled));
            if history != History::Direct && collision.albedo(Lobe::Diffuse) != Vec3::ZERO {
                deposits
                    .extend(Deposit::new(&collision.receiver(&walk.ray), walk.weight * falloff));
            }
            let is_unblocked = history == History::Direct
                && (!collision.casts_shadow() || light.is_some_and(|light| light.shadow.is_none()));
            if is_unblocked {
                next.extend(walk.passing(collision).map(|walk| Photon { walk, ..photon }));
            }
            let is_allowed = |lobe| match lobe {
                Lobe::Diffuse => kind == MapKind::Global,
                Lobe::PassThrough => !is_unblocked,
                Lobe::Reflection | Lobe::Refraction => true,
            };
            let Some((lobe, mut walk)) = walk.scatter(collision, is_allowed) else { continue };
            walk.weight *= match lobe {
                Lobe::Diffuse => falloff,
                _ => collision.refraction_factor(&walk.ray),
            };
            next.push(match lobe {
                Lobe::PassThrough => Photon { walk, ..photon },
                Lobe::Diffuse => Photon { walk, history: History::Diffuse, ..photon },
                _ if history == History::Diffuse => Photon { walk, ..photon },
                _ => Photon { walk, history: History::Specular, travelled, ..photon },
            });
        }
        photons = next;
    }
    deposits
}
