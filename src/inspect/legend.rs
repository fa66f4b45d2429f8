//! What the IDs in the masks stand for.

use std::sync::Arc;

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

#[derive(Clone, Debug, Default)]
pub(crate) struct Legend {
    /// The IDs and names of the objects that have a name.
    pub(crate) objects: Vec<(usize, Arc<str>)>,
    pub(crate) parts: Vec<PartLabel>,
}

impl Legend {
    /// Lists only what the masks among `kinds` need.
    pub(super) fn of(scene: &Scene, kinds: &[BufferKind]) -> Self {
        let mut legend = Self::default();
        if kinds.iter().any(|kind| kind.is_mask()) {
            let numbered = scene.objects.iter().enumerate();
            legend
                .objects
                .extend(numbered.filter_map(|(id, object)| Some((id, object.name.clone()?))));
        }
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
