//! The photon mapper, against formulas and radiosity.

use std::path::Path;
use std::time::Duration;

use edgewalk::glam::{DMat4, DVec3, Vec3};
use edgewalk::inspect::BufferKind;
use edgewalk::*;

use crate::support::*;

fn by_photons(scene: Scene, photons: u32, passes: u32) -> Scene {
    let settings = scene.photon.with_photons(photons).with_passes(passes);
    scene.with_renderer(RendererKind::Photon).with_photon(settings)
}

/// The mean over the passes of one part of the red light on a white floor, at the origin.
fn at_origin(objects: Vec<Object>, lighting: Lighting, view: PhotonView) -> f32 {
    let floor = Object::new(Shape::Plane.mesh()).with_material(colored(Color::WHITE));
    let camera = Camera::look_at([0.0, 0.01, 0.001], [0.0; 3])
        .with_ortho_height(0.1)
        .with_near(0.001)
        .with_far(1.0);
    let scene = Scene::default().with_size([1, 1]).with_camera(camera).with_lighting(lighting);
    let mut scene = by_photons(
        objects.into_iter().fold(scene.with_object(floor), Scene::with_object),
        10_000,
        16,
    );
    scene.photon.show = view;
    let samples = Renderer::new().explain(&scene, 0, 0).unwrap().samples;
    let reds =
        samples.iter().map(|sample| sample.ray.as_ref().unwrap().hit.as_ref().unwrap().surface[0]);
    reds.sum::<f32>() / 16.0
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found}, not {expected}");
}

fn ball(material: Material, radius: f64, place: [f64; 3]) -> Object {
    placed(Object::new(Shape::Sphere.mesh()).with_material(material), [radius; 3], place)
}

#[test]
fn a_closed_box_shows_the_sum_of_all_its_bounces_at_the_default_settings() {
    let (scene, expected) = glowing_box();
    let frame = scene.with_size([32, 24]).with_renderer(RendererKind::Photon).render().unwrap();
    for (x, y, _) in pixels(&frame) {
        assert!(rgb(&frame, x, y).abs_diff_eq(expected, 2.0), "{} at {x},{y}", rgb(&frame, x, y));
    }
}

#[test]
fn the_walls_of_the_cornell_box_agree_with_radiosity() {
    let mut scene = Scene::load("scenes/cornell-box.toml").unwrap().with_size([120, 120]);
    scene.supersampling.samples = 1;
    // In these units a level is proportional to the light, and nothing but the lamp is clamped.
    scene.lighting.space = ColorSpace::default();
    let [solved, mapped] =
        [scene.clone(), by_photons(scene, 40_000, 8)].map(|scene| scene.render().unwrap());
    // The top left pixels of squares on the red, green and back walls, the ceiling and the floor.
    for (left, top) in [
        (6, 30),
        (8, 70),
        (104, 30),
        (102, 70),
        (35, 35),
        (55, 32),
        (75, 55),
        (30, 6),
        (80, 6),
        (25, 106),
    ] {
        let sum = |frame: &Frame| {
            (0..100).map(|each| rgb(frame, left + each % 10, top + each / 10)).sum::<Vec3>()
        };
        let (mapped, solved) = (sum(&mapped), sum(&solved));
        assert!(
            mapped.abs_diff_eq(solved, 0.03 * solved.max_element()),
            "{mapped}, not {solved} at {left},{top}"
        );
    }
}

#[test]
fn a_glass_ball_focuses_sunlight_at_its_focal_distance() {
    for index in [1.33, 1.5] {
        let gain = |distance: f32| {
            let glass = colored(Color::BLACK).with_transmission(1.0).with_refractive_index(index);
            let sun = Light::directional([0.0, -1.0, 0.0]).with_shadow(Shadow::default());
            at_origin(
                vec![ball(glass, 1.0, [0.0, distance.into(), 0.0])],
                lit_by(sun),
                PhotonView::Caustics,
            )
        };
        let focal = index / (2.0 * (index - 1.0));
        assert!(gain(focal) > 100.0);
        // Beyond the focus the light spreads in a cone, whose apex can be found from any section.
        for distance in [1.3 * focal, 1.6 * focal] {
            let shrinkage = gain(distance).sqrt();
            assert_near(distance * shrinkage / (1.0 + shrinkage), focal, 0.01);
        }
    }
}

#[test]
fn a_mirror_casts_the_light_of_each_sources_image() {
    // The mirror is the plane x = -0.5, so the image of (0.5, 1, 0) is at (-1.5, 1, 0).
    let mirror = wall(colored(Color::BLACK).with_reflectivity(0.8));
    let turned = DMat4::from_translation(DVec3::new(-0.5, 0.5, 0.0))
        * DMat4::from_rotation_y(90_f64.to_radians());
    let mirror = mirror
        .clone()
        .with_transform(turned * DMat4::from_scale(DVec3::splat(0.45)) * mirror.transform.0);
    let (place, squared) = ([0.5, 1.0, 0.0], 3.25_f32);
    let cosine = 1.0 / squared.sqrt();
    let spot = Light::spot(place, [-1.0, 0.0, 0.0], 50.0).with_exponent(2.0);
    for (light, expected) in [
        (Light::directional([-1.5, -1.0, 0.0]), cosine),
        (Light::point(place), cosine),
        (Light::point(place).with_attenuation([0.5, 0.0, 1.0]), cosine / (0.5 + squared)),
        (spot, cosine * 2.25 / squared),
    ] {
        let found = at_origin(
            vec![mirror.clone()],
            lit_by(light.with_shadow(Shadow::default())),
            PhotonView::Caustics,
        );
        assert_near(found, 0.8 * expected, 0.04);
    }
    let lamp = ball(colored(Color::BLACK).with_emission(Color::gray(100.0)), 0.05, place);
    let found = at_origin(vec![mirror, lamp], Lighting::default(), PhotonView::Caustics);
    assert_near(found, 0.8 * 100.0 * 0.05 * 0.05 * cosine / squared, 0.1);
}

#[test]
fn a_glowing_ball_lights_a_floor_by_its_solid_angle() {
    let glowing = colored(Color::BLACK).with_emission(Color::gray(4.0));
    let textured = glowing.clone().with_emission_map(solid_texture([51, 0, 0, 255]));
    for (material, radiosity) in [(glowing, 4.0), (textured, 0.8)] {
        let found = at_origin(
            vec![ball(material, 0.5, [0.0, 2.0, 0.0])],
            Lighting::default(),
            PhotonView::Direct,
        );
        assert_near(found, radiosity / 16.0, 0.02);
    }
}

#[test]
fn a_light_in_a_sphere_is_a_source_and_the_ambient_term_is_not() {
    let light = Light::point([0.0; 3]).with_color(Color::gray(0.3));
    let room = ball(colored(Color::gray(0.6)), 1.0, [0.0; 3]).with_cull(Cull::Front);
    // A light that casts no shadow shines through its lampshade, and so do its photons.
    let shade = ball(colored(Color::BLACK), 0.01, [0.0; 3]);
    for (light, objects) in
        [(light.with_shadow(Shadow::default()), vec![room.clone()]), (light, vec![room, shade])]
    {
        let mut scene = glowing_box().0.with_size([24, 18]).with_light(light);
        scene.objects = objects;
        let frame = by_photons(scene, 10_000, 4).render().unwrap();
        let expected = 255.0 * 0.3 * 0.6 / (1.0 - 0.6);
        let mut walls = pixels(&frame).filter(|(.., [red, ..])| *red > 0);
        assert!(
            walls.clone().count() > 400
                && walls.all(|(.., [red, ..])| (f32::from(red) - expected).abs() < 2.0)
        );
    }
}

fn small_caustics() -> Scene {
    let scene = Scene::load("scenes/caustics.toml").unwrap().with_size([64, 48]);
    by_photons(scene.with_supersampling(Supersampling::default()), 2000, 2)
}

#[test]
fn more_passes_come_closer_to_the_limit() {
    let picture = |passes: u32, seed: u32| {
        let mut scene = by_photons(small_caustics(), 1000, passes);
        scene.supersampling.seed = seed;
        scene.render().unwrap()
    };
    let noise = |passes: u32| {
        let [first, second] = [1, 2].map(|seed| picture(passes, seed));
        first
            .as_bytes()
            .iter()
            .zip(second.as_bytes())
            .map(|(a, b)| f64::from(a.abs_diff(*b)))
            .sum::<f64>()
    };
    let [one, many] = [1, 36].map(noise);
    assert!(many > 0.0 && many < one / 2.5, "{one} {many}");
}

#[test]
fn slices_regions_histories_and_buffers_are_of_the_same_picture() {
    let scene = small_caustics();
    let whole = scene.render().unwrap();
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    let mut refinement = Refinement::new(&scene).unwrap();
    let mut previews = 0;
    while refinement.progress() < 1.0 {
        previews += usize::from(refinement.has_picture());
        renderer.refine(&mut refinement, Duration::ZERO).unwrap();
    }
    renderer.develop(&refinement, &mut frame).unwrap();
    assert!(previews > 3 && same(&frame, &whole));

    let region = Rectangle { x: 30, y: 20, width: 21, height: 13 };
    renderer.render_region(&scene, region, &mut frame).unwrap();
    assert!(same(&frame.crop(region).unwrap(), &whole.crop(region).unwrap()));

    let history = renderer.explain(&scene, 36, 30).unwrap();
    assert_eq!(
        (history.color, history.samples.len()),
        (whole.pixel(36, 30).unwrap()[..3].try_into().unwrap(), 2)
    );
    assert!(history.to_string().contains("of which caustics"));

    let distances = |renderer: &mut Renderer, scene: &Scene| {
        let found = renderer.render_buffers(scene, &[BufferKind::Distance]).unwrap();
        assert_eq!(found.counters.rays, 0);
        found.buffers[0].values().clone()
    };
    assert_eq!(
        distances(&mut renderer, &scene),
        distances(&mut renderer, &scene.clone().with_renderer(RendererKind::Ray))
    );
}

#[test]
fn the_parts_that_can_be_shown_add_up_to_the_picture() {
    let shown = |view: PhotonView| {
        let mut scene = small_caustics();
        (scene.photon.show, scene.lighting.space, scene.exposure) =
            (view, ColorSpace::default(), 0.8);
        scene.render().unwrap()
    };
    let parts = [PhotonView::Direct, PhotonView::Caustics, PhotonView::Indirect].map(shown);
    assert!(parts.iter().all(|part| pixels(part).any(|(.., [red, ..])| red > 10)));
    let whole = shown(PhotonView::All);
    let sum = |x, y| parts.iter().map(|part| rgb(part, x, y)).sum::<Vec3>();
    // Where a hit's colour is clamped, they cannot.
    assert!(
        pixels(&whole).filter(|&(x, y, _)| !sum(x, y).abs_diff_eq(rgb(&whole, x, y), 2.0)).count()
            < 30
    );
    let dots = shown(PhotonView::Photons);
    let count = |level: u8| {
        pixels(&dots).filter(|(.., pixel)| pixel[..3].iter().max() == Some(&level)).count()
    };
    assert!(count(0) > 300 && count(255) > 300);

    let mut bare = by_photons(head_on(8, wall(Material::default())), 100, 1)
        .with_light(Light::directional([0.0, 0.0, -1.0]));
    bare.photon.show = PhotonView::Photons;
    assert!(
        Renderer::new()
            .why_blank(&bare, &bare.render().unwrap())
            .unwrap()
            .unwrap()
            .contains("`show`")
    );
}

#[test]
fn the_picture_is_the_same_at_any_scale_and_place() {
    let picture = |scale: f64, offset: f64| {
        scaled_and_moved(by_photons(small_caustics(), 10_000, 4), scale, offset).render().unwrap()
    };
    let plain = picture(1.0, 0.0);
    for (scale, offset) in [(1e-5, 0.0), (1e6, 0.0), (1.0, 1e6)] {
        let off = percent_off(picture(scale, offset).as_bytes(), plain.as_bytes(), 12);
        assert!(off < 2.0, "{off}% at scale {scale}, offset {offset}");
    }
}

#[test]
fn walls_that_reflect_everything_and_scenes_with_nothing_come_to_an_end() {
    let (mut scene, _) = glowing_box();
    scene.objects[0] = scene.objects[0]
        .clone()
        .with_material(colored(Color::gray(2.0)).with_emission(Color::gray(0.4)));
    let frame = render_on_every_machine(
        &by_photons(scene.with_size([4, 4]), 100, 1),
        Path::new("white walls"),
    );
    assert!(pixels(&frame).all(|(.., pixel)| pixel == [255; 4]));
    for empty in [Scene::default(), Scene::default().with_light(Light::point([0.0; 3]))] {
        assert_eq!(
            by_photons(empty.with_size([2, 2]), 10, 1).render().unwrap().pixel(0, 0),
            Some([0, 0, 0, 255])
        );
    }
}

#[test]
fn bad_settings_are_errors_with_their_line() {
    for (key, cause) in [
        ("photons = 0", "at least 1"),
        ("passes = 5000", "4096"),
        ("show = \"dots\"", "indirect, photons"),
    ] {
        let error = scene_error(&format!("[photon]\n\n{key}"));
        assert!(error.contains("scene.toml:3") && error.contains(cause), "{error}");
    }
}

#[test]
fn water_in_a_glowing_box_changes_nothing() {
    let (scene, expected) = glowing_box();
    let water =
        colored(Color::BLACK).with_transmission(1.0).with_refractive_index(1.33).with_fresnel(true);
    let surface =
        placed(Object::new(Shape::Plane.mesh()).with_material(water), [1.0; 3], [0.0, -0.3, 0.0]);
    let frame =
        by_photons(scene.with_size([24, 18]).with_object(surface), 20_000, 4).render().unwrap();
    for rows in [0..4, 14..18] {
        let mean = rows
            .flat_map(|y| (0..24).map(move |x| (x, y)))
            .map(|(x, y)| rgb(&frame, x, y))
            .sum::<Vec3>()
            / 96.0;
        assert!((mean / expected).abs_diff_eq(Vec3::ONE, 0.03), "{mean}");
    }
}

#[test]
fn a_glowing_surface_gives_only_what_is_left_of_it() {
    let glowing = colored(Color::BLACK).with_emission(Color::gray(4.0));
    let light_of = |lamp: Object| at_origin(vec![lamp], Lighting::default(), PhotonView::Direct);
    let panel = |material| {
        placed(
            Object::new(Shape::Plane.mesh()).with_material(material).with_cull(Cull::Front),
            [0.2; 3],
            [0.0, 2.0, 0.0],
        )
    };
    let whole = light_of(panel(glowing.clone()));
    assert_near(light_of(panel(glowing.clone().with_opacity(0.25))), whole / 4.0, 0.01);
    assert_eq!(light_of(panel(glowing.clone().with_opacity(0.25).with_alpha_cutoff(0.5))), 0.0);
    let half_lit = Image::from_rgba(2, 1, &[255, 255, 255, 255, 0, 0, 0, 255]).unwrap();
    assert_near(
        light_of(panel(glowing.clone().with_emission_map(half_lit.into()))),
        whole / 2.0,
        0.03,
    );
    let mut halved = panel(glowing);
    halved.parts[0].state.clip_planes.push(glam::DVec4::X);
    assert_near(light_of(halved), whole / 2.0, 0.05);
}

#[test]
fn a_texture_that_replaces_the_lit_colour_gets_no_more_light() {
    for combine in [Combine::Replace, Combine::Decal] {
        let material = Material::default()
            .with_texture(solid_texture([60, 70, 80, 255]))
            .with_combine(combine);
        let scene =
            glowing_box().0.with_size([3, 3]).with_object(ball(material, 0.2, [-0.05, -0.2, -0.2]));
        assert_eq!(
            by_photons(scene, 200, 1).render().unwrap().pixel(1, 1),
            Some([60, 70, 80, 255])
        );
    }
}

#[test]
fn the_passes_sample_a_lights_radius_without_more_samples() {
    let sun = Light::directional([0.0, 0.0, -1.0]).with_shadow(Shadow::default()).with_radius(0.02);
    let screen = placed(wall(colored(Color::BLACK)), [9.0; 3], [-9.0, 0.0, 2000.0]);
    let scene =
        head_on(9, wall(colored(Color::WHITE))).with_object(screen).with_lighting(lit_by(sun));
    let frame = by_photons(scene, 4, 300).render().unwrap();
    assert!((0..9).all(|y| (rgb(&frame, 4, y).x - 127.5).abs() < 8.0));
}
