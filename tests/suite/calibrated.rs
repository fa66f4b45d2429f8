//! Cameras from intrinsics and a pose, and objects by matrix, against the pinhole equations.

use edgewalk::glam::{DMat4, DQuat, DVec2, DVec3};
use edgewalk::inspect::{BufferKind as Kind, Inspection};
use edgewalk::*;

use crate::support::*;

const SIZE: [u32; 2] = [96, 64];
const RENDERERS: [RendererKind; 4] =
    [RendererKind::Raster, RendererKind::Ray, RendererKind::Radiosity, RendererKind::Photon];

fn intrinsics() -> Intrinsics {
    Intrinsics::new(90.5, 71.25, 40.3, 36.7)
}

/// In OpenCV's axes. It looks a little past the origin, and is rolled.
fn pose() -> DMat4 {
    let rotation =
        DQuat::from_rotation_y(0.5) * DQuat::from_rotation_x(2.8) * DQuat::from_rotation_z(0.3);
    DMat4::from_rotation_translation(rotation, rotation * DVec3::new(0.2, -0.1, -4.5))
}

fn scene() -> Scene {
    let camera = Camera::default().with_intrinsics(intrinsics());
    Scene::default()
        .with_size(SIZE)
        .with_camera(camera.with_pose(pose(), Convention::OpenCv).unwrap())
        .with_light(Light::point([2.0, 3.0, 4.0]))
        .with_photon(PhotonSettings::default().with_photons(100).with_passes(1))
        .with_radiosity(RadiositySettings::default().with_patch_size(1.0).with_subdivisions(0))
        .with_object(Object::new(Shape::Cube.mesh()))
}

fn surfaces(scene: &Scene) -> Inspection {
    let kinds = [Kind::Distance, Kind::Position];
    Renderer::new().render_buffers(scene, &kinds).unwrap()
}

/// Checks that each visible point projects to its pixel's centre, and lies at its depth.
#[track_caller]
fn check_reprojection(found: &Inspection, intrinsics: Intrinsics, pose: DMat4) {
    let [distances, positions] =
        [Kind::Distance, Kind::Position].map(|kind| found.buffer(kind).unwrap());
    let [width, height] = distances.size();
    let mut visible = 0;
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let distance = distances.pixel(x, y).unwrap()[0];
        if distance.is_finite() {
            let point =
                pose.inverse().transform_point3(DVec3::from_slice(&positions.pixel(x, y).unwrap()));
            let Intrinsics { fx, fy, cx, cy, .. } = intrinsics;
            let projected = DVec2::new(fx * point.x / point.z + cx, fy * point.y / point.z + cy);
            assert!(
                projected.distance(DVec2::new(x.into(), y.into())) < 0.01,
                "{x},{y}: {projected}"
            );
            assert!((point.z - distance).abs() < 1e-5 * distance);
            visible += 1;
        }
    }
    assert!(visible > 200, "{visible}");
}

fn load(text: &str) -> Result<Scene> {
    Scene::load_from_memory("a.toml", &[("a.toml", text.as_bytes())])
}

fn rows(matrix: DMat4) -> String {
    format!("{:?}", matrix.transpose().to_cols_array_2d())
}

#[test]
fn points_reproject_to_their_pixels_under_every_renderer() {
    for renderer in RENDERERS {
        check_reprojection(&surfaces(&scene().with_renderer(renderer)), intrinsics(), pose());
    }
    render_on_every_machine(&scene(), "calibrated".as_ref());
}

#[test]
fn a_viewport_crops_and_the_principal_point_may_lie_outside_the_picture() {
    let cropped = scene().with_viewport(Rectangle { x: 20, y: 9, width: 50, height: 41 });
    let mut shifted = scene();
    let outside = Intrinsics::new(90.5, 71.25, -8.0, 70.0);
    let aside = pose() * DMat4::from_translation([-2.5, 2.0, 0.0].into());
    shifted.camera =
        Camera::default().with_intrinsics(outside).with_pose(aside, Convention::OpenCv).unwrap();
    for renderer in [RendererKind::Raster, RendererKind::Ray] {
        check_reprojection(
            &surfaces(&cropped.clone().with_renderer(renderer)),
            intrinsics(),
            pose(),
        );
        check_reprojection(&surfaces(&shifted.clone().with_renderer(renderer)), outside, aside);
    }
}

#[test]
fn the_reported_camera_unprojects_a_fitted_view() {
    let fitted = scene().with_camera(Camera::default());
    let inset = fitted.clone().with_viewport(Rectangle { x: 30, y: 4, width: 60, height: 50 });
    let only_intrinsics = scene().with_camera(Camera::default().with_intrinsics(intrinsics()));
    for scene in [fitted, inset, only_intrinsics] {
        for renderer in RENDERERS {
            let found = surfaces(&scene.clone().with_renderer(renderer));
            let camera = found.camera.unwrap();
            assert_eq!((camera.size, camera.convention), (SIZE, Convention::OpenCv));
            check_reprojection(
                &found,
                camera.intrinsics.unwrap(),
                Transform::from_rows(camera.pose).0,
            );
        }
        assert_eq!(surfaces(&scene).camera, scene.summary().camera);
    }
}

#[test]
fn intrinsics_with_a_size_are_scaled_as_the_picture_is() {
    let mut scene = scene();
    scene.camera.intrinsics = Some(intrinsics().with_size(SIZE));
    let scaled = Intrinsics::new(181.0, 35.625, 81.1, 18.1);
    check_reprojection(&surfaces(&scene.with_size([192, 32])), scaled, pose());
}

#[test]
fn a_scene_file_gives_the_same_picture_in_either_convention_and_so_does_its_saved_view() {
    let flipped = pose() * DMat4::from_scale([1.0, -1.0, -1.0].into());
    for (pose, convention) in
        [(pose(), "convention = 'opencv'"), (flipped, "convention = 'opengl'"), (flipped, "")]
    {
        let text = format!(
            "[image]\nsize = [96, 64]\n[camera]\nintrinsics = {{ fx = 90.5, fy = 71.25, cx = 40.3, cy = 36.7 }}\n\
             pose = {}\n{convention}\n[[light]]\nkind = 'point'\nposition = [2, 3, 4]\n[[object]]\nshape = 'cube'",
            rows(pose)
        );
        let folder = folder_with(&[("a.toml", &text)]);
        let [path, view] = ["a.toml", "view.toml"].map(|name| folder.path().join(name));
        let loaded = Scene::load(&path).unwrap();
        let expected = scene().render().unwrap();
        let frame = Sequence::new(loaded.clone()).unwrap().frame(0).unwrap();
        for scene in [loaded, frame] {
            assert!(same(&scene.render().unwrap(), &expected));
            scene.save_view(&view, &path).unwrap();
            assert!(same(&Scene::load(&view).unwrap().render().unwrap(), &expected));
        }
    }
}

#[test]
fn an_object_is_placed_by_a_matrix_or_a_quaternion_and_has_a_name() {
    let placed = |keys: &str| {
        load(&format!("[[object]]\nshape = 'cube'\n{keys}")).unwrap().objects.remove(0)
    };
    let expected = Transform::placing([2.0; 3], [0.0, 0.0, 90.0], [1.0, 2.0, 3.0]).0;
    for keys in [
        "matrix = [[0, -2, 0, 1], [2, 0, 0, 2], [0, 0, 2, 3], [0, 0, 0, 1]]",
        "quaternion = { w = 3, x = 0, y = 0, z = 3 }\nscale = 2\ntranslate = [1, 2, 3]",
    ] {
        assert!(placed(keys).transform.0.abs_diff_eq(expected, 1e-12), "{keys}");
    }
    assert_eq!(placed("name = 'crate'").name.as_deref(), Some("crate"));
}

#[test]
fn mistakes_are_named_with_their_lines() {
    let identity = rows(DMat4::IDENTITY);
    let lens = "intrinsics = { fx = 9, fy = 9, cx = 4, cy = 4 }";
    let moved = DMat4::from_translation(DVec3::X);
    for (keys, words) in [
        (format!("[camera]\npose = {}", rows(moved.transpose())), "a.toml:2: .. transpose"),
        (
            format!("[camera]\npose = {}", rows(DMat4::from_scale([2.0; 3].into()))),
            "a.toml:2: .. scales",
        ),
        (
            format!("[camera]\npose = {}", rows(DMat4::from_scale([1.0, -1.0, 1.0].into()))),
            "mirrors",
        ),
        (
            format!("[camera]\npose = {identity}\neye = [0, 0, 1]"),
            "a.toml:3: .. `eye` does not go with `pose`",
        ),
        (format!("[camera]\npose = {identity}\nconvention = 'ros'"), "a.toml:3: .. opencv"),
        ("[camera]\npose = [[1, 0, 0, 0]]".to_owned(), "a.toml:2: .. expected 4 values"),
        (format!("[camera]\n{lens}\nfov = 30"), "a.toml:3: .. `fov` does not go with `intrinsics`"),
        (format!("[camera]\n{lens}\nprojection = 'orthographic'"), "orthographic"),
        (format!("[camera]\n{}", lens.replace("fx = 9", "fx = -9")), "a.toml:2: .. above 0"),
        (format!("[camera]\n{}", lens.replace("cx = 4", "cx = nan")), "finite"),
        (format!("[camera]\n{}", lens.replace("cx = 4", "cx = -4")), "need a `pose`"),
        ("[camera]\ngltf = 'front'".to_owned(), "a.toml:2: .. no camera \"front\""),
        (
            format!("[[object]]\nshape = 'cube'\nmatrix = {identity}\nscale = 2"),
            "a.toml:3: .. replaces",
        ),
        (
            format!("[[object]]\nshape = 'cube'\nmatrix = {}", rows(moved.transpose())),
            "a.toml:3: .. transpose",
        ),
        ("[[object]]\nshape = 'cube'\nquaternion = [1, 0, 0, 0]".to_owned(), "a.toml:3: .. w = 1"),
        (
            "[[object]]\nshape = 'cube'\nquaternion = { w = 0, x = 0, y = 0, z = 0 }".to_owned(),
            "not zero",
        ),
        ("[[object]]\nshape = 'cube'\nanimation = 0".to_owned(), "a.toml:3: .. no animation \"0\""),
    ] {
        let message = load(&keys).unwrap_err().to_string();
        assert!(
            words.split(" .. ").all(|words| message.contains(words)),
            "{message}\nlacks: {words}"
        );
    }
}

#[test]
fn a_pose_in_the_wrong_convention_is_diagnosed() {
    let mut scene = scene();
    scene.camera = scene.camera.with_pose(pose(), Convention::OpenGl).unwrap();
    scene.fit_camera().unwrap();
    let reason = Renderer::new().why_blank(&scene, &scene.render().unwrap()).unwrap();
    assert!(reason.unwrap().contains("convention"), "{reason:?}");
}

#[test]
fn a_turntable_carries_a_posed_camera_round_the_y_axis() {
    let turning = Animation::default().with_frames(4).with_turntable(Turntable::default());
    let sequence = Sequence::new(scene().with_animation(turning)).unwrap();
    let [first, opposite] = [0, 2].map(|frame| sequence.frame(frame).unwrap().camera.eye.unwrap());
    assert!(opposite.abs_diff_eq(first * DVec3::new(-1.0, 1.0, -1.0), 1e-9));
}

#[test]
fn the_fitted_near_plane_clips_nothing_that_is_close_to_a_pose_in_a_huge_scene() {
    let placed = |shape: Shape, scale: f64, center: [f64; 3]| {
        let matrix =
            DMat4::from_translation(center.into()) * DMat4::from_scale(DVec3::splat(scale));
        Object::new(shape.mesh()).with_transform(matrix).with_cull(Cull::None)
    };
    let floor = placed(Shape::Plane, 5000.0, [0.0, -0.05, 0.0]);
    let room = placed(Shape::Sphere, 5000.0, [0.0; 3]);
    let bead = placed(Shape::Sphere, 0.01, [0.0, 0.0, -0.05]);
    let camera =
        Camera::default().with_fov(60.0).with_pose(DMat4::IDENTITY, Convention::OpenGl).unwrap();
    let wall = placed(Shape::Cube, 2.0, [0.0, 0.0, 1.95]);
    for (close, [x, y], expected) in
        [(floor, [16, 32], 0.0893), (bead, [16, 16], 0.04), (wall, [16, 16], 0.05)]
    {
        let scene =
            Scene::default().with_size([33, 33]).with_camera(camera).with_object(room.clone());
        let found = surfaces(&scene.with_object(close));
        let distance = found.buffer(Kind::Distance).unwrap().pixel(x, y).unwrap()[0];
        assert!((distance - expected).abs() < 1e-3, "{distance}");
    }
    let housing = placed(Shape::Cube, 0.05, [0.0, 0.0, 0.05]);
    let scene = Scene::default().with_camera(camera).with_object(room).with_object(housing);
    assert!(scene.calibration().unwrap().near > 0.4);
}

#[test]
fn a_scene_files_size_is_no_part_of_its_animation() {
    assert_eq!(load("[image]\nsize = [8, 8]").unwrap().animation, Animation::default());
}
