//! The stencil test and the depth test, in that order, on one vector of samples.

use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::state::depth_stencil::{Compare, DepthStencilBlock, DepthTest, StencilTest};
use crate::pipeline::state::hardware::DepthFormat;
use crate::simd::{Floats, Ints, Mask, Simd};

/// One vector of samples in the depth and stencil buffers.
pub(crate) trait Samples<S: Simd> {
    fn depths(&self, simd: S) -> Floats<S>;
    fn set_depths(&mut self, depths: Floats<S>);
    fn stencils(&self, simd: S) -> Ints<S>;
    fn set_stencils(&mut self, stencils: Ints<S>);
}

/// One sample of neighbouring pixels: the first of `depths`, and those from `index` on of `stencils`.
pub(crate) struct SampleRun<'a> {
    pub(crate) depths: &'a mut [f32],
    pub(crate) stencils: &'a mut [u8],
    pub(crate) index: usize,
}

impl<S: Simd> Samples<S> for SampleRun<'_> {
    #[inline(always)]
    fn depths(&self, simd: S) -> Floats<S> {
        Floats::load(simd, self.depths, 0)
    }

    #[inline(always)]
    fn set_depths(&mut self, depths: Floats<S>) {
        depths.store(self.depths, 0);
    }

    #[inline(always)]
    fn stencils(&self, simd: S) -> Ints<S> {
        Ints::load_bytes(simd, self.stencils, self.index)
    }

    #[inline(always)]
    fn set_stencils(&mut self, stencils: Ints<S>) {
        stencils.store_bytes(self.stencils, self.index);
    }
}

/// What the tests found.
pub(crate) struct Tested<S: Simd> {
    pub(crate) passed: Mask<S>,
    /// At least those that passed with a depth other than the stored one.
    pub(crate) with_new_depth: Mask<S>,
}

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

    /// Reversed Z, which makes the most of a float's precision.
    pub(crate) const REVERSED: Self =
        Self { depth: DepthTest { function: Compare::GreaterOrEqual, write: true }, ..Self::USUAL };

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
        let depth =
            if self.only_tightens() { self.depth.with_write(false) } else { DepthTest::OFF };
        Self { depth, stencil: None, ..self }
    }

    /// Whether a sample that fails would also fail after any fragment that passes.
    pub(crate) fn only_tightens(self) -> bool {
        self.stencil.is_none() && self.depth.function != Compare::NotEqual
    }

    /// Tests the `covered` samples, and updates the buffers.
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(
        &self,
        samples: &mut impl Samples<S>,
        depth: Floats<S>,
        covered: Mask<S>,
    ) -> Tested<S> {
        self.apply_with(samples, depth, Ints::splat(depth.simd(), self.reference()), covered)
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
        samples: &mut impl Samples<S>,
        depth: Floats<S>,
        reference: Ints<S>,
        covered: Mask<S>,
    ) -> Tested<S> {
        if self.depth == DepthTest::OFF {
            let mut passed = covered;
            if let Some(stencil) = &self.stencil {
                passed = passed & stencil_test(stencil, reference, samples, covered, covered);
            }
            return Tested { passed, with_new_depth: passed };
        }
        let depth = self.format.round(depth);
        let stored = samples.depths(depth.simd());
        let mut passed = self.depth.function.holds(depth, stored);
        if let Some(stencil) = &self.stencil {
            passed = passed & stencil_test(stencil, reference, samples, covered, passed);
        }
        passed = passed & covered;
        if *self == Self::USUAL {
            // As a minimum, which the compiler cannot turn into AVX2's masked store: AMD's is very slow.
            samples.set_depths(covered.select(depth, f32::INFINITY).min(stored));
        } else if self.depth.write {
            samples.set_depths(passed.select(depth, stored));
        }
        Tested { passed, with_new_depth: passed & !depth.equals(stored) }
    }
}

/// Updates the `covered` samples, and returns where the stencil test passes.
#[inline(always)]
fn stencil_test<S: Simd>(
    test: &StencilTest,
    reference: Ints<S>,
    samples: &mut impl Samples<S>,
    covered: Mask<S>,
    depth_passes: Mask<S>,
) -> Mask<S> {
    let stored = samples.stencils(reference.simd());
    let read_mask = i32::from(test.read_mask);
    let passes =
        test.function.holds((reference & read_mask).to_floats(), (stored & read_mask).to_floats());
    if test.write_mask == 0 {
        return passes;
    }
    let after_depth = depth_passes
        .select_ints(test.pass.apply(stored, reference), test.depth_fail.apply(stored, reference));
    let changes = passes.select_ints(after_depth, test.fail.apply(stored, reference)) ^ stored;
    samples.set_stencils(stored ^ (changes & covered.select_ints(i32::from(test.write_mask), 0)));
    passes
}
