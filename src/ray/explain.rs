//! Recording the ray tree of a sample, for a pixel's history.

use glam::{Vec3, Vec4};

use super::added_light::AddedLight;
use super::path::{Errand, RayHit, RayPath};
use super::shading_point::ShadingPoint;
use super::spawn::Ray;
use super::tracer::Tracer;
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
        added: &[AddedLight],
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
        for (index, shading_point) in shading_points.iter().enumerate() {
            let added = added.get(index).copied().unwrap_or_default();
            let hit = self.record_hit(&rays[shading_point.ray], shading_point, added);
            paths[shading_point.ray].hit = Some(hit);
            paths[shading_point.ray].children = shading_point
                .children
                .iter()
                .flatten()
                .map(|&child| secondary[child].clone())
                .collect();
        }
        paths
    }

    fn record_hit(&self, ray: &Ray, shading_point: &ShadingPoint, added: AddedLight) -> RayHit {
        let ShadingPoint { interaction, point, shaded, .. } = shading_point;
        let label = interaction.instance.label;
        RayHit {
            object: label.object,
            part: label.part,
            triangle: (interaction.instance.surface == Surface::Triangles)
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
            surface: self
                .local_color(shaded.color.truncate(), &added)
                .extend(shaded.color.w)
                .into(),
            fresnel: shading_point.fresnel(ray.segment.direction),
            brdf: added.brdf.map(Into::into),
            subsurface: added.subsurface.map(Into::into),
            area_lights: added.area_lights.map(Into::into),
            caustics: added.caustics.map(Into::into),
            indirect: added.indirect.map(Into::into),
        }
    }
}
