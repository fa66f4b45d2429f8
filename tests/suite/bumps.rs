//! Bumped normals, read back through three lights that put x, y and z into red, green and blue.

use std::f32::consts::TAU;

use edgewalk::glam::{DMat4, DVec3, Mat4, Vec3, vec3};
use edgewalk::*;

use crate::support::*;

fn normals_of(object: Object) -> impl Fn(u32, u32) -> Vec3 {
    let render = |sign: f32| {
        let light = |axis: Vec3| Light::directional(axis * -sign).with_color(axis.into());
        let lighting = Vec3::AXES
            .map(light)
            .into_iter()
            .fold(Lighting::default().with_ambient(Color::BLACK), Lighting::with_light);
        head_on(128, object.clone()).with_lighting(lighting).render().unwrap()
    };
    let (positive, negative) = (render(1.0), render(-1.0));
    move |x, y| (rgb(&positive, x, y) - rgb(&negative, x, y)) / 255.0
}

fn after(matrix: DMat4, mut object: Object) -> Object {
    object.transform.0 = matrix * object.transform.0;
    object.with_cull(Cull::None)
}

#[test]
fn a_normal_map_turns_and_mirrors_with_its_surface() {
    let (map, stored) = (solid_texture([189, 174, 230, 255]), vec3(0.48, 0.36, 0.8));
    let bumped = wall(colored(Color::WHITE).with_normal_map(map.clone()));
    for (matrix, expected) in [
        (DMat4::IDENTITY, stored),
        (DMat4::from_rotation_z(f64::from(TAU) / 4.0), vec3(-0.36, 0.48, 0.8)),
        (DMat4::from_scale(DVec3::new(-1.0, 1.0, 1.0)), vec3(-0.48, 0.36, 0.8)),
        // From behind, the whole normal is reversed.
        (DMat4::from_rotation_y(f64::from(TAU) / 2.0), vec3(0.48, -0.36, 0.8)),
    ] {
        assert!(
            normals_of(after(matrix, bumped.clone()))(40, 70).abs_diff_eq(expected, 0.01),
            "{expected}"
        );
    }
    let turned = wall(
        colored(Color::WHITE).with_normal_map(map.with_transform(Mat4::from_rotation_z(TAU / 4.0))),
    );
    assert!(normals_of(turned)(40, 70).abs_diff_eq(vec3(0.36, -0.48, 0.8), 0.01));
}

#[test]
fn a_height_map_tilts_the_normal_by_its_slope_at_any_scale() {
    // It rises by the whole height over the wall's width of 2.
    let ramp = Texture::from(Image::from_fn(16, 16, |x, _| [16 * x as u8; 4]).unwrap());
    for (mapping, scale) in [(Mapping::Mesh, 1.0), (Mapping::Planar, 1.0), (Mapping::Mesh, 3.0)] {
        let bumped = wall(
            colored(Color::WHITE)
                .with_height_map(ramp.clone().with_mapping(mapping))
                .with_height(1.5),
        );
        let normal = normals_of(after(
            DMat4::from_scale(DVec3::splat(scale)),
            bumped.with_shading(Shading::Gouraud),
        ))(60, 70);
        assert!(
            normal.abs_diff_eq(vec3(-0.6, 0.0, 0.8), 0.02),
            "{normal} with {mapping:?} at {scale}"
        );
    }
}

#[test]
fn ripples_have_the_normals_of_their_formula() {
    let normal_at = normals_of(wall(
        colored(Color::WHITE)
            .with_height_map(Pattern::new(PatternKind::Ripples).into())
            .with_height(0.04),
    ));
    for (x, y) in (70..120).map(|x| (x, x / 3)) {
        let point = vec3(x as f32 - 63.5, 63.5 - y as f32, 0.0) / 64.0;
        // The height is 0.02 * (1 - cos(4 turns * radius)).
        let slope = 0.02 * 4.0 * TAU * libm::sinf(4.0 * TAU * point.length());
        assert!(
            normal_at(x, y).abs_diff_eq((Vec3::Z - point.normalize() * slope).normalize(), 0.02)
        );
    }
}
