//! The results of the vertex and set-up units, as lists for an [`Observer`](super::observer::Observer).

use glam::{DMat4, Vec3};

use crate::pipeline::geometry::bin::Binned;
use crate::pipeline::raster::walk::walk;

/// A vertex after the transform.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// The object's index in the scene.
    pub object: u32,
    /// The part's index in the object.
    pub part: u32,
    /// Its index in the part's mesh.
    pub number: u32,
    /// x, y, z and w in OpenGL's clip space.
    pub clip: [f32; 4],
    /// x and y in pixels from the picture's top left corner, after snapping, and the depth.
    /// A vertex that the clipper cuts away has none.
    pub screen: Option<[f32; 3]>,
}

/// The pixels of one triangle in one row, before any test but the scissor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// The object's index in the scene.
    pub object: u32,
    /// The triangle's index in the object.
    pub triangle: u32,
    /// The row.
    pub y: u32,
    /// The first column.
    pub start: u32,
    /// The column after the last.
    pub end: u32,
}

/// The geometry of some draws. Draws without a label, such as the skybox, are left out.
pub(crate) struct GeometryCapture<'a>(pub(crate) Binned<'a>);

impl GeometryCapture<'_> {
    /// A mesh that lies wholly outside the frustum is never transformed, and has none.
    pub(crate) fn each_vertex(&self, mut visit: impl FnMut(Vertex)) {
        let Binned { draws, screen_vertices, .. } = self.0;
        for draw in draws {
            let Some(label) = draw.command.label else { continue };
            let viewport = &draw.state.transform.viewport;
            let to_clip = viewport.after(&DMat4::IDENTITY).inverse() * draw.to_screen;
            let vertices = &screen_vertices[draw.first_vertex..][..draw.vertex_count];
            for ((vertex, &position), number) in
                vertices.iter().zip(&draw.mesh.vertices().positions).zip(0..)
            {
                visit(Vertex {
                    object: label.object,
                    part: label.part,
                    number,
                    clip: (to_clip * Vec3::from(position).as_dvec3().extend(1.0)).as_vec4().into(),
                    screen: (!vertex.is_outside()).then(|| viewport.in_pixels(*vertex)),
                });
            }
        }
    }

    /// In the order of drawing, and each triangle's from top to bottom.
    pub(crate) fn each_span(&self, mut visit: impl FnMut(Span)) {
        for triangle in self.0.bins.iter().flat_map(|bins| &bins.triangles) {
            let draw = self.0.draw(triangle);
            let Some(label) = draw.command.label else { continue };
            walk(&triangle.vertices, draw.state.region, |row, columns| {
                if !columns.is_empty() {
                    visit(Span {
                        object: label.object,
                        triangle: label.first_triangle + triangle.number,
                        y: row as u32,
                        start: columns.start as u32,
                        end: columns.end as u32,
                    });
                }
            });
        }
    }
}
