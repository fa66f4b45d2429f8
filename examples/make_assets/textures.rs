//! The flat pictures, each a formula of (s, t). All but the last few tile.

use std::f32::consts::TAU;

use edgewalk::glam::{Vec2, Vec3, Vec4, vec2, vec3};
use image::{DynamicImage, RgbaImage};

pub fn all() -> Vec<(String, DynamicImage)> {
    let named = [
        ("tiles", paint(256, |at| tiles(at).extend(1.0))),
        ("porcelain", paint(256, |at| porcelain(at).extend(1.0))),
        ("bricks", paint(256, |at| bricks(at).extend(1.0))),
        ("bricks-height", paint(256, |at| Vec3::splat(brick_height(at)).extend(1.0))),
        ("bricks-normal", paint(256, |at| (brick_normal(at) * 0.5 + 0.5).extend(1.0))),
        ("lattice", paint(128, lattice)),
        ("flower", paint(128, flower)),
        ("window-light", paint(64, |at| window_light(at).extend(1.0))),
    ];
    let slices = (0..8)
        .map(|slice| (format!("voxels-{slice}.png"), paint(8, |at| voxel(at, slice).extend(1.0))));
    named
        .into_iter()
        .map(|(name, picture)| (format!("{name}.png"), picture))
        .chain(slices)
        .collect()
}

/// The mean of 3x3 samples for each texel.
pub fn paint(side: u32, color: impl Fn(Vec2) -> Vec4) -> DynamicImage {
    let picture = RgbaImage::from_fn(side, side, |x, y| {
        let place = |sample: u32| {
            vec2((3 * x + sample % 3) as f32, (3 * (side - 1 - y) + sample / 3) as f32) + 0.5
        };
        let sum: Vec4 = (0..9).map(|sample| color(place(sample) / (3 * side) as f32)).sum();
        image::Rgba((sum / 9.0 * 255.0).round().to_array().map(|level| level as u8))
    });
    DynamicImage::from(picture)
}

/// From 0 at `low` to 1 at `high`, with no corners.
pub fn ease(low: f32, high: f32, value: f32) -> f32 {
    let share = ((value - low) / (high - low)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// A number from 0 to 1 for each cell of a grid.
fn chance(cell: Vec2) -> f32 {
    (libm::sinf(cell.floor().dot(vec2(3.7, 11.3)) + 1.0) * 917.0).rem_euclid(1.0)
}

/// How far a point lies from the middle of its unit square, along each axis.
fn within_cell(at: Vec2) -> Vec2 {
    (at - at.floor() - 0.5).abs()
}

/// Cream and blue tiles with thin grout and small inlays, which give a filter something to do.
fn tiles(at: Vec2) -> Vec3 {
    let (cell, inside) = ((at * 4.0).floor(), within_cell(at * 4.0));
    let glaze =
        if (cell.x + cell.y) % 2.0 == 0.0 { vec3(0.93, 0.89, 0.8) } else { vec3(0.16, 0.33, 0.46) };
    match inside.element_sum() {
        sum if sum > 0.86 => vec3(0.78, 0.34, 0.18),
        sum if sum > 0.83 || inside.max_element() > 0.482 => vec3(0.42, 0.4, 0.37),
        _ => glaze * (0.94 + 0.08 * chance(cell)),
    }
}

/// The distance outside a flower of this radius.
fn outside_petals(offset: Vec2, radius: f32, petals: f32) -> f32 {
    offset.length() - radius * (0.6 + 0.4 * libm::cosf(offset.to_angle() * petals / 2.0).abs())
}

fn porcelain(at: Vec2) -> Vec3 {
    let blossom = |center: Vec2, radius: f32| {
        let offset = (at - center) * vec2(1.2, 2.0);
        let outside = outside_petals(offset, radius, 8.0);
        (outside < 0.0 && offset.length() > radius * 0.16)
            && !(-0.42..-0.34).contains(&(outside / radius))
    };
    let band = |low: f32, high: f32| (low..high).contains(&at.y);
    let scallop = (libm::cosf(at.x * TAU * 3.0)).abs() * 0.045;
    let is_blue = blossom(vec2(0.5, 0.47), 0.3)
        || [0.0, 1.0]
            .into_iter()
            .any(|s| blossom(vec2(s, 0.37), 0.12) || blossom(vec2(s, 0.57), 0.12))
        || [
            (0.0, 0.15 + scallop),
            (0.225, 0.235),
            (0.675, 0.683),
            (0.73 - scallop * 0.6, 0.77),
            (0.92, 0.96),
        ]
        .into_iter()
        .any(|(low, high)| band(low, high));
    if is_blue { vec3(0.1, 0.2, 0.56) } else { vec3(0.95, 0.95, 0.93) }
}

/// In bricks: every second course is shifted by half of one.
fn in_bricks(at: Vec2) -> Vec2 {
    let course = (at.y * 8.0).floor();
    vec2((at.x * 4.0 + course * 0.5).rem_euclid(4.0), (at.y * 8.0).rem_euclid(8.0))
}

fn brick_height(at: Vec2) -> f32 {
    let from_joint = ((0.5 - within_cell(in_bricks(at))) * vec2(2.0, 1.0)).min_element();
    let grain = libm::sinf(TAU * (at.x * 23.0 + libm::sinf(at.y * TAU * 7.0)))
        * libm::sinf(at.y * TAU * 31.0);
    ease(0.04, 0.17, from_joint) * (0.8 + 0.16 * chance(in_bricks(at)) + 0.03 * grain)
}

fn brick_normal(at: Vec2) -> Vec3 {
    let slope = |step: Vec2| {
        (brick_height(at + step / 512.0) - brick_height(at - step / 512.0)) * 256.0 * 0.01
    };
    vec3(-slope(Vec2::X), -slope(Vec2::Y), 1.0).normalize()
}

fn bricks(at: Vec2) -> Vec3 {
    let clay = vec3(0.62, 0.26, 0.17).lerp(vec3(0.8, 0.46, 0.28), chance(in_bricks(at) + 9.0));
    vec3(0.7, 0.67, 0.6).lerp(clay, ease(0.05, 0.3, brick_height(at)))
}

/// Interlocking rings in a frame, with holes between them.
fn lattice(at: Vec2) -> Vec4 {
    let on_ring = |shift: f32| (within_cell(at * 2.0 + shift).length() - 0.47).abs() < 0.04;
    let is_solid = on_ring(0.0) || on_ring(0.5) || within_cell(at).max_element() > 0.475;
    vec3(0.85, 0.66, 0.3).extend(f32::from(is_solid))
}

fn flower(at: Vec2) -> Vec4 {
    let offset = at - 0.5;
    let color = vec3(1.0, 0.85, 0.2).lerp(vec3(0.9, 0.2, 0.35), ease(0.08, 0.26, offset.length()));
    let outside = outside_petals(offset, 0.44, 6.0);
    // The transparent part has a colour too, which shows under the modes that ignore alpha.
    color.lerp(vec3(0.25, 0.4, 0.2), ease(0.01, 0.03, outside)).extend(ease(0.01, -0.01, outside))
}

/// Sunlight through four panes, for a light map.
fn window_light(at: Vec2) -> Vec3 {
    let offset = (at - 0.5 + vec2((at.y - 0.5) * 0.3, 0.0)).abs();
    let lit = ease(0.005, 0.04, offset.min_element()) * ease(0.34, 0.28, offset.max_element());
    vec3(0.28, 0.3, 0.42).lerp(vec3(1.0, 0.96, 0.85), lit)
}

/// One slice of the cube of all colours, with every second voxel darker.
fn voxel(at: Vec2, slice: u32) -> Vec3 {
    let cell = (at * 8.0).floor().extend(slice as f32);
    (cell / 7.0 * 0.8 + 0.2) * if cell.element_sum() % 2.0 == 0.0 { 1.0 } else { 0.8 }
}
