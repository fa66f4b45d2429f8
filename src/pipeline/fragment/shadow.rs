//! The shadow unit: a point is in shadow if the light's own z-buffer holds something nearer.

use glam::{Affine3A, Vec3, Vec4};

use crate::pipeline::state::lighting::{CUBE_COLUMNS, ShadowSampler};
use crate::simd::{Floats, Ints, Row, Rows, Simd, Vector, plain, vectors};
use crate::texture::{CubeFace, DepthMap};

/// The comparison of a point with a light's shadow map.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct ShadowTest {
    /// Of a map that is a cube: 0 to 5, for +x, -x, +y, -y, +z and -z.
    pub face: Option<u32>,
    /// The column and the row of the nearest texel.
    pub texel: [u32; 2],
    /// The point's depth as the light sees it, with the bias.
    pub depth: f32,
    /// The depth in that texel. If it is less, something stands between the point and the light.
    pub stored: f32,
    /// How many texels the PCF kernel compares.
    pub comparisons: u32,
    /// The light's visibility: 0 in full shadow, and 1 where nothing blocks it.
    pub lit: f32,
}

/// The unit, bound to one shadow map.
#[derive(Clone, Copy)]
pub(crate) struct ShadowUnit<'a> {
    depths: DepthMap<'a>,
    to_cube: Option<Affine3A>,
    /// The rows of the matrix.
    to_texels: [Vec4; 4],
}

impl<'a> ShadowUnit<'a> {
    pub(crate) fn new(map: &'a ShadowSampler) -> Self {
        let to_texels = [0, 1, 2, 3].map(|row| map.to_texels.row(row));
        Self { depths: map.depth_map(), to_cube: map.to_cube, to_texels }
    }

    /// The light's visibility at each position, by percentage-closer filtering (PCF).
    #[inline(always)]
    pub(crate) fn run<S: Simd>(
        &self,
        simd: S,
        count: usize,
        positions: &Rows,
        scratch: &mut Rows,
        visibility: &mut Row,
    ) {
        let unit = *self;
        let depths = self.depths;
        for at in vectors(simd, 0..count) {
            let (Vector { x, y, z: depth }, start) = unit.locate(positions.vector(at));
            depths.kernel(start, x, y).store_and_prefetch(&depths, depth, at, scratch);
        }
        // By now the texels have had time to arrive.
        let drift = scratch[3].drift();
        for at in vectors(simd, 0..count) {
            scratch[3].prefetch_next_column(at, depths.depths, drift);
            visibility.set(at, depths.visibility(scratch, at));
        }
    }

    /// A point's place in its map and its depth there, and where that map starts in the buffer.
    #[inline(always)]
    fn locate<S: Simd>(&self, mut point: Vector<S>) -> (Vector<S>, Ints<S>) {
        let [across, down, deep, homogeneous] = self.to_texels;
        let mut start = Ints::splat(point.x.simd(), 0);
        if let Some(to_cube) = &self.to_cube {
            (point, start) = self.on_face(point.transform_point(to_cube));
        }
        let w = point.plane_distance(homogeneous);
        let texel = Vector {
            x: point.plane_distance(across),
            y: point.plane_distance(down),
            z: point.plane_distance(deep),
        } * (1.0 / w);
        // There are no casters past the far plane, nor behind the light.
        (Vector { z: w.above(0.0).select(texel.z.min(1.0), 0.0), ..texel }, start)
    }

    /// The comparison at the nearest texel, for a position of which [`run`](Self::run) found `lit`.
    pub(crate) fn explain(&self, position: Vec3, lit: f32) -> ShadowTest {
        let (texel, start) = self.locate(Vector::splat(plain(), position));
        let nearest =
            DepthMap { window: 0, ..self.depths }.kernel(start, texel.x, texel.y).corner.first()
                as u32;
        let DepthMap { depths, stride, side, window } = self.depths;
        let (x, y) = (nearest % stride, nearest / stride);
        ShadowTest {
            face: self.to_cube.map(|_| y / side * CUBE_COLUMNS + x / side),
            texel: [x % side, y % side],
            depth: texel.z.lane(0),
            stored: depths[nearest as usize],
            comparisons: (window + 1).pow(2),
            lit,
        }
    }

    /// A vector from the light in its face's space, and where that face starts in the buffer.
    #[inline(always)]
    fn on_face<S: Simd>(&self, vector: Vector<S>) -> (Vector<S>, Ints<S>) {
        let face = CubeFace::of(vector);
        let row: Floats<S> = face.number().at_least(CUBE_COLUMNS as f32).select(1.0, 0.0);
        let column = face.number() - row * CUBE_COLUMNS as f32;
        (
            face.local(vector),
            (row.to_ints() * self.depths.stride as i32 + column.to_ints())
                * self.depths.side as i32,
        )
    }
}
