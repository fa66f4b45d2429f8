//! The built-in shapes. [`tessellate`](super::tessellate) makes their meshes.

/// A shape with exact normals and texture coordinates. All lie within -1 and 1 on every axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shape {
    /// A square at y = 0 that faces up.
    Plane,
    /// A cube with the whole texture on each face.
    Cube,
    /// A sphere with its poles on the y axis.
    Sphere,
    /// A ring around the y axis.
    Torus,
    /// A closed cylinder around the y axis.
    Cylinder,
    /// A trefoil knot that faces +z.
    Knot,
}
