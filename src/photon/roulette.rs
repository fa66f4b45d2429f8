//! Russian roulette.
//!
//! A photon is not split at a surface, nor made fainter. It takes one lobe, with the probability of
//! that lobe's albedo, or else it is absorbed. Dividing its power by that probability keeps the mean
//! right, and leaves all photons about equally bright.

use glam::Vec3;

use super::sequence::Sequence;
use crate::limits;
use crate::ray::{Collision, Lobe, Ray, cosine_hemisphere};

/// From this bounce on, a path survives with at most this probability, however white the walls are.
const LATE_BOUNCE: u32 = 6;
const MAX_LATE_SURVIVAL: f32 = 0.9;

/// What a path carries from one surface to the next.
#[derive(Clone, Copy)]
pub(super) struct Walk {
    pub(super) ray: Ray,
    /// A photon's power, or the throughput of a path from the camera.
    pub(super) weight: Vec3,
    pub(super) numbers: Sequence,
    bounces: u32,
}

impl Walk {
    pub(super) fn new(ray: Ray, weight: Vec3, numbers: Sequence) -> Self {
        Self { ray, weight, numbers, bounces: 0 }
    }

    /// A copy that goes straight on, as if the surface were not there.
    pub(super) fn passing(mut self, collision: &Collision) -> Option<Self> {
        // The copy must not repeat the decision of the path that it leaves behind.
        self.numbers = Sequence::new(self.numbers.bits(), 0);
        Some(Self {
            ray: collision.scatter(&self.ray, Lobe::PassThrough, |normal| normal)?,
            ..self
        })
    }

    /// Picks one of the lobes that are allowed, and follows it. `None` if the path is absorbed.
    pub(super) fn scatter(
        mut self,
        collision: &Collision,
        is_allowed: impl Fn(Lobe) -> bool,
    ) -> Option<(Lobe, Self)> {
        let brightness = |color: Vec3| color.abs().max_element();
        let chances = Lobe::ALL.map(|lobe| match is_allowed(lobe) {
            true => brightness(self.weight * collision.albedo(lobe)) / brightness(self.weight),
            false => 0.0,
        });
        let most = if self.bounces < LATE_BOUNCE { 1.0 } else { MAX_LATE_SURVIVAL };
        let scale = (most / chances.iter().sum::<f32>()).min(1.0);
        let mut number = self.numbers.next_1d();
        let (lobe, chance) = Lobe::ALL.into_iter().zip(chances).find(|(_, chance)| {
            number -= chance * scale;
            number < 0.0
        })?;
        let ray = collision
            .scatter(&self.ray, lobe, |normal| cosine_hemisphere(normal, self.numbers.next_2d()))?;
        let weight = self.weight * collision.albedo(lobe) / (chance * scale);
        let next = Self { ray, weight, bounces: self.bounces + 1, ..self };
        (next.bounces < limits::PHOTON_BOUNCES).then_some((lobe, next))
    }
}
