//! Bump mapping: the surface stays where it is, and only its normals are tilted.
//!
//! A *normal map* stores the new normal in the tangent frame, whose axes are the directions in which
//! s and t grow, and the old normal. A *height map* stores a height, and the normal leans away from
//! its slope, as Blinn found. There the tangent frame is that of the map's own coordinates, found
//! from how they and the position change between pixels; so it serves every mapping, solid ones too.

use glam::Vec2;

use super::texgen::texture_coordinates;
use super::texture_unit::{TextureUnit, sample_request};
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::state::effects::{NormalMap, ScaledMap};
use crate::pipeline::state::stages::{TexGen, TextureBinding};
use crate::simd::{At, Floats, Row, Rows, Simd, vectorized, vectors};
use crate::texture::{Differentials, TextureSource};

/// MikkTSpace's rule: the interpolated axes are used as they are, not normalised or orthogonalised again.
pub(crate) fn apply_normal_map(
    state: &DerivedState,
    unit: &mut TextureUnit,
    map: &NormalMap,
    batch: &mut Batch,
) {
    let texels = unit.sample(state, &map.binding, batch);
    let rows = [0, 1].map(|row| map.to_tangent_space.row(row));
    vectorized!(state.set, |simd| perturb_by_normal_map(simd, texels, rows, batch));
}

#[inline(always)]
fn perturb_by_normal_map<S: Simd>(
    simd: S,
    texels: &Rows,
    to_tangent_space: [Vec2; 2],
    batch: &mut Batch,
) {
    for at in vectors(simd, 0..batch.count) {
        let normal = batch.values[Varying::Normal].center.vector(at);
        let tangent = batch.values[Varying::Tangent].center.rgba(at);
        let bitangent = normal.cross(tangent.rgb) * tangent.alpha;
        // The level 128 stands for no tilt.
        let stored = (texels.vector(at) - 128.0 / 255.0) * (255.0 / 127.0);
        let tilted = tangent.rgb * stored.dot_uniform(to_tangent_space[0].extend(0.0))
            + bitangent * stored.dot_uniform(to_tangent_space[1].extend(0.0));
        batch.values[Varying::Normal].center.set_vector(at, tilted + normal * stored.z);
    }
}

#[derive(Default)]
pub(crate) struct HeightUnit {
    shifted: Differentials,
    /// The height's screen-space derivatives along x (0) and y (1).
    height_derivatives: Rows,
}

impl HeightUnit {
    pub(crate) fn apply(
        &mut self,
        state: &DerivedState,
        unit: &mut TextureUnit,
        map: &ScaledMap<f32>,
        batch: &mut Batch,
    ) {
        let set = state.set;
        let binding = &map.binding;
        let footprints = texture_coordinates(state, binding, true, batch, &mut unit.coordinates);
        self.shifted.center.copy_from(&footprints.center);
        self.shifted
            .derivatives
            .iter_mut()
            .zip(&footprints.derivatives)
            .for_each(|(derivatives, own)| derivatives.copy_from(own));
        self.height_derivatives = Rows::default();
        for (axis, finest) in finest_details(binding).into_iter().enumerate() {
            let Some(finest) = finest else { continue };
            // A central difference.
            for sign in [-1.0, 1.0] {
                let tap = DifferenceTap { footprints, axis, finest, sign };
                vectorized!(set, |simd| tap.shift(
                    simd,
                    batch.count,
                    &mut self.shifted.center[axis]
                ));
                binding.texture.sample(
                    set,
                    sample_request(state, binding, batch, &self.shifted),
                    &mut unit.on_faces,
                    &mut unit.texels.center,
                );
                vectorized!(set, |simd| tap.accumulate(
                    simd,
                    batch.count,
                    &unit.texels.center[0],
                    &mut self.height_derivatives
                ));
            }
            self.shifted.center[axis].0.copy_from_slice(&footprints.center[axis].0);
        }
        vectorized!(set, |simd| perturb_by_height(
            simd,
            &self.height_derivatives,
            map.factor,
            batch
        ));
    }
}

/// For each coordinate that the map varies with, the shortest distance over which a slope is measured.
fn finest_details(binding: &TextureBinding) -> [Option<f32>; 3] {
    let texel = |side: u32| Some(1.0 / side as f32);
    match &binding.texture.source {
        TextureSource::Image(image) => [texel(image.size()[0]), texel(image.size()[1]), None],
        TextureSource::Volume(volume) => volume.size().map(texel),
        TextureSource::Cube(cube) => [texel(cube.size() / 2 + 1); 3],
        TextureSource::Pattern(_) => {
            [texel(512), texel(512), texel(512).filter(|_| binding.texgen != TexGen::TexCoord)]
        }
    }
}

/// One side of a central difference.
struct DifferenceTap<'a> {
    footprints: &'a Differentials,
    axis: usize,
    finest: f32,
    sign: f32,
}

impl DifferenceTap<'_> {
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
    fn accumulate<S: Simd>(
        &self,
        simd: S,
        count: usize,
        heights: &Row,
        height_derivatives: &mut Rows,
    ) {
        for at in vectors(simd, 0..count) {
            let slope = heights.get(at) / (self.offset(at) * 2.0);
            for (derivative, coordinate) in
                height_derivatives.0.iter_mut().zip(&self.footprints.derivatives)
            {
                derivative.set(at, derivative.get(at) + slope * coordinate[self.axis].get(at));
            }
        }
    }
}

#[inline(always)]
fn perturb_by_height<S: Simd>(simd: S, height_derivatives: &Rows, height: f32, batch: &mut Batch) {
    for at in vectors(simd, 0..batch.count) {
        let normal = batch.values[Varying::Normal].center.vector(at).normalize();
        let position = &batch.values[Varying::Position];
        let (across, down) =
            (position.derivatives[0].vector(at), position.derivatives[1].vector(at));
        // The surface gradient: its dot product with each derivative of the position is that
        // derivative of the height.
        let (across_dual, down_dual) = (down.cross(normal), normal.cross(across));
        let area = across.dot(across_dual);
        let scale = area.abs().above(0.0).select(position.center[3].get(at) * height / area, 0.0);
        let gradient = (across_dual * height_derivatives[0].get(at)
            + down_dual * height_derivatives[1].get(at))
            * scale;
        batch.values[Varying::Normal].center.set_vector(at, normal - gradient);
    }
}
