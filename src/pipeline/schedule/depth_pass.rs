//! Which depth-only passes can be kept as [`BinnedDepths`].

use crate::frame::Rectangle;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::list::CommandList;
use crate::pipeline::command::z_mode::ZMode;
use crate::pipeline::screen::viewport::Region;
use crate::pipeline::state::binned_depths::BinnedDepths;
use crate::pipeline::state::depth_stencil::{Compare, DepthTest};

/// Sets all of `depths` but its triangles and tiles. Returns false unless each texel ends as the least,
/// or the greatest, of the clear value and the depths of all the triangles that cover it.
pub(super) fn describe(
    list: &CommandList,
    states: &[DerivedState],
    size: [u32; 2],
    depths: &mut BinnedDepths,
) -> bool {
    let has_one_clear = list.sections.iter().rev().skip(1).all(|section| section.draws.is_empty());
    let Some(clear) = list.initial_depth().filter(|_| has_one_clear && list.writes_only_depths())
    else {
        return false;
    };
    let rule_of = |state: &DerivedState| {
        let DepthTest { function, write } = state.depth_stencil.depth;
        let is_reversed = match function {
            Compare::Less | Compare::LessOrEqual => false,
            Compare::Greater | Compare::GreaterOrEqual => true,
            _ => return None,
        };
        let is_plain = write && state.z_mode == ZMode::DepthOnly && state.samples.mask & 1 == 1;
        is_plain.then_some((is_reversed, state.region))
    };
    let first = states.first().map_or(Some((false, Region::EMPTY)), rule_of);
    let Some((is_reversed, region)) =
        first.filter(|_| states.iter().all(|state| rule_of(state) == first))
    else {
        return false;
    };
    let Region { left, top, right, bottom } = region;
    depths.region = (!region.is_empty()).then(|| Rectangle {
        x: left,
        y: top,
        width: right.abs_diff(left),
        height: bottom.abs_diff(top),
    });
    (depths.size, depths.clear, depths.is_reversed) = (size, clear, is_reversed);
    depths.format = list.format.depth;
    true
}
