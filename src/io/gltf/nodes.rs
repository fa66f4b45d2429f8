//! The tree of nodes: which are shown, and where.

use glam::{DMat4, DQuat, Mat4, Quat, Vec3};
use gltf::json::Node;

use super::document::Document;
use crate::error::{Error, Result, require};
use crate::limits;

pub(super) struct Tree {
    /// For each node of the file.
    pub(super) to_world: Vec<DMat4>,
    /// Those of the default scene, each before its children.
    pub(super) shown: Vec<usize>,
}

impl Tree {
    pub(super) fn new(document: &Document) -> Result<Self> {
        let root = &document.root;
        let mut parents = vec![None; root.nodes.len()];
        for (number, node) in root.nodes.iter().enumerate() {
            for &child in node.children.iter().flatten() {
                document.get("node", child)?;
                let other = parents[child.value()].replace(number);
                require!(
                    other.is_none(),
                    "node {} has two parents, so the nodes form a cycle or no tree",
                    child.value()
                );
            }
        }
        let tops: Vec<_> = (0..parents.len()).filter(|&node| parents[node].is_none()).collect();
        let (mut to_world, mut is_reached) =
            (vec![DMat4::IDENTITY; parents.len()], vec![false; parents.len()]);
        for node in descend(&root.nodes, &tops)? {
            to_world[node] = parents[node].map_or(DMat4::IDENTITY, |parent| to_world[parent])
                * matrix(&root.nodes[node]);
            require!(to_world[node].is_finite(), "the transform of node {node} is not finite");
            is_reached[node] = true;
        }
        if let Some(node) = is_reached.iter().position(|is_reached| !is_reached) {
            return Err(Error::Invalid(format!("node {node} is in or under a cycle of nodes")));
        }
        let starts = match root
            .scene
            .map(|scene| document.get("scene", scene))
            .transpose()?
            .or(root.scenes.first())
        {
            Some(scene) => scene
                .nodes
                .iter()
                .map(|&node| document.get("node", node).map(|_| node.value()))
                .collect::<Result<_>>()?,
            None => tops,
        };
        Ok(Self { to_world, shown: descend(&root.nodes, &starts)? })
    }

    /// For each joint of a node's skin, the way from the mesh's space to world space.
    pub(super) fn joints(&self, document: &Document, node: &Node) -> Result<Vec<DMat4>> {
        let Some(skin) = node.skin.map(|skin| document.get("skin", skin)).transpose()? else {
            return Ok(Vec::new());
        };
        let unbinding = skin
            .inverse_bind_matrices
            .map(|index| document.elements::<16>(index, 16))
            .transpose()?
            .unwrap_or_default();
        let joint = |(place, &joint): (usize, &gltf::json::Index<Node>)| {
            document.get("node", joint)?;
            Ok(self.to_world[joint.value()]
                * unbinding.get(place).map_or(DMat4::IDENTITY, DMat4::from_cols_array))
        };
        skin.joints.iter().enumerate().map(joint).collect()
    }
}

/// Some nodes and all under them, depth first, each once.
fn descend(nodes: &[Node], starts: &[usize]) -> Result<Vec<usize>> {
    let mut waiting: Vec<_> = starts.iter().rev().map(|&node| (node, 1)).collect();
    let (mut order, mut is_listed) = (Vec::new(), vec![false; nodes.len()]);
    while let Some((node, depth)) = waiting.pop() {
        limits::check("the depth of the nodes", depth, limits::NODE_DEPTH)?;
        if !std::mem::replace(&mut is_listed[node], true) {
            order.push(node);
            waiting.extend(
                nodes[node].children.iter().flatten().rev().map(|child| (child.value(), depth + 1)),
            );
        }
    }
    Ok(order)
}

fn matrix(node: &Node) -> DMat4 {
    if let Some(columns) = &node.matrix {
        return Mat4::from_cols_array(columns).as_dmat4();
    }
    let rotation =
        node.rotation.map_or(DQuat::IDENTITY, |rotation| Quat::from_array(rotation.0).as_dquat());
    DMat4::from_scale_rotation_translation(
        Vec3::from(node.scale.unwrap_or([1.0; 3])).as_dvec3(),
        if rotation.length() > 0.0 { rotation.normalize() } else { DQuat::IDENTITY },
        Vec3::from(node.translation.unwrap_or_default()).as_dvec3(),
    )
}
