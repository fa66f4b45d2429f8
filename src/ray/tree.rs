//! A pixel's tree of rays, for its history.

use glam::{Vec3, Vec4};
use serde::Serialize;

use super::tracer::{Errand, Meeting, Ray, Tracer};
use super::world::Form;
use crate::pipeline::Side;

/// One ray, and all those that it sent on. Points and directions are in world space.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RayPath {
    /// Why it was sent.
    pub errand: Errand,
    /// Where it starts.
    pub origin: [f64; 3],
    /// A unit vector.
    pub direction: [f32; 3],
    /// The most that it can add to the pixel.
    pub weight: f32,
    /// What it met, if anything.
    pub hit: Option<RayHit>,
    /// The red, green, blue and alpha that it brought back.
    pub color: [f32; 4],
    /// The rays that went on from its hit.
    pub children: Vec<RayPath>,
}

/// Where a ray met a surface.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RayHit {
    /// The object's place in the scene.
    pub object: u32,
    /// The triangle's place in the object. A true sphere or plane has none.
    pub triangle: Option<u32>,
    /// The side that was hit.
    pub side: Side,
    /// The point.
    pub position: [f64; 3],
    /// The unit normal there, with its bumps.
    pub normal: [f32; 3],
    /// For each of the scene's lights that has a shadow, the share that its shadow ray found to arrive.
    pub lit: Vec<Option<f32>>,
    /// The surface's own colour and alpha: lit and textured, before any other ray's.
    pub surface: [f32; 4],
}

impl Tracer<'_> {
    pub(super) fn point_in_world(&self, point: Vec3) -> [f64; 3] {
        self.eye_to_world.transform_point(point).into()
    }

    fn direction_in_world(&self, direction: Vec3) -> [f32; 3] {
        self.eye_to_world.transform_vector(direction).normalize_or_zero().into()
    }

    /// `beyond` are the paths of the rays that were sent on.
    pub(super) fn tell(
        &self,
        rays: &[Ray],
        colors: &[Vec4],
        meetings: &[Meeting],
        beyond: &[RayPath],
    ) -> Vec<RayPath> {
        let path = |(ray, &color): (&Ray, &Vec4)| RayPath {
            errand: ray.errand,
            origin: self.point_in_world(ray.line.at(if ray.errand == Errand::Behind {
                ray.line.near
            } else {
                0.0
            })),
            direction: self.direction_in_world(ray.line.direction),
            weight: ray.weight,
            hit: None,
            color: color.into(),
            children: Vec::new(),
        };
        let mut paths: Vec<_> = rays.iter().zip(colors).map(path).collect();
        for meeting in meetings {
            paths[meeting.ray].hit = Some(self.tell_hit(meeting));
            paths[meeting.ray].children =
                meeting.sent.iter().flatten().map(|&sent| beyond[sent].clone()).collect();
        }
        paths
    }

    fn tell_hit(&self, Meeting { contact, point, look, .. }: &Meeting) -> RayHit {
        let label = contact.instance.label;
        RayHit {
            object: label.object,
            triangle: matches!(contact.instance.form, Form::Triangles(_))
                .then(|| label.first_triangle + contact.hit.triangle),
            side: if contact.hit.is_front { Side::Front } else { Side::Back },
            position: self.point_in_world(contact.position),
            normal: self.direction_in_world(look.normal),
            lit: self
                .surfaces
                .lights()
                .iter()
                .map(|light| light.shadow.map(|map| point.visibility[map]))
                .collect(),
            surface: look.color.into(),
        }
    }
}
