//! The per-fragment operations (section 4.1).

use edgewalk::registers::LogicOp;
use edgewalk::{BlendEquation, BlendFactor, Compare, Rectangle, StencilOperation};

use crate::context::Context;
use crate::state::raster::SampleCoverage;
use crate::values::error::{Result, not_negative, require};
use crate::values::scalar::{saturate, saturate_color, vector};

impl Context {
    pub(crate) fn scissor(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result {
        self.state.scissor.0 =
            Rectangle { x, y, width: not_negative(width)?, height: not_negative(height)? };
        Ok(())
    }

    pub(crate) fn sample_coverage(&mut self, value: f64, is_inverted: bool) {
        self.state.sample_coverage = SampleCoverage { value: saturate(value as f32), is_inverted };
    }

    pub(crate) fn alpha_func(&mut self, function: Compare, reference: f64) {
        (self.state.color.alpha_function, self.state.color.alpha_reference) =
            (function, saturate(reference as f32));
    }

    pub(crate) fn stencil_func(&mut self, function: Compare, reference: i32, mask: u32) {
        let stencil = &mut self.state.stencil;
        (stencil.function, stencil.reference, stencil.value_mask) = (function, reference, mask);
    }

    pub(crate) fn stencil_op(
        &mut self,
        fail: StencilOperation,
        depth_fail: StencilOperation,
        pass: StencilOperation,
    ) {
        let stencil = &mut self.state.stencil;
        (stencil.fail, stencil.depth_fail, stencil.pass) = (fail, depth_fail, pass);
    }

    pub(crate) fn depth_func(&mut self, function: Compare) {
        self.state.depth.function = function;
    }

    pub(crate) fn blend_equation(&mut self, equation: BlendEquation) {
        self.blend_equation_separate(equation, equation);
    }

    pub(crate) fn blend_equation_separate(
        &mut self,
        of_rgb: BlendEquation,
        of_alpha: BlendEquation,
    ) {
        let [rgb, alpha] = &mut self.state.color.blend;
        (rgb.equation, alpha.equation) = (of_rgb, of_alpha);
    }

    pub(crate) fn blend_func(&mut self, source: BlendFactor, destination: BlendFactor) -> Result {
        self.blend_func_separate(source, destination, source, destination)
    }

    pub(crate) fn blend_func_separate(
        &mut self,
        source: BlendFactor,
        destination: BlendFactor,
        source_alpha: BlendFactor,
        destination_alpha: BlendFactor,
    ) -> Result {
        let saturates =
            [destination, destination_alpha].contains(&BlendFactor::SourceAlphaSaturate);
        require!(!saturates, InvalidEnum, "GL_SRC_ALPHA_SATURATE is only a source factor");
        let [rgb, alpha] = &mut self.state.color.blend;
        (rgb.source, rgb.destination) = (source, destination);
        (alpha.source, alpha.destination) = (source_alpha, destination_alpha);
        Ok(())
    }

    pub(crate) fn blend_color(&mut self, red: f64, green: f64, blue: f64, alpha: f64) {
        self.state.color.blend_color = saturate_color(vector([red, green, blue, alpha]));
    }

    pub(crate) fn logic_op(&mut self, operation: LogicOp) {
        self.state.color.logic_op = operation;
    }
}
