//! Keyframes and turntables, against still scenes and formulas.

use edgewalk::glam::DVec3;
use edgewalk::*;

use crate::support::*;

fn load(text: &str) -> Result<Scene> {
    Scene::load_from_memory("a.toml", &[("a.toml", text.as_bytes())])
}

fn sequence(text: &str) -> Sequence {
    Sequence::new(load(text).unwrap()).unwrap()
}

#[test]
fn a_frame_is_the_still_scene_of_its_moment() {
    let moving = sequence(
        "[image]\nsize = [64, 48]\n[animation]\nrate = 4\n\
         [camera]\ntarget = [0, 0, 0]\nkeyframes = [{ time = 0, eye = [0, 0, 8], fov = 20 }, { time = 1, eye = [4, 8, 4], fov = 60 }]\n\
         [[light]]\nkind = 'point'\nkeyframes = [{ time = 0, position = [0, 4, 4], color = [1, 0, 1] }, { time = 0.5, position = [4, 4, 4], color = [0, 1, 1] }]\n\
         [[object]]\nshape = 'cube'\nscale = 0.5\n\
         [[object.keyframes]]\ntime = 0\nrotate = [0, 0, 0]\n[[object.keyframes]]\ntime = 2\nrotate = [0, 400, 80]\ntranslate = [1, 0, 0]\n\
         [[object]]\nshape = 'torus'\nvelocity = [-4, 0, 0]",
    );
    let still = load(
        "[image]\nsize = [64, 48]\n[camera]\ntarget = [0, 0, 0]\neye = [1, 2, 7]\nfov = 30\n\
         [[light]]\nkind = 'point'\nposition = [2, 4, 4]\ncolor = [0.5, 0.5, 1]\n\
         [[object]]\nshape = 'cube'\nscale = 0.5\nrotate = [0, 50, 10]\ntranslate = [1, 0, 0]\n\
         [[object]]\nshape = 'torus'\ntranslate = [-1, 0, 0]",
    );
    assert_eq!(moving.frames(), 9);
    assert!(same(&moving.frame(1).unwrap().render().unwrap(), &still.unwrap().render().unwrap()));
    assert!(moving.frame(9).is_err() && !moving.moves_only_the_camera());
}

#[test]
fn a_turntable_goes_evenly_to_the_right_around_the_cameras_up() {
    let turning = sequence(
        "[animation]\nframes = 4\nturntable = {}\n[camera]\neye = [1, -5, 2]\ntarget = [1, 0, 0]\nup = [0, 0, 1]\n[[object]]\nshape = 'cube'",
    );
    for (number, eye) in
        (0..).zip([[1.0, -5.0, 2.0], [6.0, 0.0, 2.0], [1.0, 5.0, 2.0], [-4.0, 0.0, 2.0]])
    {
        assert!(turning.frame(number).unwrap().camera.eye.unwrap().abs_diff_eq(eye.into(), 1e-9));
    }
    assert!(turning.moves_only_the_camera());
}

#[test]
fn a_long_model_stays_in_the_picture_whichever_of_the_two_turns() {
    let plank = Object::new(Shape::Cube.mesh()).with_transform(Transform::placing(
        [0.2, 0.3, 3.0],
        [0.0; 3],
        [50.0, 0.0, 9.0],
    ));
    let scene = Scene::showing(plank).with_size([80, 60]).with_background_alpha(0.0);
    let [by_camera, by_objects] = [Turned::Camera, Turned::Objects].map(|turns| {
        let turning = Animation::default()
            .with_frames(12)
            .with_turntable(Turntable::default().with_turns(turns).with_up(Axis::Y));
        Sequence::new(scene.clone().with_animation(turning)).unwrap()
    });
    let mut reach = 0;
    for number in 0..12 {
        let [first, second] = [&by_camera, &by_objects]
            .map(|sequence| sequence.frame(number).unwrap().render().unwrap());
        let apart = pixels(&first).zip(pixels(&second)).filter(|(a, b)| a.2[3] != b.2[3]);
        assert!(apart.count() <= 2);
        for (x, y, _) in pixels(&first).filter(|(.., [.., alpha])| *alpha > 0) {
            assert!((1..79).contains(&x) && (1..59).contains(&y));
            reach = reach.max(x);
        }
    }
    assert!(reach > 70);
}

#[test]
fn keyframes_give_an_open_shutter_its_speeds() {
    let blurred = sequence(
        "[ray]\nshutter = [0, 0.02]\n[[object]]\nshape = 'cube'\n\
         keyframes = [{ time = 0, translate = [0, 0, 0], rotate = [0, 0, 0] }, { time = 2, translate = [6, 0, 0], rotate = [0, 720, 0] }]",
    );
    for number in [0, 12, 30] {
        let cube = &blurred.frame(number).unwrap().objects[0];
        assert!(
            cube.velocity.abs_diff_eq(DVec3::X * 3.0, 1e-6)
                && cube.spin.abs_diff_eq(DVec3::Y * 360.0, 1e-6)
        );
    }
}

#[test]
fn a_mistake_in_a_keyframe_has_its_line() {
    let cube = "[[object]]\nshape = 'cube'\nkeyframes = [\n{ time = 1, scale = 1 },\n";
    for (text, message) in [
        (format!("{cube}{{ time = 1, scale = 2 }}]"), "a.toml:5: `time` must be later"),
        (format!("{cube}{{ time = 2 }}]"), "a.toml:5: a keyframe must set something"),
        (
            format!("{cube}{{ time = 2, rotat = [0, 0, 0] }}]"),
            "a.toml:5: unknown key `rotat`; did you mean `rotate`?",
        ),
        (format!("{cube}{{ time = 2, scale = nan }}]"), "a.toml:5: `scale` must be finite"),
        (format!("{cube}]\nspin = [1, 0, 0]"), "do not go with `keyframes`"),
        (format!("{cube}{{ time = 1e9, scale = 2 }}]"), "past the limit"),
        (
            "[camera]\nkeyframes = [\n{ time = 0, fov = 30 },\n{ time = 1, fov = 200 }]".into(),
            "a.toml:4: `fov` must be",
        ),
        (
            "[[light]]\nkind = 'point'\nkeyframes = [{ time = 0, color = [1, 1, 1] }]".into(),
            "needs `position`",
        ),
        ("[[light]]\nkind = 'directional'\nkeyframes = [{ time = 0, direction = [1, 0, 0] },\n{ time = 1, direction = [-2, 0, 0] }]".into(), "a.toml:4: `direction` is opposite"),
("[[light]]\nkind = 'directional'\nkeyframes = [{ time = 0, position = [1, 0, 0] }]".into(), "a.toml:3: `keyframes` change `position`"),
("[animation]\nrate\u{A0}= 2".into(), "a space that is not a plain one"),
("[animation]\nrate = 0".into(), "a.toml:2: `rate` must be"),
    ] {
        let error = load(&text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
