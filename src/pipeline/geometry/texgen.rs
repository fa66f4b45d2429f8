//! Texture coordinate generation at the vertices, and the texture matrix, as in section 2.11.4 of
//! OpenGL 1.5.

use std::ops::Range;

use glam::{Mat4, Vec4};

use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::state::vertex::{CoordinateSource, VertexTexGen};
use crate::simd::{Row, Rows, Simd, vectorized, vectors};

/// One batch of vertices.
pub(super) struct TexGenInputs<'a> {
    pub(super) draw: &'a DrawSetup<'a>,
    pub(super) range: Range<usize>,
    /// In the mesh's space, with w.
    pub(super) positions: &'a Rows,
    /// These two are valid only if a texgen reads the normal.
    pub(super) eye_positions: &'a Rows,
    pub(super) normals: &'a Rows,
}

impl TexGenInputs<'_> {
    pub(super) fn generate(&self, texgen: &VertexTexGen, result: &mut Rows) {
        vectorized!(self.draw.state.set, |simd| self.run(simd, texgen, result));
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, texgen: &VertexTexGen, result: &mut Rows) {
        let count = self.range.len();
        match self.draw.mesh.array_data().attributes.texcoords[texgen.set].get(self.range.clone()) {
            Some(texcoords) => result.fill_from(simd, texcoords),
            None => result.fill(simd, count, texgen.current),
        }
        for (axis, (source, row)) in texgen.sources.into_iter().zip(&mut result.0).enumerate() {
            match source {
                CoordinateSource::Attribute => {}
                CoordinateSource::ObjectLinear(plane) => self.linear(simd, plane, row),
                CoordinateSource::EyeLinear(plane) => {
                    let in_mesh = self.draw.model_view().transpose() * plane.as_dvec4();
                    self.linear(simd, in_mesh.as_vec4(), row);
                }
                _ => self.directional(simd, source, axis, row),
            }
        }
        if texgen.matrix != Mat4::IDENTITY {
            for at in vectors(simd, 0..count) {
                result.set_rgba(at, result.rgba(at).transform(&texgen.matrix));
            }
        }
    }

    #[inline(always)]
    fn linear<S: Simd>(&self, simd: S, plane: Vec4, row: &mut Row) {
        for at in vectors(simd, 0..self.range.len()) {
            row.set(at, self.positions.rgba(at).dot_uniform(plane));
        }
    }

    #[inline(always)]
    fn directional<S: Simd>(&self, simd: S, source: CoordinateSource, axis: usize, row: &mut Row) {
        for at in vectors(simd, 0..self.range.len()) {
            let mut vector = self.normals.vector(at);
            if source != CoordinateSource::Normal {
                vector = self.eye_positions.vector(at).normalize().reflect(vector);
            }
            if source == CoordinateSource::SphereMap {
                vector = vector.on_sphere_map();
            }
            row.set(at, [vector.x, vector.y, vector.z][axis.min(2)]);
        }
    }
}
