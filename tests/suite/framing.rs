//! What a camera leaves out is fitted to the scene.

use edgewalk::glam::{DMat4, DVec3};
use edgewalk::*;

use crate::support::*;

/// The share of the width and of the height that the drawn pixels span. None may touch the border.
fn extent(scene: &Scene) -> [f32; 2] {
    let (frame, size) = (scene.render().unwrap(), scene.size);
    let drawn: Vec<_> = pixels(&frame)
        .zip(frame.depths())
        .filter(|(_, depth)| **depth < 1.0)
        .map(|((x, y, _), _)| [x, y])
        .collect();
    [0, 1].map(|axis| {
        let places = drawn.iter().map(|pixel| pixel[axis]);
        let (first, last) = (places.clone().min().unwrap(), places.max().unwrap());
        assert!(first > 0 && last < size[axis] - 1);
        (last + 1 - first) as f32 / size[axis] as f32
    })
}

#[test]
fn a_model_fills_the_picture_from_any_side_and_in_any_shape() {
    let vase = Scene::showing(Object::load("models/vase.obj").unwrap().0);
    for size in [[300, 100], [100, 400]] {
        for viewpoint in [
            Viewpoint::default(),
            Viewpoint::default().with_up(Axis::Z),
            Viewpoint::default().with_elevation(90.0),
        ] {
            for projection in [Projection::Perspective, Projection::Orthographic] {
                let [across, down] = extent(
                    &vase
                        .clone()
                        .with_size(size)
                        .with_camera(viewpoint.camera().with_projection(projection)),
                );
                assert!(
                    (across.max(down) - 0.9).abs() < 0.025,
                    "{across} {down} from {viewpoint:?}"
                );
            }
        }
    }
}

#[test]
fn a_given_eye_gets_an_angle_and_planes_that_show_everything() {
    let mut scene = Scene::showing(Object::new(Shape::Sphere.mesh())).with_size([200; 2]);
    for eye in [[0.0, 9.0, 0.0], [300.0, 0.0, 4.0]] {
        scene.camera.eye = Some(eye.into());
        assert!(extent(&scene).iter().all(|share| (share - 0.9).abs() < 0.02));
    }
}

#[test]
fn size_and_place_do_not_change_the_picture() {
    let render = |scale: f64, place: f64| {
        let matrix = DMat4::from_scale(DVec3::splat(scale))
            * DMat4::from_translation(DVec3::new(place, -place, 3.0));
        let knot = Object::new(Shape::Knot.mesh())
            .with_material(Material::default().with_specular(Color::WHITE));
        Scene::showing(knot.with_transform(matrix)).with_size([100; 2]).render().unwrap()
    };
    for (scale, place) in [(1e-6, 0.0), (1e6, 5.0), (1.0, 1e8), (1e-25, 0.0), (1e25, 0.0)] {
        assert!(
            percent_off(render(scale, place).as_bytes(), render(1.0, 0.0).as_bytes(), 1) < 0.1,
            "{scale} at {place}"
        );
    }
}

#[test]
fn a_vast_floor_does_not_push_the_near_plane_past_the_target() {
    let floor = DMat4::from_translation(DVec3::NEG_Y) * DMat4::from_scale(DVec3::splat(1e5));
    let scene = Scene::default()
        .with_size([1, 1])
        .with_camera(Camera::look_at([0.0, 0.0, 4.0], [0.0; 3]).with_fov(40.0))
        .with_object(Object::new(Shape::Plane.mesh()).with_transform(floor))
        .with_object(Object::new(Shape::Sphere.mesh()).with_state(white()));
    assert_eq!(scene.render().unwrap().as_bytes(), [255; 4]);
}

#[test]
fn a_floor_that_passes_behind_the_eye_does_not_spend_the_depths() {
    let floor = Object::new(Shape::Plane.mesh())
        .with_transform(glam::DMat4::from_scale(glam::DVec3::splat(50.0)));
    let camera = Camera::look_at([0.0, 2.0, 5.0], [0.0, 0.0, 4.0]).with_fov(90.0);
    let mut scene = Scene::default().with_size([40, 40]).with_camera(camera).with_object(floor);
    scene.fit_camera().unwrap();
    assert!(
        scene.camera.near.unwrap() > 1.0
            && scene.render().unwrap().depths().iter().all(|&depth| depth < 1.0)
    );
}
