//! The node graph: visibility, instancing and world transforms.
//!
//! glTF requires a tree, but some exporters give a node several parents. It is then instanced under
//! each.

use glam::{DMat4, DQuat, DVec3, Vec3};
use gltf_json::{Accessor, Index, Node};
use serde::Deserialize;

use super::accessor::{self, Array};
use super::document::Document;
use super::extensions::{self, INSTANCING, VISIBILITY};
use super::raw::NodeTransform;
use crate::error::{Error, Result, require};
use crate::limits;

/// The precision in which node transforms are read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precision {
    /// Rounded to `f32`, which recovers the values that most exporters held before printing them.
    Single,
    /// Full precision, which georeferenced models need.
    Double,
}

/// How many parts and nodes are drawn for a node and those under it.
#[derive(Clone, Copy, Default)]
struct Subtree {
    parts: u64,
    nodes: u64,
}

pub(super) struct Graph<'a> {
    document: &'a Document,
    /// The nodes in topological order, each before its children.
    order: Vec<usize>,
    first_parents: Vec<Option<usize>>,
    /// The root nodes of the default scene.
    roots: Vec<usize>,
    subtrees: Vec<Subtree>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(document: &'a Document) -> Result<Self> {
        let (order, first_parents) = sort_topologically(document)?;
        let mut graph =
            Self { document, order, first_parents, roots: Vec::new(), subtrees: Vec::new() };
        graph.roots = graph.find_roots()?;
        graph.subtrees = graph.count()?;
        limits::check("the number of parts", graph.total(|subtree| subtree.parts), limits::PARTS)?;
        let nodes = graph.total(|subtree| subtree.nodes);
        limits::check("the number of copies of nodes", nodes, 4 * limits::PARTS)?;
        Ok(graph)
    }

    fn total(&self, field: impl Fn(Subtree) -> u64) -> u64 {
        self.roots.iter().map(|&root| field(self.subtrees[root])).fold(0, u64::saturating_add)
    }

    /// Returns an upper bound on the number of parts in the default scene.
    pub(super) fn part_count(&self) -> usize {
        self.total(|subtree| subtree.parts) as usize
    }

    /// A scene may list both a node and its ancestor. The node is then drawn once, under the
    /// ancestor.
    fn find_roots(&self) -> Result<Vec<usize>> {
        let document = self.document;
        let root = &self.document.root;
        let scene = root.scene.map(|scene| document.get("scene", scene)).transpose()?;
        let Some(scene) = scene.or(root.scenes.first()) else {
            return Ok((0..root.nodes.len())
                .filter(|&node| self.first_parents[node].is_none())
                .collect());
        };
        let mut is_listed = vec![false; root.nodes.len()];
        let mut is_descendant = vec![false; root.nodes.len()];
        let mut roots = Vec::new();
        for &node in &scene.nodes {
            document.get("node", node)?;
            if !std::mem::replace(&mut is_listed[node.value()], true) {
                roots.push(node.value());
            }
        }
        for &node in &self.order {
            if is_listed[node] || is_descendant[node] {
                children(&root.nodes[node]).for_each(|child| is_descendant[child] = true);
            }
        }
        roots.retain(|&node| !is_descendant[node]);
        Ok(roots)
    }

    fn count(&self) -> Result<Vec<Subtree>> {
        #[derive(Deserialize)]
        struct Visibility {
            visible: Option<bool>,
        }
        let root = &self.document.root;
        let mut subtrees = vec![Subtree::default(); root.nodes.len()];
        for &node_index in self.order.iter().rev() {
            let node = &root.nodes[node_index];
            if extension::<Visibility>(node, VISIBILITY)?
                .is_some_and(|visibility| visibility.visible == Some(false))
            {
                continue;
            }
            // A missing mesh counts as one part, so that the traversal reaches it and reports the
            // error.
            let primitives =
                node.mesh.map_or(0, |mesh| root.get(mesh).map_or(1, |mesh| mesh.primitives.len()));
            let mut subtree = Subtree { parts: primitives as u64, nodes: 1 };
            subtree.parts *=
                Instances::of(self.document, node)?.map_or(1, |instances| instances.count as u64);
            for child in children(node).map(|child| subtrees[child]) {
                subtree.parts = subtree.parts.saturating_add(child.parts);
                subtree.nodes = subtree.nodes.saturating_add(child.nodes);
            }
            subtrees[node_index] = if subtree.parts > 0 { subtree } else { Subtree::default() };
        }
        Ok(subtrees)
    }

    /// Each node's transform as the file gives it.
    pub(super) fn rest_pose(&self, precision: Precision) -> Vec<NodeTransform> {
        let Document { root, raw, .. } = self.document;
        match precision {
            Precision::Single => root.nodes.iter().map(single_precision_transform).collect(),
            Precision::Double => raw.nodes.clone(),
        }
    }

    pub(super) fn transforms(&self, precision: Precision) -> Result<Transforms> {
        self.transforms_in(self.rest_pose(precision), precision)
    }

    pub(super) fn transforms_in(
        &self,
        pose: Vec<NodeTransform>,
        precision: Precision,
    ) -> Result<Transforms> {
        let to_parent: Vec<_> = pose.into_iter().map(matrix).collect();
        let mut to_world = vec![DMat4::IDENTITY; to_parent.len()];
        for &node in &self.order {
            let parent =
                self.first_parents[node].map_or(DMat4::IDENTITY, |parent| to_world[parent]);
            to_world[node] = parent * to_parent[node];
            require!(to_world[node].is_finite(), "the transform of node {node} is not finite");
        }
        Ok(Transforms { precision, to_parent, to_world })
    }

    /// Returns the largest distance between the two positions of any drawn node or joint.
    pub(super) fn distance(&self, first: &Transforms, second: &Transforms) -> f64 {
        let joints =
            self.document.root.skins.iter().flat_map(|skin| &skin.joints).map(Index::value);
        let drawn = (0..self.subtrees.len()).filter(|&node| self.subtrees[node].parts > 0);
        let node_distance = |node: usize| {
            Some(first.to_world.get(node)?.w_axis.distance(second.to_world[node].w_axis))
        };
        drawn.chain(joints).filter_map(node_distance).fold(0.0, f64::max)
    }

    /// The nodes of the default scene that hold a camera, in the file's order.
    pub(super) fn camera_nodes(&self) -> Vec<usize> {
        let nodes = &self.document.root.nodes;
        let mut is_in_scene = vec![false; nodes.len()];
        self.roots.iter().for_each(|&root| is_in_scene[root] = true);
        for &node in &self.order {
            if is_in_scene[node] {
                children(&nodes[node]).for_each(|child| is_in_scene[child] = true);
            }
        }
        (0..nodes.len()).filter(|&node| is_in_scene[node] && nodes[node].camera.is_some()).collect()
    }

    /// Calls `draw` for each instance of a node with a mesh, depth first, with the node's index and
    /// the matrix from its mesh to the model's space.
    pub(super) fn for_each_instance(
        &self,
        transforms: &Transforms,
        mut draw: impl FnMut(usize, DMat4) -> Result<()>,
    ) -> Result<()> {
        let roots = self.roots.iter().rev();
        let mut pending: Vec<_> = roots.map(|&node| (node, transforms.to_world[node])).collect();
        while let Some((node_index, to_world)) = pending.pop() {
            if self.subtrees[node_index].parts == 0 {
                continue;
            }
            let node = &self.document.root.nodes[node_index];
            // A skinned mesh ignores its node's transform, and is placed by its joints.
            let mut draw = |matrix| {
                draw(node_index, if node.skin.is_some() { DMat4::IDENTITY } else { matrix })
            };
            match Instances::of(self.document, node)? {
                _ if node.mesh.is_none() => {}
                Some(instances) => (0..instances.count)
                    .try_for_each(|instance| draw(to_world * instances.matrix(instance)))?,
                None => draw(to_world)?,
            }
            let with_transform = |child: usize| (child, to_world * transforms.to_parent[child]);
            pending.extend(children(node).rev().map(with_transform));
        }
        Ok(())
    }
}

/// The nodes' transforms in one precision.
pub(super) struct Transforms {
    pub(super) precision: Precision,
    to_parent: Vec<DMat4>,
    /// The world transforms, following each node's first parent.
    pub(super) to_world: Vec<DMat4>,
}

impl Transforms {
    /// Returns the matrix from mesh space to world space for each joint of a node's skin.
    pub(super) fn joints(&self, document: &Document, node: &Node) -> Result<Vec<DMat4>> {
        let Some(skin) = node.skin.map(|skin| document.get("skin", skin)).transpose()? else {
            return Ok(Vec::new());
        };
        let inverse_bind = skin
            .inverse_bind_matrices
            .map(|index| accessor::read(document, index, 16, 16))
            .transpose()?;
        let joint_matrix = |slot: usize, joint: Index<Node>| {
            document.get("node", joint)?;
            let inverse_bind = inverse_bind.as_ref().filter(|matrices| slot < matrices.count);
            Ok(self.to_world[joint.value()]
                * inverse_bind.map_or(DMat4::IDENTITY, |matrices| {
                    DMat4::from_cols_array(&matrices.get(slot))
                }))
        };
        skin.joints.iter().enumerate().map(|(slot, &joint)| joint_matrix(slot, joint)).collect()
    }
}

fn children(node: &Node) -> impl DoubleEndedIterator<Item = usize> {
    node.children.iter().flatten().map(Index::value)
}

fn extension<T: serde::de::DeserializeOwned>(node: &Node, name: &str) -> Result<Option<T>> {
    extensions::get(node.extensions.as_ref().map(|extensions| &extensions.others), name)
}

/// Returns the nodes in topological order, and each node's first parent.
fn sort_topologically(document: &Document) -> Result<(Vec<usize>, Vec<Option<usize>>)> {
    let nodes = &document.root.nodes;
    let mut in_degrees = vec![0_usize; nodes.len()];
    let mut first_parents = vec![None; nodes.len()];
    for (node_index, node) in nodes.iter().enumerate() {
        for &child in node.children.iter().flatten() {
            document.get("node", child)?;
            in_degrees[child.value()] += 1;
            first_parents[child.value()].get_or_insert(node_index);
        }
    }
    let mut order: Vec<_> = (0..nodes.len()).filter(|&node| in_degrees[node] == 0).collect();
    let mut depths = vec![1_u32; nodes.len()];
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        limits::check("the depth of the nodes", depths[node], limits::NODE_DEPTH)?;
        for child in children(&nodes[node]) {
            depths[child] = depths[child].max(depths[node] + 1);
            in_degrees[child] -= 1;
            order.extend((in_degrees[child] == 0).then_some(child));
        }
        done += 1;
    }
    match in_degrees.iter().position(|&in_degree| in_degree > 0) {
        Some(node) => Err(Error::Invalid(format!("node {node} is in or under a cycle of nodes"))),
        None => Ok((order, first_parents)),
    }
}

/// The per-instance transforms of `EXT_mesh_gpu_instancing`.
struct Instances<'a> {
    count: usize,
    translations: Option<Array<'a>>,
    rotations: Option<Array<'a>>,
    scales: Option<Array<'a>>,
}

impl<'a> Instances<'a> {
    fn of(document: &'a Document, node: &Node) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Instancing {
            attributes: std::collections::BTreeMap<String, Index<Accessor>>,
        }
        let Some(Instancing { attributes }) = extension(node, INSTANCING)? else { return Ok(None) };
        let array = |name: &str, components: usize| {
            attributes
                .get(name)
                .map(|&index| accessor::read(document, index, components, components))
                .transpose()
        };
        let translations = array("TRANSLATION", 3)?;
        let rotations = array("ROTATION", 4)?;
        let scales = array("SCALE", 3)?;
        let counts: Vec<_> = [&translations, &rotations, &scales]
            .into_iter()
            .flatten()
            .map(|array| array.count)
            .collect();
        let Some(&count) = counts.first() else { return Ok(None) };
        require!(
            counts.iter().all(|&other| other == count),
            "the arrays of {INSTANCING} differ in length"
        );
        Ok(Some(Self { count, translations, rotations, scales }))
    }

    fn matrix(&self, instance: usize) -> DMat4 {
        matrix(NodeTransform {
            matrix: None,
            translation: self.translations.as_ref().map(|array| array.get(instance)),
            rotation: self.rotations.as_ref().map(|array| array.get(instance)),
            scale: self.scales.as_ref().map(|array| array.get(instance)),
        })
    }
}

fn single_precision_transform(node: &Node) -> NodeTransform {
    let to_f64 = |vector: [f32; 3]| Vec3::from(vector).as_dvec3().into();
    NodeTransform {
        matrix: node.matrix.map(|columns| columns.map(f64::from)),
        translation: node.translation.map(to_f64),
        rotation: node.rotation.map(|rotation| rotation.0.map(f64::from)),
        scale: node.scale.map(to_f64),
    }
}

fn matrix(transform: NodeTransform) -> DMat4 {
    if let Some(columns) = &transform.matrix {
        return DMat4::from_cols_array(columns);
    }
    let rotation = transform.rotation.map_or(DQuat::IDENTITY, DQuat::from_array);
    DMat4::from_scale_rotation_translation(
        transform.scale.map_or(DVec3::ONE, DVec3::from),
        if rotation.length() > 0.0 { rotation.normalize() } else { DQuat::IDENTITY },
        transform.translation.map_or(DVec3::ZERO, DVec3::from),
    )
}
