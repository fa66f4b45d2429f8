//! The lighting unit: the primary colour and the shine of each fragment.

use super::batch::Batch;
use super::context::{Context, Program};
use super::varying::{Layout, Varying};
use crate::lighting::{Angles, EyeLight, Illumination, Point, Sum};
use crate::simd::{At, Mask, Rgba, Row, Rows, Simd, Vector, vectors};

/// What is handed from one of the unit's loops to the next. They are many and short, since the CPU
/// overlaps the roots, divisions and powers of a short loop's rounds, and not those of a long one.
#[derive(Default)]
pub(super) struct Scratch {
    normals: Rows,
    to_viewer: Rows,
    /// One light's arrival, and then its angles.
    light: Rows,
    diffuse: Rows,
    specular: Rows,
    /// Under an occlusion map, the fraction of the ambient light that arrives.
    pub(super) unoccluded: Row,
}

impl Scratch {
    #[inline(always)]
    fn sum<S: Simd>(&self, at: At<S>) -> Sum<S> {
        Sum { diffuse: self.diffuse.vector(at), specular: self.specular.vector(at) }
    }

    #[inline(always)]
    fn set_sum<S: Simd>(&mut self, at: At<S>, sum: Sum<S>) {
        self.diffuse.set_vector(at, sum.diffuse);
        self.specular.set_vector(at, sum.specular);
    }

    #[inline(always)]
    fn add_light<S: Simd>(
        &mut self,
        simd: S,
        count: usize,
        (illumination, light): (Illumination, EyeLight),
        positions: &Rows,
        lit: Option<&Row>,
    ) {
        let mut is_reached = Mask::splat(simd, false);
        for at in vectors(simd, 0..count) {
            let (rgb, alpha) = light.arrival(positions.vector(at));
            self.light.set_rgba(at, Rgba { rgb, alpha });
            is_reached = is_reached | alpha.above(0.0);
        }
        if !is_reached.any() {
            return;
        }
        for at in vectors(simd, 0..count) {
            let point = Point {
                position: positions.vector(at),
                normal: self.normals.vector(at),
                to_viewer: self.to_viewer.vector(at),
            };
            let Angles { diffuse, cosine, share } =
                illumination.angles((self.light.vector(at), self.light[3].get(at)), &point);
            self.light.set_vector(at, Vector { x: diffuse, y: cosine, z: share });
        }
        accumulate(simd, count, &light, &self.light[0], lit, &mut self.diffuse);
        if illumination.shines() {
            for at in vectors(simd.paired(), 0..count) {
                let Vector { x: diffuse, y: cosine, z: share } = self.light.vector(at);
                self.light[1].set(at, illumination.highlight(Angles { diffuse, cosine, share }));
            }
            accumulate(simd, count, &light, &self.light[1], lit, &mut self.specular);
        }
    }
}

/// Adds a light's colour to `sums`, by its weights and by the share of it that is not shadowed.
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    count: usize,
    light: &EyeLight,
    weights: &Row,
    lit: Option<&Row>,
    sums: &mut Rows,
) {
    for at in vectors(simd, 0..count) {
        let weight =
            if let Some(lit) = lit { weights.get(at) * lit.get(at) } else { weights.get(at) };
        sums.set_vector(at, sums.vector(at) + light.weighted(weight));
    }
}

/// Turns an occlusion map's texels into the fraction of the ambient light that arrives.
#[inline(always)]
pub(super) fn occlude<S: Simd>(
    simd: S,
    count: usize,
    texels: &Row,
    strength: f32,
    scratch: &mut Scratch,
) {
    for at in vectors(simd, 0..count) {
        scratch.unoccluded.set(at, (texels.get(at) - 1.0) * strength + 1.0);
    }
}

/// Phong shading. `lit` holds the share of the light of each shadow map that arrives.
#[inline(always)]
pub(super) fn light_pixels<S: Simd>(
    simd: S,
    context: &Context,
    program: &Program,
    layout: &Layout,
    lit: &[Row],
    scratch: &mut Scratch,
    batch: &mut Batch,
) {
    let (illumination, values) = (program.illumination, &mut batch.values);
    let (is_tinted, sight) = (layout.varyings().has(Varying::Tint), context.sight());
    for at in vectors(simd, 0..batch.count) {
        scratch.normals.set_vector(at, values[Varying::Normal].center.vector(at).normalize());
        scratch
            .to_viewer
            .set_vector(at, illumination.way_to_viewer(values[sight].center.vector(at)));
        scratch.set_sum(at, Sum::new(simd));
    }
    for &light in &context.lights {
        let lit = light.shadow.map(|map| &lit[map]);
        scratch.add_light(
            simd,
            batch.count,
            (illumination, light),
            &values[Varying::Position].center,
            lit,
        );
    }
    let is_occluded = program.state.material.occlusion.is_some();
    for at in vectors(simd, 0..batch.count) {
        let sum = scratch.sum(at);
        let tint = if is_tinted { Some(values[Varying::Tint].center.vector(at)) } else { None };
        let unoccluded = if is_occluded { Some(scratch.unoccluded.get(at)) } else { None };
        let (primary, shine) = illumination.colors(sum, tint, unoccluded);
        values[Varying::Primary].center.set_vector(at, primary.saturate());
        if illumination.shines() {
            values[Varying::Shine].center.set_vector(at, shine.saturate());
        }
        if layout.alpha_varies {
            let alpha = values[Varying::Tint].center[3].get(at) * program.state.material.opacity;
            values[Varying::Primary].center[3].set(at, alpha.saturate());
        }
    }
}

/// Under flat and Gouraud shading, adds the lights that were held back for their shadows.
#[inline(always)]
pub(super) fn add_shadowed_lights<S: Simd>(
    simd: S,
    context: &Context,
    program: &Program,
    lit: &[Row],
    batch: &mut Batch,
) {
    let values = &mut batch.values;
    for light in &context.lights {
        let Some(map) = light.shadow else { continue };
        let highlight = light.color * program.illumination.specular;
        for at in vectors(simd, 0..batch.count) {
            let (share, lit) = (values[Varying::Shadowed(map)].center.rgba(at), lit[map].get(at));
            let primary = &mut values[Varying::Primary].center;
            primary.set_vector(at, (primary.vector(at) + share.rgb * lit).saturate());
            if program.illumination.shines() {
                let shine = &mut values[Varying::Shine].center;
                shine.set_vector(
                    at,
                    (shine.vector(at) + Vector::gray(share.alpha * lit) * highlight).saturate(),
                );
            }
        }
    }
}
