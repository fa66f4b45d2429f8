//! The registers of the stencil and depth tests.

use serde::Deserialize;

use crate::setters::setters;
use crate::simd::{Floats, Ints, Mask, Simd, plain};

/// When a new value passes against the one that is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "each name is its comparison")]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    Always,
}

impl Compare {
    /// It has no branch, so that a loop is fast even where the function is not a constant.
    #[inline(always)]
    pub(crate) fn holds<S: Simd>(self, new: Floats<S>, stored: Floats<S>) -> Mask<S> {
        // The variants' numbers have a bit each for less, equal and greater.
        const _: () =
            assert!(Compare::LessOrEqual as u8 == 0b011 && Compare::NotEqual as u8 == 0b101);
        let [less, equal, greater] = [self as u8 & 1, self as u8 & 2, self as u8 & 4];
        (new.below(stored) & Mask::splat(new.simd(), less != 0))
            | (new.equals(stored) & Mask::splat(new.simd(), equal != 0))
            | (new.above(stored) & Mask::splat(new.simd(), greater != 0))
    }

    /// The same for one pair of values.
    pub(crate) fn holds_for(self, new: f32, stored: f32) -> bool {
        self.holds(Floats::splat(plain(), new), Floats::splat(plain(), stored)).any()
    }
}

/// The state of the depth test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DepthTest {
    /// Less by default.
    pub function: Compare,
    /// Whether a fragment that passes stores its depth. It does by default.
    pub write: bool,
}

setters!(DepthTest { with_function => function: Compare, with_write => write: bool });

impl DepthTest {
    /// Every fragment passes, and the z-buffer stays as it is.
    pub const OFF: Self = Self { function: Compare::Always, write: false };
    pub(crate) const NEAREST: Self = Self { function: Compare::Less, write: true };
}

impl Default for DepthTest {
    fn default() -> Self {
        Self::NEAREST
    }
}

/// What a fragment does to the stencil value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StencilOperation {
    /// Nothing.
    #[default]
    Keep,
    /// Sets it to 0.
    Zero,
    /// Sets it to the reference.
    Replace,
    /// Adds 1, up to 255.
    Increment,
    /// Subtracts 1, down to 0.
    Decrement,
    /// Adds 1; 255 becomes 0.
    IncrementWrap,
    /// Subtracts 1; 0 becomes 255.
    DecrementWrap,
    /// Flips every bit.
    Invert,
}

impl StencilOperation {
    /// Only the low byte of the result counts.
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, stored: Ints<S>, reference: Ints<S>) -> Ints<S> {
        match self {
            Self::Keep => stored,
            Self::Zero => Ints::splat(stored.simd(), 0),
            Self::Replace => reference,
            Self::Increment => (stored + 1).min(0xFF),
            Self::Decrement => (stored - 1).max(0),
            Self::IncrementWrap => stored + 1,
            Self::DecrementWrap => stored - 1,
            Self::Invert => stored ^ 0xFF,
        }
    }
}

/// The state of the stencil test. The default passes everything and changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StencilTest {
    /// Compares the reference with the stored value.
    pub function: Compare,
    /// 0 by default.
    pub reference: u8,
    /// The bits that are compared; all by default.
    pub read_mask: u8,
    /// The bits that may change; all by default.
    pub write_mask: u8,
    /// Done where the stencil test fails.
    pub fail: StencilOperation,
    /// Done where it passes and the depth test fails.
    pub depth_fail: StencilOperation,
    /// Done where both pass.
    pub pass: StencilOperation,
}

setters!(StencilTest {
    with_function => function: Compare,
    with_reference => reference: u8,
    with_read_mask => read_mask: u8,
    with_write_mask => write_mask: u8,
    with_fail => fail: StencilOperation,
    with_depth_fail => depth_fail: StencilOperation,
    with_pass => pass: StencilOperation,
});

impl Default for StencilTest {
    fn default() -> Self {
        let keep = StencilOperation::Keep;
        Self {
            function: Compare::Always,
            reference: 0,
            read_mask: 0xFF,
            write_mask: 0xFF,
            fail: keep,
            depth_fail: keep,
            pass: keep,
        }
    }
}

/// Both tests of a draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DepthStencilBlock {
    /// "Less", with writing, by default.
    pub depth: DepthTest,
    /// Off by default.
    pub stencil: Option<StencilTest>,
}
