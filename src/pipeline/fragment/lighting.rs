//! The lighting unit: the primary and the secondary colour of each fragment.

use crate::lighting::{EyeLight, Illumination, LightKind, LightSum, LightTerms, LitPoint};
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::{Varying, VaryingLayout};
use crate::pipeline::raster::batch::Batch;
use crate::simd::{At, Mask, Rgba, Row, Rows, Simd, Vector, vectors};

/// What is handed from one of the unit's loops to the next. They are many and short, since the CPU
/// overlaps the roots, divisions and powers of a short loop's rounds, and not those of a long one.
#[derive(Default)]
pub(crate) struct LightingScratch {
    normals: Rows,
    to_viewer: Rows,
    /// One light's incidence, and then its terms.
    light: Rows,
    diffuse: Rows,
    specular: Rows,
    /// Under an occlusion map, the fraction of the ambient light that arrives.
    pub(crate) occlusion: Row,
}

impl LightingScratch {
    #[inline(always)]
    fn sum<S: Simd>(&self, at: At<S>) -> LightSum<S> {
        LightSum {
            diffuse: self.diffuse.vector(at),
            specular: self.specular.vector(at),
            ..LightSum::new(at.simd)
        }
    }

    #[inline(always)]
    fn set_sum<S: Simd>(&mut self, at: At<S>, sum: LightSum<S>) {
        self.diffuse.set_vector(at, sum.diffuse);
        self.specular.set_vector(at, sum.specular);
    }

    /// Returns whether the light reaches any of the positions.
    #[inline(always)]
    fn stage_incidence<S: Simd>(
        &mut self,
        simd: S,
        count: usize,
        light: EyeLight,
        positions: &Rows,
    ) -> bool {
        let mut is_reached = Mask::splat(simd, false);
        for at in vectors(simd, 0..count) {
            let (rgb, alpha) = light.incidence(positions.vector(at));
            self.light.set_rgba(at, Rgba { rgb, alpha });
            is_reached = is_reached | alpha.above(0.0);
        }
        is_reached.any()
    }

    #[inline(always)]
    fn add_light<S: Simd>(
        &mut self,
        simd: S,
        count: usize,
        illumination: Illumination,
        light: EyeLight,
        positions: &Rows,
        visibility: Option<&Row>,
    ) {
        // A directional light's incidence is a constant, which is not worth staging.
        let is_directional = light.kind == LightKind::Directional;
        if !is_directional && !self.stage_incidence(simd, count, light, positions) {
            return;
        }
        for at in vectors(simd, 0..count) {
            let point = LitPoint {
                position: positions.vector(at),
                normal: self.normals.vector(at),
                to_viewer: self.to_viewer.vector(at),
            };
            let (to_light, attenuation) = match is_directional {
                true => light.incidence(point.position),
                false => (self.light.vector(at), self.light[3].get(at)),
            };
            let LightTerms { diffuse, cosine, attenuation } =
                illumination.terms(to_light, attenuation, &point);
            self.light.set_vector(at, Vector { x: diffuse, y: cosine, z: attenuation });
        }
        accumulate(simd, count, &light, &self.light[0], visibility, &mut self.diffuse);
        if illumination.has_specular() {
            for at in vectors(simd.paired(), 0..count) {
                let Vector { x: diffuse, y: cosine, z: attenuation } = self.light.vector(at);
                self.light[1]
                    .set(at, illumination.highlight(LightTerms { diffuse, cosine, attenuation }));
            }
            accumulate(simd, count, &light, &self.light[1], visibility, &mut self.specular);
        }
    }
}

/// Adds a light's colour to `sums`, times its weights and its visibility.
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    count: usize,
    light: &EyeLight,
    weights: &Row,
    visibility: Option<&Row>,
    sums: &mut Rows,
) {
    for at in vectors(simd, 0..count) {
        let weight = if let Some(visibility) = visibility {
            weights.get(at) * visibility.get(at)
        } else {
            weights.get(at)
        };
        sums.set_vector(at, sums.vector(at) + light.weighted(weight));
    }
}

/// Turns an occlusion map's texels into the fraction of the ambient light that arrives.
#[inline(always)]
pub(crate) fn sample_occlusion<S: Simd>(
    simd: S,
    count: usize,
    texels: &Row,
    strength: f32,
    scratch: &mut LightingScratch,
) {
    for at in vectors(simd, 0..count) {
        scratch.occlusion.set(at, (texels.get(at) - 1.0) * strength + 1.0);
    }
}

/// Phong shading. `visibility` holds the result of each shadow map's PCF.
#[inline(always)]
pub(crate) fn light_pixels<S: Simd>(
    simd: S,
    state: &DerivedState,
    layout: &VaryingLayout,
    visibility: &[Row],
    scratch: &mut LightingScratch,
    batch: &mut Batch,
) {
    let illumination = state.illumination;
    let values = &mut batch.values;
    let has_colors = layout.varyings().has(Varying::VertexColor);
    let view_vector = state.view_vector();
    for at in vectors(simd, 0..batch.count) {
        scratch.normals.set_vector(at, values[Varying::Normal].center.vector(at).normalize());
        scratch.to_viewer.set_vector(
            at,
            illumination.direction_to_viewer(values[view_vector].center.vector(at)),
        );
        scratch.set_sum(at, LightSum::new(simd));
    }
    for &light in state.lights.iter() {
        let visibility = light.shadow.map(|map| &visibility[map]);
        scratch.add_light(
            simd,
            batch.count,
            illumination,
            light,
            &values[Varying::Position].center,
            visibility,
        );
    }
    let is_occluded = state.effects.occlusion.is_some();
    for at in vectors(simd, 0..batch.count) {
        let sum = scratch.sum(at);
        let vertex_color =
            if has_colors { Some(values[Varying::VertexColor].center.vector(at)) } else { None };
        let occlusion = if is_occluded { Some(scratch.occlusion.get(at)) } else { None };
        let (primary, secondary) = illumination.colors(sum, vertex_color, occlusion);
        values[Varying::Primary].center.set_vector(at, primary.saturate());
        if illumination.has_secondary() {
            values[Varying::Secondary].center.set_vector(at, secondary.saturate());
        }
        if layout.alpha_varies {
            let alpha = values[Varying::VertexColor].center[3].get(at) * state.material.alpha;
            values[Varying::Primary].center[3].set(at, alpha.saturate());
        }
    }
}

/// Under flat and Gouraud shading, adds the lights that were held back for their shadows.
#[inline(always)]
pub(crate) fn add_shadowed_lights<S: Simd>(
    simd: S,
    state: &DerivedState,
    visibility: &[Row],
    batch: &mut Batch,
) {
    let values = &mut batch.values;
    let specular_target =
        if state.illumination.has_secondary() { Varying::Secondary } else { Varying::Primary };
    for light in state.lights.iter() {
        let Some(map) = light.shadow else { continue };
        let highlight = light.color * state.illumination.specular;
        for at in vectors(simd, 0..batch.count) {
            let unshadowed = values[Varying::ShadowedLight(map)].center.rgba(at);
            let visibility = visibility[map].get(at);
            let primary = &mut values[Varying::Primary].center;
            primary.set_vector(at, (primary.vector(at) + unshadowed.rgb * visibility).saturate());
            if state.illumination.has_specular() {
                let target = &mut values[specular_target].center;
                target.set_vector(
                    at,
                    (target.vector(at) + Vector::gray(unshadowed.alpha * visibility) * highlight)
                        .saturate(),
                );
            }
        }
    }
}
