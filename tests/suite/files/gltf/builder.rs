//! Putting a GLB file together from arrays.

use edgewalk::*;
use image::{ImageFormat, RgbaImage};
use serde_json::{Value, json};

use crate::files::samples::*;

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub data: Vec<u8>,
}

impl Gltf {
    pub fn new() -> Self {
        Self { json: json!({ "asset": { "version": "2.0" } }), data: Vec::new() }
    }

    /// Appends to one of the file's lists, and returns the index.
    pub fn add(&mut self, list: &str, item: Value) -> usize {
        let lists = self.json.as_object_mut().unwrap();
        let list = lists.entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    /// Returns where the bytes are, as a buffer view says it.
    pub fn store(&mut self, bytes: &[u8]) -> Value {
        let offset = self.data.len().next_multiple_of(4);
        self.data.resize(offset, 0);
        self.data.extend(bytes);
        json!({ "buffer": 0, "byteOffset": offset, "byteLength": bytes.len() })
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = self.store(bytes);
        self.add("bufferViews", view)
    }

    fn accessor(&mut self, bytes: &[u8], component: u32, width: usize, count: usize) -> usize {
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1];
        let view = self.view(bytes);
        self.add(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "type": kind, "count": count }),
        )
    }

    pub fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        self.accessor(bytemuck::cast_slice(values.as_flattened()), 5126, N, values.len())
    }

    pub fn shorts<const N: usize>(&mut self, values: &[[u16; N]]) -> usize {
        self.accessor(bytemuck::cast_slice(values.as_flattened()), 5123, N, values.len())
    }

    pub fn indices(&mut self, triangles: &[[u16; 3]]) -> usize {
        self.shorts(triangles.as_flattened().as_chunks::<1>().0)
    }

    /// One row of texels, with no filter. Returns a reference to it.
    pub fn texture(&mut self, texels: &[[u8; 4]]) -> Value {
        let picture = RgbaImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap();
        let view = self.view(&encoded(picture, ImageFormat::Png));
        let image = self.add("images", json!({ "bufferView": view, "mimeType": "image/png" }));
        let sampler = self.add("samplers", json!({ "magFilter": 9728 }));
        json!({ "index": self.add("textures", json!({ "source": image, "sampler": sampler })) })
    }

    /// A primitive that fills [`head_on`], with these depths at its left and right edges.
    pub fn square(&mut self, [left, right]: [f32; 2], material: Value) -> Value {
        let corners =
            [[-1.0, -1.0, left], [1.0, -1.0, right], [1.0, 1.0, right], [-1.0, 1.0, left]];
        let texcoords = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
        json!({
            "attributes": { "POSITION": self.floats(&corners), "TEXCOORD_0": self.floats(&texcoords) },
            "indices": self.indices(&[[0, 1, 2], [0, 2, 3]]),
            "material": self.add("materials", material),
        })
    }

    /// The bent sheet, with no material.
    pub fn sheet(&mut self) -> Value {
        json!({ "attributes": { "POSITION": self.floats(&POINTS) }, "indices": self.indices(&TRIANGLES) })
    }

    /// Adds a node with a mesh of these primitives.
    pub fn show(&mut self, primitives: impl Into<Value>) -> usize {
        let mesh = self.add("meshes", json!({ "primitives": primitives.into() }));
        self.add("nodes", json!({ "mesh": mesh }))
    }

    pub fn files(&self) -> Files {
        let mut json = self.json.clone();
        let others = json["buffers"].as_array().cloned().unwrap_or_default();
        json["buffers"] = [vec![json!({ "byteLength": self.data.len() })], others].concat().into();
        vec![file("a.glb", glb((json, self.data.clone())))]
    }
}

/// The model in a scene of 32 pixels a side that shows x and y from -1 to 1, and has `rest` too.
pub fn head_on(gltf: &Gltf, rest: &str) -> Scene {
    let scene = format!(
        "[camera]\neye = [0, 0, 50]\ntarget = [0, 0, 0]\northo_height = 2\nnear = 45\nfar = 55\n\
         [[object]]\nmesh = 'a.glb'\n{rest}"
    );
    open(&[vec![file("a.toml", scene)], gltf.files()].concat()).unwrap().with_size([32; 2])
}

/// The colours of the middle row, a quarter from the left and from the right.
pub fn halves(scene: &Scene) -> [[u8; 3]; 2] {
    let frame = scene.render().unwrap();
    [8, 24].map(|x| *frame.pixel(x, 16).unwrap().first_chunk().unwrap())
}

pub fn unlit(color: [f32; 4], alpha_mode: &str) -> Value {
    json!({
        "pbrMetallicRoughness": { "baseColorFactor": color },
        "alphaMode": alpha_mode,
        "doubleSided": true,
        "extensions": { "KHR_materials_unlit": {} },
    })
}
