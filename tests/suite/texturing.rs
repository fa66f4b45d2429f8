//! Generated coordinates, the texture matrix, the second unit and the other maps.

use std::f32::consts::{PI, TAU};

use edgewalk::glam::{Mat4, Vec2, Vec3, vec2, vec3};
use edgewalk::*;

use crate::support::*;

/// Its red is s, and its green is t.
fn coordinates() -> Texture {
    let level = |texel: u32| ((texel as f32 + 0.5) / 512.0 * 255.0).round() as u8;
    Texture::from(Image::from_fn(512, 512, |x, y| [level(x), level(511 - y), 0, 255]).unwrap())
        .with_wrap([Wrap::Clamp; 2])
}

fn check_mapping(texture: Texture, expected: impl Fn(Vec3) -> Vec2) {
    let ball =
        fine_sphere(colored(Color::WHITE).with_texture(texture)).with_shading(Shading::Unlit);
    check_sphere(&head_on(96, ball).render().unwrap(), 2.0, |point| expected(point).extend(0.0));
}

#[test]
fn generated_coordinates_follow_their_formulas() {
    let longitude = |point: Vec3| libm::atan2f(point.x, point.z) / TAU + 0.5;
    let with = |mapping| coordinates().with_mapping(mapping);
    // Seen head on, a mirrored ball's own picture is its sphere map.
    for mapping in [Mapping::Planar, Mapping::Screen, Mapping::SphereMap] {
        check_mapping(with(mapping), |point| point.truncate() * 0.5 + 0.5);
    }
    check_mapping(with(Mapping::Cylindrical), |point| vec2(longitude(point), point.y * 0.5 + 0.5));
    for mapping in [Mapping::Spherical, Mapping::Mesh] {
        check_mapping(with(mapping), |point| {
            vec2(longitude(point), libm::asinf(point.y) / PI + 0.5)
        });
    }
}

#[test]
fn the_texture_matrix_follows_the_mapping() {
    let matrix = Mat4::from_translation(vec3(0.2, 0.5, 0.0))
        * Mat4::from_rotation_x(0.7)
        * Mat4::from_scale(Vec3::splat(0.6));
    let texture = coordinates().with_mapping(Mapping::Planar).with_transform(matrix);
    check_mapping(texture, |point| matrix.transform_point3(point * 0.5 + 0.5).truncate());
}

#[test]
fn the_seam_of_a_cylindrical_mapping_is_not_blurred() {
    // White at the seam, and gray in the coarse mip levels.
    let stripe = Texture::from(
        Image::from_fn(64, 64, |x, _| [if (16..48).contains(&x) { 0 } else { 255 }; 4]).unwrap(),
    );
    let ball =
        fine_sphere(colored(Color::WHITE).with_texture(stripe.with_mapping(Mapping::Cylindrical)))
            .with_shading(Shading::Unlit);
    let frame = head_on(64, ball.with_transform(Mat4::from_rotation_y(PI))).render().unwrap();
    assert!((28..36).all(|x| rgb(&frame, x, 32).x == 255.0));
}

#[test]
fn the_second_unit_has_its_own_coordinates_and_mode() {
    let corners = [[-3.0, -1.0, 0.0], [3.0, -1.0, 0.0], [0.0, 5.0, 0.0]];
    let mesh = Mesh::builder(corners)
        .texcoords([[0.8, 0.4]; 3])
        .second_texcoords([[0.25, 0.75]; 3])
        .build()
        .unwrap();
    for (mode, expected) in [
        (Combine::Modulate, vec2(0.2, 0.3)),
        (Combine::Detail, vec2(0.4, 0.6)),
        (Combine::Add, vec2(1.0, 1.0)),
    ] {
        let material = colored(Color::WHITE)
            .with_texture(coordinates())
            .with_second_texture(coordinates().with_mapping(Mapping::Second))
            .with_second_combine(mode);
        let frame =
            head_on(4, Object::new(mesh.clone()).with_state(unlit(material))).render().unwrap();
        assert!(rgb(&frame, 1, 1).abs_diff_eq(expected.extend(0.0) * 255.0, 1.0), "{mode:?}");
    }
}

#[test]
fn specular_emission_and_opacity_maps_scale_their_terms() {
    let (texel, black) = (solid_texture([51, 102, 204, 255]), colored(Color::BLACK));
    for shading in [Shading::Gouraud, Shading::Phong] {
        let shown = |material: Material| {
            let scene = head_on(4, wall(material).with_shading(shading))
                .with_light(Light::directional(Vec3::NEG_Z));
            rgb(&scene.render().unwrap(), 1, 1)
        };
        assert_eq!(
            shown(
                black
                    .clone()
                    .with_specular(Color::new(1.0, 0.5, 0.0))
                    .with_specular_map(texel.clone())
            ),
            vec3(51.0, 51.0, 0.0)
        );
        // The black texture does not dim it.
        let glowing = black
            .clone()
            .with_texture(solid_texture([0, 0, 0, 255]))
            .with_emission(Color::new(0.0, 1.0, 0.5));
        assert_eq!(shown(glowing.with_emission_map(texel.clone())), vec3(0.0, 102.0, 102.0));
        assert_eq!(shown(colored(Color::WHITE).with_opacity_map(texel.clone())), Vec3::splat(51.0));
        assert_eq!(
            shown(colored(Color::WHITE).with_opacity_map(solid_texture([9, 9, 9, 102]))),
            Vec3::splat(102.0)
        );
    }
}
