//! A pixel's history: it ends in the picture's colour, and blames the right unit.

use edgewalk::glam::{DMat4, DVec3, Vec3, Vec4};
use edgewalk::inspect::{Fate, History, Map};
use edgewalk::*;

use crate::support::*;

#[test]
fn random_pixels_of_every_scene_replay_to_the_pictures_colour() {
    let (mut renderer, mut state, mut texels_checked) = (Renderer::new(), 1_u32, 0);
    let mut random = |bound: u32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) % bound
    };
    for path in raster_scene_files() {
        let scene = small_scene(&path);
        let (picture, is_linear) =
            (scene.render().unwrap(), scene.lighting.space == ColorSpace::Linear);
        for _ in 0..16 {
            let (x, y) = (random(scene.size[0]), random(scene.size[1]));
            let (history, place) =
                (renderer.explain(&scene, x, y).unwrap(), format!("{path:?} at {x},{y}"));
            assert_eq!(history.steps.last().map(|step| step.color), picture.pixel(x, y), "{place}");
            assert_eq!(history.color, picture.pixel(x, y).unwrap()[..3], "{place}");

            // The samples come from the replay alone, and the steps from the real picture.
            let colors = history
                .samples
                .iter()
                .map(|sample| Vec4::from(sample.finished.color.map(f32::from)));
            let mean = colors.sum::<Vec4>() / history.samples.len() as f32;
            let resolved = Vec4::from(history.steps[0].color.map(f32::from));
            assert!(
                mean.abs_diff_eq(resolved, 0.501) || (is_linear && history.samples.len() > 1),
                "{place}"
            );
            check_chain(&history, &place);

            let lookups = history
                .fragments
                .iter()
                .flat_map(|fragment| &fragment.shaded)
                .flat_map(|shaded| &shaded.lookups);
            for lookup in lookups.filter(|lookup| !lookup.texels.is_empty() && !is_linear) {
                let sum: Vec4 = lookup
                    .texels
                    .iter()
                    .map(|texel| Vec4::from(texel.color.map(f32::from)) * texel.weight)
                    .sum();
                assert!(
                    sum.abs_diff_eq(Vec4::from(lookup.color) * 255.0, 1.1),
                    "{place}: {lookup:?}"
                );
                texels_checked += 1;
            }
        }
    }
    assert!(texels_checked > 100);
}

/// Each fragment starts from what the one before left, and only one that passes changes the colour.
fn check_chain(history: &History, place: &str) {
    for (number, sample) in history.samples.iter().enumerate() {
        let mut contents = sample.cleared;
        for fragment in history.fragments.iter().filter(|fragment| fragment.sample == number) {
            assert_eq!(fragment.before, contents, "{place}");
            assert!(
                fragment.fate == Fate::Passed || fragment.after.color == contents.color,
                "{place}"
            );
            contents = fragment.after;
        }
        assert_eq!(contents, sample.finished, "{place}");
    }
}

fn wall_at(z: f64, state: State) -> Object {
    let object = wall(Material::default()).with_state(state);
    let transform = DMat4::from_translation(DVec3::Z * z) * object.transform.0;
    object.with_transform(transform)
}

#[test]
fn each_loser_is_listed_in_order_with_its_reason() {
    let plain = State::default;
    let walls = [
        (0.0, plain(), Fate::Passed, " < 1"),
        (1.0, plain().with_cull(Cull::Front), Fate::Culled, "its front"),
        (4.5, plain(), Fate::Clipped, "near plane"),
        (-9.0, plain(), Fate::Clipped, "far plane"),
        (1.0, plain().with_clip_plane([1.0, 0.0, 0.0, -0.5]), Fate::Clipped, "clip plane 0"),
        (
            1.0,
            plain().with_scissor(Rectangle { x: 0, y: 0, width: 5, height: 5 }),
            Fate::Scissor,
            "5x5 at 0,0",
        ),
        (
            1.0,
            plain().with_material(
                Material::default()
                    .with_texture(solid_texture([9, 9, 9, 51]))
                    .with_alpha_cutoff(0.5),
            ),
            Fate::Alpha,
            "0.2",
        ),
        (
            1.0,
            plain().with_stencil(
                StencilTest::default().with_function(Compare::Equal).with_reference(3),
            ),
            Fate::Stencil,
            "3 is not = 0",
        ),
        (-1.0, plain(), Fate::Depth, "is not < 0."),
        (
            2.0,
            plain().with_material(colored(Color::new(1.0, 0.0, 0.0)).with_opacity(0.5)),
            Fate::Passed,
            " < 0.",
        ),
    ];
    let camera = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_near(1.0).with_far(10.0);
    for camera in [camera.with_fov(10.0), camera.with_ortho_height(2.0)] {
        let mut scene = Scene::default().with_size([40, 40]).with_camera(camera);
        scene.objects = walls.iter().map(|(z, state, ..)| wall_at(*z, state.clone())).collect();
        let history = Renderer::new().explain(&scene, 22, 25).unwrap();
        assert_eq!(history.fragments.len(), walls.len());
        for (number, (fragment, (.., fate, reason))) in
            history.fragments.iter().zip(&walls).enumerate()
        {
            assert_eq!((fragment.object, fragment.fate), (Some(number as u32), *fate));
            assert!(fragment.reason.contains(reason), "{}", fragment.reason);
            assert!(history.to_string().contains(&fragment.reason));
        }
        check_chain(&history, "the walls");
        assert_eq!(
            (history.fragments[9].before.color, history.color),
            ([41, 41, 41, 255], [46, 20, 20])
        );
    }
}

#[test]
fn texels_lights_shadow_and_fog_are_told() {
    let image = Image::from_fn(8, 8, |x, y| [x as u8 * 30, y as u8 * 30, 0, 255]).unwrap();
    let blocker = Object::new(Shape::Cube.mesh())
        .with_transform(DMat4::from_translation(DVec3::new(3.0, 0.0, 3.0)));
    let mut scene = head_on(16, wall(Material::default().with_texture(image.into())))
        .with_object(blocker)
        .with_light(Light::directional([-1.0, 0.0, -1.0]).with_shadow(Shadow::default()))
        .with_light(Light::directional([0.0, -0.8, -0.6]))
        .with_fog(Fog::linear(Color::WHITE, 0.0, 4000.0));
    for (filter, count) in [
        (Filter::Nearest, 1),
        (Filter::Bilinear, 4),
        (Filter::Hermite, 4),
        (Filter::Mipmap, 4),
        (Filter::Trilinear, 4),
    ] {
        scene.switches.filter = Some(filter);
        let shaded =
            Renderer::new().explain(&scene, 0, 5).unwrap().fragments.remove(0).shaded.unwrap();
        let lookup = &shaded.lookups[0];
        assert_eq!(
            (lookup.map, lookup.level, lookup.texels.len()),
            (Map::Texture, Some(0.0), count)
        );
        assert!(
            lookup
                .texels
                .iter()
                .all(|texel| texel.color == [texel.x as u8 * 30, texel.y as u8 * 30, 0, 255])
        );
        let heaviest = lookup.texels.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)).unwrap();
        assert_eq!((heaviest.x, heaviest.y), (0, 2));

        let shadow = shaded.lights[0].shadow.unwrap();
        assert!(
            shadow.stored < shadow.depth
                && shadow.lit == 0.0
                && shaded.lights[0].diffuse == [0.0; 3]
        );
        assert!(Vec3::from(shaded.lights[1].diffuse).abs_diff_eq(Vec3::splat(0.8 * 0.6), 1e-6));
        assert!((shaded.fog.unwrap() - 0.75).abs() < 1e-6);
        assert!((shaded.colors.fogged[2] - 0.25).abs() < 1e-6);
    }
    assert!(Renderer::new().explain(&scene, 16, 0).unwrap_err().to_string().contains("16x16"));
}
