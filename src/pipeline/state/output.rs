//! The registers of the output merger.

use glam::{BVec4, Vec4};

use super::depth_stencil::Compare;
use crate::lighting::{Blend, LogicOp};
use crate::simd::{Floats, Mask, Simd, plain};

/// Which channels of the colour buffer are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field is its channel")]
pub struct ColorMask {
    pub red: bool,
    pub green: bool,
    pub blue: bool,
    pub alpha: bool,
}

impl ColorMask {
    /// Every channel.
    pub const ALL: Self = Self { red: true, green: true, blue: true, alpha: true };
    /// No channel, for drawing only depth or stencil.
    pub const NONE: Self = Self { red: false, green: false, blue: false, alpha: false };

    /// `new` in the channels that are written, and `stored` in the others.
    pub(crate) fn select(self, new: Vec4, stored: Vec4) -> Vec4 {
        Vec4::select(BVec4::new(self.red, self.green, self.blue, self.alpha), new, stored)
    }

    /// The bits of a packed pixel that are written.
    #[inline(always)]
    pub(crate) fn bits(self) -> i32 {
        i32::from_le_bytes(
            [self.red, self.green, self.blue, self.alpha].map(|on| u8::from(on) * u8::MAX),
        )
    }
}

/// Discards fragments by their alpha, before the stencil and depth tests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AlphaTest {
    /// Compares the fragment's alpha with the reference.
    pub function: Compare,
    /// From 0 to 1.
    pub reference: f32,
    /// Whether both are first rounded to 256 levels, as in OpenGL.
    pub is_quantized: bool,
}

impl AlphaTest {
    /// A test that compares floats.
    pub const fn new(function: Compare, reference: f32) -> Self {
        Self { function, reference, is_quantized: false }
    }

    #[inline(always)]
    pub(crate) fn passes<S: Simd>(self, alpha: Floats<S>) -> Mask<S> {
        let reference = Floats::splat(alpha.simd(), self.reference);
        if self.is_quantized {
            self.function.holds((alpha * 255.0).round(), (reference * 255.0).round())
        } else {
            self.function.holds(alpha, reference)
        }
    }

    /// The same for one fragment, whose alpha has not been clamped yet.
    pub(crate) fn passes_for(self, alpha: f32) -> bool {
        self.passes(Floats::splat(plain(), alpha).saturate()).any()
    }
}

/// The alpha that a fragment stores when blending is off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StoredAlpha {
    /// 1, so that the picture's alpha is its coverage.
    #[default]
    One,
    /// Its own, as in OpenGL.
    Fragment,
}

/// The order in which a pixel's blended fragments are merged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FragmentOrder {
    /// That in which they were drawn.
    #[default]
    Submission,
    /// From far to near, by an A-buffer, over all neighbouring draws that ask for it. A fragment whose
    /// alpha is 1 then writes its depth.
    FarToNear,
}

/// What happens to a shaded fragment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputBlock {
    /// Off by default.
    pub alpha_test: Option<AlphaTest>,
    /// Under multisampling, a fragment keeps its alpha times the number of samples, rounded, counting
    /// from sample 0.
    pub alpha_to_coverage: bool,
    /// Under multisampling, alpha is then replaced by 1.
    pub alpha_to_one: bool,
    /// Off by default.
    pub blend: Option<Blend>,
    /// Applied to the bytes that would be stored. Off by default.
    pub logic_op: Option<LogicOp>,
    /// Counts only for fragments that keep some of the stored colour.
    pub order: FragmentOrder,
    /// Counts only without blending.
    pub stored_alpha: StoredAlpha,
    /// The channels that are written.
    pub color_mask: ColorMask,
}

impl Default for OutputBlock {
    fn default() -> Self {
        Self {
            alpha_test: None,
            alpha_to_coverage: false,
            alpha_to_one: false,
            blend: None,
            logic_op: None,
            order: FragmentOrder::default(),
            stored_alpha: StoredAlpha::default(),
            color_mask: ColorMask::ALL,
        }
    }
}
