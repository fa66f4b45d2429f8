//! A model's own animations and cameras, and the mask of its nodes.

use std::f32::consts::FRAC_1_SQRT_2;

use edgewalk::glam::{DVec3, Vec3};
use edgewalk::inspect::BufferKind;
use edgewalk::*;
use serde_json::{Value, json};

use super::builder::*;
use crate::files::samples::*;
use crate::support::same;

/// A square from -1 to 1 in node 0.
fn square() -> Gltf {
    let mut gltf = Gltf::new();
    let primitive = gltf.square([0.0; 2], unlit([1.0; 4], "OPAQUE"));
    gltf.show([primitive]);
    gltf
}

/// Adds an animation with one channel, whose keyframes are at 1 and 3 seconds.
fn animate<const N: usize>(
    gltf: &mut Gltf,
    node: usize,
    path: &str,
    interpolation: &str,
    values: &[[f32; N]],
) -> usize {
    let sampler = json!({ "input": gltf.floats(&[[1.0], [3.0]]), "output": gltf.floats(values), "interpolation": interpolation });
    let channel = json!({ "sampler": 0, "target": { "node": node, "path": path } });
    gltf.add("animations", json!({ "name": path, "samplers": [sampler], "channels": [channel] }))
}

/// At two frames a second.
fn played(gltf: &Gltf, name: &str) -> Sequence {
    let mut scene = open(&gltf.files()).unwrap().with_size([32, 32]);
    scene.animation.rate = 2.0;
    scene.play(name).unwrap();
    Sequence::new(scene).unwrap()
}

/// Where the corner that starts at (1, 1, 0) is.
fn corner(sequence: &Sequence, frame: u32) -> Vec3 {
    let part = sequence.frame(frame).unwrap().objects.remove(0).parts.remove(0);
    let corners = part.mesh.texcoords().iter().zip(part.mesh.positions());
    let (_, position) =
        corners.into_iter().find(|(texcoord, _)| texcoord.to_array() == [1.0; 2]).unwrap();
    part.transform.0.transform_point3(position.as_dvec3()).as_vec3()
}

#[track_caller]
fn assert_near(found: Vec3, expected: [f32; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-5), "{found} is not {expected:?}");
}

#[test]
fn a_value_is_held_outside_its_keyframes_and_interpolated_between_them() {
    let line = [[2.0, 0.0, 0.0], [6.0, 0.0, 0.0]];
    // Each value has an in-tangent before it and an out-tangent after it.
    let spline = [[9.0; 3], line[0], [8.0, 0.0, 0.0], [-4.0, 0.0, 0.0], line[1], [9.0; 3]];
    for (interpolation, values, expected) in [
        ("LINEAR", &line[..], [2.0, 2.0, 3.0, 4.0, 6.0]),
        ("STEP", &line, [2.0, 2.0, 2.0, 2.0, 6.0]),
        ("CUBICSPLINE", &spline, [2.0, 2.0, 5.25, 7.0, 6.0]),
    ] {
        let mut gltf = square();
        animate(&mut gltf, 0, "translation", interpolation, values);
        let sequence = played(&gltf, "translation");
        assert_eq!(sequence.frames(), 7);
        for (frame, x) in [0, 2, 3, 4, 6].into_iter().zip(expected) {
            assert_near(corner(&sequence, frame), [1.0 + x, 1.0, 0.0]);
        }
    }
}

#[test]
fn a_rotation_turns_at_constant_speed_the_short_way_and_carries_the_children() {
    let mut gltf = square();
    let parent = gltf.add("nodes", json!({ "children": [0] }));
    let quarter_turn = [0.0, 0.0, -FRAC_1_SQRT_2, -FRAC_1_SQRT_2];
    animate(&mut gltf, parent, "rotation", "LINEAR", &[[0.0, 0.0, 0.0, 1.0], quarter_turn]);
    let (sin, cos) = libm::sincosf(22.5_f32.to_radians());
    assert_near(corner(&played(&gltf, "0"), 3), [cos - sin, sin + cos, 0.0]);
}

#[test]
fn morph_weights_and_joints_deform_the_mesh() {
    let mut morphed = square();
    let targets = [[0.0, 0.0, 2.0], [4.0, 0.0, 0.0]]
        .map(|delta| json!({ "POSITION": morphed.floats(&[delta; 4]) }));
    morphed.json["meshes"][0]["primitives"][0]["targets"] = json!(targets);
    animate(&mut morphed, 0, "weights", "LINEAR", &[[0.0], [1.0], [1.0], [0.5]]);
    assert_near(corner(&played(&morphed, "weights"), 4), [4.0, 1.0, 1.0]);

    let mut skinned = square();
    let joints = [json!({}), json!({})].map(|joint| skinned.add("nodes", joint));
    skinned.add("skins", json!({ "joints": joints }));
    skinned.json["nodes"][0]["skin"] = json!(0);
    let influences = [
        ("JOINTS_0", skinned.shorts(&[[0, 1, 0, 0]; 4])),
        ("WEIGHTS_0", skinned.floats(&[[0.75, 0.25, 0.0, 0.0]; 4])),
    ];
    for (name, accessor) in influences {
        skinned.json["meshes"][0]["primitives"][0]["attributes"][name] = json!(accessor);
    }
    animate(&mut skinned, joints[1], "scale", "LINEAR", &[[1.0; 3], [9.0, 1.0, 1.0]]);
    assert_near(corner(&played(&skinned, "scale"), 4), [2.0, 1.0, 0.0]);
}

#[test]
fn one_animation_plays_or_all_do_and_a_longer_sequence_repeats_them() {
    let mut gltf = square();
    animate(&mut gltf, 0, "translation", "LINEAR", &[[0.0; 3], [0.0, 0.0, 2.0]]);
    animate(&mut gltf, 0, "scale", "LINEAR", &[[0.0; 3], [3.0; 3]]);
    assert_near(corner(&played(&gltf, "scale"), 6), [3.0, 3.0, 0.0]);
    assert_near(corner(&played(&gltf, "all"), 6), [3.0, 3.0, 2.0]);
    // A scale of zero hides a node.
    assert!(
        played(&gltf, "all")
            .frame(0)
            .unwrap()
            .render()
            .unwrap()
            .depths()
            .iter()
            .all(|&depth| depth == 1.0)
    );

    let scene = head_on(&gltf, "animation = 0\n[animation]\nrate = 2\nframes = 11");
    assert_near(corner(&Sequence::new(scene).unwrap(), 10), [1.0, 1.0, 1.0]);

    let mut scene = open(&gltf.files()).unwrap();
    assert_eq!(Sequence::new(scene.clone()).unwrap().frames(), 1);
    assert_eq!(Vec::from_iter(scene.animations().iter().map(|clip| clip.duration)), [3.0; 2]);
    assert!(
        scene
            .play("run")
            .unwrap_err()
            .to_string()
            .ends_with("the animations are: translation, scale")
    );
}

#[test]
fn a_damaged_animation_is_an_error_only_when_it_is_played() {
    let mut gltf = square();
    animate(&mut gltf, 0, "translation", "LINEAR", &[[0.0; 3]; 2]);
    let [unordered, not_finite] = [gltf.floats(&[[2.0], [1.0]]), gltf.floats(&[[f32::NAN; 3]; 2])];
    for (pointer, value, words) in [
        ("/channels/0/sampler", json!(4), "sampler 4"),
        ("/channels/0/target/node", json!(9), "node 9"),
        ("/channels/0/target/path", json!("rotation"), "components"),
        ("/samplers/0/interpolation", json!("CUBICSPLINE"), "2 times and 2 values"),
        ("/samplers/0/interpolation", json!("BEZIER"), "BEZIER"),
        ("/samplers/0/input", json!(unordered), "in order"),
        ("/samplers/0/output", json!(not_finite), "not finite"),
        ("/samplers/0/output", json!(99), "accessor 99"),
        ("/samplers", Value::from("none"), "expected a sequence"),
    ] {
        let mut damaged = gltf.clone();
        *damaged.json["animations"][0].pointer_mut(pointer).unwrap() = value;
        let message = open(&damaged.files()).unwrap().play("0").unwrap_err().to_string();
        assert!(
            message.starts_with("a.glb: animation 0: ") && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn a_models_camera_sees_from_its_node_and_moves_with_it() {
    let mut gltf = square();
    gltf.add("cameras", json!({ "name": "wide", "type": "perspective", "perspective": { "yfov": 1, "znear": 0.5 } }));
    gltf.add("cameras", json!({ "type": "orthographic", "orthographic": { "xmag": 2, "ymag": 2, "znear": 1, "zfar": 9 } }));
    let node = gltf.add(
        "nodes",
        json!({ "name": "front", "camera": 0, "translation": [0, 0, 4], "scale": [3, 3, 3] }),
    );
    gltf.add("nodes", json!({ "camera": 1, "translation": [1, 0, 4] }));
    animate(&mut gltf, node, "translation", "LINEAR", &[[0.0, 0.0, 4.0], [2.0, 0.0, 4.0]]);
    let loaded = open(&gltf.files()).unwrap().with_size([32, 32]);
    assert!(loaded.camera_names() == ["front", "1"] && loaded.warnings.is_empty());

    let from = |x: f64| Camera::look_at([x, 0.0, 4.0], [x, 0.0, 0.0]);
    let wide = |x: f64| from(x).with_fov(1_f64.to_degrees()).with_near(0.5);
    for (name, expected) in [
        ("front", wide(0.0)),
        ("wide", wide(0.0)),
        ("1", from(1.0).with_ortho_height(4.0).with_near(1.0).with_far(9.0)),
    ] {
        let mut scene = loaded.clone();
        scene.use_camera(name).unwrap();
        assert!(
            same(&scene.render().unwrap(), &loaded.clone().with_camera(expected).render().unwrap()),
            "{name}"
        );
    }

    let text = "[camera]\ngltf = 'front'\nfar = 70\n[[object]]\nmesh = 'a.glb'\nanimation = 'all'\nscale = 10";
    let scene = open(&[vec![file("a.toml", text)], gltf.files()].concat()).unwrap();
    let camera = Sequence::new(scene).unwrap().frame(48).unwrap().camera;
    assert_eq!(
        (camera.eye, camera.near, camera.far),
        (Some(DVec3::new(10.0, 0.0, 40.0)), Some(5.0), Some(70.0))
    );
}

#[test]
fn every_listed_name_chooses_its_own_camera_or_animation() {
    let mut gltf = square();
    gltf.add("cameras", json!({ "type": "perspective", "perspective": { "yfov": 1, "znear": 1 } }));
    gltf.add("nodes", json!({ "name": "a\tb", "camera": 0, "translation": [0, 0, 4] }));
    animate(&mut gltf, 0, "scale", "LINEAR", &[[1.0; 3]; 2]);
    gltf.json["animations"][0]["name"] = json!("c\u{1b}");
    let text = "[[object]]\nmesh = 'a.glb'\n[[object]]\nmesh = 'a.glb'\ntranslate = [7, 0, 0]";
    let mut scene = open(&[vec![file("a.toml", text)], gltf.files()].concat()).unwrap();
    assert_eq!(scene.camera_names(), ["a b", "1"]);
    for (name, x) in [("a b", 0.0), ("1", 7.0)] {
        scene.use_camera(name).unwrap();
        assert_eq!(scene.camera.eye.unwrap().x, x);
    }
    scene.play(&scene.animations()[0].name).unwrap();
}

#[test]
fn the_node_mask_joins_a_nodes_parts_and_tells_its_copies_apart() {
    let mut gltf = Gltf::new();
    let halves =
        [[1.0, -1.0], [-1.0, 1.0]].map(|depths| gltf.square(depths, unlit([1.0; 4], "OPAQUE")));
    gltf.add("nodes", json!({ "name": "empty" }));
    gltf.show(halves);
    gltf.json["nodes"][1] =
        json!({ "name": "left", "mesh": 0, "scale": [0.5, 1, 1], "translation": [-0.5, 0, 0] });
    gltf.add("nodes", json!({ "mesh": 0, "scale": [0.5, 1, 1], "translation": [0.5, 0, 0] }));
    for renderer in [RendererKind::Raster, RendererKind::Ray] {
        let mut refinement = Refinement::new(&head_on(&gltf, "").with_renderer(renderer)).unwrap();
        let found = Renderer::new()
            .render_refinement_buffers(&mut refinement, &[BufferKind::Part, BufferKind::Node])
            .unwrap();
        let row =
            |index: usize| [4, 12, 20, 28].map(|x| found.buffers[index].pixel(x, 10).unwrap()[0]);
        assert_eq!([row(0), row(1)], [[0.0, 1.0, 2.0, 3.0], [1.0, 1.0, 2.0, 2.0]]);
        assert_eq!(
            (found.parts()[1].node, found.parts()[1].node_name.as_deref()),
            (Some(1), Some("left"))
        );
    }
}
