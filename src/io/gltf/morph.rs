//! Morph targets: changes to a primitive's attributes, each added in with a weight.
//!
//! The gltf crate drops the changes to texture coordinates and colours, so the targets are read here.

use std::collections::BTreeMap;

use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index, Root};
use serde::Deserialize;

pub(super) type Target = BTreeMap<Checked<Semantic>, Index<Accessor>>;

/// The part of a document that leads to its targets.
#[derive(Default, Deserialize)]
pub(super) struct Morphs {
    meshes: Vec<Mesh>,
}

#[derive(Deserialize)]
struct Mesh {
    primitives: Vec<Primitive>,
}

#[derive(Deserialize)]
struct Primitive {
    targets: Option<Vec<Target>>,
}

impl Morphs {
    /// `root` is what the gltf crate has made of `json`.
    pub(super) fn parse(json: &str, root: &Root) -> serde_json::Result<Self> {
        let mut primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
        if primitives.any(|primitive| primitive.targets.is_some()) {
            serde_json::from_str(json)
        } else {
            Ok(Self::default())
        }
    }

    pub(super) fn targets(&self, mesh: usize, primitive: usize) -> &[Target] {
        let primitive = self.meshes.get(mesh).and_then(|mesh| mesh.primitives.get(primitive));
        primitive.and_then(|primitive| primitive.targets.as_deref()).unwrap_or_default()
    }
}
