//! The surroundings, each a formula of the direction: a sunset as a panorama, a hall as six faces.

use std::f32::consts::{PI, TAU};

use edgewalk::glam::{Vec2, Vec3, vec3};
use image::{DynamicImage, Rgb32FImage};

use crate::textures::{ease, paint};

pub fn all() -> Vec<(String, DynamicImage)> {
    let panorama = Rgb32FImage::from_fn(768, 384, |x, y| {
        let (azimuth, elevation) =
            (((x as f32 + 0.5) / 768.0 - 0.5) * TAU, (0.5 - (y as f32 + 0.5) / 384.0) * PI);
        image::Rgb(sunset(azimuth, elevation).to_array())
    });
    // Each face's axis, and the directions of its s and t.
    let faces = [
        ("px", Vec3::X, Vec3::NEG_Z, Vec3::Y),
        ("nx", Vec3::NEG_X, Vec3::Z, Vec3::Y),
        ("py", Vec3::Y, Vec3::X, Vec3::NEG_Z),
        ("ny", Vec3::NEG_Y, Vec3::X, Vec3::Z),
        ("pz", Vec3::Z, Vec3::X, Vec3::Y),
        ("nz", Vec3::NEG_Z, Vec3::NEG_X, Vec3::Y),
    ];
    let face = |(name, axis, right, up): (&str, Vec3, Vec3, Vec3)| {
        let color = |at: Vec2| {
            hall(axis + right * (2.0 * at.x - 1.0) + up * (2.0 * at.y - 1.0)).extend(1.0)
        };
        (format!("hall-{name}.png"), paint(256, color))
    };
    faces.into_iter().map(face).chain([("sunset.hdr".to_owned(), panorama.into())]).collect()
}

/// Linear light: hills around a lake, under a low sun.
fn sunset(azimuth: f32, elevation: f32) -> Vec3 {
    let height = elevation.abs();
    let from_sun = Vec2::new(azimuth - 0.3, height - 0.2).length();
    let streak = libm::sinf(
        height * 26.0 + 1.6 * libm::sinf(azimuth * 3.0) + 0.7 * libm::sinf(azimuth * 8.0),
    );
    let mut color = vec3(1.0, 0.5, 0.2).lerp(vec3(0.42, 0.36, 0.5), ease(0.0, 0.4, height));
    color = color.lerp(vec3(0.05, 0.14, 0.42), ease(0.2, 1.0, height));
    color =
        color.lerp(vec3(1.0, 0.62, 0.48), 0.45 * ease(0.4, 1.0, streak) * ease(0.75, 0.3, height));
    color += vec3(1.0, 0.7, 0.35)
        * (0.6 * ease(0.6, 0.0, from_sun) * ease(0.9, 0.0, from_sun)
            + 6.0 * ease(0.05, 0.035, from_sun));
    for (range, tint) in [(3.0, vec3(0.3, 0.17, 0.22)), (2.0, vec3(0.07, 0.05, 0.1))] {
        let wave = |turns: f32| libm::sinf(azimuth * turns + range * turns) / turns;
        let ridge =
            range * 0.035 - 0.02 + 0.12 * (wave(range + 1.0) + wave(9.0) + 0.7 * wave(23.0));
        color = color.lerp(tint, ease(0.005, -0.005, height - ridge));
    }
    if elevation < 0.0 {
        (color * 0.55).lerp(vec3(0.01, 0.04, 0.08), ease(0.0, 0.9, height) * 0.8)
    } else {
        color
    }
}

/// A round hall with arched windows, a chequered floor and a skylight.
fn hall(direction: Vec3) -> Vec3 {
    let on_wall = direction / direction.with_y(0.0).length().max(1e-6);
    if on_wall.y < -0.3 {
        let on_floor = (direction / direction.y * 1.5).floor();
        let tile = if (on_floor.x + on_floor.z) % 2.0 == 0.0 {
            vec3(0.8, 0.76, 0.68)
        } else {
            vec3(0.3, 0.18, 0.16)
        };
        return tile * (0.6 + 0.4 * ease(-0.3, -1.0, on_wall.y));
    }
    let bay =
        ((libm::atan2f(direction.x, -direction.z) / TAU * 10.0).rem_euclid(1.0) - 0.5) * TAU / 10.0;
    let in_window = on_wall.y > -0.1 && Vec2::new(bay, (on_wall.y - 0.45).max(0.0)).length() < 0.17;
    if (in_window && bay.abs() > 0.008 && (on_wall.y - 0.3).abs() > 0.008) || on_wall.y > 3.0 {
        return vec3(1.0, 0.96, 0.85).lerp(vec3(0.55, 0.76, 1.0), ease(-0.1, 0.6, on_wall.y));
    }
    vec3(0.42, 0.3, 0.25).lerp(vec3(0.16, 0.13, 0.16), ease(0.0, 1.2, on_wall.y))
}
