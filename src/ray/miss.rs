//! The miss shader: the environment map or the background, for rays that hit nothing.

use glam::{Vec3, Vec4};

use super::segment::Hit;
use super::spawn::Ray;
use super::tracer::Tracer;
use crate::simd::{BATCH, Row, Rows};
use crate::texture::{Differentials, Request};

impl Tracer<'_> {
    /// For each ray that hit nothing, the environment along it, or else the background.
    pub(super) fn miss(&self, rays: &[Ray], hits: &[Option<Hit>]) -> Vec<Vec4> {
        let Self { scene, world, .. } = self;
        let background = scene.background.rgb().clamp(Vec3::ZERO, Vec3::ONE).extend(1.0);
        let background_of = |ray: &Ray| {
            background * if ray.last_instance.is_none() { scene.background_alpha } else { 1.0 }
        };
        let mut colors: Vec<_> = rays.iter().map(background_of).collect();
        let environment = |ray: &Ray| match ray.last_instance {
            Some(last_instance) => world.instances[last_instance as usize]
                .state
                .environment
                .as_ref()
                .or(scene.environment.as_ref()),
            None => scene.environment.as_ref().filter(|_| scene.skybox),
        };
        let misses: Vec<_> = (0..rays.len())
            .filter(|&ray| hits[ray].is_none())
            .filter_map(|ray| Some((ray, environment(&rays[ray])?)))
            .collect();
        for batch in misses.chunk_by(|a, b| a.1 == b.1).flat_map(|group| group.chunks(BATCH)) {
            let mut footprints = Differentials::default();
            let mut texels = Rows::default();
            for (index, &(ray, _)) in batch.iter().enumerate() {
                let in_world = |direction: Vec3| {
                    self.eye_to_world.transform_vector(direction.normalize_or_zero()).extend(0.0)
                };
                let center = in_world(rays[ray].segment.direction);
                footprints.center.set_item(index, center);
                for (derivatives, [_, direction]) in
                    footprints.derivatives.iter_mut().zip(rays[ray].differentials)
                {
                    derivatives.set_item(index, in_world(direction) - center);
                }
            }
            let request = Request {
                footprints: &footprints,
                count: batch.len(),
                space: scene.lighting.space,
                pixels: &Row::default(),
                sample: 0,
            };
            batch[0].1.texture().object().sample(
                self.set,
                request,
                &mut Differentials::default(),
                &mut texels,
            );
            batch
                .iter()
                .enumerate()
                .for_each(|(index, &(ray, _))| colors[ray] = texels.vector_at(index).extend(1.0));
        }
        colors
    }
}
