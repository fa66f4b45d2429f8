//! The fields that the gltf-json crate drops, deserialized in a second pass over the JSON: morph
//! targets for texture coordinates and colours, node transforms in `f64`, and animations.

use std::collections::BTreeMap;

use gltf_json::mesh::Semantic;
use gltf_json::validation::Checked;
use gltf_json::{Accessor, Index};
use serde::Deserialize;

/// Deltas for a primitive's attributes, which are added with a weight.
pub(super) type MorphTarget = BTreeMap<Checked<Semantic>, Index<Accessor>>;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct RawDocument {
    meshes: Vec<Mesh>,
    pub(super) nodes: Vec<NodeTransform>,
    /// They stay JSON until they are played, so that a damaged one does not keep the model from
    /// loading.
    pub(super) animations: Vec<serde_json::Value>,
}

#[derive(Deserialize)]
struct Mesh {
    primitives: Vec<Primitive>,
}

#[derive(Deserialize)]
struct Primitive {
    targets: Option<Vec<MorphTarget>>,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct NodeTransform {
    pub(super) matrix: Option<[f64; 16]>,
    pub(super) translation: Option<[f64; 3]>,
    pub(super) rotation: Option<[f64; 4]>,
    pub(super) scale: Option<[f64; 3]>,
}

impl RawDocument {
    pub(super) fn targets(&self, mesh: usize, primitive: usize) -> &[MorphTarget] {
        let primitive = self.meshes.get(mesh).and_then(|mesh| mesh.primitives.get(primitive));
        primitive.and_then(|primitive| primitive.targets.as_deref()).unwrap_or_default()
    }
}
