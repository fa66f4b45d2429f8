//! Procedural textures: a formula of (s, t, r) gives a factor from 0 to 1, which blends two
//! colours.
//!
//! They need no memory and have no resolution. Stripes and the checker can also be integrated
//! analytically, so they are box-filtered over the footprint.

use super::footprint::Request;
use super::modes::{Filter, Sampling};
use super::noise::{self, Octaves};
use super::sampler;
use crate::color::Color;
use crate::setters::setters;
use crate::simd::{Floats, Rgba, Rows, Simd, Vector, vectors};

/// A formula. The texture matrix sets its size and direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PatternKind {
    /// One stripe of each colour per unit of s.
    Stripes,
    /// A cosine wave, one per unit of s.
    SmoothStripes,
    /// Two squares per unit; cubes under the planar mapping.
    Checker,
    /// Perlin noise, with four lattice cells per unit.
    Noise,
    /// The sum of octaves of the noise's absolute value.
    Turbulence,
    /// Uneven rings around the r axis. Solid.
    Wood,
    /// Veins across s, bent by turbulence. Solid.
    Marble,
    /// Circular waves around (0.5, 0.5), eight per unit. Meant as a height map.
    Ripples,
    /// One round hollow per unit square. Meant as a height map.
    Dimples,
}

impl PatternKind {
    pub(super) fn is_solid(self) -> bool {
        matches!(self, Self::Wood | Self::Marble)
    }

    fn is_noisy(self) -> bool {
        self.is_solid() || matches!(self, Self::Noise | Self::Turbulence)
    }
}

/// A formula and its colours.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pattern {
    /// The formula.
    pub kind: PatternKind,
    /// Where it gives 0, and where it gives 1.
    pub colors: [Color; 2],
    /// How many ever finer layers of noise are added.
    pub octaves: u32,
}

setters!(Pattern { with_colors => colors: [Color; 2], with_octaves => octaves: u32 });

impl Pattern {
    /// From black to white, but wood and marble in their own colours.
    pub fn new(kind: PatternKind) -> Self {
        let (colors, octaves) = match kind {
            PatternKind::Wood => ([Color::new(0.80, 0.58, 0.34), Color::new(0.42, 0.23, 0.10)], 2),
            PatternKind::Marble => {
                ([Color::new(0.20, 0.24, 0.30), Color::new(0.95, 0.94, 0.91)], 5)
            }
            PatternKind::Turbulence => ([Color::BLACK, Color::WHITE], 5),
            _ => ([Color::BLACK, Color::WHITE], 1),
        };
        Self { kind, colors, octaves }
    }

    #[inline(always)]
    pub(super) fn evaluate<S: Simd>(
        &self,
        simd: S,
        sampling: Sampling,
        request: Request,
        texels: &mut Rows,
    ) {
        let footprints = request.footprints;
        let bias_scale = sampler::bias_scale(sampling.lod_bias);
        let [first, second] = self.colors;
        let octaves = if self.kind.is_noisy() { self.octaves } else { 0 };
        for at in vectors(simd, 0..request.count) {
            let point = footprints.center.vector(at);
            let filter_width = if sampling.filter != Filter::Nearest {
                (footprints.derivatives[0].vector(at).abs()
                    + footprints.derivatives[1].vector(at).abs())
                    * bias_scale
            } else {
                Vector::splat(simd, glam::Vec3::ZERO)
            };
            let blend_factor = self
                .blend_factor(
                    point,
                    filter_width,
                    noise::octaves(point * 4.0, octaves, sampling.seed),
                )
                .saturate();
            let color = Rgba::splat(simd, first.with_alpha(1.0))
                .lerp(Rgba::splat(simd, second.with_alpha(1.0)), blend_factor);
            texels.set_rgba(at, color);
        }
    }

    #[inline(always)]
    fn blend_factor<S: Simd>(
        &self,
        point: Vector<S>,
        filter_width: Vector<S>,
        octaves: Octaves<S>,
    ) -> Floats<S> {
        match self.kind {
            PatternKind::Stripes => 0.5 - square_wave(point.x, filter_width.x) * 0.5,
            PatternKind::SmoothStripes => wave(point.x),
            PatternKind::Checker => {
                let flat =
                    square_wave(point.x, filter_width.x) * square_wave(point.y, filter_width.y);
                // The shift puts r = 0, where flat mappings lie, in the middle of a cube.
                0.5 - flat * square_wave(point.z + 0.25, filter_width.z) * 0.5
            }
            PatternKind::Noise => octaves.noise * 0.5 + 0.5,
            PatternKind::Turbulence => octaves.turbulence,
            PatternKind::Wood => {
                // A ring darkens slowly through the summer and ends abruptly.
                let ring_phase =
                    (from_center(point.x, point.y) * 18.0 + octaves.noise * 0.5).fraction();
                (ring_phase / 0.85).min((1.0 - ring_phase) / 0.15).smoothstep()
            }
            PatternKind::Marble => {
                wave(point.x * 2.0 + point.y + octaves.turbulence * 1.3).sqrt().sqrt()
            }
            PatternKind::Ripples => wave(from_center(point.x, point.y) * 8.0),
            PatternKind::Dimples => {
                (from_center(point.x.fraction(), point.y.fraction()) / 0.42).min(1.0).smoothstep()
            }
        }
    }
}

#[inline(always)]
fn from_center<S: Simd>(s: Floats<S>, t: Floats<S>) -> Floats<S> {
    ((s - 0.5) * (s - 0.5) + (t - 0.5) * (t - 0.5)).sqrt()
}

/// 0 at integers, and 1 halfway between.
#[inline(always)]
fn wave<S: Simd>(turns: Floats<S>) -> Floats<S> {
    ((turns - 0.25).sine_of_turns() * 0.5 + 0.5).saturate()
}

/// The mean over `width` of a wave that is 1 in the first half of each unit and -1 in the second.
/// Its integral is a triangle wave.
#[inline(always)]
fn square_wave<S: Simd>(position: Floats<S>, width: Floats<S>) -> Floats<S> {
    // Any narrower, and rounding would show in the difference.
    let position = position.fraction();
    let width = width.max(1.0 / 4096.0);
    let start = position - width * 0.5;
    let end = position + width * 0.5;
    ((start.fraction() - 0.5).abs() - (end.fraction() - 0.5).abs()) / width
}
