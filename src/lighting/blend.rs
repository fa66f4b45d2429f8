//! Blending: combining a fragment (the source) with the pixel in the framebuffer (the destination).
//!
//! As in OpenGL, each is multiplied by a blend factor, and the blend equation combines the
//! products.

use serde::Deserialize;

use crate::color::Color;
use crate::setters::setters;
use crate::simd::{Floats, Rgba, Simd, Vector};

/// What the source or the destination is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name is its formula")]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    DestinationColor,
    OneMinusDestinationColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    /// `min(source alpha, 1 - destination alpha)` for colour, and 1 for alpha.
    SourceAlphaSaturate,
}

/// How the weighted source and destination are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BlendEquation {
    /// Source plus destination.
    #[default]
    Add,
    /// Source minus destination.
    Subtract,
    /// Destination minus source.
    ReverseSubtract,
    /// The minimum. The factors are ignored.
    Min,
    /// The maximum. The factors are ignored.
    Max,
}

/// Two factors and an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BlendFunction {
    /// The source factor.
    pub source: BlendFactor,
    /// The destination factor.
    pub destination: BlendFactor,
    /// The blend equation. [`BlendEquation::Add`] by default.
    #[serde(default)]
    pub equation: BlendEquation,
}

setters!(BlendFunction { with_equation => equation: BlendEquation });

impl BlendFunction {
    /// A blend function with the equation [`BlendEquation::Add`].
    pub const fn new(source: BlendFactor, destination: BlendFactor) -> Self {
        Self { source, destination, equation: BlendEquation::Add }
    }
}

/// The state of the blend unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blend {
    /// For red, green and blue.
    pub color: BlendFunction,
    /// For alpha.
    pub alpha: BlendFunction,
    /// For the constant factors. Black by default.
    pub constant_color: Color,
    /// For the constant factors. 0 by default.
    pub constant_alpha: f32,
}

setters!(Blend {
    with_alpha => alpha: BlendFunction,
    with_constant_color => constant_color: Color,
    with_constant_alpha => constant_alpha: f32,
});

/// The colours that factors are made from.
#[derive(Clone, Copy)]
struct Operands<S: Simd> {
    source: Rgba<S>,
    destination: Rgba<S>,
    constant: Rgba<S>,
}

impl Blend {
    /// Alpha blending: `s * a + d * (1 - a)`.
    pub const ALPHA: Self = Self::with_over_alpha(BlendFactor::OneMinusSourceAlpha);
    /// Additive blending: `s * a + d`.
    pub const ADD: Self = Self::with_over_alpha(BlendFactor::One);
    /// Multiplicative blending: `s * d`.
    pub const MULTIPLY: Self = Self {
        alpha: BlendFunction::new(BlendFactor::Zero, BlendFactor::One),
        ..Self::new(BlendFunction::new(BlendFactor::DestinationColor, BlendFactor::Zero))
    };

    /// One function for colour and alpha.
    pub const fn new(function: BlendFunction) -> Self {
        Self { color: function, alpha: function, constant_color: Color::BLACK, constant_alpha: 0.0 }
    }

    /// Alpha accumulates by Porter–Duff *over*, so that the result is correct on a transparent
    /// background.
    const fn with_over_alpha(destination: BlendFactor) -> Self {
        Self {
            alpha: BlendFunction::new(BlendFactor::One, BlendFactor::OneMinusSourceAlpha),
            ..Self::new(BlendFunction::new(BlendFactor::SourceAlpha, destination))
        }
    }

    #[inline(always)]
    pub(crate) fn apply<S: Simd>(&self, source: Rgba<S>, destination: Rgba<S>) -> Rgba<S> {
        let constant =
            Rgba::splat(source.alpha.simd(), self.constant_color.with_alpha(self.constant_alpha));
        let operands = Operands { source, destination, constant };
        let source_term = source.rgb * operands.factor(self.color.source).rgb;
        let destination_term = destination.rgb * operands.factor(self.color.destination).rgb;
        let source_alpha_term = source.alpha * operands.factor(self.alpha.source).alpha;
        let destination_alpha_term =
            destination.alpha * operands.factor(self.alpha.destination).alpha;
        let equation = self.color.equation;
        Rgba {
            rgb: Vector {
                x: equation.combine(
                    [source_term.x, destination_term.x],
                    [source.rgb.x, destination.rgb.x],
                ),
                y: equation.combine(
                    [source_term.y, destination_term.y],
                    [source.rgb.y, destination.rgb.y],
                ),
                z: equation.combine(
                    [source_term.z, destination_term.z],
                    [source.rgb.z, destination.rgb.z],
                ),
            },
            alpha: self.alpha.equation.combine(
                [source_alpha_term, destination_alpha_term],
                [source.alpha, destination.alpha],
            ),
        }
    }
}

impl BlendEquation {
    #[inline(always)]
    fn combine<S: Simd>(self, weighted: [Floats<S>; 2], unweighted: [Floats<S>; 2]) -> Floats<S> {
        match self {
            Self::Add => weighted[0] + weighted[1],
            Self::Subtract => weighted[0] - weighted[1],
            Self::ReverseSubtract => weighted[1] - weighted[0],
            Self::Min => unweighted[0].min(unweighted[1]),
            Self::Max => unweighted[0].max(unweighted[1]),
        }
    }
}

impl<S: Simd> Operands<S> {
    #[inline(always)]
    fn factor(&self, factor: BlendFactor) -> Rgba<S> {
        let Self { source, destination, constant } = *self;
        let one = Floats::splat(source.alpha.simd(), 1.0);
        match factor {
            BlendFactor::Zero => broadcast(Floats::splat(one.simd(), 0.0)),
            BlendFactor::One => broadcast(one),
            BlendFactor::SourceColor => source,
            BlendFactor::OneMinusSourceColor => complement(source),
            BlendFactor::DestinationColor => destination,
            BlendFactor::OneMinusDestinationColor => complement(destination),
            BlendFactor::SourceAlpha => broadcast(source.alpha),
            BlendFactor::OneMinusSourceAlpha => broadcast(one - source.alpha),
            BlendFactor::DestinationAlpha => broadcast(destination.alpha),
            BlendFactor::OneMinusDestinationAlpha => broadcast(one - destination.alpha),
            BlendFactor::ConstantColor => constant,
            BlendFactor::OneMinusConstantColor => complement(constant),
            BlendFactor::ConstantAlpha => broadcast(constant.alpha),
            BlendFactor::OneMinusConstantAlpha => broadcast(one - constant.alpha),
            BlendFactor::SourceAlphaSaturate => {
                Rgba { rgb: Vector::gray(source.alpha.min(one - destination.alpha)), alpha: one }
            }
        }
    }
}

#[inline(always)]
fn broadcast<S: Simd>(value: Floats<S>) -> Rgba<S> {
    Rgba { rgb: Vector::gray(value), alpha: value }
}

#[inline(always)]
fn complement<S: Simd>(color: Rgba<S>) -> Rgba<S> {
    Rgba { rgb: -color.rgb + 1.0, alpha: 1.0 - color.alpha }
}
