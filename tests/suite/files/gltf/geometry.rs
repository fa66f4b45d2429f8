//! glTF's normals, skins and node graph, and what many primitives cost.

use edgewalk::glam::Vec3;
use serde_json::{Value, json};

use super::builder::*;
use crate::files::samples::*;

/// The sheet as mesh 0, under these nodes.
fn placed(nodes: impl FnOnce(&mut Gltf) -> Value) -> Files {
    let mut gltf = Gltf::new();
    let sheet = gltf.sheet();
    gltf.show([sheet]);
    gltf.json["nodes"] = nodes(&mut gltf);
    gltf.files()
}

fn pair() -> Files {
    placed(|_| json!([{ "mesh": 0 }, { "mesh": 0, "translation": [3, 0, 0] }]))
}

#[test]
fn a_mesh_without_normals_is_flat() {
    let mut flat = Gltf::new();
    let faces =
        TRIANGLES.map(|corners| corners.map(|index| Vec3::from(POINTS[usize::from(index)])));
    let normals = faces.map(|[a, b, c]| [(b - a).cross(c - a).normalize(); 3]);
    let attributes = json!({
        "POSITION": flat.floats::<3>(bytemuck::cast_slice(&faces)),
        "NORMAL": flat.floats::<3>(bytemuck::cast_slice(&normals)),
    });
    flat.show([json!({ "attributes": attributes })]);
    assert_draws_as(&placed(|_| json!([{ "mesh": 0 }])), &flat.files(), "no normals");
}

#[test]
fn a_joint_moves_normals_and_winding_as_a_node_does() {
    for scale in [[3.0, 1.0, 0.5], [-1.0, 1.0, 1.0], [1.0, -2.0, 1.0]] {
        let mut gltf = Gltf::new();
        let mut sheet = gltf.sheet();
        let normals =
            POINTS.map(|[x, y, _]| Vec3::new(x - 1.0, y - 1.0, 1.0).normalize().to_array());
        sheet["attributes"]["NORMAL"] = gltf.floats(&normals).into();
        sheet["attributes"]["JOINTS_0"] = gltf.shorts(&[[0; 4]; 6]).into();
        sheet["attributes"]["WEIGHTS_0"] = gltf.floats(&[[1.0, 0.0, 0.0, 0.0]; 6]).into();
        gltf.show([sheet]);
        let mut twin = gltf.clone();
        twin.json["nodes"][0]["scale"] = json!(scale);
        gltf.json["nodes"] = json!([{ "mesh": 0, "skin": 0 }, { "scale": scale }]);
        gltf.add("skins", json!({ "joints": [1] }));
        assert_draws_as(&gltf.files(), &twin.files(), &format!("{scale:?}"));
    }
}

/// In 32 bits, the two would be 4 apart.
#[test]
fn nodes_far_from_the_origin_keep_their_places() {
    let far = placed(|_| {
        json!([
            { "mesh": 0, "translation": [40_000_000.25, 6_000_000.1, 0] },
            { "mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 40_000_003.25, 6_000_000.1, 0, 1] },
        ])
    });
    assert_draws_as(&far, &pair(), "far away");
}

#[test]
fn a_hidden_node_hides_its_children_too() {
    let hidden = placed(|_| {
        json!([
            { "mesh": 0, "extensions": { "KHR_node_visibility": { "visible": true } } },
            { "mesh": 0, "translation": [3, 0, 0] },
            { "mesh": 0, "translation": [0, 3, 0], "children": [3], "extensions": { "KHR_node_visibility": { "visible": false } } },
            { "mesh": 0, "translation": [3, 0, 0] },
        ])
    });
    assert_draws_as(&hidden, &pair(), "hidden");
}

#[test]
fn instances_are_placed_within_their_node() {
    let instanced = placed(|gltf| {
        let attributes = json!({
            "TRANSLATION": gltf.floats(&[[0.0; 3], [1.5, 0.0, 0.0]]),
            "ROTATION": gltf.floats(&[[0.0, 0.0, 1.0, 0.0]; 2]),
            "SCALE": gltf.floats(&[[-0.5, -0.5, 0.5]; 2]),
        });
        json!([{ "mesh": 0, "scale": [2, 2, 2], "extensions": { "EXT_mesh_gpu_instancing": { "attributes": attributes } } }])
    });
    assert_draws_as(&instanced, &pair(), "instances");
}

#[test]
fn a_node_with_two_parents_is_drawn_under_each() {
    let shared = placed(
        |_| json!([{ "children": [2] }, { "children": [2], "translation": [3, 0, 0] }, { "mesh": 0 }]),
    );
    assert!(drawn(&shared).as_bytes() == drawn(&pair()).as_bytes());
    let doubling = placed(|_| {
        let levels = (1..60).map(|next| json!({ "children": [next, next] }));
        levels.chain([json!({ "mesh": 0 })]).collect()
    });
    assert_says(&doubling, "error .. past the limit");
}

#[test]
fn primitives_that_share_their_vertices_do_not_each_copy_them() {
    let mut gltf = Gltf::new();
    let strip: Vec<_> = (0..60_000).map(|at| [(at / 2) as f32, (at % 2) as f32, 0.0]).collect();
    let attributes = json!({ "POSITION": gltf.floats(&strip), "NORMAL": gltf.floats(&vec![[0.0, 0.0, 1.0]; 60_000]) });
    let primitive = |first: u16| json!({ "attributes": attributes, "indices": gltf.indices(&[[first, first + 2, first + 1]]) });
    let primitives: Vec<_> = (0..60_000).step_by(60).map(primitive).collect();
    gltf.show(primitives);
    let parts = &open(&gltf.files()).unwrap().objects[0].parts;
    assert_eq!(parts.iter().map(|part| part.mesh.positions().len()).sum::<usize>(), 3000);
    let [low, high] = open(&gltf.files()).unwrap().summary().bounds.unwrap();
    assert_eq!([low, high], [[0.0; 3], [29_971.0, 1.0, 0.0]]);
}

#[test]
fn a_stray_point_in_a_mesh_of_its_own_does_not_shrink_a_cloud() {
    let mut gltf = Gltf::new();
    let grid: Vec<_> =
        (0..400).map(|point| [(point % 20) as f32, (point / 20) as f32, 0.0]).collect();
    let cloud = json!({ "attributes": { "POSITION": gltf.floats(&grid) }, "mode": 0 });
    gltf.show([cloud]);
    let clean = drawn(&gltf.files());
    let stray = json!({ "attributes": { "POSITION": gltf.floats(&[[0.0; 3]]) }, "mode": 0 });
    let node = gltf.show([stray]);
    gltf.json["nodes"][node]["translation"] = json!([9000, 0, 0]);
    assert!(drawn(&gltf.files()).as_bytes() == clean.as_bytes());
}
