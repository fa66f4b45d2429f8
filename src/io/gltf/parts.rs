//! Converts the visible nodes to the parts of an object, building each distinct mesh once.

use std::collections::BTreeMap;
use std::sync::Arc;

use gltf_json::mesh::{Primitive, Semantic};
use gltf_json::validation::Checked;
use gltf_json::{Accessor, Index, Node, Skin, buffer};

use super::document::{Document, valid};
use super::draco;
use super::material::Materials;
use super::mesh::{self, MeshInputs, VertexSelection};
use super::nodes::{Graph, Precision, Transforms};
use super::raw::MorphTarget;
use super::texture::TexcoordSets;
use crate::error::{Error, Result};
use crate::io::assembly::check_memory;
use crate::io::loader::Loader;
use crate::io::options::ModelOptions;
use crate::mesh::Mesh;
use crate::scene::{self, Part};

/// Primitives with equal keys share a mesh.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MeshKey<'a> {
    attributes: &'a BTreeMap<Checked<Semantic>, Index<Accessor>>,
    indices: Option<Index<Accessor>>,
    mode: u32,
    compressed: Option<Index<buffer::View>>,
    targets: &'a [MorphTarget],
    weights: &'a [u32],
    skin: Option<(Index<Skin>, Precision)>,
    sets: TexcoordSets,
}

/// Where a part came from, so that an animation can find it again.
pub(super) struct PartSource {
    /// Its place in the order of [`Graph::for_each_instance`].
    pub(super) instance: usize,
    /// Its index in its node's mesh.
    pub(super) primitive: usize,
    pub(super) sets: TexcoordSets,
}

pub(super) struct Builder<'a> {
    document: &'a Document,
    options: ModelOptions,
    selection: VertexSelection,
    materials: Materials<'a>,
    /// The value is `None` for a mesh with nothing to draw.
    meshes: BTreeMap<MeshKey<'a>, Option<Arc<Mesh>>>,
    /// The label of each node that has been drawn.
    nodes: Vec<Option<Arc<scene::Node>>>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(document: &'a Document, options: ModelOptions) -> Self {
        let selection = selection(document);
        let materials = Materials::new(document, options.space);
        let nodes = vec![None; document.root.nodes.len()];
        Self { document, options, selection, materials, meshes: BTreeMap::new(), nodes }
    }

    pub(super) fn parts(
        &mut self,
        loader: &mut Loader,
        graph: &Graph<'a>,
        transforms: &Transforms,
    ) -> Result<(Vec<Part>, Vec<PartSource>)> {
        check_memory(graph.part_count(), size_of::<Part>() + size_of::<PartSource>(), "meshes")?;
        let mut parts = Vec::with_capacity(graph.part_count());
        let mut sources = Vec::with_capacity(graph.part_count());
        let mut instances = 0..;
        graph.for_each_instance(transforms, |node_index, transform| {
            let instance = instances.next().unwrap_or_default();
            let node = &self.document.root.nodes[node_index];
            let Some(index) = node.mesh else { return Ok(()) };
            let source = self.document.get("mesh", index)?;
            let weights = node.weights.as_deref().or(source.weights.as_deref()).unwrap_or_default();
            let label = self.nodes[node_index].get_or_insert_with(|| {
                let name = node.name.clone().or_else(|| source.name.clone());
                Arc::new(scene::Node { index: node_index as u32, name })
            });
            let label = Arc::clone(label);
            for (primitive_index, primitive) in source.primitives.iter().enumerate() {
                let material = self.materials.of(loader, primitive, self.options.with_materials)?;
                let inputs = MeshInputs {
                    primitive,
                    targets: self.document.raw.targets(index.value(), primitive_index),
                    weights,
                    joints: Vec::new(),
                    sets: material.sets,
                    selection: self.selection,
                };
                let with_context =
                    |cause| Error::Invalid(format!("mesh {}: {cause}", index.value()));
                let Some(mesh) =
                    self.mesh(loader, inputs, node, transforms).map_err(with_context)?
                else {
                    continue;
                };
                loader.add_primitives(mesh.primitives().len().max(mesh.positions().len() / 3))?;
                let part = Part::new(mesh, material.state).with_transform(transform);
                parts.push(Part { node: Some(Arc::clone(&label)), ..part });
                sources.push(PartSource {
                    instance,
                    primitive: primitive_index,
                    sets: material.sets,
                });
            }
            Ok(())
        })?;
        Ok((parts, sources))
    }

    /// Returns the cached mesh, or builds it. The joint matrices are computed only in the second
    /// case.
    fn mesh(
        &mut self,
        loader: &mut Loader,
        inputs: MeshInputs<'a>,
        node: &Node,
        transforms: &Transforms,
    ) -> Result<Option<Arc<Mesh>>> {
        let document = self.document;
        let primitive = inputs.primitive;
        let key = MeshKey {
            attributes: &primitive.attributes,
            indices: primitive.indices,
            mode: valid(&primitive.mode, "mode")?.as_gl_enum(),
            compressed: draco::Compression::of(document, primitive)?
                .map(|compression| compression.buffer_view),
            targets: inputs.targets,
            weights: bytemuck::cast_slice(inputs.weights),
            skin: node.skin.map(|skin| (skin, transforms.precision)),
            sets: inputs.sets,
        };
        if let Some(cached) = self.meshes.get(&key) {
            return Ok(cached.clone());
        }
        let inputs = MeshInputs { joints: transforms.joints(document, node)?, ..inputs };
        let mesh = mesh::read(loader, document, &inputs, self.options)?.map(Arc::new);
        Ok(self.meshes.entry(key).or_insert(mesh).clone())
    }
}

/// Meshes normally keep all their accessors' vertices. If so many primitives share accessors that
/// the copies would be larger than the file, each keeps only the vertices that it indexes.
pub(super) fn selection(document: &Document) -> VertexSelection {
    /// Below this many vertices, the copies take negligible memory.
    const MIN_COPIES: u64 = 1 << 19;
    /// The smallest size of an unshared vertex in a buffer.
    const BYTES_PER_VERTEX: u64 = 8;
    let root = &document.root;
    let vertices = |primitive: &Primitive| {
        let index = *primitive.attributes.get(&Checked::Valid(Semantic::Positions))?;
        Some(root.get(index)?.count.0)
    };
    let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let copies = primitives.filter_map(vertices).fold(0, u64::saturating_add);
    let bytes = root.buffers.iter().map(|buffer| buffer.byte_length.0).fold(0, u64::saturating_add);
    if copies > MIN_COPIES.max(bytes / BYTES_PER_VERTEX) {
        VertexSelection::Indexed
    } else {
        VertexSelection::All
    }
}
