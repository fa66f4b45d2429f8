//! OpenGL's sampler state, and its choice of a mip level and a filter for each fragment.
//!
//! Where a texture is magnified, one filter applies, and where it is minified another, which may use
//! mip levels. The level of detail (LOD) decides, as in sections 3.8.8 and 3.8.9 of OpenGL 1.5.

use glam::{Vec3, Vec4};

use super::footprint::Differentials;
use super::mipmap::{lod_of, to_fixed_lod};
use super::sampler::{AddressMode, bias_scale};
use crate::error::{Result, require};
use crate::limits;
use crate::simd::{At, Floats, Ints, Mask, Simd};

/// The filter within one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is OpenGL's filter of that name")]
pub enum TexelFilter {
    Nearest,
    Linear,
}

/// Which mip levels a minified texture is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MipFilter {
    /// The first.
    None,
    /// The nearest.
    Nearest,
    /// The two nearest, blended.
    Linear,
}

/// How a texture is addressed and filtered. The defaults are OpenGL's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerState {
    /// The filter under magnification.
    pub mag: TexelFilter,
    /// The filter under minification.
    pub min: TexelFilter,
    /// The levels under minification.
    pub mip: MipFilter,
    /// For s, t and r.
    pub wrap: [AddressMode; 3],
    /// The colour of the border. A depth texture takes its red.
    pub border_color: Vec4,
    /// Added to the LOD.
    pub lod_bias: f32,
    /// The LOD is then clamped to these.
    pub lod_range: [f32; 2],
    /// The most taps of the anisotropic filter, which mipmapped 2D colours with linear filters get.
    pub anisotropy: u32,
}

impl Default for SamplerState {
    fn default() -> Self {
        Self {
            mag: TexelFilter::Linear,
            min: TexelFilter::Nearest,
            mip: MipFilter::Linear,
            wrap: [AddressMode::Repeat; 3],
            border_color: Vec4::ZERO,
            lod_bias: 0.0,
            lod_range: [-1000.0, 1000.0],
            anisotropy: 1,
        }
    }
}

impl SamplerState {
    pub(crate) fn validate(&self) -> Result<()> {
        require!(self.anisotropy >= 1, "`anisotropy` must be at least 1");
        limits::check("`anisotropy`", self.anisotropy, limits::ANISOTROPY)
    }

    #[inline(always)]
    pub(crate) fn needs_derivatives(&self) -> bool {
        self.min != self.mag || self.mip != MipFilter::None
    }
}

/// A sampler's state, applied to one texture's size.
#[derive(Clone, Copy)]
pub(crate) struct LevelSelector {
    state: SamplerState,
    /// Scales a derivative to texels of level 0, with the LOD bias.
    texels_per_unit: Vec3,
    dimensions: usize,
    last_level: f32,
}

/// What each lane reads.
#[derive(Clone, Copy)]
pub(crate) struct LevelChoice<S: Simd> {
    /// The level, with 8 bits of fraction, which are the next level's weight.
    pub(crate) level: Ints<S>,
    pub(crate) is_nearest: Mask<S>,
}

impl LevelSelector {
    /// Only the first `dimensions` of `size` count.
    pub(crate) fn new(
        state: &SamplerState,
        size: [u32; 3],
        dimensions: usize,
        last_level: usize,
    ) -> Self {
        let texels_per_unit = Vec3::from(size.map(|side| side as f32)) * bias_scale(state.lod_bias);
        let last_level = if state.mip == MipFilter::None { 0.0 } else { last_level as f32 };
        Self { state: *state, texels_per_unit, dimensions, last_level }
    }

    #[inline(always)]
    pub(crate) fn choose<S: Simd>(&self, footprints: &Differentials, at: At<S>) -> LevelChoice<S> {
        let SamplerState { mag, min, mip, lod_range, .. } = self.state;
        let is_nearest = |filter| filter == TexelFilter::Nearest;
        if !self.state.needs_derivatives() {
            let is_nearest = Mask::splat(at.simd, is_nearest(mag));
            return LevelChoice { level: Ints::splat(at.simd, 0), is_nearest };
        }
        let longest =
            self.length_squared(footprints, at, 0).max(self.length_squared(footprints, at, 1));
        let lod = lod_of(longest, lod_range);
        // So that a minified texture never looks sharper than a magnified one.
        let is_delayed = !is_nearest(mag) && is_nearest(min) && mip != MipFilter::None;
        let is_minified = lod.above(if is_delayed { 0.5 } else { 0.0 });
        let level = if mip == MipFilter::Nearest { (lod - 0.5).ceil() } else { lod };
        LevelChoice {
            level: to_fixed_lod(is_minified.select(level.min(self.last_level), 0.0)),
            is_nearest: (is_minified & Mask::splat(at.simd, is_nearest(min)))
                | (!is_minified & Mask::splat(at.simd, is_nearest(mag))),
        }
    }

    /// Of the footprints' sides along the screen's x (0) or y (1), in texels.
    #[inline(always)]
    fn length_squared<S: Simd>(
        &self,
        footprints: &Differentials,
        at: At<S>,
        axis: usize,
    ) -> Floats<S> {
        let mut sum = Floats::splat(at.simd, 0.0);
        for dimension in 0..3 {
            if dimension < self.dimensions {
                let texels = footprints.derivatives[axis][dimension].get(at)
                    * self.texels_per_unit[dimension];
                sum = sum + texels * texels;
            }
        }
        sum
    }
}
