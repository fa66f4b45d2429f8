//! Filters that read a smaller copy of the picture, in which one texel is as large as the pixel.
//!
//! The level is the logarithm of the footprint's longer side. That never aliases, but it blurs a
//! surface seen at a slant, whose footprints are long and thin.

use super::Request;
use super::bilinear::{Address, Blended, Texels, rows};
use super::sampler::{Sampler, Spot};
use crate::simd::{At, Floats, Ints, Rows, Simd, vectors};

impl Sampler<'_> {
    /// The level, with its fraction, whose texels have a side of this squared length.
    #[inline(always)]
    pub(super) fn level_for<S: Simd>(&self, length_squared: Floats<S>) -> Floats<S> {
        (length_squared.log2() * 0.5).clamp(0.0, self.pyramid.last_level as f32)
    }

    #[inline(always)]
    pub(super) fn level_of_detail<S: Simd>(&self, request: &Request, at: At<S>) -> Floats<S> {
        self.level_for(
            self.side(request, at, 0).length_squared.max(self.side(request, at, 1).length_squared),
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
    pub(super) fn address_pair<S: Simd>(&self, level: Floats<S>, spot: &Spot<S>) -> AddressPair<S> {
        let level = in_256ths(level);
        let [fine, coarse] = [level >> 8, self.coarser(level >> 8)];
        AddressPair {
            level,
            fine: self.address(&self.pyramid.level(fine), spot),
            coarse: self.address(&self.pyramid.level(coarse), spot),
        }
    }

    #[inline(always)]
    pub(super) fn trilinear<S: Simd>(&self, level: Floats<S>, spot: &Spot<S>) -> Blended<S> {
        let pair = self.address_pair(level, spot);
        pair.weigh(
            pair.fine.index.gather_quads(self.texels, self.stride),
            #[inline(always)]
            || pair.coarse.index.gather_quads(self.texels, self.stride),
        )
    }
}

#[inline(always)]
pub(super) fn in_256ths<S: Simd>(level: Floats<S>) -> Ints<S> {
    (level * 256.0 + 0.5).to_ints()
}

#[inline(always)]
fn within_level<S: Simd>(quad: [Ints<S>; 4], shares: [Ints<S>; 2]) -> Texels<S> {
    let [lower, upper] = rows(quad, shares[0]);
    lower.lerp(upper, shares[1])
}

/// A point in two neighbouring levels.
pub(super) struct AddressPair<S: Simd> {
    /// With 8 bits of fraction, which are the coarse level's share.
    pub(super) level: Ints<S>,
    pub(super) fine: Address<S>,
    pub(super) coarse: Address<S>,
}

impl<S: Simd> AddressPair<S> {
    #[inline(always)]
    pub(super) fn weigh(
        &self,
        fine: [Ints<S>; 4],
        coarse: impl FnOnce() -> [Ints<S>; 4],
    ) -> Blended<S> {
        let (fine, share) = (within_level(fine, self.fine.shares), self.level & 0xFF);
        // A magnified texture has no use for the second level.
        let is_minified = share.is_set_anywhere();
        fine.blend(
            if is_minified { within_level(coarse(), self.coarse.shares) } else { fine },
            share,
        )
    }
}

/// Finds the addresses in the nearest level.
#[inline(always)]
pub(super) fn address_all<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    for at in vectors(simd, 0..request.count) {
        let level = sampler.pyramid.level(sampler.nearest_level(&request, at));
        sampler.address(&level, &sampler.center(&request, at)).park(&sampler, at, texels);
    }
}
