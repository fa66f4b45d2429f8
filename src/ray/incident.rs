//! The irradiance from the scene's lights, at points that the fragment units do not shade.

use glam::Vec3;

use super::receiver::Receiver;
use super::tracer::{Tracer, Workspace};

impl Tracer<'_> {
    /// The irradiance from the scene's lights. `transmittance` weights each by its cosine.
    pub(crate) fn irradiance_from_lights(
        &self,
        work: &mut Workspace,
        receivers: &[Receiver],
        transmittance: impl Fn(f32) -> f32,
    ) -> Vec<Vec3> {
        let mut sums = vec![Vec3::ZERO; receivers.len()];
        for (light_index, light) in self.lights().iter().enumerate() {
            let unoccluded = |(index, receiver): (usize, &Receiver)| {
                let (to_light, attenuation) = light.incidence_at(receiver.position);
                let cosine = to_light.dot(receiver.normal);
                (cosine > 0.0 && attenuation > 0.0)
                    .then(|| (index, light.color * (cosine * attenuation * transmittance(cosine))))
            };
            let lit: Vec<_> = receivers.iter().enumerate().filter_map(unoccluded).collect();
            let segments = lit.iter().map(|&(index, _)| {
                let Receiver { origin, sampler, time, .. } = receivers[index];
                self.segment_to_light(light_index, origin, sampler).at_time(time)
            });
            let visibilities = match light.shadow {
                Some(_) => self.visibility_along(work, segments),
                None => vec![1.0; lit.len()],
            };
            for ((index, irradiance), visibility) in lit.into_iter().zip(visibilities) {
                sums[index] += irradiance * visibility;
            }
        }
        sums
    }
}
