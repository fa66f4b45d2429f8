//! The camera's rays: through a pinhole, or through a thin lens.
//!
//! All the rays of a pixel leave the lens at different points, and meet again at the depth that is in
//! focus. What is at another depth, d, spreads over an angle of `aperture * |1 / focus - 1 / d|`.

use glam::{Vec2, Vec3};

use super::intersect::Line;
use super::sampling::{Dice, Purpose};
use super::tracer::{Errand, Ray};
use super::world::MOMENTS;
use crate::frame::Rectangle;
use crate::scene::{Camera, Projection, SamplePattern, Scene, Supersampling};

pub(super) struct Lens {
    pub(super) viewport: Rectangle,
    sampling: Supersampling,
    is_perspective: bool,
    /// Half the picture: at depth 1 under perspective, and else in the scene's units.
    half: Vec2,
    depths: [f32; 2],
    radius: f32,
    focus: f32,
}

impl Lens {
    /// `camera` is the scene's, with nothing left out.
    pub(super) fn new(scene: &Scene, camera: &Camera) -> Self {
        let viewport = scene.viewport.unwrap_or(Rectangle::of_size(scene.size));
        let slope = camera.fov.map(|fov| libm::tan(fov.to_radians() / 2.0));
        let half_height = slope.unwrap_or(camera.ortho_height.unwrap_or(1.0) / 2.0) as f32;
        let focal_length = slope.map_or(0.0, |slope| Camera::FILM_HEIGHT / 2.0 / slope / 1000.0);
        let to_target =
            camera.eye.zip(camera.target).map_or(1.0, |(eye, target)| eye.distance(target));
        Self {
            viewport,
            sampling: scene.supersampling,
            is_perspective: camera.projection == Projection::Perspective,
            half: Vec2::new(viewport.width as f32 / viewport.height as f32, 1.0) * half_height,
            depths: [camera.near, camera.far].map(|depth| depth.unwrap_or(1.0) as f32),
            radius: scene.ray.f_number.map_or(0.0, |f_number| focal_length / f_number / 2.0) as f32,
            focus: scene.ray.focus_distance.unwrap_or(to_target) as f32,
        }
    }

    /// Where a sample lies, in pixels from the picture's corner.
    pub(super) fn place(&self, pixel: [u16; 2], sample: u32) -> Vec2 {
        let side = self.sampling.samples.isqrt();
        let within = match self.sampling.pattern {
            SamplePattern::Regular => {
                (Vec2::new((sample % side) as f32, (sample / side) as f32) + 0.5) / side as f32
            }
            SamplePattern::Jittered => {
                Dice::new(&self.sampling, pixel, sample).square(Purpose::Pixel)
            }
        };
        Vec2::from(pixel.map(f32::from)) + within
    }

    /// Its direction has a depth of 1, so distances along it are depths.
    pub(super) fn ray(&self, pixel: [u16; 2], sample: u32) -> Ray {
        let (dice, Rectangle { x, y, width, height }) =
            (Dice::new(&self.sampling, pixel, sample), self.viewport);
        let per_pixel = self.half * Vec2::new(2.0 / width as f32, -2.0 / height as f32);
        let middle = Vec2::new(x as f32 + width as f32 / 2.0, y as f32 + height as f32 / 2.0);
        let on_film = (self.place(pixel, sample) - middle) * per_pixel;
        let on_lens =
            if self.radius > 0.0 { dice.disc(Purpose::Lens) * self.radius } else { Vec2::ZERO };
        let through = |point: Vec2| match self.is_perspective {
            true => [on_lens.extend(0.0), (point - on_lens / self.focus).extend(-1.0)],
            false => [point.extend(0.0), Vec3::NEG_Z],
        };
        let ([origin, direction], step) =
            (through(on_film), per_pixel / self.sampling.samples.isqrt() as f32);
        let moment = (dice.line(Purpose::Shutter) * MOMENTS as f32) as u8;
        Ray {
            line: Line { origin, direction, near: self.depths[0], far: self.depths[1], moment },
            neighbours: [through(on_film + step * Vec2::X), through(on_film + step * Vec2::Y)],
            pixel,
            dice,
            ..Ray::new(Errand::Primary)
        }
    }
}
