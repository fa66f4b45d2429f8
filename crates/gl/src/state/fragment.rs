//! The state of the per-fragment operations, and of clearing and masking.

use edgewalk::glam::Vec4;
use edgewalk::registers::LogicOp;
use edgewalk::{BlendFactor, BlendFunction, ColorMask, Compare, Rectangle, StencilOperation};

#[derive(Clone)]
pub(crate) struct Scissor(pub(crate) Rectangle);

impl Default for Scissor {
    fn default() -> Self {
        Self(Rectangle::of_size([0; 2]))
    }
}

#[derive(Clone)]
pub(crate) struct ColorBuffer {
    pub(crate) alpha_function: Compare,
    pub(crate) alpha_reference: f32,
    /// For RGB and for alpha.
    pub(crate) blend: [BlendFunction; 2],
    pub(crate) blend_color: Vec4,
    pub(crate) logic_op: LogicOp,
    pub(crate) mask: ColorMask,
    pub(crate) clear: Vec4,
    /// These two are only kept, since there is no colour-index mode.
    pub(crate) index_mask: u32,
    pub(crate) index_clear: f32,
}

impl Default for ColorBuffer {
    fn default() -> Self {
        Self {
            alpha_function: Compare::Always,
            alpha_reference: 0.0,
            blend: [BlendFunction::new(BlendFactor::One, BlendFactor::Zero); 2],
            blend_color: Vec4::ZERO,
            logic_op: LogicOp::COPY,
            mask: ColorMask::ALL,
            clear: Vec4::ZERO,
            index_mask: u32::MAX,
            index_clear: 0.0,
        }
    }
}

#[derive(Clone)]
pub(crate) struct DepthBuffer {
    pub(crate) function: Compare,
    pub(crate) is_written: bool,
    pub(crate) clear: f32,
}

impl Default for DepthBuffer {
    fn default() -> Self {
        Self { function: Compare::Less, is_written: true, clear: 1.0 }
    }
}

#[derive(Clone)]
pub(crate) struct StencilBuffer {
    pub(crate) function: Compare,
    pub(crate) reference: i32,
    pub(crate) value_mask: u32,
    pub(crate) write_mask: u32,
    pub(crate) fail: StencilOperation,
    pub(crate) depth_fail: StencilOperation,
    pub(crate) pass: StencilOperation,
    pub(crate) clear: i32,
}

impl Default for StencilBuffer {
    fn default() -> Self {
        let keep = StencilOperation::Keep;
        Self {
            function: Compare::Always,
            reference: 0,
            value_mask: u32::MAX,
            write_mask: u32::MAX,
            fail: keep,
            depth_fail: keep,
            pass: keep,
            clear: 0,
        }
    }
}
