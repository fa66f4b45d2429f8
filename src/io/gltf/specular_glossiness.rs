//! Converts the metals of a specular-glossiness material to the metallic-roughness model.
//!
//! In the older model, a metal has a black diffuse colour and a coloured specular one. Both models
//! describe the same surface, so each texel can be solved for its metalness and base colour.

use glam::{Vec3, Vec4};

use super::bake::{self, BakeKind, Baker};
use crate::error::Result;
use crate::texture::{ColorSpace, Texture};

/// The reflectance of a dielectric at normal incidence (F0).
pub(super) const DIELECTRIC: f32 = 0.04;

/// A linear colour factor, and a texture that multiplies it.
pub(super) struct ColorInput {
    pub(super) factor: Vec4,
    pub(super) texture: Option<Texture>,
}

impl ColorInput {
    /// Multiplies a texel by the factor. `to_linear` is the sRGB decoding table.
    fn modulate(&self, [red, green, blue, alpha]: [u8; 4], to_linear: &[f32; 256]) -> Vec4 {
        let color = Vec3::from([red, green, blue].map(|level| to_linear[usize::from(level)]));
        self.factor * color.extend(f32::from(alpha) / 255.0)
    }
}

/// The equivalent surface in the metallic-roughness model.
pub(super) struct MetallicRoughness {
    pub(super) base: ColorInput,
    /// The mean over the surface.
    pub(super) metalness: f32,
}

/// Returns `None` if no part of the surface is metal.
pub(super) fn to_metallic_roughness(
    baker: &mut Baker,
    diffuse: &ColorInput,
    specular: &ColorInput,
) -> Result<Option<MetallicRoughness>> {
    /// The side of the grid of samples that is searched for metal.
    const SAMPLES: u32 = 64;
    /// Below this the diffuse colour still outshines the specular one, as on a very glossy paint.
    const MIN_METALNESS: f32 = 2.0 / 3.0;
    let to_linear = ColorSpace::Linear.levels();
    let solved = |[first, second]: [[u8; 4]; 2]| {
        solve(diffuse.modulate(first, &to_linear), specular.modulate(second, &to_linear).truncate())
    };
    let sources = [diffuse, specular].map(|input| input.texture.as_ref());
    let side = if sources.iter().any(Option::is_some) { SAMPLES } else { 1 };
    let sample = |cell| solved(bake::texels(sources, [cell % side, cell / side], [side; 2]));
    let samples: Vec<_> = (0..side * side).map(sample).collect();
    let metalnesses = || samples.iter().map(|&(_, metalness)| metalness);
    let metalness = metalnesses().sum::<f32>() / samples.len() as f32;
    // Only a specular map can make a part of it metal. Without one, a dark texel is dark paint.
    let peak = sources[1].map_or(metalness, |_| metalnesses().fold(0.0, f32::max));
    if peak < MIN_METALNESS {
        return Ok(None);
    }
    let texel = |texels: [[u8; 4]; 2]| {
        let color = solved(texels).0.truncate().to_array();
        let [red, green, blue] = color.map(|value| ColorSpace::Linear.to_level(value));
        [red, green, blue, texels[0][3]]
    };
    let texture =
        baker.bake(BakeKind::BaseColor, sources, [diffuse.factor, specular.factor], texel)?;
    let factor = if texture.is_some() { Vec3::ONE.extend(diffuse.factor.w) } else { samples[0].0 };
    Ok(Some(MetallicRoughness { base: ColorInput { factor, texture }, metalness }))
}

/// The base colour and the metalness m, from `specular = lerp(DIELECTRIC, base, m)` and
/// `diffuse * (1 - specular) = base * (1 - DIELECTRIC) * (1 - m)`, which make a quadratic in m.
fn solve(diffuse: Vec4, specular: Vec3) -> (Vec4, f32) {
    /// Only gems and metals reflect more than this.
    const MAX_DIELECTRIC: f32 = 0.1;
    let brightness = |color: Vec3| (color * color).dot(Vec3::new(0.299, 0.587, 0.114)).sqrt();
    // A surface that reflects more light than it receives is really a Phong material.
    let is_physical = diffuse.truncate().max_element() + specular.max_element() <= 1.05;
    if brightness(specular) < MAX_DIELECTRIC || !is_physical {
        return (diffuse, 0.0);
    }
    let scattered = diffuse.truncate() * (1.0 - specular.max_element()) / (1.0 - DIELECTRIC);
    let linear = brightness(scattered) + brightness(specular) - 2.0 * DIELECTRIC;
    let discriminant = linear * linear - 4.0 * DIELECTRIC * (DIELECTRIC - brightness(specular));
    let metalness = ((discriminant.sqrt() - linear) / (2.0 * DIELECTRIC)).clamp(1e-4, 1.0);
    // Both equations give the base colour. The diffuse one is more accurate for dielectrics, and
    // the specular one for metals.
    let from_diffuse = scattered / (1.0 - metalness).max(1e-4);
    let from_specular = (specular - DIELECTRIC * (1.0 - metalness)) / metalness;
    let base = from_diffuse.lerp(from_specular, metalness * metalness).clamp(Vec3::ZERO, Vec3::ONE);
    (base.extend(diffuse.w), metalness)
}
