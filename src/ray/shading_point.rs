//! A hit that is being shaded, and how its surface divides the light among its rays.

use glam::{Vec3, Vec4};

use super::interaction::SurfaceInteraction;
use crate::lighting::fresnel_reflectance;
use crate::pass::Material;
use crate::pipeline::{ShadedPoint, Shading, SurfacePoint};
use crate::simd::{Rgba, plain};

/// A hit, with the inputs and the results of shading it.
pub(super) struct ShadingPoint<'a> {
    /// The ray's index in its wavefront.
    pub(super) ray: usize,
    pub(super) interaction: SurfaceInteraction<'a>,
    pub(super) point: SurfacePoint,
    pub(super) shaded: ShadedPoint,
    /// The indices in the next wavefront of the reflected, the refracted and the pass-through ray.
    pub(super) children: [Option<usize>; 3],
}

/// The weights of the light that a surface's reflected and refracted rays bring back.
pub(super) struct SpecularWeights {
    /// The specular map multiplies it.
    pub(super) reflectivity: f32,
    /// What Fresnel's equations move from `transmission` to the reflected ray.
    pub(super) fresnel: f32,
    pub(super) transmission: f32,
}

impl ShadingPoint<'_> {
    pub(super) fn material(&self) -> &Material {
        &self.interaction.instance.state.material
    }

    /// Whether light that falls on it changes its colour.
    pub(super) fn is_lit(&self) -> bool {
        self.interaction.instance.state.shading != Shading::Unlit && !self.fails_alpha_test()
    }

    /// The refractive index of the ray's side over that of the other.
    pub(super) fn eta(&self) -> f32 {
        let index = self.material().refractive_index;
        if self.interaction.hit.is_front { 1.0 / index } else { index }
    }

    /// Under Fresnel's equations, the reflectance for a ray in this direction. Beyond the critical
    /// angle there is none, since the refracted ray is then reflected as a whole.
    pub(super) fn fresnel(&self, direction: Vec3) -> Option<f32> {
        let material = self.material();
        if !material.fresnel || material.transmission == 0.0 {
            return None;
        }
        fresnel_reflectance(direction.normalize_or_zero().dot(self.shaded.normal), self.eta())
    }

    /// What glass lets through of a shadow ray. That is not bent, so it leaves at the angle at
    /// which it entered, and both faces have the Fresnel reflectance of the outside.
    pub(super) fn transmission_without_refraction(&self, direction: Vec3) -> f32 {
        let material = self.material();
        let cosine = direction.normalize_or_zero().dot(self.shaded.normal);
        material.transmission.max(0.0)
            * material.fresnel_transmittance(cosine, material.refractive_index)
    }

    pub(super) fn specular_weights(&self, direction: Vec3) -> SpecularWeights {
        let Material { reflectivity, transmission, .. } = *self.material();
        let fresnel = transmission * self.fresnel(direction).unwrap_or(0.0);
        SpecularWeights { reflectivity, fresnel, transmission: transmission - fresnel }
    }

    pub(super) fn fails_alpha_test(&self) -> bool {
        self.material().cutoff().is_some_and(|cutoff| self.shaded.color.w.clamp(0.0, 1.0) < cutoff)
    }

    /// The fraction of the colour behind the surface that shows through it.
    pub(super) fn transparency(&self) -> f32 {
        let Some(blend) = self.material().blending() else {
            return f32::from(self.fails_alpha_test());
        };
        let blend_over = |background: f32| {
            blend
                .apply(
                    Rgba::splat(plain(), self.shaded.color).saturate(),
                    Rgba::splat(plain(), Vec4::splat(background)),
                )
                .first()
        };
        if self.fails_alpha_test() {
            1.0
        } else {
            (blend_over(1.0) - blend_over(0.0)).truncate().abs().element_sum() / 3.0
        }
    }
}
