//! Texture combiners, as in section 3.8.13 of OpenGL 1.5: a function of up to three colours, chosen
//! separately for RGB and for alpha. OpenGL's other texture functions are special cases.

use glam::Vec4;

use crate::simd::{Floats, Simd, Vector};

/// A function of the arguments `a`, `b` and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CombineFunction {
    /// `a`.
    Replace,
    /// `a * b`.
    Modulate,
    /// `a + b`.
    Add,
    /// `a + b - 0.5`.
    AddSigned,
    /// `a * c + b * (1 - c)`.
    Interpolate,
    /// `a - b`.
    Subtract,
    /// `4 * dot(a - 0.5, b - 0.5)` in red, green and blue.
    Dot3Rgb,
    /// The same in alpha too.
    Dot3Rgba,
}

/// The colour that an argument is taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CombineSource {
    /// The texel of the unit at this index among the draw's.
    Texel(usize),
    /// The combiner's constant.
    Constant,
    /// The colour before any texture.
    Primary,
    /// The result of the unit before, or the primary colour.
    Previous,
}

/// What is taken of that colour. The alpha function takes alpha in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each name is its formula")]
pub enum Operand {
    Color,
    OneMinusColor,
    Alpha,
    OneMinusAlpha,
}

/// One input of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field is its type")]
pub struct Argument {
    pub source: CombineSource,
    pub operand: Operand,
}

/// The function for RGB, or that for alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CombinerPart {
    /// What is computed.
    pub function: CombineFunction,
    /// `a`, `b` and `c`.
    pub arguments: [Argument; 3],
    /// Multiplies the result, before it is clamped.
    pub scale: f32,
}

/// One unit's combiner.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each field is what it says")]
pub struct Combiner {
    pub rgb: CombinerPart,
    pub alpha: CombinerPart,
    pub constant: Vec4,
}

impl CombineFunction {
    /// How many of the arguments it reads.
    pub fn arity(self) -> usize {
        match self {
            Self::Replace => 1,
            Self::Interpolate => 3,
            _ => 2,
        }
    }

    /// Whether it is one of the two dot products.
    pub fn is_dot3(self) -> bool {
        matches!(self, Self::Dot3Rgb | Self::Dot3Rgba)
    }

    /// One channel. A dot product is not made so: see [`dot3`](Self::dot3).
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, [a, b, c]: [Floats<S>; 3]) -> Floats<S> {
        match self {
            Self::Replace | Self::Dot3Rgb | Self::Dot3Rgba => a,
            Self::Modulate => a * b,
            Self::Add => a + b,
            Self::AddSigned => a + b - 0.5,
            Self::Interpolate => b.lerp(a, c),
            Self::Subtract => a - b,
        }
    }

    #[inline(always)]
    pub(crate) fn dot3<S: Simd>(a: Vector<S>, b: Vector<S>) -> Floats<S> {
        (a - 0.5).dot(b - 0.5) * 4.0
    }
}

impl Operand {
    /// The source's channel that a channel of the result reads.
    #[inline(always)]
    pub(crate) fn channel(self, of_result: usize) -> usize {
        if matches!(self, Self::Color | Self::OneMinusColor) { of_result } else { 3 }
    }

    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, value: Floats<S>) -> Floats<S> {
        if matches!(self, Self::Color | Self::Alpha) { value } else { 1.0 - value }
    }
}

impl CombinerPart {
    /// One colour, as it is.
    pub const fn copying(source: CombineSource) -> Self {
        let arguments = [Argument { source, operand: Operand::Color }; 3];
        Self { function: CombineFunction::Replace, arguments, scale: 1.0 }
    }
}

impl Combiner {
    /// It hands on the result of the unit before.
    pub(crate) const UNCHANGED: Self = Self::copying(CombineSource::Previous);

    /// One colour and its alpha, as they are.
    pub const fn copying(source: CombineSource) -> Self {
        let part = CombinerPart::copying(source);
        Self { rgb: part, alpha: part, constant: Vec4::ZERO }
    }

    /// The sources that its functions read.
    pub fn sources(&self) -> impl Iterator<Item = CombineSource> {
        let alpha = (self.rgb.function != CombineFunction::Dot3Rgba).then_some(&self.alpha);
        let parts = [&self.rgb].into_iter().chain(alpha);
        parts
            .flat_map(|part| &part.arguments[..part.function.arity()])
            .map(|argument| argument.source)
    }
}
