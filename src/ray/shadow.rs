//! Shadow rays.
//!
//! A point is lit if nothing lies between it and the light. A light that has a radius is a different
//! point for each sample, and so its shadows are soft. Glass and cut-outs let their share through,
//! without bending it.

use glam::Vec3;

use super::intersect::{Line, Quarry};
use super::sampling::Purpose;
use super::tracer::{Meeting, Ray, Tracer, Workspace};
use crate::lighting::{EyeLight, LightKind};
use crate::pipeline::Shading;

impl Tracer<'_> {
    pub(super) fn find_shadows(
        &self,
        work: &mut Workspace,
        rays: &[Ray],
        meetings: &mut [Meeting],
    ) {
        for (number, light) in self.surfaces.lights().iter().enumerate() {
            let Some(map) = light.shadow else { continue };
            let aim = |(place, meeting): (usize, &Meeting)| {
                Some((place, self.aim(number, light, &rays[meeting.ray], meeting)?))
            };
            let (places, feelers): (Vec<_>, Vec<_>) =
                meetings.iter().enumerate().filter_map(aim).unzip();
            for (place, share) in places.into_iter().zip(self.passing(work, feelers)) {
                meetings[place].point.visibility[map] = share;
            }
        }
    }

    /// `None` where the light makes no difference.
    fn aim(
        &self,
        number: usize,
        light: &EyeLight,
        ray: &Ray,
        Meeting { contact, point, .. }: &Meeting,
    ) -> Option<Ray> {
        let (state, origin) = (contact.instance.state, contact.start_to_light());
        let (mut direction, far) = light.seen_from(origin);
        if state.shading == Shading::Unlit
            || (direction.dot(point.center.normal) <= 0.0 && !state.material.is_bumpy())
        {
            return None;
        }
        let source = &self.scene.lighting.lights[number];
        if source.radius > 0.0 {
            let radius = if source.kind == LightKind::Directional {
                libm::tan(source.radius.min(89.0).to_radians())
            } else {
                source.radius
            };
            direction += ray.dice.across(Purpose::Light(number), direction.normalize_or(Vec3::Z))
                * radius as f32;
        }
        let line = Line { origin, direction, near: 0.0, far, moment: ray.line.moment };
        Some(Ray { line, neighbours: [[origin, direction]; 2], weight: 1.0, layers: 0, ..*ray })
    }

    /// The share of light that gets along each of some lines.
    pub(crate) fn passing_along(
        &self,
        work: &mut Workspace,
        lines: impl Iterator<Item = Line>,
    ) -> Vec<f32> {
        let feeler = |line: Line| Ray {
            line,
            neighbours: [[line.origin, line.direction]; 2],
            ..Ray::new(super::Errand::Behind)
        };
        self.passing(work, lines.map(feeler).collect())
    }

    fn passing(&self, work: &mut Workspace, feelers: Vec<Ray>) -> Vec<f32> {
        let lines = |feelers: &[Ray]| feelers.iter().map(|feeler| feeler.line).collect::<Vec<_>>();
        let mut shares: Vec<_> = self
            .intersect(work, Quarry::Shadow, &lines(&feelers))
            .iter()
            .map(|hit| f32::from(hit.is_none()))
            .collect();
        if self.world.instances.iter().all(|instance| instance.is_solid) {
            return shares;
        }
        let (mut places, mut feelers): (Vec<_>, Vec<_>) =
            feelers.into_iter().enumerate().filter(|&(place, _)| shares[place] > 0.0).unzip();
        while !feelers.is_empty() {
            let mut meetings =
                self.meet(&feelers, &self.intersect(work, Quarry::Veil, &lines(&feelers)));
            self.shade(work, &mut meetings);
            let go_on = |meeting: &Meeting| {
                let share = (meeting.clarity()
                    + meeting.contact.instance.state.material.transmission.max(0.0))
                .min(1.0);
                let (place, next) =
                    (places[meeting.ray], feelers[meeting.ray].through(meeting, share));
                shares[place] = next.map_or(0.0, |next| next.weight);
                Some((place, next?))
            };
            (places, feelers) = meetings.iter().filter_map(go_on).unzip();
        }
        shares
    }
}
