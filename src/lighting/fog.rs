//! Fog: blends a fragment towards the fog colour by its eye-space depth.

use std::f32::consts::LOG2_E;

use crate::color::Color;
use crate::error::{Result, require};
use crate::simd::{Floats, Simd, Vector};

/// How the fog factor falls with the eye depth z. A factor of 1 leaves the colour as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FogMode {
    /// `(end - z) / (end - start)`.
    Linear,
    /// `exp(-density * z)`, as in an even haze.
    Exp,
    /// `exp(-(density * z)^2)`, which leaves near things clearer.
    Exp2,
}

/// The state of the fog unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fog {
    /// The fog equation, which decides which other fields apply.
    pub mode: FogMode,
    /// The colour that distant surfaces fade to.
    pub color: Color,
    /// The depth at which linear fog begins.
    pub start: f32,
    /// The depth at which linear fog hides everything.
    pub end: f32,
    /// The density of exponential fog, per unit of depth.
    pub density: f32,
}

impl Fog {
    /// Fog that increases linearly from `start` to `end`.
    pub fn linear(color: Color, start: f32, end: f32) -> Self {
        Self { mode: FogMode::Linear, color, start, end, density: 1.0 }
    }

    /// See [`FogMode::Exp`].
    pub fn exp(color: Color, density: f32) -> Self {
        Self { mode: FogMode::Exp, density, ..Self::linear(color, 0.0, 1.0) }
    }

    /// See [`FogMode::Exp2`].
    pub fn exp2(color: Color, density: f32) -> Self {
        Self { mode: FogMode::Exp2, ..Self::exp(color, density) }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let Self { start, end, density, .. } = *self;
        require!(
            self.color.rgb().is_finite() && (end - start).is_finite(),
            "the fog's numbers must be finite"
        );
        require!(
            self.mode != FogMode::Linear || (end - start).recip().is_finite(),
            "the fog's `start` ({start}) must differ from its `end` ({end})"
        );
        require!(
            (0.0..f32::INFINITY).contains(&density),
            "the fog's `density` must not be negative"
        );
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn factor<S: Simd>(&self, depth: Floats<S>) -> Floats<S> {
        let optical_depth = depth * self.density;
        let factor = match self.mode {
            FogMode::Linear => (self.end - depth) * (1.0 / (self.end - self.start)),
            FogMode::Exp => (optical_depth * -LOG2_E).exp2(),
            FogMode::Exp2 => (optical_depth * optical_depth * -LOG2_E).exp2(),
        };
        factor.saturate()
    }

    #[inline(always)]
    pub(crate) fn apply<S: Simd>(&self, color: Vector<S>, depth: Floats<S>) -> Vector<S> {
        Vector::splat(depth.simd(), self.color.rgb()).lerp(color.saturate(), self.factor(depth))
    }
}
