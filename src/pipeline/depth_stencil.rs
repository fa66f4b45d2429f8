//! The stencil test and the depth test, in that order.

use serde::Deserialize;

use super::DepthFormat;
use crate::setters::setters;
use crate::simd::{Floats, Ints, Mask, Simd};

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
    #[inline(always)]
    fn holds<S: Simd>(self, new: Floats<S>, stored: Floats<S>) -> Mask<S> {
        match self {
            Self::Never => Mask::splat(new.simd(), false),
            Self::Less => new.below(stored),
            Self::Equal => new.equals(stored),
            Self::LessOrEqual => new.at_most(stored),
            Self::Greater => new.above(stored),
            Self::NotEqual => !new.equals(stored),
            Self::GreaterOrEqual => new.at_least(stored),
            Self::Always => Mask::splat(new.simd(), true),
        }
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
    const NEAREST: Self = Self { function: Compare::Less, write: true };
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
    fn apply<S: Simd>(self, stored: Ints<S>, reference: u8) -> Ints<S> {
        match self {
            Self::Keep => stored,
            Self::Zero => Ints::splat(stored.simd(), 0),
            Self::Replace => Ints::splat(stored.simd(), reference.into()),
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

impl StencilTest {
    /// Updates the `covered` pixels from `index` on, and returns where the stencil test passes.
    #[inline(always)]
    fn apply<S: Simd>(
        &self,
        simd: S,
        stencils: &mut [u8],
        index: usize,
        covered: Mask<S>,
        depth_passes: Mask<S>,
    ) -> Mask<S> {
        let stored = Ints::load_bytes(simd, stencils, index);
        let reference = Floats::splat(simd, (self.reference & self.read_mask).into());
        let passes =
            self.function.holds(reference, (stored & i32::from(self.read_mask)).to_floats());
        let after_depth = depth_passes.select_ints(
            self.pass.apply(stored, self.reference),
            self.depth_fail.apply(stored, self.reference),
        );
        let changes =
            passes.select_ints(after_depth, self.fail.apply(stored, self.reference)) ^ stored;
        (stored ^ (changes & covered.select_ints(i32::from(self.write_mask), 0)))
            .store_bytes(stencils, index);
        passes
    }
}

/// Both tests of a draw.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Tests {
    pub(super) depth: DepthTest,
    pub(super) stencil: Option<StencilTest>,
    pub(super) format: DepthFormat,
}

impl Tests {
    /// What nearly every draw uses. As a constant, it compiles to a loop with no decisions in it.
    pub(super) const USUAL: Self =
        Self { depth: DepthTest::NEAREST, stencil: None, format: DepthFormat::Float32 };

    /// What blended draws use.
    pub(super) const READ_ONLY: Self =
        Self { depth: DepthTest { write: false, ..DepthTest::NEAREST }, ..Self::USUAL };

    /// A test that changes nothing, and fails only fragments that will also fail these tests after
    /// more of this draw has been written.
    pub(super) fn preview(self) -> Self {
        let only_tightens = self.stencil.is_none() && self.depth.function != Compare::NotEqual;
        let depth = if only_tightens { self.depth.with_write(false) } else { DepthTest::OFF };
        Self { depth, stencil: None, ..self }
    }

    /// Tests the `covered` pixels, updates the buffers, and returns those that pass. The pixels are the
    /// first of `depths`, and those from `index` on of `stencils`.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(
        &self,
        depths: &mut [f32],
        (stencils, index): (&mut [u8], usize),
        depth: Floats<S>,
        covered: Mask<S>,
    ) -> Mask<S> {
        let (depth, stored) = (self.format.round(depth), Floats::load(depth.simd(), depths, 0));
        let mut passes = self.depth.function.holds(depth, stored);
        if let Some(stencil) = &self.stencil {
            passes = passes & stencil.apply(depth.simd(), stencils, index, covered, passes);
        }
        passes = passes & covered;
        if *self == Self::USUAL {
            // As a minimum, which the compiler cannot turn into AVX2's masked store: AMD's is very slow.
            covered.select(depth, f32::INFINITY).min(stored).store(depths, 0);
        } else if self.depth.write {
            passes.select(depth, stored).store(depths, 0);
        }
        passes
    }
}
