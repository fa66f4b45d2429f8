//! Filters that ignore the footprint: nearest, bilinear and Hermite.
//!
//! Bilinear blends the four texels around the point, first along each row and then between the
//! rows. As in hardware, the weights have 8 bits. Two channels then fit in a 32-bit lane with room
//! for their products, so one multiplication serves both.

use super::footprint::Request;
use super::pyramid::MipLevel;
use super::sampler::{AddressMode, Sampler, TexCoord};
use crate::limits;
use crate::simd::{
    At, Drift, Floats, InstructionSet, Ints, Rgba, Row, Rows, Simd, Vector, vectorized, vectors,
};

/// A filter weight of 1, in fixed point with 8 bits of fraction.
pub(super) const WEIGHT_ONE: i32 = 256;

// A channel times a weight must fit in half a lane.
const _: () = assert!(255 * WEIGHT_ONE <= u16::MAX as i32);
// A fixed-point position is computed in `f32`, which must still resolve half a unit there.
const _: () = assert!((limits::TEXTURE_SIDE + 1) * (WEIGHT_ONE as u32) < 1 << 23);

/// Four channels of 16 bits, two to a lane: 8 bits of level and 8 of fraction.
#[derive(Clone, Copy)]
pub(super) struct FilteredTexels<S: Simd> {
    red_blue: Ints<S>,
    green_alpha: Ints<S>,
}

/// Four channels of 8 bits, each in the low byte of 16.
#[derive(Clone, Copy)]
pub(super) struct UnpackedTexels<S: Simd> {
    red_blue: Ints<S>,
    green_alpha: Ints<S>,
}

impl<S: Simd> UnpackedTexels<S> {
    #[inline(always)]
    fn unpack(packed: Ints<S>) -> Self {
        Self { red_blue: packed & 0x00FF_00FF, green_alpha: packed.upper_bytes_of_halves() }
    }

    /// `weight` is the weight of `other`, in 256ths and below 256.
    #[inline(always)]
    pub(super) fn lerp(self, other: Self, weight: Ints<S>) -> Self {
        Self {
            red_blue: self.red_blue.lerp_halves(other.red_blue, weight),
            green_alpha: self.green_alpha.lerp_halves(other.green_alpha, weight),
        }
    }

    /// Like [`lerp`](Self::lerp), but with no rounding, for a filter's last step.
    #[inline(always)]
    pub(super) fn blend(self, other: Self, weight: Ints<S>) -> FilteredTexels<S> {
        FilteredTexels {
            red_blue: self.red_blue.mix_halves(other.red_blue, weight),
            green_alpha: self.green_alpha.mix_halves(other.green_alpha, weight),
        }
    }
}

impl<S: Simd> FilteredTexels<S> {
    #[inline(always)]
    pub(super) fn to_color(self) -> Rgba<S> {
        const SCALE: f32 = 1.0 / (255 * WEIGHT_ONE) as f32;
        let rgb = Vector {
            x: (self.red_blue & 0xFFFF).to_floats(),
            y: (self.green_alpha & 0xFFFF).to_floats(),
            z: self.red_blue.shift_down(16).to_floats(),
        };
        Rgba { rgb: rgb * SCALE, alpha: self.green_alpha.shift_down(16).to_floats() * SCALE }
    }
}

/// The index of the first of the 2x2 texels around a point, and the filter weight along each axis.
#[derive(Clone, Copy)]
pub(super) struct QuadAddress<S: Simd> {
    pub(super) index: Ints<S>,
    pub(super) weights: [Ints<S>; 2],
}

impl<S: Simd> QuadAddress<S> {
    /// Stores the address in the rows where [`filter_staged`] will put the colour, and prefetches its
    /// texels.
    #[inline(always)]
    pub(super) fn stage(self, sampler: &Sampler, at: At<S>, texels: &mut Rows) {
        texels[0].set_ints(at, self.index);
        texels[1].set_ints(at, self.weights[0]);
        texels[2].set_ints(at, self.weights[1]);
        sampler.prefetch(&texels[0], at);
    }
}

/// The two rows of 2x2 texels, each blended along itself.
#[inline(always)]
pub(super) fn lerp_rows<S: Simd>(
    [a, b, c, d]: [Ints<S>; 4],
    weight: Ints<S>,
) -> [UnpackedTexels<S>; 2] {
    [
        UnpackedTexels::unpack(a).lerp(UnpackedTexels::unpack(b), weight),
        UnpackedTexels::unpack(c).lerp(UnpackedTexels::unpack(d), weight),
    ]
}

#[inline(always)]
pub(super) fn filter_quad<S: Simd>(quad: [Ints<S>; 4], weights: [Ints<S>; 2]) -> FilteredTexels<S> {
    let [lower, upper] = lerp_rows(quad, weights[0]);
    lower.blend(upper, weights[1])
}

/// A wrapped coordinate in 256ths of a texel from the centre of the border texel: at most 2^22 + 2^8.
#[inline(always)]
pub(crate) fn linear_position<S: Simd>(
    mode: AddressMode,
    coordinate: Floats<S>,
    size: Floats<S>,
) -> Ints<S> {
    const TEXEL: f32 = WEIGHT_ONE as f32;
    let side = size * TEXEL;
    let position = coordinate * side + (TEXEL / 2.0 + 0.5);
    let margin = mode.margin() * TEXEL;
    if mode.filters_across_edge() {
        position
    } else {
        position.clamp(TEXEL - margin, side + margin)
    }
    .to_ints()
}

/// The same for the centre of the nearest texel, where a linear filter gives that texel alone.
#[inline(always)]
pub(crate) fn nearest_position<S: Simd>(
    mode: AddressMode,
    coordinate: Floats<S>,
    size: Floats<S>,
) -> Ints<S> {
    let texel = (coordinate * size).floor().clamp(-mode.margin(), size + (mode.margin() - 1.0));
    (texel.to_ints() + 1) << 8
}

impl Sampler<'_> {
    #[inline(always)]
    fn position<S: Simd>(&self, level: &MipLevel<S>, coord: &TexCoord<S>, axis: usize) -> Ints<S> {
        linear_position(self.wrap[axis], coord.coordinates[axis], level.size[axis])
    }

    #[inline(always)]
    pub(super) fn address<S: Simd>(
        &self,
        level: &MipLevel<S>,
        coord: &TexCoord<S>,
    ) -> QuadAddress<S> {
        let (x, y) = (self.position(level, coord, 0), self.position(level, coord, 1));
        QuadAddress {
            index: level.index(coord.layer, x >> 8, y >> 8),
            weights: [x & (WEIGHT_ONE - 1), y & (WEIGHT_ONE - 1)],
        }
    }

    #[inline(always)]
    pub(super) fn bilinear<S: Simd>(
        &self,
        level: &MipLevel<S>,
        coord: &TexCoord<S>,
    ) -> FilteredTexels<S> {
        let QuadAddress { index, weights } = self.address(level, coord);
        filter_quad(index.gather_quads(self.texels, self.stride), weights)
    }

    /// Prefetches the texels at some staged indices.
    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, indices: &Row, at: At<S>) {
        indices.prefetch_two_rows(at, self.texels, self.stride);
    }

    #[inline(always)]
    pub(super) fn fetch_quads<S: Simd>(
        &self,
        indices: &mut Row,
        at: At<S>,
        drift: Drift,
    ) -> [Ints<S>; 4] {
        indices.prefetch_next_column(at, self.texels, drift);
        indices.gather_quads(at, self.texels, self.stride)
    }

    #[inline(always)]
    pub(super) fn nearest_index<S: Simd>(
        &self,
        level: &MipLevel<S>,
        coord: &TexCoord<S>,
    ) -> Ints<S> {
        let column = texel_index(coord.coordinates[0], level.size[0]) + 1;
        let row = texel_index(coord.coordinates[1], level.size[1]) + 1;
        level.index(coord.layer, column, row)
    }

    #[inline(always)]
    pub(super) fn nearest<S: Simd>(&self, level: &MipLevel<S>, coord: &TexCoord<S>) -> Rgba<S> {
        Rgba::unpack(self.nearest_index(level, coord).gather(self.texels))
    }
}

/// Which of `count` equal cells a coordinate within [0, 1] lies in.
#[inline(always)]
pub(super) fn texel_index<S: Simd>(coordinate: Floats<S>, count: Floats<S>) -> Ints<S> {
    (coordinate * count).min(count - 1.0).to_ints()
}

#[inline(always)]
pub(super) fn nearest<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    let level = sampler.base(simd);
    for at in vectors(simd, 0..request.count) {
        texels.set_rgba(at, sampler.nearest(&level, &sampler.center(&request, at)));
    }
}

/// Applies smoothstep to the weights. The slope is then zero at each texel's centre, and so has no
/// jump there.
#[inline(always)]
pub(super) fn hermite_weights<S: Simd>(mut address: QuadAddress<S>) -> QuadAddress<S> {
    for weight in &mut address.weights {
        *weight = ((weight.to_floats() / WEIGHT_ONE as f32).smoothstep() * WEIGHT_ONE as f32 + 0.5)
            .to_ints()
            .min(WEIGHT_ONE - 1);
    }
    address
}

/// How the weights change from one texel's centre to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weighting {
    Linear,
    Hermite,
}

/// Filters level 0.
pub(super) fn filter(
    set: InstructionSet,
    sampler: Sampler,
    weighting: Weighting,
    request: Request,
    texels: &mut Rows,
) {
    macro_rules! address_with {
        ($sampler:expr, $weighting:expr) => {
            vectorized!(set, |simd| address_all(
                simd.paired(),
                $sampler,
                $weighting,
                request,
                texels
            ))
        };
    }
    match (sampler.is_flat_and_repeating(), weighting) {
        (true, Weighting::Linear) => address_with!(sampler.flat_and_repeating(), Weighting::Linear),
        _ => address_with!(sampler, weighting),
    }
    filter_staged(set, sampler, request.count, texels);
}

/// Turns staged addresses into colours. In a loop of their own, the loads do not wait for
/// arithmetic.
pub(super) fn filter_staged(
    set: InstructionSet,
    sampler: Sampler,
    count: usize,
    texels: &mut Rows,
) {
    vectorized!(set, |simd| fetch_all(simd, sampler, count, texels));
}

#[inline(always)]
fn address_all<S: Simd>(
    simd: S,
    sampler: Sampler,
    weighting: Weighting,
    request: Request,
    texels: &mut Rows,
) {
    let level = sampler.base(simd);
    for at in vectors(simd, 0..request.count) {
        let mut address = sampler.address(&level, &sampler.center(&request, at));
        if weighting == Weighting::Hermite {
            address = hermite_weights(address);
        }
        address.stage(&sampler, at, texels);
    }
}

#[inline(always)]
fn fetch_all<S: Simd>(simd: S, sampler: Sampler, count: usize, texels: &mut Rows) {
    let drift = texels[0].drift();
    for at in vectors(simd, 0..count) {
        let quad = sampler.fetch_quads(&mut texels[0], at, drift);
        texels.set_rgba(at, filter_quad(quad, [texels[1].ints(at), texels[2].ints(at)]).to_color());
    }
}
