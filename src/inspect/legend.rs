//! What the IDs in the masks stand for.

use serde::Serialize;

use super::kind::BufferKind;
use crate::scene::{PartIds, Scene};

/// One of a scene's parts, as the masks know it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PartLabel {
    /// Its value in the [`Part`](BufferKind::Part) mask.
    pub id: u32,
    /// Its value in the [`Object`](BufferKind::Object) mask.
    pub object: u32,
    /// Its value in the [`Node`](BufferKind::Node) mask, if a glTF node draws it.
    pub node: Option<u32>,
    /// The name of that node, or else of its mesh.
    pub node_name: Option<String>,
    /// The name of its material.
    pub material: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ObjectLabel {
    id: usize,
    name: Option<String>,
    /// From its model's space to world space.
    matrix: [[f64; 4]; 4],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Legend {
    /// Those that have a name, or the only one. The rest may be a million instances.
    pub(crate) objects: Vec<ObjectLabel>,
    pub(crate) parts: Vec<PartLabel>,
}

impl Legend {
    /// Lists the parts only if the masks among `kinds` need them.
    pub(super) fn of(scene: &Scene, kinds: &[BufferKind]) -> Self {
        let mut legend = Self::default();
        let numbered = scene.objects.iter().enumerate();
        let listed =
            numbered.filter(|(_, object)| object.name.is_some() || scene.objects.len() == 1);
        legend.objects.extend(listed.map(|(id, object)| ObjectLabel {
            id,
            name: object.name.as_deref().map(str::to_owned),
            matrix: object.transform.rows(),
        }));
        if kinds.contains(&BufferKind::Part) || kinds.contains(&BufferKind::Node) {
            let ids = PartIds::of(scene);
            legend.parts.extend(scene.labelled_parts().map(|(label, _, part)| PartLabel {
                id: ids.get(label.object, label.part),
                object: label.object,
                node: part.node.as_ref().map(|node| node.index),
                node_name: part.node.as_ref().and_then(|node| node.name.clone()),
                material: part.state.material.name.as_deref().map(str::to_owned),
            }));
            legend.parts.sort_by_key(|part| part.id);
        }
        legend
    }
}
