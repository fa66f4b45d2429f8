//! Pose files from COLMAP and NeRF.

use std::fs;

use edgewalk::glam::{DMat4, DVec3};
use edgewalk::*;

use crate::support::*;

pub const CAMERAS: &str = "# Camera list with one line of data per camera:
1 PINHOLE 48 32 40 44 24.25 15.5
7 SIMPLE_RADIAL 20 30 25 10 15 0
";

/// The first looks along +z from z = -6, and the second along -x from x = 5.
pub const IMAGES: &str = "# Image list with two lines of data per image:
3 1 0 0 0 0 0 6 1 b side.jpg
1.5 2.5 -1 3.5 4.5 12
2 0.7071067811865476 0 0.7071067811865476 0 0 0 5 7 a.jpg

";

fn read(files: &[(&str, &str)], path: &str) -> Result<Scene> {
    let folder = folder_with(files);
    let mut scene = Scene::showing(Object::new(Shape::Knot.mesh()));
    scene.load_poses(folder.path().join(path)).map(|()| scene)
}

fn cameras(scene: Scene) -> Vec<Calibration> {
    let sequence = Sequence::new(scene).unwrap();
    (0..sequence.frames())
        .map(|number| sequence.frame(number).unwrap().calibration().unwrap())
        .collect()
}

fn eye_and_forward(camera: &Calibration) -> [DVec3; 2] {
    let pose: DMat4 = Transform::from_rows(camera.pose).0;
    [pose.w_axis, pose.z_axis].map(|axis| (axis.truncate() * 1e6).round() / 1e6)
}

#[test]
fn colmaps_images_come_in_the_order_of_their_names_with_their_own_intrinsics() {
    let without_keypoints = IMAGES.replace("1.5 2.5 -1 3.5 4.5 12\n", "");
    let from_windows = format!("\u{feff}{}", IMAGES.replace('\n', "\r\n"));
    for (images, path) in
        [(IMAGES, "images.txt"), (&without_keypoints, "cameras.txt"), (&from_windows, "")]
    {
        let scene = read(&[("cameras.txt", CAMERAS), ("images.txt", images)], path).unwrap();
        let names: Vec<_> = scene.animation.poses().iter().map(|pose| pose.name.as_str()).collect();
        assert_eq!(names, ["a.jpg", "b side.jpg"]);
        assert!(scene.warnings.is_empty() && scene.files.len() == 2);
        let [first, second] = cameras(scene)[..] else { panic!() };
        assert_eq!((first.size, second.size), ([20, 30], [48, 32]));
        // COLMAP counts from the corner of the picture, and not from the centre of its first pixel.
        assert_eq!(first.intrinsics, Some(Intrinsics::new(25.0, 25.0, 9.5, 14.5)));
        assert_eq!(second.intrinsics, Some(Intrinsics::new(40.0, 44.0, 23.75, 15.0)));
        assert_eq!(eye_and_forward(&first), [DVec3::X * 5.0, DVec3::NEG_X]);
        assert_eq!(eye_and_forward(&second), [DVec3::Z * -6.0, DVec3::Z]);
    }
}

#[test]
fn a_chosen_size_scales_every_camera() {
    let mut scene = read(&[("cameras.txt", CAMERAS), ("images.txt", IMAGES)], "").unwrap();
    scene.resize([96, 60]);
    let second = cameras(scene)[1];
    assert_eq!(second.size, [96, 60]);
    assert_eq!(second.intrinsics, Some(Intrinsics::new(80.0, 82.5, 48.0, 28.5625)));
}

#[test]
fn a_scene_file_can_name_a_folder_of_poses_and_its_viewport_follows_their_sizes() {
    let scene =
        "[image]\nviewport = [0, 0, 512, 768]\n[camera]\nposes = '.'\n[[object]]\nshape = 'cube'";
    let turning = format!("{scene}\n[animation]\nturntable = {{}}");
    let folder = folder_with(&[
        ("cameras.txt", CAMERAS),
        ("images.txt", IMAGES),
        ("a.toml", scene),
        ("b.toml", &turning),
    ]);
    let sequence = Sequence::new(Scene::load(folder.path().join("a.toml")).unwrap()).unwrap();
    let viewport =
        |frame| sequence.frame(frame).unwrap().viewport.map(|own| [own.width, own.height]);
    assert_eq!([0, 1].map(viewport), [Some([10, 30]), Some([24, 32])]);
    let message = Scene::load(folder.path().join("b.toml")).unwrap_err().to_string();
    assert!(
        message.contains("b.toml:4") && message.contains("turntable does not go with"),
        "{message}"
    );
}

const FRAME: &str =
    r#""file_path": "./r_0", "transform_matrix": [[1,0,0,0], [0,1,0,0], [0,0,1,4], [0,0,0,1]]"#;

#[test]
fn nerfs_dialects_give_their_intrinsics() {
    let angle = 2.0 * libm::atan(0.5);
    for (lens, own, size, expected) in [
        (format!(r#""camera_angle_x": {angle}"#), "", [1024, 768], [1024.0, 1024.0, 511.5, 383.5]),
        (
            r#""fl_x": 50, "fl_y": 60, "cx": 20, "cy": 11, "w": 40.0, "h": 30.0"#.to_owned(),
            "",
            [40, 30],
            [50.0, 60.0, 19.5, 10.5],
        ),
        (
            r#""camera_model": "OPENCV", "fl_x": 1, "w": 40, "h": 30"#.to_owned(),
            r#", "fl_x": 70, "h": 20"#,
            [40, 20],
            [70.0, 70.0, 19.5, 9.5],
        ),
        (
            r#""fl_x": 1, "fl_y": 2, "w": 40, "h": 30"#.to_owned(),
            &format!(r#", "camera_angle_x": {angle}"#),
            [40, 30],
            [40.0, 40.0, 19.5, 14.5],
        ),
        (r#""fl_x": 50, "cx": 20, "cy": 11"#.to_owned(), "", [40, 22], [50.0, 50.0, 19.5, 10.5]),
    ] {
        let text = format!(r#"{{ {lens}, "frames": [{{ {FRAME}{own} }}] }}"#);
        let camera = cameras(read(&[("transforms.json", &text)], "").unwrap())[0];
        let Intrinsics { fx, fy, cx, cy, .. } = camera.intrinsics.unwrap();
        assert_eq!(([fx, fy, cx, cy].map(|value| value as f32), camera.size), (expected, size));
        assert_eq!(eye_and_forward(&camera), [DVec3::Z * 4.0, DVec3::NEG_Z]);
    }
}

#[test]
fn nerfs_size_comes_from_its_first_image_and_a_scene_file_can_name_it() {
    let text = format!(r#"{{ "camera_angle_x": 0.7, "frames": [{{ {FRAME} }}, {{ {FRAME} }}] }}"#);
    let text = text.replacen("r_0", "missing", 1);
    let scene = "[camera]\nposes = 'train.json'\nnear = 2\n[[object]]\nshape = 'cube'";
    let folder = folder_with(&[("train.json", &text), ("a.toml", scene)]);
    Frame::new(21, 13).unwrap().save(folder.path().join("r_0.png")).unwrap();
    let found = cameras(Scene::load(folder.path().join("a.toml")).unwrap());
    assert_eq!((found.len(), found[1].size, found[1].near), (2, [21, 13], 2.0));

    fs::write(folder.path().join("a.toml"), format!("[image]\nsize = [42, 26]\n{scene}")).unwrap();
    let doubled = cameras(Scene::load(folder.path().join("a.toml")).unwrap())[1];
    assert_eq!(doubled.intrinsics.unwrap().fx, 2.0 * found[1].intrinsics.unwrap().fx);
}

#[test]
fn what_is_wrong_or_ignored_is_named() {
    let says = |files: &[(&str, &str)], words: &str| {
        let message = match read(files, "") {
            Ok(scene) => format!("warning {:?}", scene.summary().warnings),
            Err(error) => format!("error {error}"),
        };
        assert!(
            words.split(" .. ").all(|words| message.contains(words)),
            "{message}\nlacks: {words}"
        );
    };
    for (old, new, words) in [
        ("15 0", "15 0.1", "warning .. cameras.txt:3: .. distortion"),
        ("SIMPLE_RADIAL", "OPENCV_FISHEYE", "error .. cameras.txt:3: .. not a pinhole"),
        (" 24.25 15.5", "", "error .. cameras.txt:2: .. ends before cx"),
        ("15.5", "15.5 1", "error .. too many"),
        ("48 32", "48 99999", "error .. cameras.txt:2: .. 99999"),
        ("40 44", "0 44", "error .. above 0"),
        ("7 SIMPLE", "1 SIMPLE", "error .. twice"),
        ("5 7 a", "5 8 a", "error .. images.txt:4: .. no camera 8"),
        ("3 1 0", "3 0 0", "error .. images.txt:2: .. not zero"),
        ("0 6 1", "0 nan 1", "error .. TZ must be a finite number"),
        (" 1 b side.jpg", "", "error .. images.txt:2: .. ends before"),
    ] {
        says(
            &[
                ("cameras.txt", &CAMERAS.replace(old, new)),
                ("images.txt", &IMAGES.replace(old, new)),
            ],
            words,
        );
    }
    says(&[("images.txt", IMAGES)], "error .. cameras.txt");
    says(&[("images.txt", "# none"), ("cameras.txt", CAMERAS)], "error .. no camera poses");
    says(&[("images.bin", "")], "error .. model_converter");
    says(&[], "error .. no pose file");

    let nerf =
        format!("{{ \"fl_x\": 9,\n\"frames\": [\n{{ {FRAME} }},\n{{ \"k1\": 0, {FRAME} }}\n] }}");
    for (old, new, words) in [
        ("\"k1\": 0", "\"k1\": 0.2", "warning .. distortion"),
        ("\"k1\": 0", "\"k1\": []", "error .. transforms.json:4: .. expected f64"),
        ("\"k1\": 0", "\"is_fisheye\": true", "error .. transforms.json:4: frame 1 .. pinhole"),
        ("\"k1\": 0", "\"camera_model\": \"EQUIRECTANGULAR\"", "error .. pinhole"),
        ("9,", "9, \"cx\": 4, \"cy\": 3,", "warning .. taken to be for 8x6"),
        ("fl_x", "focal", "error .. transforms.json:3: .. `fl_x`"),
        ("[0,1,0,0]", "[0,3,0,0]", "error .. scales or shears"),
        ("frames", "views", "error .. missing field `frames`"),
    ] {
        says(&[("transforms.json", &nerf.replace(old, new))], words);
    }
    says(&[("transforms.json", &nerf[..nerf.len() - 3])], "error .. EOF");
}
