//! The draws of a large scene are listed and sorted on all threads, with the result of one thread.

use edgewalk::glam::{DMat4, DVec3, DVec4, dvec3};
use edgewalk::*;

use crate::support::*;

/// Overlapping cubes in runs of one material. Some are blended, and many of those are equally far.
fn crowd(light: Light) -> Scene {
    let cube = |number: u32| {
        let place =
            (dvec3(0.819_172_5, 0.671_043_6, 0.549_700_5) * f64::from(number)).fract() * 2.0 - 1.0;
        let shade = (number / if number < 2000 { 7 } else { 1 } % 11) as f32 / 10.0;
        let material = colored(Color::new(shade, 1.0 - shade, 0.5))
            .with_opacity(if number % 5 < 2 { 0.5 } else { 1.0 });
        let matrix = DMat4::from_translation(place.with_z((place.z * 4.0).round() / 4.0))
            * DMat4::from_scale(DVec3::splat(0.06));
        let mut cube =
            Object::new(Shape::Cube.mesh()).with_material(material).with_transform(matrix);
        cube.parts[0].state.clip_planes.extend((number % 400 < 150).then_some(DVec4::X));
        cube
    };
    let camera = Camera::look_at([0.0, 0.0, 4.0], DVec3::ZERO);
    let stage = Scene::default().with_size([160, 120]).with_camera(camera);
    (0..6000).map(cube).fold(
        stage.with_light(light.with_shadow(Shadow::default().with_size(256))),
        Scene::with_object,
    )
}

fn render(scene: &Scene, threads: usize) -> Result<(Frame, Counters)> {
    let mut frame = Frame::default();
    let counters =
        Renderer::from(Pipeline::new().with_threads(threads)?).render(scene, &mut frame)?;
    Ok((frame, counters))
}

#[test]
fn threads_change_neither_the_picture_nor_the_counters() {
    let lights = [
        Light::directional([-1.0, -2.0, -1.5]),
        Light::point([0.0, 6.0, 2.0]),
        Light::point([0.1, 0.0, 0.1]),
    ];
    for scene in lights.map(crowd) {
        let (plain, counters) = render(&scene, 1).unwrap();
        assert!(counters.fragments_passed > 10_000);
        for threads in [2, 5] {
            let (frame, other_counters) = render(&scene, threads).unwrap();
            assert!(same(&frame, &plain) && other_counters == counters, "on {threads} threads");
        }
    }
}

#[test]
fn threads_do_not_change_a_fitted_camera() {
    let knot = Object::new(Shape::Knot.mesh_with_segments(60).unwrap())
        .with_transform(DMat4::from_translation(DVec3::X * 2.0));
    let scene = crowd(Light::directional([-1.0, -2.0, -1.5])).with_object(knot);
    for camera in [Camera::default(), Camera::look_at([3.0, 2.0, 5.0], DVec3::ZERO)] {
        let scene = scene.clone().with_camera(camera);
        let mut fitted = scene.clone();
        fitted.fit_camera().unwrap();
        assert!(same(&render(&scene, 3).unwrap().0, &render(&fitted, 1).unwrap().0));
    }
}

#[test]
fn threads_do_not_change_which_fault_is_reported() {
    let mut scene = crowd(Light::directional([-1.0, -2.0, -1.5]));
    scene.objects[1402].parts[0].state.line_width = -1.0;
    scene.objects[5902].parts[0].state.point_size = -1.0;
    let [plain, threaded] = [1, 4].map(|threads| render(&scene, threads).unwrap_err().to_string());
    assert!(plain.contains("line") && plain == threaded, "{plain}; {threaded}");
}
