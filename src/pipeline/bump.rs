//! Bump mapping: the surface stays where it is, and only its normals are tilted.
//!
//! A *normal map* stores the new normal in the tangent frame, whose axes are the directions in which
//! s and t grow, and the old normal. A *height map* stores a height, and the normal leans away from
//! its slope, as Blinn found. There the tangent frame is that of the map's own coordinates, found
//! from how they and the position change between pixels; so it serves every mapping, solid ones too.

use glam::{Mat2, Vec2};

use super::batch::Batch;
use super::context::Context;
use super::mapping::Lookup;
use super::texture_unit::{TextureUnit, request};
use super::varying::Varying;
use crate::simd::{At, Floats, Row, Rows, Simd, vectorized, vectors};
use crate::texture::{ColorSpace, Differentials, Mapping, Texture, TextureSource};

/// MikkTSpace's rule: the interpolated axes are used as they are, not made unit or square again.
pub(super) fn apply_normal_map(
    context: &Context,
    unit: &mut TextureUnit,
    map: &Texture,
    strength: f32,
    batch: &mut Batch,
) {
    let texels = unit.data(context, batch, map);
    // Turning or flipping the map turns its slopes too.
    let axis = |column: usize| map.transform.col(column).truncate().truncate().normalize_or_zero();
    let to_mesh = Mat2::from_cols(axis(0), axis(1)).transpose() * strength;
    vectorized!(context.set, |simd| tilt(simd, texels, [to_mesh.row(0), to_mesh.row(1)], batch));
}

#[inline(always)]
fn tilt<S: Simd>(simd: S, texels: &Rows, to_mesh: [Vec2; 2], batch: &mut Batch) {
    for at in vectors(simd, 0..batch.count) {
        let (normal, tangent) = (
            batch.values[Varying::Normal].center.vector(at),
            batch.values[Varying::Tangent].center.rgba(at),
        );
        let bitangent = normal.cross(tangent.rgb) * tangent.alpha;
        // The level 128 stands for no tilt.
        let stored = (texels.vector(at) - 128.0 / 255.0) * (255.0 / 127.0);
        let tilted = tangent.rgb * stored.dot_uniform(to_mesh[0].extend(0.0))
            + bitangent * stored.dot_uniform(to_mesh[1].extend(0.0));
        batch.values[Varying::Normal].center.set_vector(at, tilted + normal * stored.z);
    }
}

#[derive(Default)]
pub(super) struct HeightUnit {
    shifted: Differentials,
    /// The rise of the height to the next pixel on the right (0) and below (1).
    rises: Rows,
}

impl HeightUnit {
    pub(super) fn apply(
        &mut self,
        context: &Context,
        unit: &mut TextureUnit,
        map: &Texture,
        height: f32,
        batch: &mut Batch,
    ) {
        let set = context.set;
        let footprints = Lookup { with_derivatives: true, ..map.into() }.footprints(
            context,
            batch,
            &mut unit.coordinates,
        );
        self.shifted.center.copy_from(&footprints.center);
        self.shifted
            .derivatives
            .iter_mut()
            .zip(&footprints.derivatives)
            .for_each(|(steps, own)| steps.copy_from(own));
        self.rises = Rows::default();
        for (axis, finest) in finest_details(map).into_iter().enumerate() {
            let Some(finest) = finest else { continue };
            // A central difference.
            for sign in [-1.0, 1.0] {
                let probe = Probe { footprints, axis, finest, sign };
                vectorized!(set, |simd| probe.shift(
                    simd,
                    batch.count,
                    &mut self.shifted.center[axis]
                ));
                map.sample(
                    set,
                    request(context, batch, &self.shifted, ColorSpace::Stored),
                    &mut unit.on_faces,
                    &mut unit.texels.center,
                );
                vectorized!(set, |simd| probe.add_rises(
                    simd,
                    batch.count,
                    &unit.texels.center[0],
                    &mut self.rises
                ));
            }
            self.shifted.center[axis].0.copy_from_slice(&footprints.center[axis].0);
        }
        vectorized!(set, |simd| lean(simd, &self.rises, height, batch));
    }
}

/// For each coordinate that the map varies with, the shortest distance over which a slope is measured.
fn finest_details(map: &Texture) -> [Option<f32>; 3] {
    let texel = |side: u32| Some(1.0 / side as f32);
    match &map.source {
        TextureSource::Image(image) => [texel(image.size()[0]), texel(image.size()[1]), None],
        TextureSource::Volume(volume) => volume.size().map(texel),
        TextureSource::Cube(cube) => [texel(cube.size() / 2 + 1); 3],
        TextureSource::Pattern(_) => {
            [texel(512), texel(512), texel(512).filter(|_| map.mapping != Mapping::Mesh)]
        }
    }
}

/// A sample to one side of each fragment.
struct Probe<'a> {
    footprints: &'a Differentials,
    axis: usize,
    finest: f32,
    sign: f32,
}

impl Probe<'_> {
    /// At least half the footprint, so that bumps smaller than a pixel fade instead of sparkling.
    #[inline(always)]
    fn offset<S: Simd>(&self, at: At<S>) -> Floats<S> {
        let [across, down] = &self.footprints.derivatives;
        ((across[self.axis].get(at).abs() + down[self.axis].get(at).abs()) * 0.5).max(self.finest)
            * self.sign
    }

    #[inline(always)]
    fn shift<S: Simd>(&self, simd: S, count: usize, shifted: &mut Row) {
        for at in vectors(simd, 0..count) {
            shifted.set(at, self.footprints.center[self.axis].get(at) + self.offset(at));
        }
    }

    #[inline(always)]
    fn add_rises<S: Simd>(&self, simd: S, count: usize, heights: &Row, rises: &mut Rows) {
        for at in vectors(simd, 0..count) {
            let slope = heights.get(at) / (self.offset(at) * 2.0);
            for (rise, step) in rises.0.iter_mut().zip(&self.footprints.derivatives) {
                rise.set(at, rise.get(at) + slope * step[self.axis].get(at));
            }
        }
    }
}

#[inline(always)]
fn lean<S: Simd>(simd: S, rises: &Rows, height: f32, batch: &mut Batch) {
    for at in vectors(simd, 0..batch.count) {
        let (normal, position) = (
            batch.values[Varying::Normal].center.vector(at).normalize(),
            &batch.values[Varying::Position],
        );
        let (across, down) =
            (position.derivatives[0].vector(at), position.derivatives[1].vector(at));
        // The gradient is the vector in the surface whose dot product with each step is that step's rise.
        let (across_dual, down_dual) = (down.cross(normal), normal.cross(across));
        let area = across.dot(across_dual);
        let scale = area.abs().above(0.0).select(position.center[3].get(at) * height / area, 0.0);
        let gradient = (across_dual * rises[0].get(at) + down_dual * rises[1].get(at)) * scale;
        batch.values[Varying::Normal].center.set_vector(at, normal - gradient);
    }
}
