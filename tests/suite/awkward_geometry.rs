//! Geometry that makes no sense must cost nothing but itself.

use std::path::Path;

use edgewalk::glam::{DMat4, DVec3, Vec3};
use edgewalk::*;
use proptest::prelude::*;

use crate::support::*;

fn stage(size: [u32; 2]) -> Scene {
    Scene::default()
        .with_size(size)
        .with_camera(
            Camera::look_at([0.0, 0.0, 4.0], [0.0; 3]).with_fov(40.0).with_near(0.5).with_far(20.0),
        )
        .with_light(Light::point([0.0, 0.0, 4.0]))
        .with_object(
            Object::new(Shape::Torus.mesh_with_segments(12).unwrap())
                .with_transform(DMat4::from_rotation_x(1.0)),
        )
}

fn soup(points: &[[f32; 3]]) -> Object {
    Object::new(Mesh::builder(points.to_vec()).build().unwrap()).with_cull(Cull::None)
}

#[test]
fn what_has_no_place_or_no_area_draws_nothing() {
    let (a, b, nan, infinity) = ([-1.0, -1.0, 1.0], [1.0, -1.0, 1.0], f32::NAN, f32::INFINITY);
    let cube =
        |matrix| Object::new(Shape::Cube.mesh()).with_cull(Cull::None).with_transform(matrix);
    let clean = stage([64, 48]).render().unwrap();
    for (name, object) in [
        ("NaN", soup(&[a, b, [0.0, nan, 0.0]])),
        ("infinite", soup(&[a, b, [0.0, infinity, 0.0], a, b, [-infinity; 3]])),
        ("a point", soup(&[a, a, a])),
        ("a line", soup(&[a, b, [0.0, -1.0, 1.0]])),
        ("edge-on through the eye", soup(&[[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 4.0]])),
        ("all at the eye", soup(&[[0.0, 0.0, 4.0]; 3])),
        ("huge and behind", soup(&[[-3e38, -3e38, 5.0], [3e38, -3e38, 5.0], [0.0, 3e38, 5.0]])),
        ("empty", soup(&[])),
        ("scaled to nothing", cube(DMat4::from_scale(DVec3::ZERO))),
        ("scaled to a line", cube(DMat4::from_scale(DVec3::X))),
        ("a NaN transform", cube(DMat4::NAN)),
    ] {
        assert!(
            same(
                &render_on_every_machine(&stage([64, 48]).with_object(object), Path::new(name)),
                &clean
            ),
            "{name}"
        );
    }
}

#[test]
fn a_huge_triangle_covers_just_what_a_modest_one_does() {
    let covered = |reach: f32| {
        let wedge = soup(&[[0.0, 0.0, 2.0], [reach, 0.0, 2.0], [reach, reach * 0.5, 2.0]])
            .with_shading(Shading::Unlit);
        render_on_every_machine(&stage([64, 48]).with_object(wedge), Path::new("wedge"))
    };
    for reach in [1e4, 1e9, 1e20, 3e38] {
        assert_eq!(
            percent_off(covered(reach).as_bytes(), covered(8.0).as_bytes(), 0),
            0.0,
            "{reach}"
        );
    }
}

#[test]
fn a_cube_flattened_to_a_square_is_lit_as_one() {
    let flattened = Object::new(Shape::Cube.mesh())
        .with_transform(DMat4::from_scale(DVec3::new(1.0, 1.0, 0.0)));
    let frame =
        head_on(8, flattened).with_light(Light::directional(DVec3::NEG_Z)).render().unwrap();
    assert!(pixels(&frame).all(|(_, _, pixel)| pixel == [245, 245, 245, 255]));
}

#[test]
fn extreme_sizes_are_filled_to_the_last_pixel() {
    for size in [[1, 1], [16_384, 9], [9, 16_384], [17, 33]] {
        let whole = rectangle([0.0, 0.0, size[0] as f32, size[1] as f32], 0.5);
        assert!(
            pixels(&draw(size, &[(&whole, counting())])).all(|(_, _, pixel)| pixel[0] == 1),
            "{size:?}"
        );
        assert_eq!(render_on_every_machine(&stage(size), Path::new("sizes")).size(), size);
    }
    for size in [[0, 5], [16_385, 1], [u32::MAX; 2]] {
        assert!(stage(size).render().is_err() && Frame::new(size[0], size[1]).is_err());
    }
}

fn awkward() -> impl Strategy<Value = f32> {
    let special =
        [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e30, 1e12, 1e-40, 0.0, 4.0, 3.5];
    prop_oneof![3 => -2.0..2.0_f32, 1 => prop::sample::select(special.to_vec())]
}

proptest! {
    #![proptest_config(seeded(60))]

    /// With every unit on, and whatever the numbers, all machines draw the same.
    #[test]
    fn nonsense_is_drawn_the_same_everywhere(values in prop::collection::vec([awkward(), awkward(), awkward()], 48), choice in 0..12_usize) {
        let mesh = Mesh::builder(values[..12].to_vec())
            .normals(values[12..24].to_vec())
            .texcoords(values[24..36].iter().map(|value| [value[0], value[1]]))
            .colors(values[36..].iter().map(|&value| Vec3::from(value).extend(value[0])));
        let texture = Texture::from(Image::load("textures/flower.png").unwrap());
        let mut material = colored(Color::WHITE).with_specular(Color::WHITE).with_texture(texture.clone()).with_reflectivity(0.3);
        if choice % 4 == 3 {
            material = material.with_normal_map(texture.clone()).with_height_map(texture).with_opacity(0.5);
        }
        let state = unlit(material)
            .with_shading([Shading::Unlit, Shading::Flat, Shading::Gouraud, Shading::Phong][choice % 4])
            .with_polygon_mode([PolygonMode::Fill, PolygonMode::Fill, PolygonMode::Wireframe][choice % 3]);
        let scene = stage([40, 30])
            .with_object(Object::new(mesh.build().unwrap()).with_state(state))
            .with_fog(Fog::exp(Color::WHITE, 0.1))
            .with_environment(CubeMap::from_fn(4, |direction| direction.extend(1.0)).unwrap().into())
            .with_light(Light::directional([1.0, -1.0, -1.0]).with_shadow(Shadow::default().with_size(32)))
            .with_light(Light::point([1.0, 1.0, 1.0]).with_shadow(Shadow::default().with_size(16)));
        let frame = render_on_every_machine(&scene, Path::new("nonsense"));
        prop_assert!(frame.depths().iter().all(|depth| (0.0..=1.0).contains(depth)));
    }
}
