//! Textures: images, volumes, cube maps and patterns, and the filters that sample them.
//!
//! A pixel covers not a point of a texture but a small parallelogram, its *footprint*. Each filter
//! is a different bargain between cost and the true mean over that footprint.

mod bilinear;
mod cube;
mod depth_map;
mod description;
mod footprint;
mod image;
mod mipmap;
mod multitap;
mod noise;
mod pattern;
mod pyramid;
pub(crate) mod random;
mod sampler;
pub(crate) mod srgb;
mod summed_area;
#[cfg(test)]
mod tests;
mod volume;

pub use cube::CubeMap;
pub(crate) use cube::{CubeFace, FACES};
pub(crate) use depth_map::DepthMap;
pub use description::{Filter, Mapping, Texture, TextureSource, Wrap};
pub(crate) use footprint::{Footprints, Request};
pub use image::Image;
pub use pattern::{Pattern, PatternKind};
pub use srgb::ColorSpace;
pub use volume::Volume;

use crate::simd::{InstructionSet, Rows, vectorized};
use multitap::Taps;
use sampler::Sampler;

impl Texture {
    /// The colour and alpha of each footprint. A cube map's footprints are of directions.
    pub(crate) fn sample(&self, set: InstructionSet, request: Request, texels: &mut Rows) {
        match &self.source {
            TextureSource::Image(image) if self.filter == Filter::SummedArea => {
                let table = image.summed_areas();
                vectorized!(set, |_simd| summed_area::filter(table, self, request, texels));
            }
            TextureSource::Image(image) => {
                self.filter_image(
                    set,
                    Sampler::flat(image.pyramid(request.space), self),
                    request,
                    texels,
                );
            }
            TextureSource::Cube(cube) => {
                let mut on_faces = Footprints::default();
                vectorized!(set, |simd| cube::project(
                    simd,
                    request,
                    self.needs_steps(),
                    &mut on_faces
                ));
                let request = Request { footprints: &on_faces, ..request };
                self.filter_image(
                    set,
                    Sampler::cube(cube.pyramid(request.space), self),
                    request,
                    texels,
                );
            }
            TextureSource::Volume(volume) => {
                vectorized!(set, |simd| volume.filter(simd, self, request, texels))
            }
            // A pattern's colours are numbers of the scene, not encoded texels.
            TextureSource::Pattern(pattern) => {
                return vectorized!(set, |simd| pattern.paint(simd, self, request, texels));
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
        let taps = match self.filter {
            Filter::Nearest => {
                return vectorized!(set, |simd| bilinear::nearest(simd, sampler, request, texels));
            }
            Filter::Bilinear => {
                return vectorized!(set, |simd| bilinear::bilinear(simd, sampler, request, texels));
            }
            Filter::Hermite => {
                return vectorized!(set, |simd| bilinear::hermite(simd, sampler, request, texels));
            }
            Filter::Mipmap => {
                return vectorized!(set, |simd| mipmap::nearest_level(
                    simd, sampler, request, texels
                ));
            }
            // Only a flat image has a summed-area table, and that has been dealt with.
            Filter::Trilinear | Filter::SummedArea => {
                return vectorized!(set, |simd| mipmap::trilinear(simd, sampler, request, texels));
            }
            Filter::Anisotropic => {
                return vectorized!(set, |simd| multitap::anisotropic(
                    simd,
                    sampler,
                    self.anisotropy,
                    request,
                    texels
                ));
            }
            Filter::BruteForce => {
                return vectorized!(set, |simd| multitap::brute_force(
                    simd, sampler, request, texels
                ));
            }
            Filter::Jittered => Taps::jittered(self),
            Filter::Poisson => Taps::poisson(self),
            Filter::PoissonDisc => Taps::poisson_disc(self),
        };
        vectorized!(set, |simd| multitap::stochastic(simd, sampler, taps, request, texels));
    }
}
