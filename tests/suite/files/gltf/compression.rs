//! Compressed glTF meshes draw as the plain ones do.

use draco_core::*;
use optimesh::{indexcodec, vertexcodec, vertexfilter};
use serde_json::{Value, json};

use super::builder::*;
use crate::files::samples::*;

fn normals() -> [[f32; 3]; 6] {
    POINTS.map(|[x, y, _]| edgewalk::glam::vec3(x - 1.0, y - 1.0, 2.0).normalize().into())
}

fn plain() -> Files {
    let mut gltf = Gltf::new();
    let mut sheet = gltf.sheet();
    sheet["attributes"]["NORMAL"] = gltf.floats(&normals()).into();
    gltf.show([sheet]);
    gltf.files()
}

fn draco(level: i32, damage: impl FnOnce(&mut Vec<u8>)) -> Files {
    let mut mesh = Mesh::new();
    let kinds =
        [(GeometryAttributeType::Normal, normals()), (GeometryAttributeType::Position, POINTS)];
    for (kind, values) in kinds {
        let mut attribute = PointAttribute::new();
        attribute.init(kind, 3, DataType::Float32, false, values.len());
        attribute.buffer_mut().write(0, bytemuck::cast_slice(&values));
        mesh.add_attribute(attribute);
    }
    mesh.set_num_faces(TRIANGLES.len());
    for (corners, face) in TRIANGLES.iter().zip(0..) {
        mesh.set_face(FaceIndex(face), corners.map(|index| PointIndex(index.into())));
    }
    let (mut encoder, mut options) = (MeshEncoder::new(), EncoderOptions::new());
    encoder.set_mesh(mesh);
    options.set_compression_level(level);
    let mut encoded = EncoderBuffer::new();
    encoder.encode(&options, &mut encoded).unwrap();
    let mut bytes = encoded.data().to_vec();
    damage(&mut bytes);

    let mut gltf = Gltf::new();
    let vectors = json!({ "componentType": 5126, "type": "VEC3", "count": 6 });
    gltf.json["accessors"] =
        json!([vectors, vectors, { "componentType": 5123, "type": "SCALAR", "count": 12 }]);
    gltf.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    let own =
        json!({ "bufferView": gltf.view(&bytes), "attributes": { "NORMAL": 0, "POSITION": 1 } });
    gltf.show([json!({
        "attributes": { "POSITION": 0, "NORMAL": 1 },
        "indices": 2,
        "extensions": { "KHR_draco_mesh_compression": own },
    })]);
    gltf.files()
}

#[test]
fn draco_is_decoded_whether_sequential_or_by_edgebreaker() {
    for level in [0, 7, 10] {
        assert_draws_as(&draco(level, |_| ()), &plain(), &format!("level {level}"));
    }
    assert_says(&draco(7, |bytes| bytes.truncate(30)), "error .. mesh 0 .. Draco data is damaged");
}

/// As gltfpack writes it: the views lie in a buffer that has no bytes.
fn meshopt(extension: &str, damage: impl Fn(&mut Vec<u8>)) -> Files {
    let encoded = |encode: &dyn Fn(&mut [u8]) -> usize| {
        let mut bytes = vec![0; 1024];
        let length = encode(&mut bytes);
        bytes.truncate(length);
        damage(&mut bytes);
        bytes
    };
    let vertices = |values: &[u8]| {
        encoded(&|into| vertexcodec::encode_vertex_buffer(into, values, 6, values.len() / 6))
    };
    let mut octahedral = [0_i16; 24];
    let padded = normals().map(|[x, y, z]| [x, y, z, 0.0]);
    vertexfilter::encode_filter_oct16(&mut octahedral, 16, padded.as_flattened());
    let indices: Vec<_> = TRIANGLES.concat().into_iter().map(u32::from).collect();
    let triangles = encoded(&|into| indexcodec::encode_index_buffer(into, &indices));

    let mut gltf = Gltf::new();
    gltf.json["extensionsRequired"] = json!([extension]);
    gltf.add(
        "buffers",
        json!({ "byteLength": 300, "extensions": { extension: { "fallback": true } } }),
    );
    for (bytes, count, stride, mode, filter) in [
        (vertices(bytemuck::cast_slice(&POINTS)), 6, 12, "ATTRIBUTES", "NONE"),
        (vertices(bytemuck::cast_slice(&octahedral)), 6, 8, "ATTRIBUTES", "OCTAHEDRAL"),
        (triangles, 12, 2, "TRIANGLES", "NONE"),
    ] {
        let mut own = gltf.store(&bytes);
        (own["count"], own["byteStride"]) = (count.into(), stride.into());
        (own["mode"], own["filter"]) = (mode.into(), filter.into());
        let own_stride = if mode == "ATTRIBUTES" { stride.into() } else { Value::Null };
        gltf.add("bufferViews", json!({ "buffer": 1, "byteLength": count * stride, "byteStride": own_stride, "extensions": { extension: own } }));
    }
    gltf.json["accessors"] = json!([
        { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 6 },
        { "bufferView": 1, "componentType": 5122, "type": "VEC3", "count": 6, "normalized": true },
        { "bufferView": 2, "componentType": 5123, "type": "SCALAR", "count": 12 },
    ]);
    gltf.show([json!({ "attributes": { "POSITION": 0, "NORMAL": 1 }, "indices": 2 })]);
    gltf.files()
}

#[test]
fn meshopt_is_decoded_under_both_its_names() {
    for extension in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        assert_draws_as(&meshopt(extension, |_| ()), &plain(), extension);
        assert_says(
            &meshopt(extension, |bytes| bytes.truncate(9)),
            "error .. meshopt data is damaged",
        );
    }
}
