//! glTF: where its meshes are, what its materials become, and what is refused.

mod animation;
mod blending;
mod builder;
mod compression;
mod geometry;
mod materials;

use base64::Engine;
use edgewalk::glam::{DVec3, Vec3, vec2};
use edgewalk::*;
use serde_json::{Value, json};

use super::samples::*;

/// The sample with values set at some JSON pointers.
fn changed(changes: &[(&str, Value)]) -> Files {
    let (mut json, data) = gltf();
    for (pointer, value) in changes {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        json.pointer_mut(parent).unwrap()[key] = value.clone();
    }
    vec![file("a.glb", glb((json, data)))]
}

fn state(changes: &[(&str, Value)]) -> State {
    open(&changed(changes)).unwrap().objects[0].parts[0].state.clone()
}

fn bounds(changes: &[(&str, Value)]) -> [DVec3; 2] {
    open(&changed(changes))
        .unwrap()
        .summary()
        .bounds
        .unwrap()
        .map(|corner| (DVec3::from(corner) * 1e4).round() / 1e4)
}

#[test]
fn its_buffers_are_in_the_file_beside_it_or_in_the_text() {
    let (mut json, data) = gltf();
    for uri in [
        "my%20data.bin".to_owned(),
        format!(
            "data:application/octet-stream;base64,{}",
            base64::prelude::BASE64_STANDARD.encode(&data)
        ),
    ] {
        json["buffers"][0]["uri"] = uri.into();
        assert_draws_as(
            &[file("a.gltf", json.to_string()), file("My data.bin", &*data)],
            &changed(&[]),
            "a buffer",
        );
    }
}

#[test]
fn an_unlit_texture_is_shown_upright_and_as_it_is_stored() {
    let unlit = [
        ("/materials/0/extensions", json!({ "KHR_materials_unlit": {} })),
        ("/samplers/0/magFilter", json!(9728)),
    ];
    let camera = Camera::look_at([1.0, 1.25, 5.0], [1.0, 1.25, 0.0]).with_ortho_height(2.5);
    let frame =
        open(&changed(&unlit)).unwrap().with_size([32, 40]).with_camera(camera).render().unwrap();
    assert!(
        label()
            .enumerate_pixels()
            .all(|(x, y, texel)| frame.pixel(4 * x + 2, 5 * y + 2) == Some(texel.0))
    );
}

#[test]
fn nodes_place_their_meshes_parent_last() {
    let quarter = std::f64::consts::FRAC_1_SQRT_2;
    let nested = [
        ("/nodes/0/rotation", json!([0, 0, quarter, quarter])),
        ("/nodes/1/translation", json!([10, 0, 0])),
        ("/nodes/1/scale", json!([2, 1, 1])),
    ];
    assert_eq!(bounds(&nested), [DVec3::new(-2.5, 10.0, -0.25), DVec3::new(0.0, 14.0, 0.0)]);
    let twice = [
        ("/nodes/0/mesh", json!(0)),
        ("/nodes/1/matrix", json!([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 3, 1])),
    ];
    assert_eq!(bounds(&twice)[1].z, 3.0);
    let parts = &open(&changed(&twice)).unwrap().objects[0].parts;
    assert!(std::sync::Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
    assert_draws_as(
        &changed(&[
            ("/scenes", json!([{ "name": "empty" }, { "nodes": [0] }])),
            ("/scene", json!(1)),
        ]),
        &changed(&[]),
        "the default scene",
    );
}

#[test]
fn a_mirrored_face_keeps_its_front_and_only_a_double_sided_one_has_a_back() {
    let is_seen = |scale: [i32; 3], is_double: bool| {
        let files = changed(&[
            ("/nodes/0/scale", json!(scale)),
            ("/materials/0/doubleSided", json!(is_double)),
        ]);
        drawn(&files).depths().iter().any(|&depth| depth < 1.0)
    };
    assert!(is_seen([-1, 1, 1], false) && !is_seen([1, 1, -1], false) && is_seen([1, 1, -1], true));
}

#[test]
fn morph_targets_skins_and_sparse_accessors_bend_the_mesh() {
    let morphed = [
        ("/meshes/0/primitives/0/targets", json!([{ "POSITION": 0 }])),
        ("/meshes/0/weights", json!([0.5])),
    ];
    assert_eq!(bounds(&morphed)[1], DVec3::new(3.0, 3.75, 0.0));

    // The first index, 0, gets the fifth position.
    let sparse = json!({ "count": 1, "indices": { "bufferView": 1, "componentType": 5123 }, "values": { "bufferView": 0, "byteOffset": 48 } });
    let scene = open(&changed(&[("/accessors/0/sparse", sparse)])).unwrap();
    assert!(!scene.objects[0].parts[0].mesh.positions().contains(&Vec3::ZERO));

    // Joints that are all 0, and weights from the colours.
    let (mut json, data) = gltf();
    json["accessors"]
        .as_array_mut()
        .unwrap()
        .push(json!({ "componentType": 5121, "type": "VEC4", "count": 6 }));
    json["meshes"][0]["primitives"][0]["attributes"] =
        json!({ "POSITION": 0, "JOINTS_0": 4, "WEIGHTS_0": 3 });
    json["nodes"] = json!([{ "children": [1], "translation": [0, 7, 0] }, { "mesh": 0, "skin": 0, "translation": [50, 0, 0] }]);
    json["skins"] = json!([{ "joints": [0] }]);
    let [low, _] = open(&[file("a.glb", glb((json, data)))]).unwrap().summary().bounds.unwrap();
    assert!(DVec3::from(low).abs_diff_eq(DVec3::new(0.0, 7.0, -0.25), 1e-6));
}

#[test]
fn morph_targets_change_texture_coordinates_and_colours_too() {
    // The positions serve as changes of colour, which then have no alpha.
    let mesh = |weight: f64| {
        let attributes = json!({ "POSITION": 0, "TEXCOORD_0": 2, "COLOR_0": 3 });
        let changes = [
            ("/meshes/0/primitives/0/attributes", attributes),
            ("/meshes/0/primitives/0/targets", json!([{ "TEXCOORD_0": 2 }, { "COLOR_0": 0 }])),
            ("/meshes/0/weights", json!([weight, weight])),
        ];
        open(&changed(&changes)).unwrap().objects[0].parts[0].mesh.clone()
    };
    let (plain, morphed) = (mesh(0.0), mesh(-0.5));
    assert_eq!(plain.positions(), morphed.positions());
    for (before, after) in plain.texcoords().iter().zip(morphed.texcoords()) {
        assert!(after.abs_diff_eq(vec2(before.x / 2.0, (1.0 + before.y) / 2.0), 1e-6));
    }
    assert!(plain.texcoords() != morphed.texcoords() && plain.colors() != morphed.colors());
    assert!(morphed.colors().iter().all(|color| color[3] == 1.0));
}

#[test]
fn samplers_colours_alpha_and_maps_carry_over() {
    let texture = state(&[
        ("/samplers/0/wrapS", json!(33071)),
        ("/samplers/0/wrapT", json!(33648)),
        ("/samplers/0/minFilter", json!(9729)),
    ])
    .material
    .texture
    .clone()
    .unwrap();
    assert_eq!((texture.wrap, texture.filter), ([Wrap::Clamp, Wrap::Mirror], Filter::Bilinear));

    let moved = json!({ "KHR_texture_transform": { "offset": [0.5, 0.25], "scale": [2, 2], "rotation": std::f64::consts::FRAC_PI_2 } });
    let texture =
        state(&[("/materials/0/pbrMetallicRoughness/baseColorTexture/extensions", moved)])
            .material
            .texture
            .clone()
            .unwrap();
    // (u, v) = (1, 0) turns to (0, -2), and moves to (0.5, -1.75).
    assert!(
        texture
            .transform
            .transform_point3(Vec3::new(1.0, 1.0, 0.0))
            .abs_diff_eq(Vec3::new(0.5, 2.75, 0.0), 1e-5)
    );

    let alpha = |mode: &str| {
        let material = state(&[
            ("/materials/0/alphaMode", json!(mode)),
            ("/materials/0/pbrMetallicRoughness/baseColorFactor", json!([1, 1, 1, 0.8])),
        ])
        .material;
        (material.opacity, material.blend, material.alpha_cutoff)
    };
    assert_eq!(
        ["OPAQUE", "MASK", "BLEND"].map(alpha),
        [(1.0, None, None), (1.0, None, Some(0.625)), (0.8, Some(Blend::ALPHA), None)]
    );

    let bumpy =
        state(&[("/materials/0/normalTexture", json!({ "index": 0, "scale": 0.5 }))]).material;
    assert!(bumpy.normal_map.is_some() && bumpy.normal_strength == 0.5);

    let scene = open(&changed(&[("/meshes/0/primitives/0/attributes/COLOR_0", json!(3))])).unwrap();
    assert_eq!(scene.objects[0].parts[0].mesh.colors()[1], [0.2, 0.8, 0.4, 1.0]);
}

#[test]
fn smooth_is_shinier_metal_tints_the_highlight_and_colours_suit_the_scene() {
    let surface = |metal: f32, roughness: f32| {
        let values = json!({ "baseColorFactor": [0.5, 0.2, 0, 1], "metallicFactor": metal, "roughnessFactor": roughness });
        changed(&[("/materials/0/pbrMetallicRoughness", values)])
    };
    let material = |files: Files| open(&files).unwrap().objects[0].parts[0].state.material.clone();
    let [matte, plastic, gold] =
        [surface(0.0, 1.0), surface(0.0, 0.5), surface(1.0, 0.5)].map(material);
    assert_eq!(
        (matte.diffuse, matte.specular, plastic.shininess),
        (Color::new(0.5, 0.2, 0.0), Color::BLACK, 30.0)
    );
    assert!(
        plastic.specular.blue == plastic.specular.red
            && gold.specular.blue == 0.0
            && gold.specular.red > plastic.specular.red
    );

    let stored =
        material([vec![file("a.toml", "[[object]]\nmesh = 'a.glb'")], surface(0.0, 1.0)].concat());
    assert!((stored.diffuse.red - 0.7354).abs() < 1e-3);
}

#[test]
fn what_is_wrong_is_named() {
    let chain: Vec<_> =
        (1..2000).map(|next| json!({ "children": [next] })).chain([json!({ "mesh": 0 })]).collect();
    for (pointer, value, words) in [
        (
            "/extensionsRequired",
            json!(["KHR_texture_basisu"]),
            "error .. a.glb: .. KHR_texture_basisu",
        ),
        ("/asset/version", json!("1.0"), "error .. glTF 1.0"),
        ("/nodes/1/children", json!([0]), "error .. cycle"),
        ("/nodes/1/children", json!([1]), "error .. cycle"),
        ("/nodes", json!(chain), "error .. depth of the nodes .. 1024"),
        ("/nodes/1/mesh", json!(5), "error .. mesh 5 .. does not exist"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(99), "error .. accessor 99"),
        (
            "/accessors/0/count",
            json!(200_000_000),
            "error .. accessor 0: it claims 200000000 elements",
        ),
        ("/accessors/2/count", json!(5), "error .. 5 elements, for 6 vertices"),
        ("/bufferViews/0/byteLength", json!(u64::MAX), "error .. buffer view 0"),
        ("/buffers/0/uri", json!("http://example.invalid/a.bin"), "error .. network"),
        ("/buffers/0/byteLength", json!(1 << 30), "error .. claims 1073741824 bytes"),
        ("/images", json!([{ "uri": "gone.png" }]), "warnings .. gone.png"),
        ("/scenes", json!([{ "nodes": [] }]), "error .. nothing to draw"),
    ] {
        assert_says(&changed(&[(pointer, value)]), words);
    }
    assert_says(&[file("a.glb", &changed(&[])[0].1[..300])], "error .. cut short");
    assert_says(&[file("a.glb", &changed(&[])[0].1[..9])], "error .. inside its header");
    assert_says(&[file("a.gltf", "{\n\"asset\": {\n}}")], "error .. a.gltf:3: .. version");
}

#[test]
fn what_the_format_allows_and_the_gltf_crate_does_not_opens() {
    let pointer = json!([{ "channels": [{ "sampler": 0, "target": { "path": "pointer" } }], "samplers": [{ "input": 0, "output": 0 }] }]);
    assert_eq!(bounds(&[("/extras", json!("words")), ("/animations", pointer)]), bounds(&[]));

    let (mut json, data) = gltf();
    json["buffers"][0]["uri"] = "data.bin".into();
    let mut bytes = glb((json, vec![0; 4]));
    let kind = bytes.windows(4).rposition(|word| word == b"BIN\0").unwrap();
    bytes[kind] = b'X';
    assert!(open(&[file("a.glb", bytes), file("data.bin", data)]).is_ok());
}

#[test]
fn an_integer_may_have_an_empty_fraction() {
    assert_draws_as(&changed(&[("/accessors/0/count", json!(6.0))]), &changed(&[]), "6.0");
    assert!(open(&changed(&[("/accessors/0/count", json!(5.5))])).is_err());
}

#[test]
fn gltf_1_is_refused_by_name_even_if_it_states_no_version() {
    assert_says(&[file("a.gltf", r#"{ "meshes": { "box": {} } }"#)], "error .. glTF 1.0");
    let mut binary = changed(&[]);
    binary[0].1[4] = 1;
    assert_says(&binary, "error .. glTF 1.0");
}

#[test]
fn numbers_that_json_lacks_are_left_out() {
    let with = |pointer: &str, value: Value, word: &str| {
        let mut files = changed(&[(pointer, value), ("/asset/generator", json!("NaN, \"NaN"))]);
        let start = files[0].1.windows(9).position(|text| text == b"123456789").unwrap();
        files[0].1[start..][..9].copy_from_slice(format!("{word:9}").as_bytes());
        files
    };
    for word in ["NaN", "-Infinity", "-nan"] {
        assert_draws_as(
            &with("/accessors/0/min", json!([123456789, 0, 0]), word),
            &changed(&[]),
            word,
        );
    }
    assert_says(&with("/nodes/1/scale", json!([123456789, 1, 1]), "NaN"), "warnings .. `scale`");
}

#[test]
fn what_is_ignored_is_a_warning_if_it_can_change_the_picture() {
    for (pointer, value, words) in [
        ("/extensionsRequired", json!(["KHR_materials_clearcoat"]), "KHR_materials_clearcoat"),
        ("/extensionsRequired", json!(["KHR_lights_punctual"]), "KHR_lights_punctual"),
        ("/extensionsUsed", json!(["ACME_wobble"]), "ACME_wobble"),
        (
            "/nodes/1/extensions",
            json!({ "EXT_mesh_gpu_instancing": { "attributes": { "_COLOR_0": 3 } } }),
            "instances",
        ),
    ] {
        let files = changed(&[(pointer, value)]);
        assert_says(&files, &format!("warnings .. {words}"));
        assert!(drawn(&files).as_bytes() == drawn(&changed(&[])).as_bytes());
    }
    let metadata = changed(&[("/extensionsUsed", json!(["KHR_xmp_json_ld"]))]);
    assert_draws_as(&metadata, &changed(&[]), "metadata");
}
