//! One bent sheet of two squares, written in every format.

use std::io::Cursor;

use edgewalk::*;
use image::{DynamicImage, ImageFormat, RgbaImage};
use serde_json::{Value, json};

pub type Files = Vec<(String, Vec<u8>)>;

pub const POINTS: [[f32; 3]; 6] = [
    [0.0, 0.0, 0.0],
    [2.0, 0.0, 0.0],
    [2.0, 1.0, -0.25],
    [0.0, 1.0, -0.25],
    [2.0, 2.5, 0.0],
    [0.0, 2.5, 0.0],
];
pub const TRIANGLES: [[u16; 3]; 4] = [[0, 1, 2], [0, 2, 3], [3, 2, 4], [3, 4, 5]];

pub const POSITIONS: &str = "v 0 0 0\nv 2 0 0\nv 2 1 -0.25\nv 0 1 -0.25\nv 2 2.5 0\nv 0 2.5 0\n";
pub const FACES: &str = "f 1 2 3 4\nf 4 3 5 6\n";
pub const LIBRARY: &str = "newmtl label\nKd 1 1 1\nmap_Kd label.png\n\nnewmtl lid\nKd 0.9 0.25 0.125\nKs 0.5 0.5 0.5\nNs 20.5\n";

/// With a textured and a coloured half.
pub fn dressed_model() -> String {
    format!(
        "mtllib box.mtl\n{POSITIONS}vt 0 0\nvt 1 0\nvt 1 0.5\nvt 0 0.5\nusemtl label\nf 1/1 2/2 3/3 4/4\nusemtl lid\nf 4 3 5 6\n"
    )
}

pub fn label() -> RgbaImage {
    RgbaImage::from_fn(8, 8, |x, y| {
        [x as u8 * 32, y as u8 * 32, if y < 6 { 255 } else { 0 }, 255].into()
    })
}

pub fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn file(name: &str, bytes: impl Into<Vec<u8>>) -> (String, Vec<u8>) {
    (name.to_owned(), bytes.into())
}

pub fn dressed() -> Files {
    vec![
        file("model.obj", dressed_model()),
        file("box.mtl", LIBRARY),
        file("label.png", encoded(label(), ImageFormat::Png)),
    ]
}

/// The first of some files, from memory.
pub fn open(files: &[(String, Vec<u8>)]) -> Result<Scene> {
    let borrowed: Vec<_> = files.iter().map(|(name, bytes)| (&**name, &**bytes)).collect();
    Ok(Scene::load_from_memory(&files[0].0, &borrowed)?.with_size([48, 48]))
}

pub fn drawn(files: &[(String, Vec<u8>)]) -> Frame {
    open(files).unwrap().render().unwrap()
}

/// Also checks that it gives no warning.
#[track_caller]
pub fn assert_draws_as(files: &[(String, Vec<u8>)], twin: &[(String, Vec<u8>)], what: &str) {
    let scene = open(files).unwrap_or_else(|error| panic!("{what}: {error}"));
    let comparison = scene.render().unwrap().compare(&drawn(twin), 1).unwrap();
    assert!(
        comparison.is_same() && scene.warnings.is_empty(),
        "{what}: {comparison} {:?}",
        scene.warnings
    );
}

#[track_caller]
pub fn assert_says(files: &[(String, Vec<u8>)], words: &str) {
    let message = match open(files) {
        Ok(scene) => format!("warnings: {:?}", scene.summary().warnings),
        Err(error) => format!("error: {error}"),
    };
    assert!(words.split(" .. ").all(|words| message.contains(words)), "{message}\nlacks: {words}");
}

pub fn plain() -> Files {
    vec![file("model.obj", [POSITIONS, FACES].concat())]
}

pub fn text_stl() -> String {
    let vertex = |index: u16| {
        let [x, y, z] = POINTS[usize::from(index)];
        format!("      vertex {x:.2} {y:.2} {z:.2}\n")
    };
    let facets = TRIANGLES.map(|corners| {
        format!(
            "  facet normal 0 0 0\n    outer loop\n{}    endloop\n  endfacet\n",
            corners.map(vertex).concat()
        )
    });
    format!("solid sheet\n{}endsolid sheet\n", facets.concat())
}

pub fn binary_stl() -> Vec<u8> {
    let mut bytes =
        [format!("{:80}", "solid and yet binary\n").as_bytes(), &4_u32.to_le_bytes()].concat();
    for corners in TRIANGLES {
        bytes.extend([0; 12]);
        bytes.extend(
            corners.iter().flat_map(|&index| POINTS[usize::from(index)]).flat_map(f32::to_le_bytes),
        );
        bytes.extend([0; 2]);
    }
    bytes
}

pub fn color_of(vertex: usize) -> [u8; 3] {
    [vertex as u8 * 51, 255 - vertex as u8 * 51, 102]
}

/// With vertex colours.
pub fn ply(format: &str) -> Vec<u8> {
    let mut bytes = Vec::from(format!(
        "ply\nformat {format} 1.0\ncomment a sheet\nelement vertex 6\nproperty float x\nproperty float y\nproperty double z\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\nelement face 2\nproperty list uchar int vertex_indices\nend_header\n"
    ));
    let mut put = |text: String, mut little: Vec<u8>| {
        if format == "binary_big_endian" {
            little.reverse();
        }
        bytes.extend(if format == "ascii" { text.into_bytes() } else { little });
    };
    for (vertex, [x, y, z]) in POINTS.into_iter().enumerate() {
        [x, y].into_iter().for_each(|value| put(format!("{value} "), value.to_le_bytes().into()));
        put(format!("{z}"), f64::from(z).to_le_bytes().into());
        color_of(vertex).into_iter().for_each(|level| put(format!(" {level}"), vec![level]));
        put("\n".into(), vec![]);
    }
    for face in [[0_i32, 1, 2, 3], [3, 2, 4, 5]] {
        put("4".into(), vec![4]);
        face.into_iter().for_each(|index| put(format!(" {index}"), index.to_le_bytes().into()));
        put("\n".into(), vec![]);
    }
    bytes
}

/// Positions, indices, texture coordinates and colours, and then a picture.
pub fn gltf() -> (Value, Vec<u8>) {
    let texcoords = POINTS.map(|[x, y, _]| [x / 2.0, 1.0 - y / 2.5]);
    let colors =
        [0, 1, 2, 3, 4, 5].map(|vertex| [color_of(vertex)[0], color_of(vertex)[1], 102, 255]);
    let picture = encoded(label(), ImageFormat::Png);
    let arrays: [&[u8]; 5] = [
        bytemuck::bytes_of(&POINTS),
        bytemuck::bytes_of(&TRIANGLES),
        bytemuck::bytes_of(&texcoords),
        colors.as_flattened(),
        &picture,
    ];
    let view = |place: usize| json!({ "buffer": 0, "byteOffset": arrays[..place].concat().len(), "byteLength": arrays[place].len() });
    let json = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "byteLength": arrays.concat().len() }],
        "bufferViews": (0..5).map(view).collect::<Value>(),
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 6 },
            { "bufferView": 1, "componentType": 5123, "type": "SCALAR", "count": 12 },
            { "bufferView": 2, "componentType": 5126, "type": "VEC2", "count": 6 },
            { "bufferView": 3, "componentType": 5121, "type": "VEC4", "count": 6, "normalized": true },
        ],
        "images": [{ "bufferView": 4, "mimeType": "image/png" }],
        "samplers": [{}],
        "textures": [{ "source": 0, "sampler": 0 }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 } }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 2 }, "indices": 1, "material": 0 }] }],
        "nodes": [{ "children": [1] }, { "mesh": 0 }],
        "scenes": [{ "nodes": [0] }],
    });
    (json, arrays.concat())
}

pub fn glb((json, mut data): (Value, Vec<u8>)) -> Vec<u8> {
    let mut json = json.to_string().into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    data.resize(data.len().next_multiple_of(4), 0);
    let word = |value: usize| (value as u32).to_le_bytes();
    [
        b"glTF",
        &word(2),
        &word(28 + json.len() + data.len()),
        &word(json.len()),
        b"JSON",
        &json[..],
        &word(data.len()),
        b"BIN\0",
        &data,
    ]
    .concat()
}
