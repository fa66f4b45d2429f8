//! Coplanar surfaces under rays.

use std::path::Path;

use edgewalk::glam::{DMat4, DVec3};
use edgewalk::*;

use crate::support::*;

const RED: Color = Color::new(1.0, 0.0, 0.0);
const BLUE: Color = Color::new(0.0, 0.0, 1.0);

/// A square in the plane y = 0. With no segments it is analytic.
fn square(material: Material, segments: Option<u32>, size: f64) -> Object {
    let mesh = segments
        .map_or(Shape::Plane.mesh(), |count| Shape::Plane.mesh_with_segments(count).unwrap());
    let transform = DMat4::from_rotation_y(size) * DMat4::from_scale(DVec3::splat(size));
    Object::new(mesh).with_material(material).with_transform(transform)
}

/// The objects fill the view, under a light that casts shadows. All is tilted by `angle`, and scaled.
fn seen_from_above(objects: &[Object], angle: f64, scale: f64) -> Scene {
    let tilt = DMat4::from_rotation_x(angle)
        * DMat4::from_rotation_z(0.7 * angle)
        * DMat4::from_scale(DVec3::splat(scale));
    let eye = tilt.transform_point3(DVec3::new(2.0, 1.5 + angle, 3.0));
    let light =
        Light::directional(tilt.transform_vector3(DVec3::NEG_Y)).with_shadow(Shadow::default());
    let scene = Scene::default()
        .with_size([48, 48])
        .with_camera(Camera::look_at(eye, DVec3::ZERO).with_fov(8.0))
        .with_lighting(lit_by(light))
        .with_renderer(RendererKind::Ray);
    objects
        .iter()
        .map(|object| object.clone().with_transform(tilt * object.transform.0))
        .fold(scene, Scene::with_object)
}

#[track_caller]
fn assert_shows(objects: &[Object], expected: [u8; 4]) {
    for (angle, scale) in [(0.0, 1.0), (0.4, 1.0), (1.1, 1e-3), (2.3, 500.0)] {
        let frame = seen_from_above(objects, angle, scale).render().unwrap();
        let wrong = pixels(&frame).filter(|&(.., pixel)| pixel != expected).count();
        assert_eq!(wrong, 0, "at angle {angle}: {:?}", frame.pixel(24, 24));
    }
}

#[test]
fn the_first_of_two_coplanar_surfaces_shows_and_the_other_casts_no_shadow() {
    for segments in [[None, None], [Some(1), None], [Some(7), Some(3)]] {
        for sizes in [[2.0, 3.0], [1.5, 60.0], [60.0, 1.5]] {
            let [red, blue] =
                [0, 1].map(|each| square(colored([RED, BLUE][each]), segments[each], sizes[each]));
            assert_shows(&[red.clone(), blue.clone()], [255, 0, 0, 255]);
            assert_shows(&[blue, red], [0, 0, 255, 255]);
        }
    }
}

#[test]
fn a_tie_has_the_same_winner_on_every_machine() {
    let objects = [square(colored(RED), Some(5), 0.3), square(colored(BLUE), Some(3), 9.0)];
    render_on_every_machine(&seen_from_above(&objects, 0.4, 1.0), Path::new("a tie"));
}

#[test]
fn a_decal_wins_by_its_polygon_offset_or_by_a_small_lift() {
    let floor = square(colored(RED), Some(2), 3.0);
    let decal = |material: Material| {
        let mut decal = square(material, None, 2.0).with_casts_shadow(false);
        decal.parts[0].state.polygon_offset = PolygonOffset::new(-1.0, -1.0);
        decal
    };
    assert_shows(&[floor.clone(), decal(colored(BLUE))], [0, 0, 255, 255]);
    assert_shows(&[floor.clone(), decal(colored(BLUE).with_opacity(0.2))], [204, 0, 51, 255]);
    assert_shows(
        &[floor.clone(), decal(colored(BLUE).with_opacity(0.2).with_alpha_cutoff(0.5))],
        [255, 0, 0, 255],
    );
    assert_shows(
        &[floor, placed(square(colored(BLUE), None, 2.0), [1.0; 3], [0.0, 2e-5, 0.0])],
        [0, 0, 255, 255],
    );
}

#[test]
fn a_floor_is_seen_through_the_glass_that_stands_on_it() {
    let glass = colored(Color::BLACK).with_transmission(1.0);
    let block = placed(
        Object::new(Shape::Cube.mesh()).with_material(glass),
        [2.0, 0.05, 2.0],
        [0.0, 0.05, 0.0],
    );
    assert_shows(&[block, square(colored(RED), None, 3.0)], [255, 0, 0, 255]);
}

#[test]
fn a_ray_along_a_shared_edge_is_blended_once() {
    let veil =
        Object::new(Shape::Plane.mesh_with_segments(2).unwrap()).with_shading(Shading::Unlit);
    let veil = veil
        .with_material(colored(Color::WHITE).with_opacity(0.2))
        .with_transform(wall(Material::default()).transform);
    assert!(pixels(&by_rays(head_on(9, veil))).all(|(.., pixel)| pixel == [51, 51, 51, 255]));
}

#[test]
fn layers_of_one_shape_are_blended_as_the_rasterizer_does_even_along_their_diagonal() {
    let layer = |material: Material, offset: f32| {
        let mut layer =
            Object::new(Shape::Plane.mesh_with_segments(1).unwrap()).with_shading(Shading::Unlit);
        layer.parts[0].state.polygon_offset = PolygonOffset::new(0.0, offset);
        layer.with_material(material).with_transform(wall(Material::default()).transform)
    };
    let decal = head_on(9, layer(colored(RED), 0.0))
        .with_object(layer(colored(BLUE).with_opacity(0.2), -4.0));
    assert!(pixels(&by_rays(decal)).all(|(.., pixel)| pixel == [204, 0, 51, 255]));
    let veils = head_on(9, layer(colored(RED).with_opacity(0.6), 0.0))
        .with_object(layer(colored(BLUE).with_opacity(0.6), 0.0));
    assert_eq!(veils.render().unwrap().pixel(4, 1), by_rays(veils).pixel(4, 1));
}
