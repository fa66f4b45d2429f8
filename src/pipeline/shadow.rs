//! The shadow unit: a point is in shadow if the light's own z-buffer holds something nearer.

use glam::{DMat4, Vec3, Vec4};

use crate::simd::{Floats, Ints, Row, Rows, Simd, Vector, plain, vectors};
use crate::texture::{CubeFace, DepthMap};

/// The faces of a depth cube lie side by side in one buffer, in rows of this many.
pub(crate) const CUBE_COLUMNS: u32 = 3;

/// What a light sees.
#[derive(Clone, Copy)]
pub(crate) struct ShadowMap<'a> {
    /// The light's place in the pass's list.
    pub(crate) light: usize,
    pub(crate) depths: DepthMap<'a>,
    /// For a cube: from world space to the vector from the light, before a face is chosen.
    pub(crate) to_cube: Option<DMat4>,
    /// To homogeneous texels and depth, from world space or from a face's [`CubeFace::local`] space.
    pub(crate) to_texels: DMat4,
}

/// A point, held against a light's shadow map.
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
    /// How many texels the filter compares.
    pub comparisons: u32,
    /// The share of the light that arrives.
    pub lit: f32,
}

/// A shadow map as one pass sees it, from eye space.
#[derive(Clone, Copy)]
pub(super) struct ShadowLookup<'a> {
    depths: DepthMap<'a>,
    to_cube: Option<glam::Affine3A>,
    to_texels: [Vec4; 4],
}

impl<'a> ShadowLookup<'a> {
    pub(super) fn new(map: &ShadowMap<'a>, eye_to_world: &DMat4) -> Self {
        let to_texels =
            if map.to_cube.is_some() { map.to_texels } else { map.to_texels * *eye_to_world };
        Self {
            depths: map.depths,
            to_cube: map
                .to_cube
                .map(|to_cube| glam::Affine3A::from_mat4((to_cube * *eye_to_world).as_mat4())),
            to_texels: [0, 1, 2, 3].map(|row| to_texels.row(row).as_vec4()),
        }
    }

    /// The share of the light that reaches each position.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &self,
        simd: S,
        count: usize,
        positions: &Rows,
        scratch: &mut Rows,
        lit: &mut Row,
    ) {
        let (unit, depths) = (*self, self.depths);
        for at in vectors(simd, 0..count) {
            let (Vector { x, y, z: depth }, start) = unit.locate(positions.vector(at));
            depths.square(start, x, y).park(&depths, depth, at, scratch);
        }
        // By now the texels have had time to arrive.
        let drift = scratch[3].drift();
        for at in vectors(simd, 0..count) {
            scratch[3].prefetch_next_column(at, depths.depths, drift);
            lit.set(at, depths.lit_share(scratch, at));
        }
    }

    /// A point's place in its map and its depth there, and where that map starts in the buffer.
    #[inline(always)]
    fn locate<S: Simd>(&self, mut point: Vector<S>) -> (Vector<S>, Ints<S>) {
        let ([across, down, deep, homogeneous], mut start) =
            (self.to_texels, Ints::splat(point.x.simd(), 0));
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
    pub(super) fn explain(&self, position: Vec3, lit: f32) -> ShadowTest {
        let (texel, start) = self.locate(Vector::splat(plain(), position));
        let nearest =
            DepthMap { window: 0, ..self.depths }.square(start, texel.x, texel.y).corner.first()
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
