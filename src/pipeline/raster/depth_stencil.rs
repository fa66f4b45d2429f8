//! The stencil test and the depth test, in that order, on one vector of samples.

use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::state::depth_stencil::{Compare, DepthStencilBlock, DepthTest, StencilTest};
use crate::pipeline::state::hardware::DepthFormat;
use crate::simd::{Floats, Ints, Mask, Simd};

/// Both tests of a draw, with the format of the z-buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct DepthStencilUnit {
    pub(crate) depth: DepthTest,
    pub(crate) stencil: Option<StencilTest>,
    pub(crate) format: DepthFormat,
}

impl DepthStencilUnit {
    /// What nearly every draw uses. As a constant, it compiles to a loop with no decisions in it.
    pub(crate) const USUAL: Self =
        Self { depth: DepthTest::NEAREST, stencil: None, format: DepthFormat::Float32 };

    /// What blended draws use.
    pub(crate) const READ_ONLY: Self =
        Self { depth: DepthTest { write: false, ..DepthTest::NEAREST }, ..Self::USUAL };

    pub(crate) fn of(state: &DerivedState) -> Self {
        let DepthStencilBlock { depth, stencil } = *state.depth_stencil;
        Self { depth, stencil, format: state.format.depth }
    }

    /// The early test of a draw with late Z. It writes nothing, and rejects only fragments that the
    /// late test is sure to reject too.
    pub(crate) fn conservative(self) -> Self {
        let only_tightens = self.stencil.is_none() && self.depth.function != Compare::NotEqual;
        let depth = if only_tightens { self.depth.with_write(false) } else { DepthTest::OFF };
        Self { depth, stencil: None, ..self }
    }

    /// Tests the `covered` samples, updates the buffers, and returns those that pass. The samples are
    /// the first of `depths`, and those from `index` on of `stencils`.
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(
        &self,
        depths: &mut [f32],
        stencils: &mut [u8],
        index: usize,
        depth: Floats<S>,
        covered: Mask<S>,
    ) -> Mask<S> {
        let reference = Ints::splat(depth.simd(), self.reference());
        self.apply_with(depths, stencils, index, depth, reference, covered)
    }

    /// The stencil test's reference value, or 0 if there is no such test.
    #[inline(always)]
    pub(crate) fn reference(&self) -> i32 {
        self.stencil.map_or(0, |stencil| stencil.reference.into())
    }

    /// The same for fragments that each bring a stencil reference with their depth.
    #[inline(always)]
    pub(crate) fn apply_with<S: Simd>(
        &self,
        depths: &mut [f32],
        stencils: &mut [u8],
        index: usize,
        depth: Floats<S>,
        reference: Ints<S>,
        covered: Mask<S>,
    ) -> Mask<S> {
        let depth = self.format.round(depth);
        let stored = Floats::load(depth.simd(), depths, 0);
        let mut passes = self.depth.function.holds(depth, stored);
        if let Some(stencil) = &self.stencil {
            passes = passes & stencil_test(stencil, reference, stencils, index, covered, passes);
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

/// Updates the `covered` samples from `index` on, and returns where the stencil test passes.
#[inline(always)]
fn stencil_test<S: Simd>(
    test: &StencilTest,
    reference: Ints<S>,
    stencils: &mut [u8],
    index: usize,
    covered: Mask<S>,
    depth_passes: Mask<S>,
) -> Mask<S> {
    let stored = Ints::load_bytes(reference.simd(), stencils, index);
    let read_mask = i32::from(test.read_mask);
    let passes =
        test.function.holds((reference & read_mask).to_floats(), (stored & read_mask).to_floats());
    if test.write_mask == 0 {
        return passes;
    }
    let after_depth = depth_passes
        .select_ints(test.pass.apply(stored, reference), test.depth_fail.apply(stored, reference));
    let changes = passes.select_ints(after_depth, test.fail.apply(stored, reference)) ^ stored;
    (stored ^ (changes & covered.select_ints(i32::from(test.write_mask), 0)))
        .store_bytes(stencils, index);
    passes
}
