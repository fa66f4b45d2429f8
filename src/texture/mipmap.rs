//! Filters that read a smaller copy of the picture, in which one texel is as large as the pixel.
//!
//! The level is the logarithm of the footprint's longer side. That never aliases, but it blurs a
//! surface seen at a slant, whose footprints are long and thin.

use super::Request;
use super::bilinear::Blended;
use super::sampler::{Sampler, Spot};
use crate::simd::{At, Floats, Rows, Simd, vectors};

impl Sampler<'_> {
    /// The level, with its fraction, whose texels have a side of this squared length.
    #[inline(always)]
    pub(super) fn level_for<S: Simd>(&self, length_squared: Floats<S>) -> Floats<S> {
        (length_squared.log2() * 0.5).clamp(0.0, self.pyramid.last_level as f32)
    }

    #[inline(always)]
    fn level_of_detail<S: Simd>(&self, request: &Request, at: At<S>) -> Floats<S> {
        self.level_for(
            self.side(request, at, 0).length_squared.max(self.side(request, at, 1).length_squared),
        )
    }

    #[inline(always)]
    pub(super) fn trilinear<S: Simd>(&self, level: Floats<S>, spot: &Spot<S>) -> Blended<S> {
        let level = (level * 256.0 + 0.5).to_ints();
        let (finer, share) = (level >> 8, level & 0xFF);
        let fine = self.bilinear(&self.pyramid.level(finer), spot).round();
        // A magnified texture has no use for the second level.
        let coarse = if (!share.equals(0)).any() {
            self.bilinear(
                &self.pyramid.level((finer + 1).min(self.pyramid.last_level as i32)),
                spot,
            )
            .round()
        } else {
            fine
        };
        fine.blend(coarse, share)
    }
}

#[inline(always)]
pub(super) fn nearest_level<S: Simd>(
    simd: S,
    sampler: Sampler,
    request: Request,
    texels: &mut Rows,
) {
    for at in vectors(simd, 0..request.count) {
        let level = sampler.pyramid.level((sampler.level_of_detail(&request, at) + 0.5).to_ints());
        texels.set_rgba(at, sampler.bilinear(&level, &sampler.center(&request, at)).to_color());
    }
}

#[inline(always)]
pub(super) fn trilinear<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    for at in vectors(simd, 0..request.count) {
        let level = sampler.level_of_detail(&request, at);
        texels.set_rgba(at, sampler.trilinear(level, &sampler.center(&request, at)).to_color());
    }
}
