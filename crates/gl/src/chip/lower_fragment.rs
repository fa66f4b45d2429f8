//! Lowering the state of fog and of the per-fragment operations.

use edgewalk::registers::{AlphaTest, DepthStencilBlock, LogicOp, OutputBlock, StoredAlpha};
use edgewalk::{Blend, ColorMask, Compare, DepthTest, Fog, StencilOperation, StencilTest};

use crate::images::format::Base;
use crate::objects::framebuffer::Target;
use crate::queue::formats::{common_base, for_format};
use crate::state::State;
use crate::state::capability::Capability;
use crate::values::scalar::limited;

pub(super) fn fog(state: &State) -> Option<Fog> {
    const FARTHEST: f32 = 1e30;
    if !state.has(Capability::Fog) {
        return None;
    }
    let given = &state.fog;
    let [start, mut end] =
        [given.start, given.end].map(|distance| limited(distance, -FARTHEST, FARTHEST));
    // The specification would divide by zero. Fog that begins at once is the limit of that.
    if !(end - start).recip().is_finite() {
        end = (start + f32::MIN_POSITIVE.sqrt()).max(start.next_up());
    }
    let mut fog = Fog::linear(given.color.truncate().into(), start, end);
    (fog.mode, fog.density) = (given.mode, limited(given.density, 0.0, FARTHEST));
    Some(fog)
}

/// A test passes if its buffer is missing.
pub(super) fn depth_stencil(state: &State, target: &Target) -> DepthStencilBlock {
    let mut block = DepthStencilBlock { depth: DepthTest::OFF, stencil: None };
    if state.has(Capability::DepthTest) && target.depth.is_some() {
        block.depth =
            DepthTest::OFF.with_function(state.depth.function).with_write(state.depth.is_written);
    }
    if state.has(Capability::StencilTest) && target.stencil.is_some() {
        let stencil = &state.stencil;
        let changes =
            [stencil.fail, stencil.depth_fail, stencil.pass] != [StencilOperation::Keep; 3];
        let test = StencilTest::default()
            .with_function(stencil.function)
            .with_reference(stencil.reference.clamp(0, u8::MAX.into()) as u8)
            .with_read_mask(stencil.value_mask as u8)
            .with_write_mask(if changes { stencil.write_mask as u8 } else { 0 });
        block.stencil = Some(
            test.with_fail(stencil.fail)
                .with_depth_fail(stencil.depth_fail)
                .with_pass(stencil.pass),
        );
    }
    block
}

/// A channel that the target lacks follows the others, so that the mask is all on or all off if it can be.
pub(crate) fn color_mask(state: &State, target: &Target) -> ColorMask {
    let mask = state.color.mask;
    let all = |is_written| if is_written { ColorMask::ALL } else { ColorMask::NONE };
    match common_base(target) {
        None => ColorMask::NONE,
        Some(Base::Alpha) => all(mask.alpha),
        Some(Base::Luminance | Base::Intensity | Base::Red) => all(mask.red),
        Some(Base::Rg) => ColorMask { blue: mask.red, alpha: mask.red, ..mask },
        Some(Base::Rgb) => ColorMask { alpha: mask.red, ..mask },
        Some(_) => mask,
    }
}

pub(super) fn output(state: &State, target: &Target) -> OutputBlock {
    let color = &state.color;
    let has_logic_op = state.has(Capability::ColorLogicOp);
    let is_tested = state.has(Capability::AlphaTest) && color.alpha_function != Compare::Always;
    OutputBlock {
        alpha_test: is_tested.then_some(AlphaTest {
            function: color.alpha_function,
            reference: color.alpha_reference,
            is_quantized: true,
        }),
        alpha_to_coverage: state.has(Capability::SampleAlphaToCoverage),
        alpha_to_one: state.has(Capability::SampleAlphaToOne),
        blend: common_base(target)
            .filter(|_| state.has(Capability::Blend) && !has_logic_op)
            .and_then(|base| for_format(blend(state), base)),
        logic_op: Some(color.logic_op)
            .filter(|&operation| has_logic_op && operation != LogicOp::COPY),
        stored_alpha: StoredAlpha::Fragment,
        color_mask: color_mask(state, target),
        ..OutputBlock::default()
    }
}

fn blend(state: &State) -> Blend {
    let ([rgb, alpha], constant) = (state.color.blend, state.color.blend_color);
    Blend::new(rgb)
        .with_alpha(alpha)
        .with_constant_color(constant.truncate().into())
        .with_constant_alpha(constant.w)
}
