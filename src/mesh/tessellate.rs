//! Tessellating the built-in shapes. Each is a few parametric surfaces, sampled on a grid over (s,
//! t).

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::indexed::{Mesh, Primitive};
use super::shape::Shape;
use super::triangle::{face_normal, triangle_positions};
use super::vertices::Vertices;
use crate::error::{Result, require};
use crate::limits;
use crate::memory::{self, Advice};

impl Shape {
    /// The shape, tessellated finely enough to look round. The ray tracer intersects such a sphere
    /// or plane analytically.
    pub fn mesh(self) -> Mesh {
        Mesh { shape: Some(self), ..self.tessellate(if self.is_round() { 64 } else { 1 }) }
    }

    /// The shape with this many segments around it, or along each edge of a plane or a cube.
    ///
    /// # Errors
    /// Too few segments to enclose anything, more than [`limits::SEGMENTS`], or too little memory.
    pub fn mesh_with_segments(self, segments: u32) -> Result<Mesh> {
        let what = format_args!("a shape of {segments} segments");
        memory::check(self.bytes(segments)?, what, Advice::Segments)?;
        Ok(self.tessellate(segments))
    }

    /// The memory for its mesh with this many segments, or an error if that number is not allowed.
    pub(crate) fn bytes(self, segments: u32) -> Result<u64> {
        let fewest = if self.is_round() { 3 } else { 1 };
        require!(
            segments >= fewest,
            "`segments` is {segments}, but this shape needs at least {fewest}"
        );
        limits::check("the number of segments", segments, limits::SEGMENTS)?;
        let bytes_per_vertex = size_of::<[f32; 8]>() + 2 * size_of::<[u32; 3]>();
        Ok(memory::bytes(self.vertex_count(segments), bytes_per_vertex))
    }

    /// The number of its patches, and the columns and rows of each.
    fn grid(self, segments: u32) -> [u32; 3] {
        let half = (segments / 2).max(3);
        match self {
            Self::Plane => [1, segments, segments],
            Self::Cube => [6, segments, segments],
            Self::Sphere | Self::Torus => [1, segments, half],
            Self::Cylinder => [3, segments, 1],
            Self::Knot => [1, segments * 4, half],
        }
    }

    /// There are at most twice as many triangles.
    fn vertex_count(self, segments: u32) -> usize {
        let [patches, columns, rows] = self.grid(segments);
        (patches * (columns + 1) * (rows + 1)) as usize
    }

    fn is_round(self) -> bool {
        !matches!(self, Self::Plane | Self::Cube)
    }

    fn tessellate(self, segments: u32) -> Mesh {
        let [_, columns, rows] = self.grid(segments);
        let mut patches = PatchGrid::new(columns, rows, self.vertex_count(segments));
        match self {
            Self::Plane => patches.add(|uv| square(uv, DVec3::X, DVec3::NEG_Z, 0.0)),
            Self::Cube => {
                let sides =
                    [DVec3::X, DVec3::NEG_Z, DVec3::NEG_X, DVec3::Z].map(|right| (right, DVec3::Y));
                for (right, up) in
                    sides.into_iter().chain([(DVec3::X, DVec3::NEG_Z), (DVec3::X, DVec3::Z)])
                {
                    patches.add(|uv| square(uv, right, up, 1.0));
                }
            }
            Self::Sphere => patches.add(sphere),
            Self::Torus => patches.add(torus),
            Self::Cylinder => {
                patches.add(|uv| {
                    PatchVertex::new(around(uv.x).with_y(2.0 * uv.y - 1.0), around(uv.x), uv)
                });
                patches.add(|uv| cap(around(uv.x) * (1.0 - uv.y), 1.0));
                patches.add(|uv| cap(around(uv.x) * uv.y, -1.0));
            }
            Self::Knot => patches.add(knot),
        }
        Mesh::assemble(patches.vertices, Primitive::Triangle, patches.triangles, DVec3::ZERO)
    }
}

struct PatchVertex {
    position: DVec3,
    normal: DVec3,
    texcoord: DVec2,
}

impl PatchVertex {
    fn new(position: DVec3, normal: DVec3, texcoord: DVec2) -> Self {
        Self { position, normal, texcoord }
    }
}

/// The point of the unit circle after some turns. Whole and half turns are exact, so seams close
/// and poles are single points.
fn circle(turns: f64) -> DVec2 {
    let fraction = turns - turns.floor();
    if fraction == 0.5 { DVec2::NEG_X } else { DVec2::from_angle(fraction * TAU) }
}

/// Around the y axis, starting at the back so that a texture's seam is out of sight.
fn around(turns: f64) -> DVec3 {
    let point = circle(turns);
    DVec3::new(-point.y, 0.0, -point.x)
}

fn square(uv: DVec2, right: DVec3, up: DVec3, distance: f64) -> PatchVertex {
    let normal = right.cross(up);
    let offset = uv * 2.0 - 1.0;
    PatchVertex::new(normal * distance + right * offset.x + up * offset.y, normal, uv)
}

fn sphere(uv: DVec2) -> PatchVertex {
    let meridian = circle(uv.y / 2.0);
    let point = (around(uv.x) * meridian.y).with_y(-meridian.x);
    PatchVertex::new(point, point, uv)
}

fn torus(uv: DVec2) -> PatchVertex {
    const TUBE: f64 = 0.3;
    let section = -circle(uv.y);
    let normal = (around(uv.x) * section.x).with_y(section.y);
    PatchVertex::new(around(uv.x) * (1.0 - TUBE) + normal * TUBE, normal, uv)
}

fn cap(point: DVec3, height: f64) -> PatchVertex {
    PatchVertex::new(
        point.with_y(height),
        DVec3::Y * height,
        DVec2::new(point.x, -point.z * height) * 0.5 + 0.5,
    )
}

/// A tube along a curve that winds twice around a torus and three times through it.
fn knot(uv: DVec2) -> PatchVertex {
    const RING: f64 = 0.56;
    const WINDING: f64 = 0.27;
    const TUBE: f64 = 0.16;
    let ring = circle(2.0 * uv.x).perp();
    let winding = circle(3.0 * uv.x);
    let outward = (ring * winding.x).extend(winding.y);
    let center = ring.extend(0.0) * RING + outward * WINDING;
    let tangent = ring.perp().extend(0.0) * 2.0 * (RING + WINDING * winding.x)
        + (ring * -winding.y).extend(winding.x) * 3.0 * WINDING;
    let section = circle(uv.y);
    let normal = outward * section.x + outward.cross(tangent).normalize() * section.y;
    // The tube is about ten times as long as it is around.
    PatchVertex::new(center + normal * TUBE, normal, uv * DVec2::new(10.0, 1.0))
}

struct PatchGrid {
    columns: u32,
    rows: u32,
    vertices: Vertices,
    triangles: Vec<[u32; 3]>,
}

impl PatchGrid {
    fn new(columns: u32, rows: u32, vertex_count: usize) -> Self {
        let vertices = Vertices {
            positions: Vec::with_capacity(vertex_count),
            normals: Vec::with_capacity(vertex_count),
            texcoords: Vec::with_capacity(vertex_count),
            ..Vertices::default()
        };
        Self { columns, rows, vertices, triangles: Vec::with_capacity(2 * vertex_count) }
    }

    fn add(&mut self, surface: impl Fn(DVec2) -> PatchVertex) {
        let Self { columns, rows, .. } = *self;
        let first = self.vertices.positions.len() as u32;
        for row in 0..=rows {
            for column in 0..=columns {
                let vertex = surface(DVec2::new(
                    f64::from(column) / f64::from(columns),
                    f64::from(row) / f64::from(rows),
                ));
                self.vertices.positions.push(vertex.position.as_vec3().into());
                self.vertices.normals.push(vertex.normal.as_vec3().into());
                self.vertices.texcoords.push(vertex.texcoord.as_vec2().into());
            }
        }
        for row in 0..rows {
            for column in 0..columns {
                let low = first + row * (columns + 1) + column;
                let high = low + columns + 1;
                // Half of each cell at a pole has no area.
                let has_area = |triangle: &[u32; 3]| {
                    face_normal(triangle_positions(&self.vertices.positions, *triangle))
                        != DVec3::ZERO
                };
                self.triangles.extend(
                    [[low, low + 1, high + 1], [low, high + 1, high]].into_iter().filter(has_area),
                );
            }
        }
    }
}
