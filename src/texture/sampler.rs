//! Texture addressing: from coordinates and their derivatives to texels of a pyramid.

use super::description::{TextureObject, Wrap};
use super::footprint::Request;
use super::pyramid::{MipLevel, Pyramid};
use crate::simd::{At, Floats, Ints, Simd};

impl Wrap {
    /// Brings any coordinate, even NaN, into [0, 1].
    #[inline(always)]
    pub(super) fn apply<S: Simd>(self, coordinate: Floats<S>) -> Floats<S> {
        match self {
            Self::Repeat => coordinate.fraction(),
            Self::Mirror => 1.0 - ((coordinate * 0.5).fraction() * 2.0 - 1.0).abs(),
            Self::Clamp => coordinate.min(1.0),
        }
        .max(0.0)
    }
}

/// A pyramid and the rules for addressing it.
#[derive(Clone, Copy)]
pub(super) struct Sampler<'a> {
    pub(super) pyramid: &'a Pyramid,
    pub(super) texels: &'a [u32],
    pub(super) stride: usize,
    wrap: [Wrap; 2],
    /// Whether the border holds what lies beyond the edge. If not, filters stay clear of it.
    pub(super) uses_border: [bool; 2],
    /// Whether the third coordinate is the number of a layer.
    layered: bool,
    /// Scales a derivative to texels of level 0, with the LOD bias.
    texels_per_unit: [f32; 2],
    bias_scale: f32,
}

/// Texture coordinates that have been wrapped into [0, 1].
#[derive(Clone, Copy)]
pub(super) struct TexCoord<S: Simd> {
    pub(super) coordinates: [Floats<S>; 2],
    pub(super) layer: Option<Ints<S>>,
}

/// One side of a footprint: the derivative of (s, t) along a screen axis.
#[derive(Clone, Copy)]
pub(super) struct FootprintAxis<S: Simd> {
    pub(super) coordinates: [Floats<S>; 2],
    /// In texels of level 0.
    pub(super) length_squared: Floats<S>,
}

impl<'a> Sampler<'a> {
    pub(super) fn flat(pyramid: &'a Pyramid, texture: &TextureObject) -> Self {
        let bias_scale = texture.bias_scale();
        Self {
            pyramid,
            texels: &pyramid.texels,
            stride: pyramid.stride as usize,
            wrap: texture.wrap,
            uses_border: texture.wrap.map(|wrap| wrap == Wrap::Repeat),
            layered: false,
            texels_per_unit: pyramid.size(0).map(|side| side as f32 * bias_scale),
            bias_scale,
        }
    }

    pub(super) fn cube(pyramid: &'a Pyramid, texture: &TextureObject) -> Self {
        Self {
            wrap: [Wrap::Clamp; 2],
            uses_border: [true; 2],
            layered: true,
            ..Self::flat(pyramid, texture)
        }
    }

    #[inline(always)]
    pub(super) fn base<S: Simd>(&self, simd: S) -> MipLevel<S> {
        self.pyramid.level(Ints::splat(simd, 0))
    }

    #[inline(always)]
    pub(super) fn coord<S: Simd>(&self, s: Floats<S>, t: Floats<S>) -> TexCoord<S> {
        TexCoord { coordinates: [self.wrap[0].apply(s), self.wrap[1].apply(t)], layer: None }
    }

    /// The centres of some footprints.
    #[inline(always)]
    pub(super) fn center<S: Simd>(&self, request: &Request, at: At<S>) -> TexCoord<S> {
        let center = &request.footprints.center;
        let layer = if self.layered { Some(center[2].get(at).to_ints()) } else { None };
        TexCoord { layer, ..self.coord(center[0].get(at), center[1].get(at)) }
    }

    /// The footprints' sides along the screen's x (0) or y (1).
    #[inline(always)]
    pub(super) fn footprint_axis<S: Simd>(
        &self,
        request: &Request,
        at: At<S>,
        axis: usize,
    ) -> FootprintAxis<S> {
        let derivative = &request.footprints.derivatives[axis];
        let (s, t) = (derivative[0].get(at), derivative[1].get(at));
        let (across, up) = (s * self.texels_per_unit[0], t * self.texels_per_unit[1]);
        FootprintAxis {
            coordinates: [s * self.bias_scale, t * self.bias_scale],
            length_squared: across * across + up * up,
        }
    }
}

impl<S: Simd> MipLevel<S> {
    /// The index of a texel. Columns and rows count from the border.
    #[inline(always)]
    pub(super) fn index(
        &self,
        layer: Option<Ints<S>>,
        column: Ints<S>,
        mut row: Ints<S>,
    ) -> Ints<S> {
        if let Some(layer) = layer {
            row = row + layer * self.rows;
        }
        self.start + row * self.stride + column
    }
}
