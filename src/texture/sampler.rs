//! Texture addressing: from coordinates and their derivatives to texels of a pyramid.

use super::footprint::Request;
use super::modes::{Sampling, Wrap};
use super::pyramid::{Layers, MipLevel, Pyramid};
use super::shared_faces::quad_place;
use crate::simd::{At, Floats, Ints, Simd};

/// What lies outside the coordinates 0 to 1: a [`Wrap`], or one of OpenGL's modes with a border.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AddressMode {
    /// The same texture again.
    #[default]
    Repeat,
    /// The texture, every second copy mirrored.
    MirroredRepeat,
    /// The texels at the edge.
    ClampToEdge,
    /// The coordinate is clamped, so a linear filter there gives half the border.
    Clamp,
    /// The border.
    ClampToBorder,
}

impl From<Wrap> for AddressMode {
    fn from(wrap: Wrap) -> Self {
        match wrap {
            Wrap::Repeat => Self::Repeat,
            Wrap::Mirror => Self::MirroredRepeat,
            Wrap::Clamp => Self::ClampToEdge,
        }
    }
}

impl AddressMode {
    /// How many texels beyond the edge a filter may be centred.
    #[inline(always)]
    pub(crate) fn margin(self) -> f32 {
        if self == Self::ClampToBorder { 1.0 } else { 0.0 }
    }

    /// Whether a linear filter reads the border at any wrapped coordinate. If not, it must be clamped.
    #[inline(always)]
    pub(crate) fn filters_across_edge(self) -> bool {
        matches!(self, Self::Repeat | Self::Clamp)
    }

    /// Brings any coordinate, even NaN, into [0, 1], or with a [`margin`](Self::margin) into [-1, 2].
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, coordinate: Floats<S>) -> Floats<S> {
        match self {
            Self::Repeat => coordinate.fraction(),
            Self::MirroredRepeat => 1.0 - ((coordinate * 0.5).fraction() * 2.0 - 1.0).abs(),
            _ => coordinate.min(1.0 + self.margin()),
        }
        .max(0.0 - self.margin())
    }
}

/// The factor by which a LOD bias widens a footprint.
pub(super) fn bias_scale(lod_bias: f32) -> f32 {
    if lod_bias == 0.0 { 1.0 } else { libm::exp2f(lod_bias) }
}

/// A pyramid and the rules for addressing it.
#[derive(Clone, Copy)]
pub(super) struct Sampler<'a> {
    pub(super) pyramid: &'a Pyramid,
    pub(super) texels: &'a [u32],
    pub(super) stride: usize,
    pub(super) wrap: [AddressMode; 2],
    /// Whether the third coordinate is the number of a layer.
    pub(super) layered: bool,
    /// Scales a derivative to texels of level 0, with the LOD bias.
    texels_per_unit: [f32; 2],
    bias_scale: f32,
    /// The least and the greatest LOD, within the pyramid's levels.
    pub(super) lod_range: [f32; 2],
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
    pub(super) fn new(pyramid: &'a Pyramid, wrap: [AddressMode; 2], lod_bias: f32) -> Self {
        let bias_scale = bias_scale(lod_bias);
        Self {
            pyramid,
            texels: &pyramid.texels,
            stride: pyramid.stride as usize,
            wrap,
            layered: false,
            texels_per_unit: pyramid.size(0).map(|side| side as f32 * bias_scale),
            bias_scale,
            lod_range: [0.0, pyramid.last_level as f32],
        }
    }

    pub(super) fn flat(pyramid: &'a Pyramid, sampling: Sampling) -> Self {
        Self::new(pyramid, sampling.wrap.map(AddressMode::from), sampling.lod_bias)
    }

    /// Each face's border holds the texels of its neighbours.
    pub(super) fn cube(pyramid: &'a Pyramid, sampling: Sampling) -> Self {
        Self { layered: true, ..Self::new(pyramid, [AddressMode::Clamp; 2], sampling.lod_bias) }
    }

    pub(super) fn is_flat_and_repeating(&self) -> bool {
        !self.layered && self.wrap == [AddressMode::Repeat; 2]
    }

    /// The same sampler, if it [is flat and repeating](Self::is_flat_and_repeating), as most are. With
    /// those fields as constants, its addressing compiles to a loop with no decisions in it.
    #[inline(always)]
    pub(super) fn flat_and_repeating(self) -> Self {
        Self { layered: false, wrap: [AddressMode::Repeat; 2], ..self }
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
    /// The index of a texel, or of the first of 2x2. Columns and rows count from the border.
    #[inline(always)]
    pub(super) fn index(
        &self,
        layer: Option<Ints<S>>,
        mut column: Ints<S>,
        mut row: Ints<S>,
    ) -> Ints<S> {
        match (layer, self.layers) {
            (None, _) => {}
            (Some(layer), Layers::Separate(_)) => row = row + layer * self.rows,
            (Some(face), Layers::Shared) => {
                let side = self.size[0].to_ints();
                (column, row) = (quad_place(face, column, side), quad_place(face, row, side));
            }
        }
        self.start + row * self.stride + column
    }
}
