//! The light that a pass gives to the ray tracer's hits.

use glam::{Vec3, Vec4};

use super::direct::{ShadowBudget, irradiance_from_emitters};
use super::emission::MapKind;
use super::pass::{Pass, Sources};
use crate::ray::{GlobalIllumination, GlobalTerm, Receiver, Tracer, Workspace};

/// A pass that is ready, as the ray tracer's source of light.
pub(super) struct PassLight<'a> {
    pub(super) pass: &'a Pass,
    pub(super) sources: &'a Sources,
}

impl PassLight<'_> {
    /// The weighted mean of the gather points nearby. A receiver that has none gathers for itself.
    fn indirect(&self, tracer: &Tracer, work: &mut Workspace, receivers: &[Receiver]) -> Vec<Vec3> {
        let Self { pass, sources } = self;
        let sums = pass.gather_points_map().estimate(tracer.set, receivers);
        let alone = receivers.iter().zip(&sums).filter(|(_, sum)| !sum.w.is_normal());
        let alone: Vec<_> = alone.map(|(&receiver, _)| receiver).collect();
        let mut own = pass.gatherer(sources).gather(tracer, work, &alone).into_iter();
        let mean = |sum: Vec4| match sum.w.is_normal() {
            true => sum.truncate() / sum.w,
            false => own.next().unwrap_or_default(),
        };
        sums.into_iter().map(mean).collect()
    }
}

impl GlobalIllumination for PassLight<'_> {
    fn irradiance(
        &self,
        term: GlobalTerm,
        tracer: &Tracer,
        work: &mut Workspace,
        receivers: &[Receiver],
    ) -> Vec<Vec3> {
        let Self { pass, sources } = self;
        match term {
            GlobalTerm::AreaLights => {
                let budget = ShadowBudget { picks: 2, strata: 2 };
                irradiance_from_emitters(
                    tracer,
                    work,
                    &sources.emitters,
                    budget,
                    pass.seed,
                    receivers,
                )
            }
            GlobalTerm::Caustics => pass.map(MapKind::Caustic).irradiance(tracer.set, receivers),
            GlobalTerm::Indirect => self.indirect(tracer, work, receivers),
            GlobalTerm::Photons => {
                let samples_per_side = tracer.scene.supersampling.samples.isqrt() as f32;
                let dot = |receiver: &Receiver| {
                    let radius = receiver.footprint * samples_per_side;
                    let mut maps =
                        [MapKind::Caustic, MapKind::Global].into_iter().map(|kind| pass.map(kind));
                    maps.find_map(|map| map.dot_at(receiver.position, radius)).unwrap_or_default()
                };
                receivers.iter().map(dot).collect()
            }
        }
    }
}
