//! The radiosity solver, against formulas.

use std::path::Path;
use std::time::Duration;

use edgewalk::glam::{DMat4, DVec3};
use edgewalk::*;

use crate::support::*;

/// Seen from within.
fn room(shape: Shape, material: Material) -> Scene {
    let walls =
        Object::new(shape.mesh_with_segments(if shape == Shape::Cube { 1 } else { 40 }).unwrap());
    Scene::default()
        .with_size([96, 72])
        .with_camera(
            Camera::look_at([0.3, 0.2, 0.6], [-0.4, -0.6, -1.0]).with_fov(100.0).with_near(0.01),
        )
        .with_object(walls.with_cull(Cull::Front).with_material(material))
        .with_renderer(RendererKind::Radiosity)
        .with_radiosity(RadiositySettings::default().with_patch_size(0.4).with_hemicube(32))
}

fn block(material: Material, scale: [f64; 3], place: [f64; 3]) -> Object {
    let transform = DMat4::from_translation(place.into()) * DMat4::from_scale(scale.into());
    Object::new(Shape::Cube.mesh()).with_material(material).with_transform(transform)
}

#[test]
fn a_furnace_glows_evenly_with_the_sum_of_all_its_bounces() {
    for (emission, reflectance) in [(0.4, 0.5), (0.16, 0.8)] {
        let material = colored(Color::gray(reflectance)).with_emission(Color::gray(emission));
        let furnished = room(Shape::Cube, material.clone()).with_object(block(
            material.clone(),
            [0.27; 3],
            [-0.2, -0.73, -0.33],
        ));
        for scene in [room(Shape::Cube, material.clone()), room(Shape::Sphere, material), furnished]
        {
            let (frame, expected) =
                (scene.render().unwrap(), 255.0 * emission / (1.0 - reflectance));
            for (x, y, [red, ..]) in pixels(&frame) {
                assert!(
                    (f32::from(red) / expected - 1.0).abs() < 0.01,
                    "{red} at {x},{y}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn a_light_in_a_sphere_is_a_source_and_the_ambient_term_is_not() {
    let light = Light::point([0.0; 3]).with_color(Color::gray(0.3));
    let mut scene = room(Shape::Sphere, colored(Color::gray(0.6))).with_light(light);
    scene.lighting.ambient = Color::WHITE;
    let expected = 255.0 * 0.3 * 0.6 / (1.0 - 0.6);
    assert!(
        pixels(&scene.render().unwrap())
            .all(|(.., [red, ..])| (f32::from(red) - expected).abs() < 2.0)
    );
}

#[test]
fn no_light_passes_under_a_wall() {
    let lamp =
        block(colored(Color::BLACK).with_emission(Color::gray(30.0)), [0.1; 3], [0.0, 0.0, -0.6]);
    let wall = block(colored(Color::gray(0.7)), [1.2, 1.2, 0.004], [0.0, 0.0, -0.13]);
    let mut scene =
        room(Shape::Cube, colored(Color::gray(0.7))).with_object(lamp).with_object(wall);
    scene.lighting.space = ColorSpace::Linear;
    let mut solved = Renderer::new().solve(&scene).unwrap().scene;
    assert!(pixels(&solved.render().unwrap()).all(|(.., [red, ..])| red == 0));
    solved.camera.eye = Some(DVec3::new(0.3, 0.2, -0.3));
    // The elements that the wall cuts take its darker side, as a thin line along its foot.
    let dark = pixels(&solved.render().unwrap()).filter(|(.., [red, ..])| *red < 60).count();
    assert!(dark < 96 * 72 / 200, "{dark}");
}

#[test]
fn the_cornell_box_bleeds_and_its_solution_holds_for_any_view_and_in_a_file() {
    let mut scene = small_scene(Path::new("scenes/cornell-box.toml"));
    let (mut renderer, mut refinement) = (Renderer::new(), Refinement::new(&scene).unwrap());
    while refinement.progress() < 1.0 {
        renderer.refine(&mut refinement, Duration::ZERO).unwrap();
    }
    let solution = refinement.solution().unwrap();
    assert!(solution.residual <= 0.01 && solution.residual > 0.005);
    let picture = solution.scene.render().unwrap();
    // The white blocks' sides that face the red wall, and the green.
    let (left, right) = (rgb(&picture, 70, 160), rgb(&picture, 181, 190));
    assert!(left.x > 2.0 * left.y && right.y > 1.1 * right.x, "{left} {right}");

    scene.camera.eye = Some(DVec3::new(100.0, 400.0, -600.0));
    let elsewhere = scene.render().unwrap();
    assert!(same(&solution.scene.clone().with_camera(scene.camera).render().unwrap(), &elsewhere));

    let folder = folder_with(&[]);
    solution.save(folder.path().join("lit.ply")).unwrap();
    let mut model = Scene::load(folder.path().join("lit.ply")).unwrap();
    model.switches = Switches::default().with_shading(Shading::Unlit);
    let model = model
        .with_size(scene.size)
        .with_camera(scene.camera)
        .with_supersampling(scene.supersampling);
    let mut model = model.with_background(Color::BLACK);
    model.objects[0] =
        model.objects[0].clone().with_cull(Cull::Back).with_material(colored(Color::WHITE));
    assert!(percent_off(model.render().unwrap().as_bytes(), elsewhere.as_bytes(), 8) < 2.0);
}

#[test]
fn a_fine_mesh_is_solved_alike_on_every_machine() {
    let mut scene = room(Shape::Cube, colored(Color::new(0.8, 0.5, 0.2)));
    let knot = Object::new(Shape::Knot.mesh_with_segments(12).unwrap());
    scene.objects.push(knot.with_transform(
        DMat4::from_translation(DVec3::splat(-0.4)) * DMat4::from_scale(DVec3::splat(0.4)),
    ));
    scene.radiosity = scene.radiosity.with_patch_size(0.9).with_hemicube(8).with_subdivisions(2);
    let light =
        Light::point([0.5, 0.7, 0.5]).with_color(Color::gray(0.5)).with_shadow(Shadow::default());
    render_on_every_machine(&scene.with_light(light), Path::new("the knot"));
}

fn floor(scale: f64) -> Scene {
    let floor =
        Object::new(Shape::Plane.mesh()).with_transform(DMat4::from_scale(DVec3::splat(scale)));
    Scene::default()
        .with_size([33, 33])
        .with_lighting(Lighting::default().with_ambient(Color::BLACK))
        .with_camera(Camera::look_at([1.3, 3.0, 3.0], [1.3, 0.0, 1.7]))
        .with_object(floor)
        .with_radiosity(RadiositySettings::default().with_hemicube(16))
}

#[test]
fn a_narrow_beam_is_not_lost_between_the_vertices() {
    let scene = floor(30.0).with_light(Light::spot([1.3, 4.0, 1.7], [0.0, -1.0, 0.0], 8.0));
    let [direct, solved] = [RendererKind::Raster, RendererKind::Radiosity]
        .map(|kind| scene.clone().with_renderer(kind).render().unwrap());
    let sum = |frame: &Frame| pixels(frame).map(|(.., color)| f64::from(color[0])).sum::<f64>();
    assert!(rgb(&solved, 16, 16).abs_diff_eq(rgb(&direct, 16, 16), 0.01));
    assert!((sum(&solved) / sum(&direct) - 1.0).abs() < 0.1, "{} {}", sum(&solved), sum(&direct));
}

#[test]
fn a_floor_that_dwarfs_the_rest_is_a_warning() {
    let warnings = |scale| {
        let scene = floor(scale).with_object(block(Material::default(), [1.0; 3], [0.0, 1.0, 0.0]));
        Renderer::new().solve(&scene).unwrap().warnings.len()
    };
    assert_eq!([10.0, 1000.0].map(warnings), [0, 1]);
}

#[test]
fn a_closed_box_is_within_a_percent_of_all_its_bounces_at_the_default_settings() {
    let (scene, expected) = glowing_box();
    let frame = scene.with_renderer(RendererKind::Radiosity).render().unwrap();
    for (x, y, _) in pixels(&frame) {
        let error = (rgb(&frame, x, y) - expected).abs();
        assert!(error.cmple(0.01 * expected + 0.5).all(), "{} at {x},{y}", rgb(&frame, x, y));
    }
}

#[test]
fn hard_shadows_and_cones_have_the_edges_that_rays_find() {
    let shadow = Shadow::default();
    let spot = Light::spot([-1.0, 5.0, 1.0], [0.2, -1.0, -0.1], 25.0);
    let lights = [
        Light::point([2.0, 5.0, 1.0]).with_shadow(shadow),
        Light::directional([1.0, -2.0, 0.4]).with_shadow(shadow),
        spot,
    ];
    // Black objects reflect nothing, so that the two renderers should agree.
    let black = colored(Color::BLACK);
    let ball = placed(
        Object::new(Shape::Sphere.mesh_with_segments(20).unwrap()).with_material(black.clone()),
        [0.7; 3],
        [1.0, 1.5, 0.5],
    );
    // Its shadow is far narrower than a patch.
    let rod = block(black, [0.03, 0.03, 1.5], [-0.8, 1.0, 0.3]);
    let scene = floor(6.0)
        .with_size([240, 240])
        .with_camera(Camera::look_at([0.0, 6.0, 4.0], [0.0; 3]))
        .with_object(ball)
        .with_object(rod);
    let scene = lights
        .map(|light| light.with_color(Color::gray(0.4)))
        .into_iter()
        .fold(scene, Scene::with_light);
    let solved = scene.clone().with_renderer(RendererKind::Radiosity).render().unwrap();
    let off = percent_off(solved.as_bytes(), by_rays(scene).as_bytes(), 8);
    assert!(off < 0.05, "{off}%");
}

fn knot_in_a_room() -> Scene {
    let knot = Object::new(Shape::Knot.mesh_with_segments(14).unwrap()).with_cull(Cull::None);
    let mut scene = room(Shape::Cube, colored(Color::new(0.8, 0.5, 0.2)))
        .with_object(placed(knot, [0.3; 3], [0.0, -0.2, -0.1]))
        .with_light(Light::point([0.5, 0.7, 0.5]).with_color(Color::gray(0.3)));
    scene.radiosity.subdivisions = 0;
    scene
}

#[test]
fn rays_gather_the_light_that_hemicubes_do() {
    let [drawn, cast] = [GatherMethod::Hemicube, GatherMethod::Rays].map(|method| {
        let scene = knot_in_a_room();
        scene.clone().with_radiosity(scene.radiosity.with_gather(method)).render().unwrap()
    });
    assert!(!same(&drawn, &cast) && drawn.compare(&cast, 3).unwrap().is_same());
}

#[test]
fn the_set_up_is_cut_into_more_slices_the_larger_the_model_is() {
    let slices = |segments| {
        let scene =
            floor(3.0).with_object(Object::new(Shape::Knot.mesh_with_segments(segments).unwrap()));
        let mut refinement =
            Refinement::new(&scene.with_renderer(RendererKind::Radiosity)).unwrap();
        let mut renderer = Renderer::from(Pipeline::new().with_threads(1).unwrap());
        let slice = |_: &usize| {
            renderer.refine(&mut refinement, Duration::ZERO).is_ok() && refinement.progress() == 0.0
        };
        (0..).take_while(slice).count()
    };
    assert!(slices(60) > 3 * slices(12));
}
