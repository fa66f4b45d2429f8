//! 3D textures: a stack of pictures, out of which the object seems to be carved.

use std::fmt;
use std::sync::Arc;

use super::bilinear::texel_index;
use super::footprint::Request;
use super::image::{Image, shared_texels};
use super::modes::{Filter, Sampling, Wrap};
use super::pyramid::{Pyramid, TexelCoord, opposite_edge};
use super::sampler::{AddressMode, Sampler, TexCoord};
use crate::error::{Result, require};
use crate::limits;
use crate::memory::{self, Advice};
use crate::simd::{Floats, Rows, Simd, vectors};

/// A three-dimensional image. It has no mip levels.
///
/// Clones share the texels, and only clones are equal.
#[derive(Clone)]
#[doc(alias = "Texture3D")]
pub struct Volume(Arc<Pyramid>);

shared_texels!(Volume);

impl Volume {
    /// From its slices, in the order of growing r.
    ///
    /// # Errors
    /// No slice, slices of different sizes, or more than [`limits::VOLUME_TEXELS`].
    pub fn from_slices(slices: &[Image]) -> Result<Self> {
        require!(!slices.is_empty(), "a volume needs at least one slice");
        let [width, height] = slices[0].size();
        for (number, [other_width, other_height]) in slices.iter().map(Image::size).enumerate() {
            require!(
                [other_width, other_height] == [width, height],
                "slice {number} is {other_width}x{other_height}, but the first is {width}x{height}"
            );
        }
        // With their borders, which are most of the texels of very small slices.
        let texels = u64::from((width + 2) * (height + 2)) * slices.len() as u64;
        limits::check("the number of texels in a volume", texels, limits::VOLUME_TEXELS)?;
        memory::check(memory::bytes(texels, size_of::<u32>()), "a volume", Advice::Texture)?;
        let texel = |texel_coord: TexelCoord| {
            slices[texel_coord.layer as usize].texel(texel_coord.x, texel_coord.y)
        };
        Ok(Self(Arc::new(Pyramid::new(
            [width, height],
            slices.len() as u32,
            opposite_edge,
            None,
            texel,
        ))))
    }

    /// Width, height and depth in texels.
    pub fn size(&self) -> [u32; 3] {
        let [width, height] = self.0.size(0);
        [width, height, self.0.layer_count()]
    }

    /// The nearest texel, or bilinear in the two nearest slices, blended.
    #[inline(always)]
    pub(super) fn filter<S: Simd>(
        &self,
        simd: S,
        sampling: Sampling,
        request: Request,
        texels: &mut Rows,
    ) {
        let sampler = Sampler::flat(&self.0, sampling);
        let level = sampler.base(simd);
        let wrap = sampling.wrap[1];
        let slices = Floats::splat(simd, self.0.layer_count() as f32);
        let first = Floats::splat(simd, 0.0);
        let last = slices - 1.0;
        let (before_first, after_last) =
            if wrap == Wrap::Repeat { (last, first) } else { (first, last) };
        for at in vectors(simd, 0..request.count) {
            let coord = sampler.center(&request, at);
            let depth = AddressMode::from(wrap).apply(request.footprints.center[2].get(at));
            if sampling.filter == Filter::Nearest {
                texels.set_rgba(
                    at,
                    sampler.nearest(
                        &level,
                        &TexCoord { layer: Some(texel_index(depth, slices)), ..coord },
                    ),
                );
                continue;
            }
            let position = depth * slices - 0.5;
            let near = position.below(0.0).select(before_first, position.floor()).to_ints();
            let far = position.at_least(last).select(after_last, position.floor() + 1.0).to_ints();
            let near =
                sampler.bilinear(&level, &TexCoord { layer: Some(near), ..coord }).to_color();
            let far = sampler.bilinear(&level, &TexCoord { layer: Some(far), ..coord }).to_color();
            texels.set_rgba(at, near.lerp(far, position.fraction()));
        }
    }
}
