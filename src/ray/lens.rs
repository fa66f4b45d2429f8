//! Primary rays, from a pinhole camera or a thin lens.
//!
//! A thin lens gives depth of field. The rays of a pixel leave it at different points, and meet
//! again in the focal plane. A point at another depth, d, spreads over a circle of confusion whose
//! angle is `aperture * |1 / focus - 1 / d|`.

use glam::{Vec2, Vec3};

use super::path::Errand;
use super::sampler::{Dimension, PixelSampler};
use super::segment::RaySegment;
use super::spawn::Ray;
use super::world::TIME_STEPS;
use crate::frame::Rectangle;
use crate::random::stratified;
use crate::scene::{Camera, Projection, SamplePattern, Scene, Supersampling};

pub(super) struct ThinLens {
    pub(super) viewport: Rectangle,
    sampling: Supersampling,
    rays_per_pixel: u32,
    is_perspective: bool,
    /// A pixel's steps in x and y: at depth 1 under perspective, and else in the scene's units.
    pixel_size: Vec2,
    /// Where the optical axis meets the picture, in pixels from its corner.
    principal_point: Vec2,
    depth_range: [f32; 2],
    radius: f32,
    focus: f32,
}

impl ThinLens {
    /// `camera` is the scene's camera, with all its defaults filled in.
    pub(super) fn new(scene: &Scene, camera: &Camera) -> Self {
        let viewport = scene.viewport.unwrap_or(Rectangle::of_size(scene.size));
        let Rectangle { x, y, width, height } = viewport;
        let of_intrinsics = camera.intrinsics.map(|own| f64::from(height) / 2.0 / own.fy);
        let tan_half_fov =
            camera.fov.map(|fov| libm::tan(fov.to_radians() / 2.0)).or(of_intrinsics);
        let half_height = tan_half_fov.unwrap_or(camera.ortho_height.unwrap_or(1.0) / 2.0) as f32;
        let focal_length = tan_half_fov
            .map_or(0.0, |tan_half_fov| Camera::FILM_HEIGHT / 2.0 / tan_half_fov / 1000.0);
        let to_target =
            camera.eye.zip(camera.target).map_or(1.0, |(eye, target)| eye.distance(target));
        let size = Vec2::new(width as f32, height as f32);
        let (pixel_size, principal_point) = match camera.intrinsics {
            Some(own) => (own.focal_lengths().recip().as_vec2(), own.principal_point().as_vec2()),
            None => (
                Vec2::new(size.x / size.y, 1.0) * half_height * (2.0 / size),
                Vec2::new(x as f32, y as f32) + size / 2.0,
            ),
        };
        Self {
            viewport,
            sampling: scene.supersampling,
            rays_per_pixel: scene.rays_per_pixel(),
            is_perspective: camera.projection == Projection::Perspective,
            pixel_size: pixel_size * Vec2::new(1.0, -1.0),
            principal_point,
            depth_range: [camera.near, camera.far].map(|depth| depth.unwrap_or(1.0) as f32),
            radius: scene.ray.f_number.map_or(0.0, |f_number| focal_length / f_number / 2.0) as f32,
            focus: scene.ray.focus_distance.unwrap_or(to_target) as f32,
        }
    }

    /// Where a sample lies, in pixels from the picture's corner. After the last, they repeat.
    pub(super) fn sample_position(&self, pixel: [u16; 2], sample: u32) -> Vec2 {
        let sample = sample % self.sampling.samples;
        let side = self.sampling.samples.isqrt();
        let jitter = match self.sampling.pattern {
            SamplePattern::Regular => stratified(sample, side, Vec2::splat(0.5)),
            SamplePattern::Jittered => {
                PixelSampler::new(&self.sampling, pixel, sample).sample_2d(Dimension::Pixel)
            }
        };
        Vec2::from(pixel.map(f32::from)) + jitter
    }

    /// The primary ray of a sample. Its direction has a depth of 1, so distances along it are
    /// depths.
    pub(super) fn ray(&self, pixel: [u16; 2], sample: u32) -> Ray {
        let sampler = PixelSampler::for_ray(&self.sampling, pixel, sample, self.rays_per_pixel);
        Ray { pixel, ..self.ray_at(self.sample_position(pixel, sample), sampler) }
    }

    /// The primary ray through a position, in pixels from the picture's corner.
    pub(super) fn ray_at(&self, position: Vec2, sampler: PixelSampler) -> Ray {
        let on_film = (position - self.principal_point) * self.pixel_size;
        let on_lens = if self.radius > 0.0 {
            sampler.sample_disc(Dimension::Lens) * self.radius
        } else {
            Vec2::ZERO
        };
        let ray_through = |point: Vec2| match self.is_perspective {
            true => [on_lens.extend(0.0), (point - on_lens / self.focus).extend(-1.0)],
            false => [point.extend(0.0), Vec3::NEG_Z],
        };
        let [origin, direction] = ray_through(on_film);
        let pixel_step = self.pixel_size / self.sampling.samples.isqrt() as f32;
        let time = (sampler.sample_1d(Dimension::Shutter) * TIME_STEPS as f32) as u8;
        Ray {
            segment: RaySegment {
                near: self.depth_range[0],
                time,
                ..RaySegment::new(origin, direction, self.depth_range[1])
            },
            differentials: [
                ray_through(on_film + pixel_step * Vec2::X),
                ray_through(on_film + pixel_step * Vec2::Y),
            ],
            sampler,
            ..Ray::new(Errand::Primary)
        }
    }
}
