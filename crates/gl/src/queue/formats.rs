//! Drawing into colour buffers that lack some channels.

use edgewalk::registers::OutputBlock;
use edgewalk::{Blend, BlendFactor, BlendFunction};

use crate::images::format::Base;
use crate::objects::framebuffer::Target;

/// The format that all of a target's colour buffers can be treated as.
pub(crate) fn common_base(target: &Target) -> Option<Base> {
    let bases = target.colors.iter().map(|surface| surface.format.base);
    bases.reduce(|first, second| if first == second { first } else { Base::Rgba })
}

/// Suits what was lowered for several colour buffers to the format of one.
pub(crate) fn adapt_blend(output: &mut OutputBlock, base: Base) {
    output.blend = output.blend.and_then(|blend| for_format(blend, base));
}

/// Keeps a blend from reading an alpha that the format lacks. `None` if it would only replace the colour.
pub(crate) fn for_format(mut blend: Blend, base: Base) -> Option<Blend> {
    use BlendFactor::*;
    let factor = |factor| match (factor, base) {
        _ if base.has_alpha() => factor,
        (DestinationAlpha, Base::Intensity) => DestinationColor,
        (OneMinusDestinationAlpha, Base::Intensity) => OneMinusDestinationColor,
        (DestinationAlpha, _) => One,
        (OneMinusDestinationAlpha | SourceAlphaSaturate, _) => Zero,
        _ => factor,
    };
    for function in [&mut blend.color, &mut blend.alpha] {
        (function.source, function.destination) =
            (factor(function.source), factor(function.destination));
    }
    ([blend.color, blend.alpha] != [BlendFunction::new(One, Zero); 2]).then_some(blend)
}
