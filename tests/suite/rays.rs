//! The ray tracer, against Mesa, the rasterizer and formulas.

use std::path::Path;
use std::time::Duration;

use edgewalk::glam::{DMat4, DVec3, Vec3};
use edgewalk::inspect::{BufferKind, Errand, RayPath, Values};
use edgewalk::*;

use crate::support::*;

fn white_wall(scale: [f64; 3], place: [f64; 3]) -> Object {
    placed(wall(colored(Color::WHITE)).with_shading(Shading::Unlit), scale, place)
}

fn jittered(samples: u32) -> Supersampling {
    Supersampling::default().with_samples(samples).with_pattern(SamplePattern::Jittered)
}

/// The mean red of each column, from 0 to 1.
fn profile(frame: &Frame) -> Vec<f64> {
    let [width, height] = frame.size();
    let sum = |x| (0..height).map(|y| f64::from(rgb(frame, x, y).x)).sum::<f64>();
    (0..width).map(|x| sum(x) / f64::from(height) / 255.0).collect()
}

/// The standard deviation, in pixels, of the blur that a step has suffered.
fn blur(profile: &[f64]) -> f64 {
    let rises = || profile.windows(2).zip(0..).map(|(pair, x)| (pair[1] - pair[0], f64::from(x)));
    let total: f64 = rises().map(|(rise, _)| rise).sum();
    let middle = rises().map(|(rise, x)| rise * x).sum::<f64>() / total;
    (rises().map(|(rise, x)| rise * (x - middle) * (x - middle)).sum::<f64>() / total).sqrt()
}

#[test]
fn rays_agree_with_mesa() {
    let lit = ["phong", "phong-highlight", "spot", "shadow-directional", "shadow-spot"];
    let others =
        ["blend", "clipping", "colors", "fog-exp2", "filter-bilinear", "orthographic", "wrap"];
    for name in lit.into_iter().chain(others) {
        let path = Path::new("tests/opengl").join(name);
        let frame = by_rays(Scene::load(path.with_extension("toml")).unwrap());
        let mesa = image::open(path.with_extension("png")).unwrap().into_rgba8();
        let off = percent_off(frame.as_bytes(), &mesa, 8);
        assert!(off < 1.0, "{name}: {off}%");
    }
}

#[test]
fn rays_filter_bump_and_reflect_as_the_pipeline_does() {
    for name in ["bumps", "patterns", "maps", "cube-faces"] {
        let scene = small_scene(&Path::new("scenes").join(name).with_extension("toml"));
        let scene = scene.with_switches(Switches::default().with_off([Unit::Shadows]));
        let off = percent_off(scene.render().unwrap().as_bytes(), by_rays(scene).as_bytes(), 24);
        assert!(off < 3.0, "{name}: {off}%");
    }
}

#[test]
fn a_sphere_is_round_and_not_its_mesh() {
    let ball = Object::new(Shape::Sphere.mesh()).with_material(colored(Color::WHITE));
    let lighting = Lighting::default()
        .with_ambient(Color::BLACK)
        .with_light(Light::directional([0.0, 0.0, -1.0]));
    let mut scene = head_on(64, ball).with_lighting(lighting);
    scene.camera = scene.camera.with_near(900.0).with_far(1100.0);
    for (x, y) in [(20, 25), (33, 40), (51, 22), (9, 36)] {
        let radius = DVec3::from(tree(&scene, x, y).hit.unwrap().position).length();
        assert!((radius - 1.0).abs() < 1e-4, "{radius}");
    }
    check_sphere(&by_rays(scene), 1.0, |normal| Vec3::splat(normal.z));
}

#[test]
fn refraction_follows_snells_law_and_reflects_totally() {
    let glass = Material::default().with_transmission(1.0).with_refractive_index(1.5);
    let scene = head_on(100, Object::new(Shape::Sphere.mesh()).with_material(glass.clone()));
    let sine =
        |path: &RayPath, normal: [f32; 3]| Vec3::from(path.direction).cross(normal.into()).length();
    for x in [55, 70, 85, 98] {
        let outside = tree(&scene, x, 50);
        let inside = child(&outside, Errand::Refraction).unwrap();
        let beyond = child(inside, Errand::Refraction).unwrap();
        let [entry, exit] = [&outside, inside].map(|path| path.hit.as_ref().unwrap().normal);
        assert!((sine(&outside, entry) / sine(inside, entry) - 1.5).abs() < 1e-3);
        assert!((sine(beyond, exit) / sine(inside, exit) - 1.5).abs() < 1e-3);
    }
    // From within a block, the way out closes at the critical angle.
    for degrees in [41.0_f64, 43.0] {
        let direction =
            DMat4::from_rotation_y(degrees.to_radians()).transform_vector3(DVec3::NEG_Z);
        let mut scene = head_on(1, Object::new(Shape::Cube.mesh()).with_material(glass.clone()));
        scene.camera =
            Camera::look_at([0.0; 3], direction).with_fov(10.0).with_near(0.1).with_far(9.0);
        let is_trapped = libm::sin(degrees.to_radians()) > 1.0 / 1.5;
        assert_eq!(child(&tree(&scene, 0, 0), Errand::TotalReflection).is_some(), is_trapped);
    }
}

#[test]
fn a_rough_mirror_scatters_over_the_cone_of_its_slope() {
    let mirror = wall(Material::default().with_reflectivity(1.0).with_roughness(0.2));
    let scene =
        head_on(4, mirror).with_supersampling(jittered(256)).with_renderer(RendererKind::Ray);
    let samples = Renderer::new().explain(&scene, 1, 1).unwrap().samples;
    let slope = |sample: &inspect::SampleHistory| {
        let [x, y, z] = child(sample.ray.as_ref().unwrap(), Errand::Reflection).unwrap().direction;
        glam::Vec2::new(x, y) / z
    };
    let widest = samples.iter().map(|sample| slope(sample).length()).fold(0.0, f32::max);
    let mean = samples.iter().map(slope).sum::<glam::Vec2>() / 256.0;
    assert!((0.19..0.2001).contains(&widest) && mean.length() < 0.01, "{widest} {mean}");
}

#[test]
fn facing_mirrors_sum_their_series_up_to_the_depth() {
    let mirror = colored(Color::BLACK).with_emission(Color::gray(0.4)).with_reflectivity(0.5);
    let mirror = |z| placed(wall(mirror.clone()).with_cull(Cull::None), [1.0; 3], [0.0, 0.0, z]);
    for (depth, expected) in [(0, 0.4), (1, 0.6), (2, 0.7), (4, 0.775)] {
        let scene = head_on(2, mirror(0.0)).with_object(mirror(2000.0));
        let frame = by_rays(scene.with_ray(RaySettings::default().with_depth(depth)));
        assert!((rgb(&frame, 0, 0).x - expected * 255.0).abs() < 0.6, "depth {depth}");
    }
}

#[test]
fn the_circle_of_confusion_is_the_thin_lenses() {
    let (focal_length, f_number, focus, side) = (0.05, 1.0, 0.5, 120);
    for distance in [0.3, 0.5, 2.0] {
        let camera =
            Camera::look_at([0.0; 3], [0.0, 0.0, -1.0]).with_focal_length(focal_length * 1e3);
        let scene = Scene::default()
            .with_size([side; 2])
            .with_camera(camera)
            .with_object(white_wall([9.0; 3], [9.0, 0.0, -distance]))
            .with_supersampling(jittered(36))
            .with_ray(RaySettings::default().with_f_number(f_number).with_focus_distance(focus));
        let on_film = focal_length / f_number * focal_length * (1.0 / focus - 1.0 / distance).abs();
        let diameter = on_film / 0.024 * f64::from(side);
        // A disc's deviation is a quarter of its diameter.
        let found = 4.0 * blur(&profile(&by_rays(scene)));
        assert!((found - diameter).abs() <= 0.03 * diameter, "{found}, not {diameter}");
    }
}

#[test]
fn motion_blurs_over_the_way_that_is_covered() {
    let moving = white_wall([9.0; 3], [9.0, 0.0, 0.0]).with_velocity(DVec3::X * 2.0);
    let scene = head_on(80, moving).with_supersampling(jittered(36));
    let ramp = profile(&by_rays(scene.with_ray(RaySettings::default().with_shutter([0.0, 0.25]))));
    for (x, share) in ramp.into_iter().enumerate() {
        let expected = ((x as f64 + 0.5 - 40.0) / 20.0).clamp(0.0, 1.0);
        assert!((share - expected).abs() < 0.02, "{share} at {x}");
    }
}

#[test]
fn a_penumbra_is_the_image_of_its_light() {
    let sun = Light::directional([0.0, 0.0, -1.0]).with_shadow(Shadow::default()).with_radius(0.01);
    // The screen is behind the camera.
    let scene = head_on(80, wall(colored(Color::WHITE)))
        .with_object(white_wall([9.0; 3], [-9.0, 0.0, 2000.0]))
        .with_lighting(Lighting::default().with_ambient(Color::BLACK).with_light(sun));
    let found = 2.0 * blur(&profile(&by_rays(scene.with_supersampling(jittered(36)))));
    let radius = 2000.0 * libm::tan(0.01_f64.to_radians()) * 40.0;
    assert!((found / radius - 1.0).abs() < 0.03, "{found}, not {radius}");
}

#[test]
fn the_picture_is_the_same_at_any_scale_and_place() {
    let picture = |scale: f64, offset: f64| {
        let scene = small_scene(Path::new("scenes/glass.toml"))
            .with_supersampling(Supersampling::default());
        by_rays(scaled_and_moved(scene, scale, offset))
    };
    let plain = picture(1.0, 0.0);
    for (scale, offset) in [(1e-6, 0.0), (1e7, 0.0), (1.0, 1e6)] {
        let off = percent_off(picture(scale, offset).as_bytes(), plain.as_bytes(), 8);
        assert!(off < 0.2, "{off}% at scale {scale}, offset {offset}");
    }
}

#[test]
fn pieces_histories_and_buffers_are_of_the_same_picture() {
    let scene = small_scene(Path::new("scenes/glass.toml"));
    let (whole, mut renderer, mut frame) =
        (scene.render().unwrap(), Renderer::new(), Frame::default());
    let mut refinement = Refinement::new(&scene).unwrap();
    while refinement.progress() < 1.0 {
        renderer.refine(&mut refinement, Duration::ZERO).unwrap();
    }
    renderer.develop(&refinement, &mut frame).unwrap();
    assert!(same(&frame, &whole));

    for (x, y) in [(160, 100), (60, 70), (255, 50), (3, 3), (300, 170)] {
        let history = renderer.explain(&scene, x, y).unwrap();
        assert_eq!(history.color, whole.pixel(x, y).unwrap()[..3]);
        let reds = history.samples.iter().map(|sample| sample.ray.as_ref().unwrap().color[0]);
        assert!((reds.sum::<f32>() / 4.0 * 255.0 - f32::from(history.color[0])).abs() < 0.6);
    }

    let mut objects = |scene: &Scene| {
        let found = renderer.inspect(scene, &[BufferKind::Object], &mut frame).unwrap();
        let Values::I32(objects) = found.buffers[0].values().clone() else { panic!() };
        objects
    };
    let (traced, drawn) =
        (objects(&scene), objects(&scene.clone().with_renderer(RendererKind::Raster)));
    assert!(traced.iter().zip(&drawn).filter(|(a, b)| a != b).count() < traced.len() / 200);
}

#[test]
fn under_parallel_rays_the_viewer_still_stands_at_the_eye() {
    let glossy = colored(Color::BLACK).with_specular(Color::WHITE).with_shininess(40.0);
    let scene = head_on(32, wall(glossy))
        .with_camera(Camera::look_at([0.0, 0.0, 1.5], [0.0; 3]).with_ortho_height(1.9))
        .with_light(Light::directional([0.0, 0.0, -1.0]));
    let drawn = scene.render().unwrap();
    assert!(rgb(&drawn, 0, 0).x < 64.0 && by_rays(scene).compare(&drawn, 1).unwrap().is_same());
}

#[test]
fn behind_the_last_layer_that_a_ray_passes_lies_the_background() {
    let hole = Material::default().with_opacity(0.0).with_alpha_cutoff(0.5);
    let layer = |depth: u32| placed(wall(hole.clone()), [1.0; 3], [0.0, 0.0, -f64::from(depth)]);
    let mut scene =
        (1..limits::RAY_LAYERS + 6).map(layer).fold(head_on(2, layer(0)), Scene::with_object);
    scene.background = Color::new(0.2, 0.4, 0.6);
    assert_eq!(by_rays(scene).pixel(0, 0), Some([51, 102, 153, 255]));
}

#[test]
fn a_picture_that_is_no_whole_number_of_vectors_is_traced_to_its_last_pixel() {
    for side in [1, 3, 17, 21] {
        let frame = by_rays(head_on(side, white_wall([2.0; 3], [0.0; 3])));
        assert!(pixels(&frame).all(|(_, _, pixel)| pixel == [255; 4]), "{side}");
        assert!(frame.depths().iter().all(|&depth| depth < 1.0), "{side}");
    }
}

#[test]
fn mingled_materials_are_traced_as_if_each_were_an_object_of_its_own() {
    let knot = Shape::Knot.mesh_with_segments(12).unwrap();
    // Moves this small give each part a transform of its own, and so a BVH of its own.
    let scene = |step: f64| {
        let part = |number: usize| {
            let own = knot.primitives().iter().skip(number).step_by(40).flatten();
            let mesh = Mesh::builder(own.map(|&vertex| knot.positions()[vertex as usize]));
            let mut material =
                colored(Color::new(number as f32 / 40.0, 0.5, (number % 3) as f32 / 2.0));
            material.opacity = if number.is_multiple_of(7) { 0.5 } else { 1.0 };
            let object = Object::new(mesh.build().unwrap()).with_material(material);
            let object = object
                .with_cull([Cull::Back, Cull::None][number % 2])
                .with_casts_shadow(number < 30);
            placed(object, [1.0; 3], [step * number as f64, 0.0, 0.0])
        };
        let light = Light::directional([-1.0, -1.0, -1.0]).with_shadow(Shadow::default());
        let camera = Camera::look_at([0.0, 0.0, 4.0], [0.0; 3]);
        let empty = Scene::default().with_size([80, 80]).with_camera(camera).with_light(light);
        (0..40).map(part).fold(empty, Scene::with_object).with_renderer(RendererKind::Ray)
    };
    let shared = render_on_every_machine(&scene(0.0), Path::new("mingled"));
    assert!(shared.depths().iter().filter(|&&depth| depth < 1.0).count() > 1000);
    assert!(percent_off(shared.as_bytes(), scene(1e-9).render().unwrap().as_bytes(), 1) < 0.05);
}
