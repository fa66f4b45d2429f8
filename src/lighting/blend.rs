//! Blending: how a fragment (the source) joins the pixel that is there (the destination).
//!
//! Each of the two is multiplied by a factor, and an equation joins the products, as in OpenGL.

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
    /// The source's alpha, but no more than the destination lacks; 1 for the alpha channel.
    SourceAlphaSaturate,
}

/// How the two products are joined.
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
    /// The smaller, with no factors.
    Min,
    /// The larger, with no factors.
    Max,
}

/// Two factors and an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BlendFunction {
    /// The fragment's factor.
    pub source: BlendFactor,
    /// The pixel's factor.
    pub destination: BlendFactor,
    /// Adding, by default.
    #[serde(default)]
    pub equation: BlendEquation,
}

setters!(BlendFunction { with_equation => equation: BlendEquation });

impl BlendFunction {
    /// The sum of the two products.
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
    /// Glass: `s * a + d * (1 - a)`.
    pub const ALPHA: Self = Self::covering(BlendFactor::OneMinusSourceAlpha);
    /// A glow: `s * a + d`.
    pub const ADD: Self = Self::covering(BlendFactor::One);
    /// A filter: `s * d`.
    pub const MULTIPLY: Self = Self {
        alpha: BlendFunction::new(BlendFactor::Zero, BlendFactor::One),
        ..Self::new(BlendFunction::new(BlendFactor::DestinationColor, BlendFactor::Zero))
    };

    /// One function for colour and alpha.
    pub const fn new(function: BlendFunction) -> Self {
        Self { color: function, alpha: function, constant_color: Color::BLACK, constant_alpha: 0.0 }
    }

    /// The picture's alpha grows as its coverage does, which keeps a transparent background right.
    const fn covering(destination: BlendFactor) -> Self {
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
        let from = source.rgb * operands.factor(self.color.source).rgb;
        let onto = destination.rgb * operands.factor(self.color.destination).rgb;
        let from_alpha = source.alpha * operands.factor(self.alpha.source).alpha;
        let onto_alpha = destination.alpha * operands.factor(self.alpha.destination).alpha;
        let equation = self.color.equation;
        Rgba {
            rgb: Vector {
                x: equation.join([from.x, onto.x], [source.rgb.x, destination.rgb.x]),
                y: equation.join([from.y, onto.y], [source.rgb.y, destination.rgb.y]),
                z: equation.join([from.z, onto.z], [source.rgb.z, destination.rgb.z]),
            },
            alpha: self
                .alpha
                .equation
                .join([from_alpha, onto_alpha], [source.alpha, destination.alpha]),
        }
    }
}

impl BlendEquation {
    #[inline(always)]
    fn join<S: Simd>(self, weighted: [Floats<S>; 2], plain: [Floats<S>; 2]) -> Floats<S> {
        match self {
            Self::Add => weighted[0] + weighted[1],
            Self::Subtract => weighted[0] - weighted[1],
            Self::ReverseSubtract => weighted[1] - weighted[0],
            Self::Min => plain[0].min(plain[1]),
            Self::Max => plain[0].max(plain[1]),
        }
    }
}

impl<S: Simd> Operands<S> {
    #[inline(always)]
    fn factor(&self, factor: BlendFactor) -> Rgba<S> {
        let Self { source, destination, constant } = *self;
        let one = Floats::splat(source.alpha.simd(), 1.0);
        match factor {
            BlendFactor::Zero => everywhere(Floats::splat(one.simd(), 0.0)),
            BlendFactor::One => everywhere(one),
            BlendFactor::SourceColor => source,
            BlendFactor::OneMinusSourceColor => complement(source),
            BlendFactor::DestinationColor => destination,
            BlendFactor::OneMinusDestinationColor => complement(destination),
            BlendFactor::SourceAlpha => everywhere(source.alpha),
            BlendFactor::OneMinusSourceAlpha => everywhere(one - source.alpha),
            BlendFactor::DestinationAlpha => everywhere(destination.alpha),
            BlendFactor::OneMinusDestinationAlpha => everywhere(one - destination.alpha),
            BlendFactor::ConstantColor => constant,
            BlendFactor::OneMinusConstantColor => complement(constant),
            BlendFactor::ConstantAlpha => everywhere(constant.alpha),
            BlendFactor::OneMinusConstantAlpha => everywhere(one - constant.alpha),
            BlendFactor::SourceAlphaSaturate => {
                Rgba { rgb: Vector::gray(source.alpha.min(one - destination.alpha)), alpha: one }
            }
        }
    }
}

#[inline(always)]
fn everywhere<S: Simd>(value: Floats<S>) -> Rgba<S> {
    Rgba { rgb: Vector::gray(value), alpha: value }
}

#[inline(always)]
fn complement<S: Simd>(color: Rgba<S>) -> Rgba<S> {
    Rgba { rgb: -color.rgb + 1.0, alpha: 1.0 - color.alpha }
}
