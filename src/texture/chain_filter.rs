//! Filtering a [`MipChain`] under any sampler state.
//!
//! All of OpenGL's filters are the trilinear one with some weights at zero. The nearest texel is a
//! bilinear fetch at that texel's centre, and the nearest level is a LOD with no fraction. So one loop
//! serves them all, even where lanes differ. The commonest states take the staged loops of
//! [`trilinear`] and [`bilinear`] instead.

use std::sync::LazyLock;

use glam::Vec4;

use super::bilinear::{
    self, QuadAddress, WEIGHT_ONE, Weighting, linear_position, nearest_position,
};
use super::footprint::{Differentials, Request};
use super::mip_chain::{BorderFill, Dimensions, MipChain};
use super::mipmap::AddressPair;
use super::sampler::{AddressMode, Sampler};
use super::sampler_state::{LevelChoice, LevelSelector, MipFilter, SamplerState, TexelFilter};
use super::srgb::ColorSpace;
use super::{cube, multitap, trilinear};
use crate::simd::{
    At, Floats, InstructionSet, Ints, Mask, Rgba, Rows, Simd, Vector, vectorized, vectors,
};

/// A coordinate in 256ths of a texel from the centre of the border texel, for either filter.
#[inline(always)]
pub(crate) fn filter_position<S: Simd>(
    mode: AddressMode,
    coordinate: Floats<S>,
    size: Floats<S>,
    is_nearest: Mask<S>,
) -> Ints<S> {
    let wrapped = mode.apply(coordinate);
    is_nearest
        .select_ints(nearest_position(mode, wrapped, size), linear_position(mode, wrapped, size))
}

/// A chain, bound to a sampler state.
#[derive(Clone, Copy)]
pub(super) struct ChainFilter<'a> {
    pub(super) sampler: Sampler<'a>,
    pub(super) selector: LevelSelector,
    mip: MipFilter,
    /// For a volume: its depth, and the address mode of r.
    slices: Option<(f32, AddressMode)>,
}

impl MipChain {
    /// Filters the colour and alpha of each footprint. `on_faces` is scratch space for a cube map.
    pub(crate) fn sample(
        &self,
        set: InstructionSet,
        state: &SamplerState,
        request: Request,
        on_faces: &mut Differentials,
        texels: &mut Rows,
    ) {
        let dimensions = self.0.dimensions;
        if dimensions == Dimensions::Cube {
            vectorized!(set, |simd| cube::project(
                simd,
                request,
                state.needs_derivatives(),
                on_faces
            ));
        }
        let footprints =
            if dimensions == Dimensions::Cube { &*on_faces } else { request.footprints };
        let request = Request { footprints, ..request };
        let filter = ChainFilter::new(self, state);
        let sampler = filter.sampler;
        let is_linear = [state.min, state.mag] == [TexelFilter::Linear; 2];
        if request.space == ColorSpace::Linear {
            vectorized!(set, |simd| filter.run_decoding(simd, request, texels));
        } else if !is_linear || dimensions == Dimensions::Three {
            vectorized!(set, |simd| filter.run(simd, request, texels));
        } else if state.mip == MipFilter::None {
            bilinear::filter(set, sampler, Weighting::Linear, request, texels);
        } else if self.is_anisotropic(state, request.space) {
            vectorized!(set, |simd| multitap::anisotropic(
                simd,
                sampler,
                state.anisotropy,
                request,
                texels
            ));
        } else {
            let levels = vectorized!(set, |simd| filter.stage_lods(simd.paired(), request, texels));
            trilinear::filter_staged(set, sampler, levels, request, texels);
        }
    }

    pub(super) fn is_anisotropic(&self, state: &SamplerState, space: ColorSpace) -> bool {
        state.anisotropy > 1
            && self.0.dimensions == Dimensions::Two
            && space == ColorSpace::Stored
            && [state.min, state.mag] == [TexelFilter::Linear; 2]
            && state.mip != MipFilter::None
    }
}

impl<'a> ChainFilter<'a> {
    pub(super) fn new(chain: &'a MipChain, state: &SamplerState) -> Self {
        let levels = &*chain.0;
        let [s, t, r] = state.wrap;
        let wrap = match levels.dimensions {
            _ if levels.border == BorderFill::Seamless => [AddressMode::Clamp; 2],
            Dimensions::One => [s, AddressMode::ClampToEdge],
            _ => [s, t],
        };
        let last_level = levels.pyramid.last_level;
        let mut sampler = Sampler::new(&levels.pyramid, wrap, state.lod_bias);
        sampler.layered = levels.dimensions == Dimensions::Cube;
        sampler.lod_range = state.lod_range.map(|lod| lod.max(0.0).min(last_level as f32));
        Self {
            sampler,
            selector: LevelSelector::new(state, chain.size(), levels.dimensions.axes(), last_level),
            mip: state.mip,
            slices: (levels.dimensions == Dimensions::Three).then_some((levels.depth as f32, r)),
        }
    }

    #[inline(always)]
    fn stage_lods<S: Simd>(
        &self,
        simd: S,
        request: Request,
        texels: &mut Rows,
    ) -> trilinear::LodSummary {
        for at in vectors(simd, 0..request.count) {
            texels[trilinear::LOD].set_ints(at, self.selector.choose(request.footprints, at).level);
        }
        trilinear::summarize_lods(simd, request, texels)
    }

    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, request: Request, texels: &mut Rows) {
        let Sampler { texels: table, stride, .. } = self.sampler;
        let center = &request.footprints.center;
        for at in vectors(simd, 0..request.count) {
            let LevelChoice { level, is_nearest } = self.selector.choose(request.footprints, at);
            let fine = self.address(center, at, level >> 8, is_nearest);
            let coarse = if (level & 0xFF).is_set_anywhere() {
                self.address(center, at, self.sampler.coarser(level >> 8), is_nearest)
            } else {
                fine
            };
            let color = if self.slices.is_some() {
                let fine_color = fine.pair().filter_gathered(table, stride).to_color();
                let coarse_color = coarse.pair().filter_gathered(table, stride).to_color();
                fine_color
                    .lerp(coarse_color, (level & 0xFF).to_floats() * (1.0 / WEIGHT_ONE as f32))
            } else if self.mip == MipFilter::None {
                // With no second level to blend with, its result is not rounded to 8 bits.
                let quad = fine.quad.index.gather_quads(table, stride);
                bilinear::filter_quad(quad, fine.quad.weights).to_color()
            } else {
                let pair = AddressPair { level, fine: fine.quad, coarse: coarse.quad };
                pair.filter_gathered(table, stride).to_color()
            };
            texels.set_rgba(at, color);
        }
    }

    /// The same for sRGB texels, which are decoded before they are filtered, in floats.
    #[inline(always)]
    fn run_decoding<S: Simd>(&self, simd: S, request: Request, texels: &mut Rows) {
        static LINEAR_VALUES: LazyLock<[f32; 256]> = LazyLock::new(|| ColorSpace::Linear.levels());
        let decoded = &*LINEAR_VALUES;
        let Sampler { texels: table, stride, .. } = self.sampler;
        for at in vectors(simd, 0..request.count) {
            let LevelChoice { level, is_nearest } = self.selector.choose(request.footprints, at);
            let mut sum = Rgba::splat(simd, Vec4::ZERO);
            for coarser in 0..2 {
                let number =
                    if coarser == 1 { self.sampler.coarser(level >> 8) } else { level >> 8 };
                let address = self.address(&request.footprints.center, at, number, is_nearest);
                let [across, up] = address.quad.weights;
                for tap in 0..if self.slices.is_some() { 8 } else { 4 } {
                    let [x, y, z] = [tap & 1, tap >> 1 & 1, tap >> 2];
                    let weight = tap_weight(level & 0xFF, coarser)
                        * tap_weight(across, x)
                        * tap_weight(up, y)
                        * tap_weight(address.slice_weight, z);
                    if weight.above(0.0).any() {
                        let texel = (address.quad.index
                            + address.slice_stride * z
                            + (y * stride as i32 + x))
                            .gather(table);
                        let rgb = Vector {
                            x: (texel & 0xFF).gather_floats(decoded),
                            y: ((texel >> 8) & 0xFF).gather_floats(decoded),
                            z: ((texel >> 16) & 0xFF).gather_floats(decoded),
                        };
                        sum = Rgba {
                            rgb: sum.rgb + rgb * weight,
                            alpha: sum.alpha + Rgba::unpack(texel).alpha * weight,
                        };
                    }
                }
            }
            texels.set_rgba(at, sum);
        }
    }

    #[inline(always)]
    fn address<S: Simd>(
        &self,
        center: &Rows,
        at: At<S>,
        number: Ints<S>,
        is_nearest: Mask<S>,
    ) -> Address<S> {
        let level = self.sampler.pyramid.level(number);
        let x = filter_position(self.sampler.wrap[0], center[0].get(at), level.size[0], is_nearest);
        let y = filter_position(self.sampler.wrap[1], center[1].get(at), level.size[1], is_nearest);
        let zero = Ints::splat(at.simd, 0);
        let z = match self.slices {
            Some((depth, mode)) => {
                let depth = ((zero - number).power_of_two() * depth).floor().max(1.0);
                filter_position(mode, center[2].get(at), depth, is_nearest)
            }
            None if self.sampler.layered => center[2].get(at).to_ints() << 8,
            None => zero,
        };
        let index = level.index(Some(z >> 8), x >> 8, y >> 8);
        Address {
            quad: QuadAddress { index, weights: [x & 0xFF, y & 0xFF] },
            slice_stride: level.rows * level.stride,
            slice_weight: z & 0xFF,
        }
    }
}

/// The weight of the first (0) or the second (1) of two taps, given the second's in fixed point.
#[inline(always)]
fn tap_weight<S: Simd>(second: Ints<S>, tap: i32) -> Floats<S> {
    let second = second.to_floats() * (1.0 / WEIGHT_ONE as f32);
    if tap == 1 { second } else { 1.0 - second }
}

/// The texels around a point in one level.
#[derive(Clone, Copy)]
struct Address<S: Simd> {
    quad: QuadAddress<S>,
    /// In a volume: the distance to the same quad of the next slice, and that one's weight.
    slice_stride: Ints<S>,
    slice_weight: Ints<S>,
}

impl<S: Simd> Address<S> {
    /// Two slices are blended just as two levels are.
    #[inline(always)]
    fn pair(self) -> AddressPair<S> {
        let next = QuadAddress { index: self.quad.index + self.slice_stride, ..self.quad };
        AddressPair { level: self.slice_weight, fine: self.quad, coarse: next }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::hash_pair;
    use crate::simd::{BATCH, Row};
    use crate::texture::TexelSpan;

    fn noise(dimensions: Dimensions, size: [u32; 3], mode: AddressMode) -> MipChain {
        let mut chain = MipChain::new(dimensions, size, 4).unwrap();
        for level in 0..4 {
            for layer in 0..if dimensions == Dimensions::Cube { 6 } else { 1 } {
                for y in 0..(size[1] >> level).max(1) {
                    let width = (size[0] >> level).max(1);
                    let texel = |x| hash_pair(x + 99 * y, level as u32 + 9 * layer as u32);
                    let span = TexelSpan { level, layer, y: y as i32, x: 0..width as i32 };
                    chain.write(&span, &Vec::from_iter((0..width).map(texel))).unwrap();
                }
            }
        }
        chain
            .finish(4, BorderFill::Wrapped { modes: [mode; 3], color: Some(0x1234_5678) })
            .unwrap();
        chain
    }

    fn random_rows(seed: u32, reach: f32) -> Rows {
        let value = |row, index| {
            (hash_pair(4 * seed + row as u32, index as u32) as i32) as f32 / i32::MAX as f32
        };
        Rows(std::array::from_fn(|row| Row(std::array::from_fn(|index| value(row, index) * reach))))
    }

    fn assert_equals_general_loop(
        chain: &MipChain,
        state: &SamplerState,
        footprints: &Differentials,
    ) {
        let request = Request {
            footprints,
            count: BATCH,
            space: ColorSpace::Stored,
            pixels: &Row::default(),
            sample: 0,
        };
        for set in InstructionSet::all() {
            let (mut on_faces, mut staged, mut general) = Default::default();
            chain.sample(set, state, request, &mut on_faces, &mut staged);
            let is_cube = chain.dimensions() == Dimensions::Cube;
            let request =
                Request { footprints: if is_cube { &on_faces } else { footprints }, ..request };
            let filter = ChainFilter::new(chain, state);
            vectorized!(set, |simd| filter.run(simd, request, &mut general));
            assert!(
                (0..4).all(|row| staged[row].0[..BATCH] == general[row].0[..BATCH]),
                "{state:?}"
            );
        }
    }

    #[test]
    fn the_staged_loops_equal_the_general_one() {
        use AddressMode::*;
        let shapes = [
            (Dimensions::One, [12, 1, 1]),
            (Dimensions::Two, [13, 8, 1]),
            (Dimensions::Cube, [8, 8, 1]),
        ];
        for (dimensions, size) in shapes {
            for mode in [Repeat, MirroredRepeat, ClampToEdge, Clamp, ClampToBorder] {
                let chain = noise(dimensions, size, mode);
                // From magnified throughout to past the last level.
                for reach in [0.001, 0.3, 5.0] {
                    let derivatives = [1, 2].map(|seed| random_rows(seed, reach));
                    let footprints = Differentials { center: random_rows(0, 2.0), derivatives };
                    for mip in [MipFilter::None, MipFilter::Nearest, MipFilter::Linear] {
                        let state = SamplerState {
                            min: TexelFilter::Linear,
                            mip,
                            wrap: [mode; 3],
                            ..SamplerState::default()
                        };
                        assert_equals_general_loop(&chain, &state, &footprints);
                    }
                }
            }
        }
    }
}
