//! Poses a model that has been read: moves its parts, and skins and morphs their meshes again.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::DMat4;

use super::animation::{self, Animation, Pose};
use super::document::Document;
use super::mesh::{self, MeshInputs, VertexSelection};
use super::nodes::{Graph, Precision, Transforms};
use super::parts::{PartSource, selection};
use crate::error::{Diagnostic, Result, require};
use crate::io::loader::Loader;
use crate::io::options::ModelOptions;
use crate::mesh::Mesh;
use crate::scene::{Animator, ModelCamera, Part, Rig};

/// Returns `None` for a model that has neither animations nor cameras. Each camera comes with its
/// node.
pub(super) fn new(
    document: Document,
    options: ModelOptions,
    precision: Precision,
    sources: Vec<PartSource>,
    cameras: Vec<(usize, ModelCamera)>,
) -> Option<Rig> {
    let clips = animation::clips(&document);
    let (camera_nodes, cameras): (_, Vec<_>) = cameras.into_iter().unzip();
    let selection = selection(&document);
    let animator = (!clips.is_empty()).then(|| -> Box<dyn Animator> {
        let animations = clips.iter().map(|_| OnceLock::new()).collect();
        Box::new(Model {
            document,
            animations,
            options,
            precision,
            selection,
            sources,
            camera_nodes,
        })
    });
    (animator.is_some() || !cameras.is_empty()).then_some(Rig { clips, cameras, animator })
}

struct Model {
    document: Document,
    /// Each is read when it is first played.
    animations: Vec<OnceLock<Animation>>,
    options: ModelOptions,
    precision: Precision,
    selection: VertexSelection,
    /// One for each of the object's parts.
    sources: Vec<PartSource>,
    camera_nodes: Vec<usize>,
}

/// A model at one time.
struct Posed<'a> {
    graph: Graph<'a>,
    transforms: Transforms,
    weights: BTreeMap<usize, Vec<f32>>,
}

impl Model {
    fn animation(&self, clip: usize) -> Result<&Animation> {
        let slot = &self.animations[clip];
        match slot.get() {
            Some(animation) => Ok(animation),
            None => Animation::read(&self.document, clip).map(|read| slot.get_or_init(|| read)),
        }
    }

    fn posed(&self, clips: &[usize], time: f64) -> Result<Posed<'_>> {
        let graph = Graph::new(&self.document)?;
        let mut pose = Pose { nodes: graph.rest_pose(self.precision), weights: BTreeMap::new() };
        for &clip in clips.iter().filter(|&&clip| clip < self.animations.len()) {
            let apply = |animation| pose.apply(&self.document, animation, time);
            self.animation(clip).and_then(apply).map_err(|cause| {
                Diagnostic::new(&self.document.path, format!("animation {clip}: {cause}"))
            })?;
        }
        let transforms = graph.transforms_in(pose.nodes, self.precision)?;
        Ok(Posed { graph, transforms, weights: pose.weights })
    }

    /// Builds a part's mesh again, unless it is rigid.
    fn deformed(
        &self,
        posed: &Posed,
        node_index: usize,
        source: &PartSource,
    ) -> Result<Option<Arc<Mesh>>> {
        let document = &self.document;
        let node = &document.root.nodes[node_index];
        let Some(index) = node.mesh else { return Ok(None) };
        let targets = document.raw.targets(index.value(), source.primitive);
        if node.skin.is_none() && targets.is_empty() {
            return Ok(None);
        }
        let own = document.get("mesh", index)?;
        let weights =
            posed.weights.get(&node_index).or(node.weights.as_ref()).or(own.weights.as_ref());
        let inputs = MeshInputs {
            primitive: &own.primitives[source.primitive],
            targets,
            weights: weights.map_or(&[], Vec::as_slice),
            joints: posed.transforms.joints(document, node)?,
            sets: source.sets,
            selection: self.selection,
        };
        // Its repairs were reported when the model was read.
        let mesh = mesh::read(&mut Loader::default(), document, &inputs, self.options)?;
        Ok(mesh.map(Arc::new))
    }
}

impl Animator for Model {
    fn pose_parts(&self, clips: &[usize], time: f64, parts: &mut [Part]) -> Result<()> {
        require!(
            parts.len() == self.sources.len(),
            "an object cannot play its animation once parts are added to it or removed"
        );
        let posed = self.posed(clips, time)?;
        let mut pending = self.sources.iter().zip(parts).peekable();
        let mut instance = 0;
        // The instances of a node share its meshes.
        let mut meshes = BTreeMap::new();
        posed.graph.for_each_instance(&posed.transforms, |node, transform| {
            while let Some((source, part)) =
                pending.next_if(|(source, _)| source.instance == instance)
            {
                part.transform = transform.into();
                let mesh = match meshes.entry((node, source.primitive)) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(slot) => slot.insert(self.deformed(&posed, node, source)?),
                };
                if let Some(mesh) = mesh {
                    part.mesh = Arc::clone(mesh);
                }
            }
            instance += 1;
            Ok(())
        })
    }

    fn camera_pose(&self, clips: &[usize], time: f64, camera: usize) -> Result<DMat4> {
        Ok(self.posed(clips, time)?.transforms.to_world[self.camera_nodes[camera]])
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Model").field(&self.document.path).finish()
    }
}
