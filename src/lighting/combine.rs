//! The texture environment: how a texel is combined with the fragment's colour.

use crate::simd::{Rgba, Simd};

/// How a texel joins the colour so far, as in OpenGL's texture environment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Combine {
    /// Their product: the texture is lit.
    #[default]
    Modulate,
    /// The texel alone.
    Replace,
    /// The texel, laid over the colour by its alpha.
    Decal,
    /// Their sum.
    Add,
    /// Twice their product, so that a detail map both lightens and darkens, and mid-gray does nothing.
    Detail,
}

impl Combine {
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, color: Rgba<S>, texel: Rgba<S>) -> Rgba<S> {
        let alpha = color.alpha * texel.alpha;
        match self {
            Self::Modulate => Rgba { rgb: color.rgb * texel.rgb, alpha },
            Self::Replace => texel,
            Self::Decal => Rgba { rgb: color.rgb.lerp(texel.rgb, texel.alpha), alpha: color.alpha },
            Self::Add => Rgba { rgb: (color.rgb + texel.rgb).saturate(), alpha },
            Self::Detail => Rgba { rgb: (color.rgb * texel.rgb * 2.0).saturate(), alpha },
        }
    }
}
