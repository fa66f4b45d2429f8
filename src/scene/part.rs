//! The parts of an object.

use std::sync::Arc;

use crate::mesh::{Mesh, Primitive};
use crate::pass::{State, Transform};
use crate::setters::setters;
use crate::texture::Mapping;

/// The node of a glTF model that draws a part.
#[derive(Debug)]
pub(crate) struct Node {
    /// Its index in its file.
    pub(crate) index: u32,
    pub(crate) name: Option<String>,
}

/// A mesh and the state that it is drawn in.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "Submesh")]
pub struct Part {
    /// The geometry, which copies of an object share.
    pub mesh: Arc<Mesh>,
    /// Its material, shading and tests.
    pub state: State,
    /// From the mesh's space to its object's.
    pub transform: Transform,
    pub(crate) node: Option<Arc<Node>>,
    /// In a radiosity solution, which reorders the parts: its part ID in the scene that was solved.
    pub(crate) solved_id: Option<u32>,
}

setters!(Part { with_transform => transform: impl Into<Transform> });

impl Part {
    /// The point size in pixels for model files. A cloud of one-pixel points is hard to see.
    pub(crate) const POINT_SIZE: f32 = 2.0;

    /// A mesh in a state.
    pub fn new(mesh: impl Into<Arc<Mesh>>, state: State) -> Self {
        Self {
            mesh: mesh.into(),
            state,
            transform: Transform::default(),
            node: None,
            solved_id: None,
        }
    }

    /// Gives it an ID in the `node` mask, and a name for that ID.
    #[must_use]
    #[doc(hidden)]
    pub fn with_node(self, index: u32, name: String) -> Self {
        Self { node: Some(Arc::new(Node { index, name: Some(name) })), ..self }
    }

    /// Whether its triangles have a texture that needs texture coordinates, and the mesh has none.
    #[doc(hidden)]
    pub fn lacks_texcoords(&self) -> bool {
        self.mesh.primitive == Primitive::Triangle
            && self.mesh.texcoords().is_empty()
            && self.state.material.textures().any(|map| map.mapping == Mapping::Mesh)
    }
}
