//! Reflection, refraction, the sky and probes, in a cube map whose colour is its direction.

use edgewalk::glam::{DMat4, DVec3, Vec3};
use edgewalk::*;

use crate::support::*;

fn encode(direction: Vec3) -> Vec3 {
    direction.normalize() * 0.5 + 0.5
}

fn compass() -> Environment {
    CubeMap::from_fn(64, |direction| encode(direction).extend(1.0)).unwrap().into()
}

#[test]
fn a_mirror_ball_shows_the_reflected_ray_under_any_smooth_shading() {
    for shading in [Shading::Unlit, Shading::Gouraud, Shading::Phong] {
        let ball = fine_sphere(colored(Color::BLACK).with_reflectivity(1.0)).with_shading(shading);
        let frame = head_on(128, ball).with_environment(compass()).render().unwrap();
        check_sphere(&frame, 2.5, |normal| encode(Vec3::NEG_Z.reflect(normal)));
    }
}

#[test]
fn a_glass_ball_bends_the_ray_by_snells_law() {
    for index in [1.0, 1.5, 2.4] {
        let ball =
            fine_sphere(colored(Color::BLACK).with_transmission(1.0).with_refractive_index(index));
        let frame = head_on(64, ball).with_environment(compass()).render().unwrap();
        check_sphere(&frame, 2.5, |normal| encode(Vec3::NEG_Z.refract(normal, 1.0 / index)));
    }
}

#[test]
fn the_sky_shows_each_pixels_ray_and_leaves_the_depth_alone() {
    let forward = Vec3::new(1.0, 0.5, 0.8).normalize();
    let camera = Camera::look_at([5.0, 6.0, 7.0], DVec3::new(5.0, 6.0, 7.0) + forward.as_dvec3())
        .with_fov(90.0);
    let scene =
        Scene::default().with_size([160; 2]).with_camera(camera).with_environment(compass());
    let frame = scene.clone().with_fog(Fog::exp(Color::WHITE, 9.0)).render().unwrap();
    let right = forward.cross(Vec3::Y).normalize();
    for (x, y, _) in pixels(&frame) {
        let point = head_on_point(&frame, x, y);
        let expected = encode(forward + right * point.x + right.cross(forward) * point.y) * 255.0;
        assert!(
            rgb(&frame, x, y).abs_diff_eq(expected, 2.0),
            "({x}, {y}) is {}, not {expected}",
            rgb(&frame, x, y)
        );
    }
    assert!(frame.depths().iter().all(|&depth| depth == 1.0));
    assert_eq!(rgb(&scene.with_skybox(false).render().unwrap(), 5, 5), Vec3::ZERO);
}

#[test]
fn a_probe_sees_the_scene_around_it_but_not_its_own_object() {
    // A far sphere, seen from inside, whose vertex colours are their directions.
    let sphere = Shape::Sphere.mesh();
    let dome = Mesh::builder(sphere.positions().to_vec())
        .indices(sphere.primitives().concat())
        .colors(sphere.positions().iter().map(|&point| encode(point).extend(1.0)));
    let dome = Object::new(dome.build().unwrap())
        .with_state(white().with_cull(Cull::Front))
        .with_transform(DMat4::from_scale(DVec3::splat(50.0)));
    let ball = fine_sphere(colored(Color::BLACK).with_reflectivity(1.0))
        .with_cull(Cull::None)
        .with_probe(64);
    let frame = head_on(128, ball).with_object(dome).render().unwrap();
    check_sphere(&frame, 3.0, |normal| encode(Vec3::NEG_Z.reflect(normal)));
}

#[test]
fn a_picture_drawn_into_a_texture_comes_out_unchanged() {
    let picture =
        Scene::showing(Object::new(Shape::Knot.mesh())).with_size([50; 2]).render().unwrap();
    let screen = wall(colored(Color::WHITE).with_texture(picture.to_image().unwrap().into()))
        .with_shading(Shading::Unlit);
    assert_eq!(head_on(50, screen).render().unwrap().as_bytes(), picture.as_bytes());
}

#[test]
fn an_hdr_picture_is_exposed_clamped_and_encoded() {
    let folder = folder_with(&[]);
    let path = folder.path().join("light.hdr");
    image::Rgb32FImage::from_pixel(2, 2, image::Rgb([0.25, 1.0, 0.0])).save(&path).unwrap();
    let texture = Image::load_with_exposure(path, 2.0).unwrap().into();
    let frame =
        head_on(2, wall(colored(Color::WHITE).with_texture(texture)).with_shading(Shading::Unlit))
            .render()
            .unwrap();
    assert_eq!(frame.pixel(0, 0), Some([188, 255, 0, 255]));
}
