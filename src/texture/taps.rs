//! Reporting what one of OpenGL's samplers read, for a pixel's history: its LOD, and its taps.

use serde::Serialize;

use super::bilinear::WEIGHT_ONE;
use super::chain_filter::{ChainFilter, filter_position};
use super::footprint::{Differentials, Request};
use super::mip_chain::{Dimensions, MipChain};
use super::multitap::Anisotropy;
use super::sampler::AddressMode;
use super::sampler_state::{LevelChoice, LevelSelector, SamplerState};
use crate::simd::{At, Floats, Ints, Plain, plain};

/// A texel that one of OpenGL's texture units read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tap {
    /// The mip level, counted from the texture's base level.
    pub level: u32,
    /// Its column, its row from t = 0 on, and a volume's slice or a cube's face. The border is at -1
    /// and at the level's size.
    pub texel: [i32; 3],
    /// What is stored there.
    pub value: TapValue,
    /// Its weight in the result.
    pub weight: f32,
}

/// The value of a [`Tap`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TapValue {
    /// Red, green, blue and alpha.
    Color([u8; 4]),
    /// A depth, and whether it passed the comparison, if there was one.
    Depth(f32, Option<bool>),
}

/// What a filter did for one fragment.
pub(crate) struct Filtering {
    /// The mip level, with the fraction by which the next is blended in.
    pub(crate) level: f32,
    pub(crate) taps: Vec<Tap>,
}

/// The levels of a texture, as [`Filtering::of`] reads them.
pub(crate) trait TapSource {
    fn dimensions(&self) -> Dimensions;
    fn wrap(&self) -> [AddressMode; 3];
    /// Without the border.
    fn size(&self, level: usize) -> [u32; 3];
    /// The texel that a place from -1 to the size stands for, and its value.
    fn fetch(&self, level: usize, place: [i32; 3]) -> ([i32; 3], TapValue);
}

/// The weights of two neighbours, given the second's in the low bits of a fixed-point number.
fn neighbours(fixed: Ints<Plain>) -> impl Iterator<Item = (i32, f32)> + Clone {
    let (first, second) = (fixed.first() >> 8, (fixed.first() & 0xFF) as f32 / WEIGHT_ONE as f32);
    [(first, 1.0 - second), (first + 1, second)].into_iter().filter(|&(_, weight)| weight > 0.0)
}

impl Filtering {
    /// Of one fragment. A cube's footprints are those on its faces.
    pub(crate) fn of(
        source: &impl TapSource,
        selector: &LevelSelector,
        footprints: &Differentials,
        index: usize,
    ) -> Self {
        let at = At { simd: plain(), index };
        let LevelChoice { level: lod, is_nearest } = selector.choose(footprints, at);
        let dimensions = source.dimensions();
        let mut taps = Vec::new();
        for (level, level_weight) in neighbours(lod) {
            let size = source.size(level as usize);
            let [columns, rows, layers] = [0, 1, 2].map(|axis| {
                let (coordinate, side) = (footprints.center[axis].get(at), size[axis] as f32);
                neighbours(match dimensions {
                    _ if axis < dimensions.axes() => {
                        let side = Floats::splat(plain(), side);
                        filter_position(source.wrap()[axis], coordinate, side, is_nearest) - 256
                    }
                    Dimensions::Cube => coordinate.to_ints() << 8,
                    _ => Ints::splat(plain(), 0),
                })
            });
            for (z, layer_weight) in layers {
                for (y, row_weight) in rows.clone() {
                    taps.extend(columns.clone().map(|(x, column_weight)| {
                        let (texel, value) = source.fetch(level as usize, [x, y, z]);
                        let weight = level_weight * layer_weight * row_weight * column_weight;
                        Tap { level: level as u32, texel, value, weight }
                    }));
                }
            }
        }
        Self { level: lod.first() as f32 / WEIGHT_ONE as f32, taps }
    }
}

impl MipChain {
    /// The anisotropic filter takes too many taps to list.
    pub(crate) fn explain(
        &self,
        state: &SamplerState,
        request: Request,
        index: usize,
    ) -> Filtering {
        let filter = ChainFilter::new(self, state);
        if self.is_anisotropic(state, request.space) {
            let at = At { simd: plain(), index };
            let level = Anisotropy::new(&filter.sampler, state.anisotropy, &request, at).level;
            return Filtering { level: level.lane(0), taps: Vec::new() };
        }
        let [s, t] = filter.sampler.wrap;
        let source = ChainTaps { chain: self, wrap: [s, t, state.wrap[2]] };
        Filtering::of(&source, &filter.selector, request.footprints, index)
    }
}

struct ChainTaps<'a> {
    chain: &'a MipChain,
    wrap: [AddressMode; 3],
}

impl TapSource for ChainTaps<'_> {
    fn dimensions(&self) -> Dimensions {
        self.chain.dimensions()
    }

    fn wrap(&self) -> [AddressMode; 3] {
        self.wrap
    }

    fn size(&self, level: usize) -> [u32; 3] {
        self.chain.0.size(level)
    }

    fn fetch(&self, level: usize, mut place: [i32; 3]) -> ([i32; 3], TapValue) {
        let levels = &self.chain.0;
        let size = levels.size(level);
        (0..levels.dimensions.axes())
            .for_each(|axis| place[axis] = place[axis].clamp(-1, size[axis] as i32));
        let color = levels.pyramid.texels.get(levels.index(level, place)).copied().unwrap_or(0);
        (levels.wrapped(level, place, self.wrap), TapValue::Color(color.to_le_bytes()))
    }
}
