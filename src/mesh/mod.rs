//! Indexed geometry: vertices that are stored once and shared by the triangles around them.

mod array_data;
mod arrays;
mod bounds;
mod builder;
mod cad;
mod clusters;
mod compile;
mod components;
mod dedup;
mod fans;
mod indexed;
mod normals;
mod origin;
mod outliers;
mod shape;
mod tangents;
mod tessellate;
#[cfg(test)]
mod tests;
mod triangle;
mod union_find;
mod vertices;
mod weld;

pub use array_data::{ExtraAttributes, Outline, TEXCOORD_SETS};
pub use arrays::{PrimitiveList, VertexArrays};
pub(crate) use bounds::Bounds;
pub use builder::{MeshBuilder, Topology};
pub(crate) use cad::cad_normals;
pub(crate) use clusters::Selection;
pub use components::Components;
pub(crate) use dedup::{deduplicate, deduplicate_by_slot};
pub use indexed::{Mesh, Primitive};
pub(crate) use normals::{AveragedNormals, average_normals};
pub use normals::{NormalWeights, Smoothing};
pub(crate) use outliers::fence;
pub use shape::Shape;
pub(crate) use triangle::face_normal;
pub(crate) use vertices::Vertices;
pub use weld::Welder;
