//! Mipmapping: reading a prefiltered copy of the picture, in which one texel is as large as the
//! pixel.
//!
//! The level of detail (LOD) is the base-2 logarithm of the footprint's longer side, in texels.
//! That avoids aliasing, but it blurs a surface seen at a slant, whose footprints are long and
//! thin.

use super::bilinear::{FilteredTexels, QuadAddress, UnpackedTexels, lerp_rows};
use super::footprint::Request;
use super::sampler::{Sampler, TexCoord};
use crate::simd::{At, Floats, Ints, Rows, Simd, vectors};

/// The LOD of a footprint whose side has this squared length, in texels of level 0. Every LOD up to 0
/// means magnification, so it may be given as 0, which spares the logarithm.
#[inline(always)]
pub(super) fn lod_of<S: Simd>(length_squared: Floats<S>, [least, greatest]: [f32; 2]) -> Floats<S> {
    let mut lod = Floats::splat(length_squared.simd(), 0.0);
    if length_squared.above(1.0).any() {
        lod = length_squared.log2() * 0.5;
    }
    lod.clamp(least, greatest)
}

impl Sampler<'_> {
    #[inline(always)]
    pub(super) fn lod_for<S: Simd>(&self, length_squared: Floats<S>) -> Floats<S> {
        lod_of(length_squared, self.lod_range)
    }

    #[inline(always)]
    pub(super) fn level_of_detail<S: Simd>(&self, request: &Request, at: At<S>) -> Floats<S> {
        self.lod_for(
            self.footprint_axis(request, at, 0)
                .length_squared
                .max(self.footprint_axis(request, at, 1).length_squared),
        )
    }

    #[inline(always)]
    pub(super) fn nearest_level<S: Simd>(&self, request: &Request, at: At<S>) -> Ints<S> {
        (self.level_of_detail(request, at) + 0.5).to_ints()
    }

    /// The next coarser level, or the last.
    #[inline(always)]
    pub(super) fn coarser<S: Simd>(&self, level: Ints<S>) -> Ints<S> {
        (level + 1).min(self.pyramid.last_level as i32)
    }

    #[inline(always)]
    pub(super) fn address_pair<S: Simd>(
        &self,
        level: Floats<S>,
        coord: &TexCoord<S>,
    ) -> AddressPair<S> {
        let level = to_fixed_lod(level);
        let [fine, coarse] = [level >> 8, self.coarser(level >> 8)];
        AddressPair {
            level,
            fine: self.address(&self.pyramid.level(fine), coord),
            coarse: self.address(&self.pyramid.level(coarse), coord),
        }
    }

    #[inline(always)]
    pub(super) fn trilinear<S: Simd>(
        &self,
        level: Floats<S>,
        coord: &TexCoord<S>,
    ) -> FilteredTexels<S> {
        self.address_pair(level, coord).filter_gathered(self.texels, self.stride)
    }
}

#[inline(always)]
pub(super) fn to_fixed_lod<S: Simd>(level: Floats<S>) -> Ints<S> {
    (level * 256.0 + 0.5).to_ints()
}

#[inline(always)]
fn within_level<S: Simd>(quad: [Ints<S>; 4], weights: [Ints<S>; 2]) -> UnpackedTexels<S> {
    let [lower, upper] = lerp_rows(quad, weights[0]);
    lower.lerp(upper, weights[1])
}

/// A point in two neighbouring levels.
pub(super) struct AddressPair<S: Simd> {
    /// The LOD, with 8 bits of fraction, which are the coarse level's weight.
    pub(super) level: Ints<S>,
    pub(super) fine: QuadAddress<S>,
    pub(super) coarse: QuadAddress<S>,
}

impl<S: Simd> AddressPair<S> {
    #[inline(always)]
    pub(super) fn filter_gathered(&self, texels: &[u32], stride: usize) -> FilteredTexels<S> {
        self.filter(
            self.fine.index.gather_quads(texels, stride),
            #[inline(always)]
            || self.coarse.index.gather_quads(texels, stride),
        )
    }

    #[inline(always)]
    pub(super) fn filter(
        &self,
        fine: [Ints<S>; 4],
        coarse: impl FnOnce() -> [Ints<S>; 4],
    ) -> FilteredTexels<S> {
        let fine = within_level(fine, self.fine.weights);
        let weight = self.level & 0xFF;
        // A magnified texture has no use for the second level.
        let is_minified = weight.is_set_anywhere();
        fine.blend(
            if is_minified { within_level(coarse(), self.coarse.weights) } else { fine },
            weight,
        )
    }
}

/// Finds the addresses in the nearest level.
#[inline(always)]
pub(super) fn address_all<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    for at in vectors(simd, 0..request.count) {
        let level = sampler.pyramid.level(sampler.nearest_level(&request, at));
        sampler.address(&level, &sampler.center(&request, at)).stage(&sampler, at, texels);
    }
}
