//! Textures: images, volumes, cube maps and patterns, and the filters that sample them.
//!
//! A pixel covers not a point of a texture but a small parallelogram, its *footprint*. Each filter
//! approximates the mean over that footprint, with another trade-off between cost and quality.

mod bilinear;
mod chain_border;
mod chain_filter;
mod cube;
mod depth_map;
mod description;
mod downsample;
mod explain;
mod footprint;
mod image;
mod mip_chain;
mod mipmap;
mod modes;
mod multitap;
mod noise;
mod pattern;
mod pyramid;
mod sampler;
mod sampler_state;
mod shared_faces;
pub(crate) mod srgb;
mod summed_area;
mod taps;
#[cfg(test)]
mod tests;
mod trilinear;
mod volume;

pub(crate) use chain_filter::filter_position;
pub use cube::CubeMap;
pub(crate) use cube::{CubeFace, FACES, project as project_onto_cube};
pub(crate) use depth_map::DepthMap;
pub use description::{Mapping, Texture, TextureObject, TextureSource};
pub use downsample::BoxFilter;
pub(crate) use explain::Lookups;
pub use explain::Texel;
pub(crate) use footprint::{Differentials, Request};
pub use image::Image;
pub use mip_chain::BorderFill;
pub use mip_chain::{Dimensions, MipChain, TexelSpan};
pub use modes::Filter;
pub use modes::Wrap;
pub use pattern::{Pattern, PatternKind};
pub use sampler::AddressMode;
pub(crate) use sampler_state::{LevelChoice, LevelSelector};
pub use sampler_state::{MipFilter, SamplerState, TexelFilter};
pub use srgb::ColorSpace;
pub(crate) use taps::{Filtering, TapSource};
pub use taps::{Tap, TapValue};
pub use volume::Volume;

use self::bilinear::Weighting;
use self::multitap::Taps;
use self::sampler::Sampler;
use crate::error::Result;
use crate::simd::{InstructionSet, Rows, Simd, vectorized};

impl TextureObject {
    /// Builds the tables that [`sample`](Self::sample) needs in `space`. Sampling would build them
    /// on demand, but cannot report a lack of memory.
    pub(crate) fn prepare(&self, space: ColorSpace) -> Result<()> {
        match &self.source {
            TextureSource::Image(image) => image.prepare(self.filter, space),
            TextureSource::Cube(cube) => cube.prepare(space),
            TextureSource::Volume(_) | TextureSource::Pattern(_) => Ok(()),
        }
    }

    /// Filters the colour and alpha of each footprint. A cube map's footprints are of directions,
    /// and `on_faces` receives their projections.
    pub(crate) fn sample(
        &self,
        set: InstructionSet,
        request: Request,
        on_faces: &mut Differentials,
        texels: &mut Rows,
    ) {
        match &self.source {
            TextureSource::Image(image) if self.filter == Filter::SummedArea => {
                let table = image.summed_area_table();
                vectorized!(set, |_simd| summed_area::filter(
                    table,
                    self.sampling(),
                    request,
                    texels
                ));
            }
            TextureSource::Image(image) => {
                self.filter_image(
                    set,
                    Sampler::flat(image.pyramid(request.space), self.sampling()),
                    request,
                    texels,
                );
            }
            TextureSource::Cube(cube) => {
                vectorized!(set, |simd| cube::project(
                    simd,
                    request,
                    self.needs_derivatives(),
                    on_faces
                ));
                let request = Request { footprints: on_faces, ..request };
                self.filter_image(
                    set,
                    Sampler::cube(cube.pyramid(request.space), self.sampling()),
                    request,
                    texels,
                );
            }
            TextureSource::Volume(volume) => {
                vectorized!(set, |simd| volume.filter(simd, self.sampling(), request, texels))
            }
            // A pattern's colours are already in the scene's colour space, so they are not decoded.
            TextureSource::Pattern(pattern) => {
                return vectorized!(set, |simd| pattern.evaluate(
                    simd,
                    self.sampling(),
                    request,
                    texels
                ));
            }
        }
        if request.space == ColorSpace::Linear {
            vectorized!(set, |simd| srgb::decode_rows(simd, request.count, texels));
        }
    }

    fn filter_image(
        &self,
        set: InstructionSet,
        sampler: Sampler,
        request: Request,
        texels: &mut Rows,
    ) {
        let mut stochastic_filter = |taps| {
            vectorized!(set, |simd| multitap::stochastic(simd, sampler, taps, request, texels))
        };
        match self.filter {
            Filter::Jittered => stochastic_filter(Taps::jittered(self)),
            Filter::Poisson => stochastic_filter(Taps::poisson(self)),
            Filter::PoissonDisc => stochastic_filter(Taps::poisson_disc(self)),
            Filter::Nearest => {
                vectorized!(set, |simd| bilinear::nearest(simd, sampler, request, texels))
            }
            Filter::Bilinear => bilinear::filter(set, sampler, Weighting::Linear, request, texels),
            Filter::Hermite => bilinear::filter(set, sampler, Weighting::Hermite, request, texels),
            Filter::Mipmap => {
                vectorized!(set, |simd| mipmap::address_all(simd, sampler, request, texels));
                bilinear::filter_staged(set, sampler, request.count, texels);
            }
            // Only a flat image has a summed-area table, and that has been dealt with.
            Filter::Trilinear | Filter::SummedArea => {
                let levels = vectorized!(set, |simd| trilinear::compute_lods(
                    simd.paired(),
                    sampler,
                    request,
                    texels
                ));
                trilinear::filter_staged(set, sampler, levels, request, texels);
            }
            Filter::Anisotropic => vectorized!(set, |simd| multitap::anisotropic(
                simd,
                sampler,
                self.anisotropy,
                request,
                texels
            )),
            Filter::BruteForce => {
                vectorized!(set, |simd| multitap::brute_force(simd, sampler, request, texels))
            }
        }
    }
}
