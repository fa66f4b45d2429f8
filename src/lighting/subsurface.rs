//! The dipole model of subsurface scattering, after Jensen, Marschner, Levoy and Hanrahan (2001).
//!
//! Light that enters marble or skin scatters so often that it spreads by diffusion. It then behaves
//! as if it came from a point source one mean free path under the surface. A negative *virtual*
//! source above the surface accounts for the light that escapes. Together they give the *diffusion
//! profile*: how much of the light that enters at one point leaves at each distance from it.

use std::f32::consts::PI;

use glam::Vec3;
use smallvec::{SmallVec, smallvec};

use crate::color::Color;
use crate::error::{Result, require};
use crate::setters::setters;

/// A translucent medium, for [`Material::with_subsurface`](crate::Material::with_subsurface).
///
/// The presets are the measurements of Jensen, Marschner, Levoy and Hanrahan (2001), per millimetre.
///
/// ```
/// use edgewalk::{Material, Subsurface};
///
/// // The scene's unit is a centimetre.
/// let marble = Material::default().with_subsurface(Subsurface::MARBLE.scaled(10.0));
/// assert!((marble.diffuse.red - 0.83).abs() < 0.01);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "BSSRDF", alias = "SSS")]
pub struct Subsurface {
    /// The reduced scattering coefficient of each channel, per scene unit.
    pub scattering: Color,
    /// The absorption coefficient of each channel, per scene unit.
    pub absorption: Color,
    /// The medium's index of refraction, from 1 to 3. 1.3 by default.
    pub refractive_index: f32,
}

setters!(Subsurface { with_refractive_index => refractive_index: f32 });

impl Subsurface {
    /// Marble.
    pub const MARBLE: Self = Self {
        refractive_index: 1.5,
        ..Self::new(Color::new(2.19, 2.62, 3.0), Color::new(0.0021, 0.0041, 0.0071))
    };
    /// Skin: the first of the paper's two samples.
    pub const SKIN: Self = Self::new(Color::new(0.74, 0.88, 1.01), Color::new(0.032, 0.17, 0.48));
    /// Whole milk.
    pub const MILK: Self =
        Self::new(Color::new(2.55, 3.21, 3.77), Color::new(0.0011, 0.0024, 0.014));

    /// A medium from its reduced scattering and absorption coefficients.
    pub const fn new(scattering: Color, absorption: Color) -> Self {
        Self { scattering, absorption, refractive_index: 1.3 }
    }

    /// Multiplies both coefficients. For a preset, `scale` is the scene's unit in millimetres. The
    /// colour stays the same, and the larger the scale, the less far light spreads.
    #[must_use]
    pub fn scaled(self, scale: f32) -> Self {
        Self {
            scattering: (self.scattering.rgb() * scale).into(),
            absorption: (self.absorption.rgb() * scale).into(),
            ..self
        }
    }

    /// The total diffuse reflectance of a thick slab: the integral of the diffusion profile.
    pub(crate) fn reflectance(&self) -> Vec3 {
        let Dipole { albedo, depths, decay } = Dipole::new(self);
        let [real, mirrored] = depths.map(|depth| (-decay * depth).map(libm::expf));
        albedo / 2.0 * (real + mirrored)
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let is_within = |color: Color, least: f32| {
            color.rgb().to_array().iter().all(|value| (least..=1e9).contains(value))
        };
        require!(
            is_within(self.scattering, 1e-9),
            "`scattering` must be from 1e-9 to 1e9 per scene unit"
        );
        require!(
            is_within(self.absorption, 0.0),
            "`absorption` must be from 0 to 1e9 per scene unit"
        );
        require!(
            (1.0..=3.0).contains(&self.refractive_index),
            "the `refractive_index` of a subsurface medium must be from 1 to 3"
        );
        Ok(())
    }
}

/// The two sources of each channel.
pub(crate) struct Dipole {
    /// The reduced albedo: scattering over extinction.
    albedo: Vec3,
    /// The distances of the real and the virtual source from the surface.
    depths: [Vec3; 2],
    /// The effective transport coefficient, at which diffusing light dies away.
    decay: Vec3,
}

impl Dipole {
    pub(crate) fn new(medium: &Subsurface) -> Self {
        let extinction = medium.scattering.rgb() + medium.absorption.rgb();
        let index = medium.refractive_index;
        // Egan and Hilgeman's fit to the fraction of diffuse light that the surface reflects back in.
        let internal = -1.44 / (index * index) + 0.71 / index + 0.668 + 0.0636 * index;
        let boundary = (1.0 + internal) / (1.0 - internal);
        Self {
            albedo: medium.scattering.rgb() / extinction,
            depths: [1.0, 1.0 + 4.0 / 3.0 * boundary].map(|paths| paths / extinction),
            decay: (3.0 * medium.absorption.rgb() * extinction).map(f32::sqrt),
        }
    }

    /// Groups of channels whose profiles are alike enough to share samples: each group's mean free
    /// path, and 1 for each channel in it.
    pub(crate) fn channel_groups(&self) -> SmallVec<[(f32, Vec3); 3]> {
        let paths = self.depths[0];
        if paths.max_element() < 2.0 * paths.min_element() {
            return smallvec![(paths.element_sum() / 3.0, Vec3::ONE)];
        }
        paths.to_array().into_iter().zip(Vec3::AXES).collect()
    }

    /// The diffusion profile: the light that leaves per unit area, this far from where it entered.
    pub(crate) fn profile(&self, radius: f32) -> Vec3 {
        let [real, mirrored] = self.depths.map(|depth| {
            let distance = (depth * depth + radius * radius).map(f32::sqrt);
            let optical = self.decay * distance;
            depth / distance * (1.0 + optical) * (-optical).map(libm::expf) / (distance * distance)
        });
        self.albedo / (4.0 * PI) * (real + mirrored)
    }
}
