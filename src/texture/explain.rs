//! Reporting what a filter read, for a pixel's history: its LOD, and its texels with their weights.

use serde::Serialize;

use super::bilinear::{QuadAddress, WEIGHT_ONE, hermite_weights};
use super::cube;
use super::description::{TextureObject, TextureSource};
use super::footprint::{Differentials, Request};
use super::modes::Filter;
use super::multitap::Anisotropy;
use super::pyramid::{BorderRule, TexelCoord, opposite_edge};
use super::sampler::Sampler;
use crate::simd::{At, Ints, Plain, Rows, plain};

/// A texel that a filter read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Texel {
    /// The mip level.
    pub level: u32,
    /// Of a cube map: 0 to 5, for +x, -x, +y, -y, +z and -z.
    pub face: Option<u32>,
    /// Its column in that level's picture.
    pub x: u32,
    /// Its row, from the top.
    pub y: u32,
    /// Red, green, blue and alpha, as stored.
    pub color: [u8; 4],
    /// Its weight in the result.
    pub weight: f32,
}

/// A batch that has just been sampled.
pub(crate) struct Lookups<'a> {
    pub(crate) texture: &'a TextureObject,
    /// How many of the coordinates have a meaning.
    pub(crate) dimensions: usize,
    pub(crate) request: Request<'a>,
    pub(crate) on_faces: &'a Differentials,
    pub(crate) colors: &'a Rows,
}

impl<'a> Lookups<'a> {
    pub(crate) fn coordinates(&self, index: usize) -> Vec<f32> {
        self.request.footprints.center.item(index)[..self.dimensions].to_vec()
    }

    /// The sampler, its request and the border rule, or `None` if the filter reads no pyramid.
    fn sampler(&self) -> Option<(Sampler<'a>, Request<'a>, BorderRule)> {
        let Self { texture, request, .. } = *self;
        match &texture.source {
            TextureSource::Image(image) if texture.filter != Filter::SummedArea => Some((
                Sampler::flat(image.pyramid(request.space), texture.sampling()),
                request,
                opposite_edge,
            )),
            TextureSource::Cube(cube) => {
                let request = Request { footprints: self.on_faces, ..request };
                Some((
                    Sampler::cube(cube.pyramid(request.space), texture.sampling()),
                    request,
                    cube::adjacent_face_texel,
                ))
            }
            _ => None,
        }
    }

    /// The mip level, with the fraction by which the next is blended in.
    pub(crate) fn level(&self, index: usize) -> Option<f32> {
        let (sampler, request, _) = self.sampler()?;
        let at = At { simd: plain(), index };
        Some(match self.texture.filter {
            Filter::Mipmap => sampler.nearest_level(&request, at).first() as f32,
            Filter::Trilinear => sampler.level_of_detail(&request, at).lane(0),
            Filter::Anisotropic => {
                Anisotropy::new(&sampler, self.texture.anisotropy, &request, at).level.lane(0)
            }
            _ => 0.0,
        })
    }

    /// The texels that were read. The list is empty for filters that may read more than eight.
    pub(crate) fn texels(&self, index: usize) -> Vec<Texel> {
        let Some((sampler, request, border_rule)) = self.sampler() else { return Vec::new() };
        let at = At { simd: plain(), index };
        let coord = sampler.center(&request, at);
        let zero = Ints::splat(plain(), 0);
        let address_in = |level| sampler.address(&sampler.pyramid.level(level), &coord);
        let quads = match self.texture.filter {
            Filter::Nearest => {
                vec![(
                    zero,
                    QuadAddress {
                        index: sampler.nearest_index(&sampler.base(plain()), &coord),
                        weights: [zero; 2],
                    },
                    1.0,
                )]
            }
            Filter::Bilinear => vec![(zero, address_in(zero), 1.0)],
            Filter::Hermite => vec![(zero, hermite_weights(address_in(zero)), 1.0)],
            Filter::Mipmap => {
                let level = sampler.nearest_level(&request, at);
                vec![(level, address_in(level), 1.0)]
            }
            Filter::Trilinear => {
                let pair = sampler.address_pair(sampler.level_of_detail(&request, at), &coord);
                let finer = pair.level >> 8;
                let coarse_weight = fraction(pair.level & 0xFF);
                vec![
                    (finer, pair.fine, 1.0 - coarse_weight),
                    (sampler.coarser(finer), pair.coarse, coarse_weight),
                ]
            }
            _ => Vec::new(),
        };
        let read = |(level, address, weight): (Ints<Plain>, _, f32)| {
            quad_texels(&sampler, border_rule, level.first() as usize, address)
                .map(move |texel| Texel { weight: texel.weight * weight, ..texel })
        };
        quads.into_iter().flat_map(read).filter(|texel| texel.weight > 0.0).collect()
    }
}

fn fraction(fixed: Ints<Plain>) -> f32 {
    fixed.first() as f32 / WEIGHT_ONE as f32
}

/// The four texels at an address. A border texel is reported as the texel that it repeats.
fn quad_texels(
    sampler: &Sampler,
    border_rule: BorderRule,
    level: usize,
    address: QuadAddress<Plain>,
) -> [Texel; 4] {
    let pyramid = sampler.pyramid;
    let first = pyramid.texel_coord(level, address.index.first() as usize);
    let size = pyramid.size(level);
    let weights = address.weights.map(|fixed| [1.0 - fraction(fixed), fraction(fixed)]);
    [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, up)| {
        let texel_coord = border_rule(
            TexelCoord { x: first.x + right as i32, y: first.y + up as i32, ..first },
            size,
        );
        let is_cube = pyramid.layer_count() > 1;
        Texel {
            level: level as u32,
            face: is_cube.then_some(texel_coord.layer),
            x: texel_coord.x as u32,
            y: if is_cube { texel_coord.y as u32 } else { size[1] - 1 - texel_coord.y as u32 },
            color: pyramid.texel(level, texel_coord).to_le_bytes(),
            weight: weights[0][right] * weights[1][up],
        }
    })
}
