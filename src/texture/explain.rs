//! Telling what a filter read: its mip level, and its texels with their weights.

use serde::Serialize;

use super::bilinear::{Address, WHOLE, eased};
use super::multitap::Anisotropy;
use super::pyramid::{Beyond, Place, opposite_edge};
use super::sampler::Sampler;
use super::{Differentials, Filter, Request, TextureObject, TextureSource, cube};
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
    /// Its share in the result.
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

    /// The sampler and what it was asked, unless the texels came from no pyramid.
    fn sampler(&self) -> Option<(Sampler<'a>, Request<'a>, Beyond)> {
        let (texture, request) = (self.texture, self.request);
        match &texture.source {
            TextureSource::Image(image) if texture.filter != Filter::SummedArea => {
                Some((Sampler::flat(image.pyramid(request.space), texture), request, opposite_edge))
            }
            TextureSource::Cube(cube) => {
                let request = Request { footprints: self.on_faces, ..request };
                Some((
                    Sampler::cube(cube.pyramid(request.space), texture),
                    request,
                    cube::across_the_edge,
                ))
            }
            _ => None,
        }
    }

    /// The mip level, with the fraction by which the next is blended in.
    pub(crate) fn level(&self, index: usize) -> Option<f32> {
        let ((sampler, request, _), at) = (self.sampler()?, At { simd: plain(), index });
        Some(match self.texture.filter {
            Filter::Mipmap => sampler.nearest_level(&request, at).first() as f32,
            Filter::Trilinear => sampler.level_of_detail(&request, at).lane(0),
            Filter::Anisotropic => {
                Anisotropy::new(&sampler, self.texture.anisotropy, &request, at).level.lane(0)
            }
            _ => 0.0,
        })
    }

    /// For the filters that read at most eight; the others give none.
    pub(crate) fn texels(&self, index: usize) -> Vec<Texel> {
        let Some((sampler, request, beyond)) = self.sampler() else { return Vec::new() };
        let at = At { simd: plain(), index };
        let (spot, zero) = (sampler.center(&request, at), Ints::splat(plain(), 0));
        let address_in = |level| sampler.address(&sampler.pyramid.level(level), &spot);
        let squares = match self.texture.filter {
            Filter::Nearest => {
                vec![(
                    zero,
                    Address {
                        index: sampler.cell_index(&sampler.base(plain()), &spot),
                        shares: [zero; 2],
                    },
                    1.0,
                )]
            }
            Filter::Bilinear => vec![(zero, address_in(zero), 1.0)],
            Filter::Hermite => vec![(zero, eased(address_in(zero)), 1.0)],
            Filter::Mipmap => {
                let level = sampler.nearest_level(&request, at);
                vec![(level, address_in(level), 1.0)]
            }
            Filter::Trilinear => {
                let pair = sampler.address_pair(sampler.level_of_detail(&request, at), &spot);
                let (finer, share) = (pair.level >> 8, fraction(pair.level & 0xFF));
                vec![(finer, pair.fine, 1.0 - share), (sampler.coarser(finer), pair.coarse, share)]
            }
            _ => Vec::new(),
        };
        let read = |(level, address, weight): (Ints<Plain>, _, f32)| {
            square(&sampler, beyond, level.first() as usize, address)
                .map(move |texel| Texel { weight: texel.weight * weight, ..texel })
        };
        squares.into_iter().flat_map(read).filter(|texel| texel.weight > 0.0).collect()
    }
}

fn fraction(share: Ints<Plain>) -> f32 {
    share.first() as f32 / WHOLE as f32
}

/// The four texels at an address, named by their places in the picture and not in its border.
fn square(sampler: &Sampler, beyond: Beyond, level: usize, address: Address<Plain>) -> [Texel; 4] {
    let pyramid = sampler.pyramid;
    let (first, size) = (pyramid.place(level, address.index.first() as usize), pyramid.size(level));
    let weights = address.shares.map(|share| [1.0 - fraction(share), fraction(share)]);
    [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, up)| {
        let place =
            beyond(Place { x: first.x + right as i32, y: first.y + up as i32, ..first }, size);
        let is_cube = pyramid.layers > 1;
        Texel {
            level: level as u32,
            face: is_cube.then_some(place.layer),
            x: place.x as u32,
            y: if is_cube { place.y as u32 } else { size[1] - 1 - place.y as u32 },
            color: pyramid.texel(level, place).to_le_bytes(),
            weight: weights[0][right] * weights[1][up],
        }
    })
}
