//! The viewer of a model or a scene.

use super::*;

#[test]
fn the_viewport_equals_the_headless_render_at_any_size_and_then_idles() {
    for file in ["models/vase.obj", "scenes/fog.toml"] {
        let mut harness = Harness::view(file, VIEWPORT);
        assert!(harness.shows(&rendered(file, VIEWPORT)));
        harness.send(&[Event::Resize([PANEL_WIDTH + 211, 333])]);
        assert!(harness.shows(&rendered(file, [211, 333])));
        assert_eq!(harness.0.update(&[], harness.1 + 1.0).unwrap(), Duration::MAX);
        for size in [[1, 1], [0, 0], [PANEL_WIDTH + 101, 2], [2000, 1500]] {
            harness.send(&[
                Event::Resize(size),
                Event::Key(Action::Help),
                Event::Key(Action::NextBuffer),
            ]);
        }
    }
}

#[test]
fn the_mouse_orbits_pans_and_zooms_and_a_key_resets_the_camera() {
    let mut harness = Harness::view("models/vase.obj", VIEWPORT);
    let first = harness.camera();
    let picture = harness.picture();

    harness.drag(Primary, [100, 100], [160, 100]);
    let turned = harness.camera();
    let expected = edgewalk::glam::DQuat::from_rotation_y(-1.0) * offset(first);
    assert!(turned.target == first.target && offset(turned).abs_diff_eq(expected, 1e-6));

    harness.drag(Secondary, [100, 100], [100, 160]);
    let panned = harness.camera();
    let height = 2.0 * offset(first).length() * libm::tan(15_f64.to_radians());
    assert!(offset(panned).abs_diff_eq(offset(turned), 1e-9));
    assert!(
        panned.target.unwrap().abs_diff_eq(first.target.unwrap() + turned.up * height / 4.0, 1e-6)
    );

    harness.send(&[Event::Scroll(5.0)]);
    assert!((offset(harness.camera()).length() / offset(first).length() - 0.5).abs() < 1e-3);

    // The camera stops short of the pole.
    harness.drag(Primary, [100, 0], [100, 239]);
    assert!(harness.camera().up.y > 0.0 && offset(harness.camera()).normalize().y > 0.999);

    harness.press(Action::Reset);
    assert!(harness.picture() == picture);
}

#[test]
fn what_is_opened_closes_again_and_leaves_the_picture() {
    let mut harness = Harness::view("scenes/shadows.toml", [700, 500]);
    let picture = rendered("scenes/shadows.toml", [700, 500]);
    let click = [harness.in_viewport([150, 250]), Event::Press(Primary), Event::Release(Primary)];
    let keys =
        [Action::Help, Action::Magnifier, Action::NextBuffer].map(|action| [Event::Key(action)]);
    for events in [&click[..], &keys[0], &keys[1], &keys[2]] {
        harness.send(events);
        assert!(!harness.shows(&picture), "{events:?}");
        harness.press(Action::Dismiss);
        assert!(harness.shows(&picture), "{events:?}");
    }
    let count = edgewalk::inspect::BufferKind::ALL.len() - 2;
    let pictures: std::collections::HashSet<_> =
        (0..count).map(|_| (harness.press(Action::NextBuffer), harness.picture()).1).collect();
    assert!(pictures.len() >= 20 && harness.shows(&picture), "{}", pictures.len());
}

#[test]
fn a_changed_file_is_shown_and_a_broken_one_keeps_the_last_scene() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("scene.toml");
    let model = folder.path().join("late.obj");
    let name = file.to_str().unwrap();
    fs::write(&file, "[[object]]\nshape = 'cube'").unwrap();
    let mut harness = Harness::view(name, VIEWPORT);
    let mut change = |path: &std::path::Path, text: &str| {
        assert!(!harness.0.reload());
        fs::write(path, text).unwrap();
        // The reload waits until the file has stopped changing.
        assert!(!harness.0.reload() && harness.0.reload());
        harness.send(&[]);
        (harness.picture(), harness.shows(harness.0.viewport().picture()))
    };
    let knot = change(&file, "[[object]]\nshape = 'knot'\n");
    assert!(knot == (rendered(name, VIEWPORT).as_bytes().to_vec(), true));
    assert!(change(&file, "[[object]]\nmesh = 'late.obj'") == (knot.0, false));
    let repaired = change(&model, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    assert!(repaired == (rendered(name, VIEWPORT).as_bytes().to_vec(), true));
}

#[test]
fn rays_refine_over_many_updates_and_radiosity_survives_a_camera_move() {
    let folder = tempfile::tempdir().unwrap();
    for (base, rest) in
        [("glass", "[supersampling]\nsamples = 9"), ("tour/room", "[radiosity]\npatch_size = 200")]
    {
        let file = folder.path().join("scene.toml");
        fs::write(
            &file,
            format!("base = '{}/scenes/{base}.toml'\n{rest}", env!("CARGO_MANIFEST_DIR")),
        )
        .unwrap();
        let mut harness = Harness::unsettled(load(file.to_str().unwrap()), VIEWPORT, PANEL_WIDTH);
        let finished = rendered(file.to_str().unwrap(), VIEWPORT);
        assert_eq!(harness.0.update(&[], 0.0).unwrap(), Duration::ZERO);
        assert!(harness.picture() != finished.as_bytes());
        while harness.0.update(&[], 1.0).unwrap() == Duration::ZERO {}
        assert!(harness.shows(&finished));

        let events = [
            harness.in_viewport([100, 100]),
            Event::Press(Primary),
            harness.in_viewport([120, 100]),
            Event::Release(Primary),
        ];
        harness.0.update(&events, 2.0).unwrap();
        harness.0.update(&[Event::Key(Action::Screenshot)], 2.0).unwrap();
        let is_solved =
            harness.picture() == harness.0.viewport().scene().unwrap().render().unwrap().as_bytes();
        assert_eq!(is_solved, base == "tour/room");
    }
}

#[test]
fn the_viewer_steps_through_an_animation_and_plays_it_in_real_time() {
    let sequence =
        Sequence::new(Scene::load("scenes/animation.toml").unwrap().with_size(VIEWPORT)).unwrap();
    let frame = |number: u32| sequence.frame(number).unwrap().render().unwrap();
    let mut harness = Harness::view("scenes/animation.toml", VIEWPORT);
    assert!(harness.shows(&frame(0)));
    harness.press(Action::Previous);
    assert!(harness.shows(&frame(sequence.frames() - 1)));
    harness.press(Action::Next);
    harness.press(Action::Next);
    assert!(harness.shows(&frame(1)));

    let start = harness.1 + 1.0;
    harness.0.update(&[Event::Key(Action::Play)], start).unwrap();
    harness.0.update(&[], start).unwrap();
    assert_eq!(harness.0.update(&[], start + 10.5 / sequence.rate()).unwrap(), Duration::ZERO);
    harness.press(Action::Play);
    assert!(harness.shows(&frame(11)));
}

#[test]
fn a_calibrated_picture_keeps_its_shape_in_a_viewport_of_another() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.toml");
    let scene = "[image]\nsize = [100, 120]\n[camera]\nintrinsics = { fx = 90, fy = 80, cx = 39.5, cy = 59.5 }\n\
        [[object]]\nshape = 'cube'\nshading = 'unlit'";
    fs::write(&path, scene).unwrap();
    let harness = Harness::view(path.to_str().unwrap(), VIEWPORT);
    assert_eq!(
        harness.camera().intrinsics,
        Some(Intrinsics::new(180.0, 160.0, 129.5, 119.5).with_size(VIEWPORT))
    );
}

#[test]
fn the_error_of_a_frame_that_cannot_be_drawn_goes_away() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.toml");
    // In frame 1, the eye passes through its target.
    let scene = "[animation]\nrate = 1\n[camera]\ntarget = [0, 0, 0]\nfov = 50\n\
        keyframes = [{ time = 0, eye = [0, 0, 4] }, { time = 2, eye = [0, 0, -4] }]\n\
        [[object]]\nshape = 'cube'\nshading = 'unlit'";
    fs::write(&path, scene).unwrap();
    let first = rendered(path.to_str().unwrap(), VIEWPORT);
    let mut harness = Harness::view(path.to_str().unwrap(), VIEWPORT);
    harness.0.update(&[Event::Key(Action::Next)], harness.1 + 1.0).unwrap();
    harness.0.update(&[], harness.1 + 2.0).unwrap();
    harness.0.update(&[], harness.1 + 3.0).unwrap();
    assert!(!harness.shows(&first));
    harness.1 += 10.0;
    harness.send(&[]);
    assert!(harness.shows(&first));
}

#[test]
fn the_up_axis_menu_gives_the_picture_of_the_flag() {
    let mut harness = Harness::view("models/vase.obj", [300, 720]);
    let upright = harness.picture();
    let [menu, z_axis] = [[260.0, 86.0], [200.0, 210.0]];
    harness.click(menu);
    harness.click(z_axis);
    let viewpoint = edgewalk::Viewpoint::default().with_up(edgewalk::Axis::Z);
    let mut scene = Scene::load("models/vase.obj").unwrap().with_size([300, 720]);
    edgewalk::app::InputKind::BareModel.look_from(viewpoint, &mut scene);
    assert!(harness.picture() != upright && harness.shows(&scene.render().unwrap()));
    // A sideways drag now turns about z.
    let before = offset(harness.camera());
    harness.drag(Primary, [100, 100], [200, 100]);
    let after = offset(harness.camera());
    assert!((after.z - before.z).abs() < 1e-9 && (after.x - before.x).abs() > 0.1);
}

#[test]
fn one_finger_orbits_and_two_pinch_without_turning_or_clicking() {
    use TouchPhase::{End, Move, Start};
    let touch = |finger, phase, x: f32| Event::Touch {
        finger,
        phase,
        position: [PANEL_WIDTH as f32 + x, 100.0],
    };
    let mut harness = Harness::view("models/vase.obj", VIEWPORT);
    harness.drag(Primary, [100, 100], [160, 100]);
    let turned = harness.camera();
    harness.press(Action::Reset);
    // The finger rests for seconds before it moves.
    harness.send(&[touch(7, Start, 100.0)]);
    harness.send(&[]);
    harness.send(&[touch(7, Move, 160.0), touch(7, End, 160.0)]);
    assert_eq!(harness.camera(), turned);

    harness.send(&[touch(1, Start, 100.0), touch(2, Start, 150.0)]);
    harness.send(&[touch(2, Move, 200.0), touch(2, End, 200.0), touch(1, End, 100.0)]);
    assert!(offset(harness.camera()).abs_diff_eq(offset(turned) / 2.0, 1e-4));
    assert!(harness.shows(harness.0.viewport().picture()));
}

#[test]
fn a_buffer_of_a_traced_scene_starts_as_a_draft_and_ends_exact() {
    use edgewalk::inspect::BufferKind;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("scene.toml");
    fs::write(&file, "[image]\nrenderer = 'ray'\n[[object]]\nshape = 'knot'\nshading = 'unlit'")
        .unwrap();
    let mut harness = Harness::view(file.to_str().unwrap(), VIEWPORT);
    let scene = Scene::load(&file).unwrap().with_size(VIEWPORT);
    // The kinds that rays do not have are skipped.
    let kinds = {
        use BufferKind::*;
        [Depth, Distance, Position, Normal, Object, Triangle, Part, Node, ColorResolved, ColorLayer]
    };
    for kind in kinds {
        let found =
            edgewalk::Renderer::new().inspect(&scene, &[kind], &mut Frame::default()).unwrap();
        let exact = found.buffer(kind).map_or(scene.render().unwrap(), |buffer| buffer.picture());
        harness.press(Action::NextBuffer);
        assert!(harness.picture() == exact.as_bytes(), "{kind:?}");
    }
    harness.press(Action::NextBuffer);
    assert!(harness.shows(&scene.render().unwrap()));

    let mut harness = Harness::unsettled(load(file.to_str().unwrap()), VIEWPORT, PANEL_WIDTH);
    assert_eq!(harness.0.update(&[Event::Key(Action::NextBuffer)], 0.0).unwrap(), Duration::ZERO);
    assert!(harness.0.viewport().draft_pixel_size() > 1);
}
