//! The lighting unit: the primary colour and the shine of each fragment.

use super::batch::Batch;
use super::context::{Context, Program};
use super::varying::{Layout, Varying};
use crate::lighting::{Point, Sum};
use crate::simd::{Row, Simd, Vector, vectors};

/// Phong shading. `lit` holds the share of the light of each shadow map that arrives.
#[inline(always)]
pub(super) fn light_pixels<S: Simd>(
    simd: S,
    context: &Context,
    program: &Program,
    layout: &Layout,
    lit: &[Row],
    batch: &mut Batch,
) {
    let (illumination, values) = (program.illumination, &mut batch.values);
    let (is_tinted, sight) = (layout.varyings().has(Varying::Tint), context.sight());
    // The unit vectors wait where the colours will go. In a short loop, their roots and divisions overlap.
    for at in vectors(simd, 0..batch.count) {
        let normal = values[Varying::Normal].center.vector(at).normalize();
        let to_viewer = illumination.way_to_viewer(values[sight].center.vector(at));
        values[Varying::Primary].center.set_vector(at, normal);
        values[Varying::Shine].center.set_vector(at, to_viewer);
    }
    for at in vectors(simd, 0..batch.count) {
        let point = Point {
            position: values[Varying::Position].center.vector(at),
            normal: values[Varying::Primary].center.vector(at),
            to_viewer: values[Varying::Shine].center.vector(at),
        };
        let mut sum = Sum::new(simd);
        for light in &context.lights {
            let (mut diffuse, mut specular) = illumination.weights(light, &point);
            if let Some(map) = light.shadow {
                (diffuse, specular) = (diffuse * lit[map].get(at), specular * lit[map].get(at));
            }
            sum.add(light, diffuse, specular);
        }
        let tint = if is_tinted { Some(values[Varying::Tint].center.vector(at)) } else { None };
        let (primary, shine) = illumination.colors(sum, tint);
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
