//! Recording the ray tree of a sample, for a pixel's history.

use glam::{Vec3, Vec4};

use super::path::{Errand, RayHit, RayPath};
use super::tracer::{Ray, ShadingPoint, Tracer};
use super::world::Surface;
use crate::pipeline::Side;

impl Tracer<'_> {
    pub(super) fn point_in_world(&self, point: Vec3) -> [f64; 3] {
        self.eye_to_world.transform_point(point).into()
    }

    fn direction_in_world(&self, direction: Vec3) -> [f32; 3] {
        self.eye_to_world.transform_vector(direction).normalize_or_zero().into()
    }

    /// The tree of each ray of a wavefront. `secondary` holds the trees of the next wavefront.
    pub(super) fn record_paths(
        &self,
        rays: &[Ray],
        colors: &[Vec4],
        shading_points: &[ShadingPoint],
        secondary: &[RayPath],
    ) -> Vec<RayPath> {
        let path = |(ray, &color): (&Ray, &Vec4)| RayPath {
            errand: ray.errand,
            origin: self.point_in_world(ray.segment.at(if ray.errand == Errand::Behind {
                ray.segment.near
            } else {
                0.0
            })),
            direction: self.direction_in_world(ray.segment.direction),
            weight: ray.weight,
            hit: None,
            color: color.into(),
            children: Vec::new(),
        };
        let mut paths: Vec<_> = rays.iter().zip(colors).map(path).collect();
        for shading_point in shading_points {
            paths[shading_point.ray].hit = Some(self.record_hit(shading_point));
            paths[shading_point.ray].children = shading_point
                .children
                .iter()
                .flatten()
                .map(|&child| secondary[child].clone())
                .collect();
        }
        paths
    }

    fn record_hit(&self, ShadingPoint { interaction, point, shaded, .. }: &ShadingPoint) -> RayHit {
        let label = interaction.instance.label;
        RayHit {
            object: label.object,
            part: label.part,
            triangle: matches!(interaction.instance.surface, Surface::Triangles(_))
                .then(|| label.first_triangle + interaction.hit.triangle),
            side: if interaction.hit.is_front { Side::Front } else { Side::Back },
            position: self.point_in_world(interaction.position),
            normal: self.direction_in_world(shaded.normal),
            lit: self
                .surfaces
                .lights()
                .iter()
                .map(|light| light.shadow.map(|map| point.visibility[map]))
                .collect(),
            surface: shaded.color.into(),
        }
    }
}
