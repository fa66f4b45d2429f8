//! Telling a fragment of a capture in OpenGL's words: its call, its combiners and its per-fragment
//! operations.

use super::findings::Finding;
use super::kind_of;
use crate::capture::{Capture, DrawNames};
use crate::inspect::history::Fragment;
use crate::inspect::opengl_history::{OpenGlFragment, Operation};
use crate::inspect::replay::describe_test;
use crate::inspect::text::{color, levels};
use crate::lighting::{Argument, CombineFunction, CombineSource, CombinerPart, Operand};
use crate::pipeline::{DepthTest, DrawState, Fate};

/// Gives the chip's lights and units OpenGL's numbers, and adds what only OpenGL knows.
pub(super) fn describe_fragment(capture: &Capture, fragment: &mut Fragment) {
    let draw = fragment.object.and_then(|number| capture.numbered_draw(number as usize));
    let Some((_, draw)) = draw else { return };
    let (state, names) = (capture.switched_state(draw), &draw.names);
    if let Some(shaded) = &mut fragment.shaded {
        shaded.lights.iter_mut().zip(&names.lights).for_each(|(light, &name)| light.light = name);
        for (index, (lookup, unit)) in shaded.units.iter_mut().zip(&state.multitexture).enumerate()
        {
            let rgb = &unit.combiner.rgb;
            let alpha =
                if rgb.function == CombineFunction::Dot3Rgba { rgb } else { &unit.combiner.alpha };
            lookup.unit = names.units[index].unit;
            lookup.combiner = [(rgb, true), (alpha, false)]
                .map(|(part, is_rgb)| formula(part, is_rgb, index, names));
        }
    }
    if fragment.fate == Fate::Passed && state.depth_stencil.depth == DepthTest::OFF {
        fragment.reason = "no depth test is made".to_owned();
    }
    let remarks = draw.remarks.iter().filter(|remark| !remark.discards_draw());
    let mut remarks = Vec::from_iter(remarks.map(|&remark| Finding::of(remark).message));
    if state != capture.unmodified().switched_state(draw) {
        remarks.push("a switch changes this draw, but the GL_ values are the program's".to_owned());
    }
    fragment.opengl = Some(Box::new(OpenGlFragment {
        call: draw.call_of(fragment.triangle).clone(),
        primitive: kind_of(draw),
        remarks,
        operations: operations(&state, fragment),
        state: draw.opengl.clone(),
        has_color_buffer: draw.target.color.is_some(),
        has_depth_buffer: draw.target.depth.is_some(),
    }));
}

/// `own` is the unit's index among the draw's.
fn formula(part: &CombinerPart, is_rgb: bool, own: usize, names: &DrawNames) -> String {
    let [a, b, c] = part.arguments.map(|Argument { source, operand }| {
        let source = match source {
            CombineSource::Texel(index) => match names.units.get(index).filter(|_| index != own) {
                Some(other) => format!("texel of unit {}", other.unit),
                None => "texel".to_owned(),
            },
            CombineSource::Constant => "constant".to_owned(),
            CombineSource::Primary => "primary".to_owned(),
            CombineSource::Previous => "previous".to_owned(),
        };
        let takes_alpha = is_rgb && matches!(operand, Operand::Alpha | Operand::OneMinusAlpha);
        let value = if takes_alpha { source + " alpha" } else { source };
        match operand {
            Operand::Color | Operand::Alpha => value,
            Operand::OneMinusColor | Operand::OneMinusAlpha => format!("(1 - {value})"),
        }
    });
    let formula = match part.function {
        CombineFunction::Replace => a,
        CombineFunction::Modulate => format!("{a} * {b}"),
        CombineFunction::Add => format!("{a} + {b}"),
        CombineFunction::AddSigned => format!("{a} + {b} - 0.5"),
        CombineFunction::Interpolate => format!("{a} * {c} + {b} * (1 - {c})"),
        CombineFunction::Subtract => format!("{a} - {b}"),
        CombineFunction::Dot3Rgb | CombineFunction::Dot3Rgba => {
            format!("4 * dot({a} - 0.5, {b} - 0.5)")
        }
    };
    if part.scale == 1.0 { formula } else { format!("{} * ({formula})", part.scale) }
}

/// Those that are enabled, up to the first test that the fragment fails.
fn operations(state: &DrawState, fragment: &Fragment) -> Vec<Operation> {
    let Some(depth) = fragment.depth.filter(|_| fragment.fate != Fate::Coverage) else {
        return Vec::new();
    };
    let DrawState { raster, output, depth_stencil, .. } = state;
    let (before, source) =
        (fragment.before, fragment.shaded.as_ref().map(|shaded| shaded.colors.fogged));
    let test = |name, passed, detail| Operation { name, passed: Some(passed), detail };
    let scissor = raster.scissor.map(|_| test("GL_SCISSOR_TEST", true, "it is inside".to_owned()));
    let alpha = output.alpha_test.map(|rule| match source {
        Some([.., alpha]) => {
            let passed = rule.passes_for(alpha) || fragment.fate == Fate::Passed;
            test(
                "GL_ALPHA_TEST",
                passed,
                describe_test("alpha", alpha, rule.function, rule.reference, passed),
            )
        }
        None => {
            let detail = "not needed: early Z rejects it before it is shaded".to_owned();
            Operation { name: "GL_ALPHA_TEST", passed: None, detail }
        }
    });
    let stencil = depth_stencil.stencil.map(|rule| {
        let [new, stored] =
            [rule.reference, before.stencil.unwrap_or(0)].map(|bits| bits & rule.read_mask);
        let passed = fragment.fate != Fate::Stencil;
        test(
            "GL_STENCIL_TEST",
            passed,
            describe_test("reference", new, rule.function, stored, passed),
        )
    });
    let depth = (depth_stencil.depth != DepthTest::OFF).then(|| {
        let (function, passed) = (depth_stencil.depth.function, fragment.fate != Fate::Depth);
        test("GL_DEPTH_TEST", passed, describe_test("depth", depth, function, before.depth, passed))
    });
    let merges =
        [("GL_BLEND", output.blend.is_some()), ("GL_COLOR_LOGIC_OP", output.logic_op.is_some())];
    let merge = merges.into_iter().find(|&(_, is_on)| is_on && fragment.fate == Fate::Passed);
    let merge = merge.zip(source).map(|((name, _), source)| {
        let detail = format!("{} onto {}", color(source), levels(before.color));
        Operation { name, passed: None, detail }
    });
    let mut operations =
        Vec::from_iter([scissor, alpha, stencil, depth, merge].into_iter().flatten());
    let failure = operations.iter().position(|operation| operation.passed == Some(false));
    operations.truncate(failure.map_or(usize::MAX, |failure| failure + 1));
    operations
}
