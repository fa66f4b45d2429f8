//! Filters that read a smaller copy of the picture, in which one texel is as large as the pixel.
//!
//! The level is the logarithm of the footprint's longer side. That never aliases, but it blurs a
//! surface seen at a slant, whose footprints are long and thin.

use super::Request;
use super::bilinear::{Address, Blended, Texels};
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
        let level = (level * 256.0 + 0.5).to_ints();
        let (finer, simd) = (level >> 8, level.simd());
        let first = finer.first();
        let [fine, coarse] = if (!finer.equals(first)).any() {
            [self.pyramid.level(finer), self.pyramid.level(self.coarser(finer))]
        } else {
            let coarser = (first as usize + 1).min(self.pyramid.last_level);
            [
                self.pyramid.shared_level(simd, first as usize),
                self.pyramid.shared_level(simd, coarser),
            ]
        };
        AddressPair { level, fine: self.address(&fine, spot), coarse: self.address(&coarse, spot) }
    }

    #[inline(always)]
    fn fetch_in<S: Simd>(&self, level: Ints<S>, address: Address<S>) -> Texels<S> {
        let [lower, upper] = self.rows(address, self.pyramid.level(level).stride);
        lower.lerp(upper, address.shares[1])
    }

    #[inline(always)]
    fn fetch_pair<S: Simd>(&self, pair: AddressPair<S>) -> Blended<S> {
        let (finer, share) = (pair.level >> 8, pair.level & 0xFF);
        let fine = self.fetch_in(finer, pair.fine);
        // A magnified texture has no use for the second level.
        let coarse = if (!share.equals(0)).any() {
            self.fetch_in(self.coarser(finer), pair.coarse)
        } else {
            fine
        };
        fine.blend(coarse, share)
    }

    #[inline(always)]
    pub(super) fn trilinear<S: Simd>(&self, level: Floats<S>, spot: &Spot<S>) -> Blended<S> {
        self.fetch_pair(self.address_pair(level, spot))
    }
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
    fn park(self, sampler: &Sampler, at: At<S>, texels: &mut Rows) {
        let ([a, b], [c, d]) = (self.fine.shares, self.coarse.shares);
        let words =
            [self.level, self.fine.index, self.coarse.index, a | (b << 8) | (c << 16) | (d << 24)];
        for (row, word) in texels.0.iter_mut().zip(words) {
            row.set_ints(at, word);
        }
        let stride =
            sampler.pyramid.shared_level(at.simd, self.level.first() as usize >> 8).stride.first()
                as usize;
        texels[1].prefetch_two_rows(at, sampler.texels, stride);
        texels[2].prefetch_two_rows(at, sampler.texels, stride / 2);
    }

    #[inline(always)]
    fn parked(at: At<S>, texels: &Rows) -> Self {
        let shares = texels[3].ints(at);
        Self {
            level: texels[0].ints(at),
            fine: Address {
                index: texels[1].ints(at),
                shares: [shares & 0xFF, (shares >> 8) & 0xFF],
            },
            coarse: Address {
                index: texels[2].ints(at),
                shares: [(shares >> 16) & 0xFF, shares.shift_down(24)],
            },
        }
    }
}

/// Finds the addresses in the nearest level.
#[inline(always)]
pub(super) fn address_all<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    for at in vectors(simd, 0..request.count) {
        let level = sampler.pyramid.level(sampler.nearest_level(&request, at));
        sampler.address(&level, &sampler.center(&request, at)).park(
            &sampler,
            level.stride,
            at,
            texels,
        );
    }
}

/// In three short loops, since the CPU overlaps the rounds of a short loop, and not of a long one.
#[inline(always)]
pub(super) fn trilinear<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    for at in vectors(simd, 0..request.count) {
        texels[0].set(at, sampler.level_of_detail(&request, at));
    }
    for at in vectors(simd, 0..request.count) {
        sampler
            .address_pair(texels[0].get(at), &sampler.center(&request, at))
            .park(&sampler, at, texels);
    }
    for at in vectors(simd, 0..request.count) {
        texels.set_rgba(at, sampler.fetch_pair(AddressPair::parked(at, texels)).to_color());
    }
}
