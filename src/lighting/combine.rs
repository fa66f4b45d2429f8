//! The texture environment: how a texel is combined with the fragment's colour.

use crate::simd::{Rgba, Simd};

/// The texture function, which combines a texel with the incoming colour, as in OpenGL's texture
/// environment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "TexEnv")]
pub enum Combine {
    /// Their product: the texture is lit.
    #[default]
    Modulate,
    /// The texel alone.
    Replace,
    /// The texel, blended over the colour by its alpha.
    Decal,
    /// Their sum.
    Add,
    /// Modulate 2x: twice their product, so that a detail map both lightens and darkens, and
    /// mid-gray is neutral.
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
