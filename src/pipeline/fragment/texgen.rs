//! Texture coordinate generation, and the texture matrix.
//!
//! A non-linear texgen mode is evaluated three times, at each pixel and at its two neighbours. The
//! differences are the derivatives, so every filter works with every mode.

use glam::{Affine3A, Vec3};

use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::raster::batch::{Batch, Pixels};
use crate::pipeline::state::stages::{TexGen, TextureBinding};
use crate::simd::{At, Floats, Rows, Simd, Vector, vectorized, vectors};
use crate::texture::Differentials;

/// The texture coordinates of the batch's fragments: its own, or ones that are made in `scratch`.
pub(crate) fn texture_coordinates<'a>(
    state: &DerivedState,
    binding: &TextureBinding,
    with_derivatives: bool,
    batch: &'a Batch,
    scratch: &'a mut Differentials,
) -> &'a Differentials {
    let TextureBinding { texgen, matrix, .. } = *binding;
    let source = &batch.values[Varying::read_by(texgen)];
    if texgen == TexGen::TexCoord && matrix == Affine3A::IDENTITY {
        return source;
    }
    let view_vectors = &batch.values[state.view_vector()];
    let unit = TexGenUnit { pixels: &batch.pixels, source, view_vectors, texgen, matrix };
    vectorized!(state.set, |simd| unit.run(simd, batch.count, with_derivatives, scratch));
    scratch
}

struct TexGenUnit<'a> {
    pixels: &'a Pixels,
    source: &'a Differentials,
    view_vectors: &'a Differentials,
    texgen: TexGen,
    matrix: Affine3A,
}

impl TexGenUnit<'_> {
    /// Whether the source is used as it is, so that its derivatives can be too.
    #[inline(always)]
    fn is_linear(&self) -> bool {
        matches!(
            self.texgen,
            TexGen::TexCoord | TexGen::SecondTexCoord | TexGen::BoundsPosition | TexGen::Normal
        )
    }

    #[inline(always)]
    fn is_angular(&self) -> bool {
        matches!(self.texgen, TexGen::Cylindrical | TexGen::Spherical)
    }

    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        count: usize,
        with_derivatives: bool,
        result: &mut Differentials,
    ) {
        // A loop for each part, since the CPU overlaps the rounds of a short loop, and not of a long one.
        self.generate_all(simd, count, None, &mut result.center);
        let linear = self.matrix.matrix3.into();
        let axes = if with_derivatives { 2 } else { 0 };
        for (axis, derivatives) in result.derivatives.iter_mut().enumerate().take(axes) {
            if !self.is_linear() {
                self.generate_all(simd, count, Some(axis), derivatives);
            }
            for at in vectors(simd, 0..count) {
                let mut derivative = if self.is_linear() {
                    self.source.derivatives[axis].vector(at)
                } else {
                    derivatives.vector(at) - result.center.vector(at)
                };
                if self.is_angular() {
                    // Across the seam, the angle goes the short way round.
                    derivative.x = derivative.x - derivative.x.round();
                }
                derivatives.set_vector(at, derivative.transform_vector(&linear));
            }
        }
        for at in vectors(simd, 0..count) {
            result.center.set_vector(at, result.center.vector(at).transform_point(&self.matrix));
        }
    }

    /// The coordinates at the pixels, or at their neighbours along an axis.
    #[inline(always)]
    fn generate_all<S: Simd>(
        &self,
        simd: S,
        count: usize,
        neighbour: Option<usize>,
        rows: &mut Rows,
    ) {
        if self.is_linear() || self.is_angular() || self.texgen == TexGen::Pixel {
            for at in vectors(simd.paired(), 0..count) {
                rows.set_vector(at, self.generate(at, neighbour));
            }
            return;
        }
        let (normals, view_vectors) = (self.source, self.view_vectors);
        for at in vectors(simd, 0..count) {
            let (normal, view) =
                (value_at(normals, at, neighbour), value_at(view_vectors, at, neighbour));
            // Scaled by the normal's squared length, which spares making that a unit vector first.
            rows.set_vector(at, view * normal.dot(normal) - normal * (view.dot(normal) * 2.0));
        }
        rows.normalize(simd, count);
        if let TexGen::Refraction { ratio } = self.texgen {
            for at in vectors(simd, 0..count) {
                let (normal, view) =
                    (value_at(normals, at, neighbour), value_at(view_vectors, at, neighbour));
                let (refracted, is_transmitted) =
                    view.normalize().refract(normal.normalize(), ratio);
                rows.set_vector(at, refracted.select_where(is_transmitted, rows.vector(at)));
            }
        } else if self.texgen == TexGen::SphereMap {
            for at in vectors(simd.paired(), 0..count) {
                rows.set_vector(at, rows.vector(at).on_sphere_map());
            }
        }
    }

    /// For the modes that need no reflection.
    #[inline(always)]
    fn generate<S: Simd>(&self, at: At<S>, neighbour: Option<usize>) -> Vector<S> {
        let source = value_at(self.source, at, neighbour);
        let zero = Floats::splat(at.simd, 0.0);
        if self.is_linear() {
            return source;
        }
        if self.texgen == TexGen::Pixel {
            let [x, y] = self.pixels.positions(at);
            return Vector { x, y, z: zero }
                + neighbour.map_or(Vec3::ZERO, |axis| Vec3::AXES[axis]);
        }
        let height = match self.texgen {
            TexGen::Spherical => {
                Floats::turns_of(Vector { y: zero, ..source }.length(), source.y) * 2.0
            }
            _ => source.y * 0.5,
        };
        Vector { x: Floats::turns_of(source.z, source.x) + 0.5, y: height + 0.5, z: zero }
    }
}

#[inline(always)]
fn value_at<S: Simd>(values: &Differentials, at: At<S>, neighbour: Option<usize>) -> Vector<S> {
    match neighbour {
        Some(axis) => values.center.vector(at) + values.derivatives[axis].vector(at),
        None => values.center.vector(at),
    }
}
