//! From texture coordinates to places in a pyramid.

use super::pyramid::{Level, Pyramid};
use super::{Request, TextureObject, Wrap};
use crate::simd::{At, Floats, Ints, Simd};

impl Wrap {
    /// Brings any coordinate, even NaN, into [0, 1].
    #[inline(always)]
    pub(super) fn fold<S: Simd>(self, coordinate: Floats<S>) -> Floats<S> {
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
    /// From a step in coordinates to one in texels of level 0, with the bias.
    texels_per_unit: [f32; 2],
    spread: f32,
}

/// Coordinates within [0, 1].
#[derive(Clone, Copy)]
pub(super) struct Spot<S: Simd> {
    pub(super) coordinates: [Floats<S>; 2],
    pub(super) layer: Option<Ints<S>>,
}

/// One side of a footprint.
#[derive(Clone, Copy)]
pub(super) struct Side<S: Simd> {
    pub(super) coordinates: [Floats<S>; 2],
    /// In texels of level 0.
    pub(super) length_squared: Floats<S>,
}

impl<'a> Sampler<'a> {
    pub(super) fn flat(pyramid: &'a Pyramid, texture: &TextureObject) -> Self {
        let spread = texture.spread();
        Self {
            pyramid,
            texels: &pyramid.texels,
            stride: pyramid.stride as usize,
            wrap: texture.wrap,
            uses_border: texture.wrap.map(|wrap| wrap == Wrap::Repeat),
            layered: false,
            texels_per_unit: pyramid.size(0).map(|side| side as f32 * spread),
            spread,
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
    pub(super) fn base<S: Simd>(&self, simd: S) -> Level<S> {
        self.pyramid.level(Ints::splat(simd, 0))
    }

    #[inline(always)]
    pub(super) fn spot<S: Simd>(&self, s: Floats<S>, t: Floats<S>) -> Spot<S> {
        Spot { coordinates: [self.wrap[0].fold(s), self.wrap[1].fold(t)], layer: None }
    }

    /// The centres of some footprints.
    #[inline(always)]
    pub(super) fn center<S: Simd>(&self, request: &Request, at: At<S>) -> Spot<S> {
        let center = &request.footprints.center;
        let layer = if self.layered { Some(center[2].get(at).to_ints()) } else { None };
        Spot { layer, ..self.spot(center[0].get(at), center[1].get(at)) }
    }

    /// Their sides along the picture's x (0) or y (1).
    #[inline(always)]
    pub(super) fn side<S: Simd>(&self, request: &Request, at: At<S>, axis: usize) -> Side<S> {
        let step = &request.footprints.derivatives[axis];
        let (s, t) = (step[0].get(at), step[1].get(at));
        let (across, up) = (s * self.texels_per_unit[0], t * self.texels_per_unit[1]);
        Side {
            coordinates: [s * self.spread, t * self.spread],
            length_squared: across * across + up * up,
        }
    }
}

impl<S: Simd> Level<S> {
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
