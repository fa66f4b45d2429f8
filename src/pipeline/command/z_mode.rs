//! Early and late Z.

use crate::pipeline::state::output::{ColorMask, FragmentOrder, OutputBlock};

/// Blended draws that follow each other, and whose fragments are sorted together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SortGroup(pub(super) u32);

/// When a draw's fragments are tested, and which of them are shaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ZMode {
    /// They write no colour, so none is shaded.
    DepthOnly,
    /// Early Z. They replace the colour, so of those at one pixel only the last is shaded.
    EarlyOpaque,
    /// Early Z. They keep some of the stored colour, so all that pass are shaded, in order.
    EarlyBlended,
    /// The same, but in the order of their depths at each pixel.
    EarlySorted(SortGroup),
    /// Late Z. Their alpha, a stipple or an image decides what they write to depth and stencil, so the
    /// tests follow shading.
    Late,
}

impl ZMode {
    pub(super) fn new(output: &OutputBlock, may_discard: bool) -> Self {
        match output.color_mask {
            _ if output.alpha_test.is_some() || may_discard => Self::Late,
            ColorMask::NONE => Self::DepthOnly,
            ColorMask::ALL if output.blend.is_none() && output.logic_op.is_none() => {
                Self::EarlyOpaque
            }
            _ if output.order == FragmentOrder::FarToNear => Self::EarlySorted(SortGroup(0)),
            _ => Self::EarlyBlended,
        }
    }

    /// Whether every fragment that is shaded is also written, in the order of drawing.
    #[inline(always)]
    pub(crate) fn writes_all_shaded(self) -> bool {
        matches!(self, Self::EarlyOpaque | Self::EarlyBlended)
    }

    #[inline(always)]
    pub(crate) fn sort_group(self) -> Option<SortGroup> {
        if let Self::EarlySorted(group) = self { Some(group) } else { None }
    }
}
