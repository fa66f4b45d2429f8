//! Filters that look at one point: nearest, bilinear and Hermite.
//!
//! Bilinear blends the four texels around the point, first along each row and then between the
//! rows. As in hardware, the weights have 8 bits. Two channels then fit in a 32-bit lane with room
//! for their products, so one multiplication serves both.

use super::Request;
use super::pyramid::Level;
use super::sampler::{Sampler, Spot};
use crate::simd::{At, Drift, Floats, Ints, Rgba, Row, Rows, Simd, Vector, vectors};

/// The weight that stands for one.
pub(super) const WHOLE: i32 = 256;

/// Four channels of 16 bits, two to a lane: 8 bits of level and 8 of fraction.
#[derive(Clone, Copy)]
pub(super) struct Blended<S: Simd> {
    red_blue: Ints<S>,
    green_alpha: Ints<S>,
}

/// Four channels of 8 bits, each in the low byte of 16.
#[derive(Clone, Copy)]
pub(super) struct Texels<S: Simd> {
    red_blue: Ints<S>,
    green_alpha: Ints<S>,
}

impl<S: Simd> Texels<S> {
    #[inline(always)]
    fn unpack(packed: Ints<S>) -> Self {
        Self { red_blue: packed & 0x00FF_00FF, green_alpha: packed.upper_bytes_of_halves() }
    }

    /// `share`, in 256ths and below 256, is `other`'s.
    #[inline(always)]
    pub(super) fn lerp(self, other: Self, share: Ints<S>) -> Self {
        Self {
            red_blue: self.red_blue.lerp_halves(other.red_blue, share),
            green_alpha: self.green_alpha.lerp_halves(other.green_alpha, share),
        }
    }

    /// The same with no rounding, for a filter's last step.
    #[inline(always)]
    pub(super) fn blend(self, other: Self, share: Ints<S>) -> Blended<S> {
        Blended {
            red_blue: self.red_blue.mix_halves(other.red_blue, share),
            green_alpha: self.green_alpha.mix_halves(other.green_alpha, share),
        }
    }
}

impl<S: Simd> Blended<S> {
    #[inline(always)]
    pub(super) fn to_color(self) -> Rgba<S> {
        const SCALE: f32 = 1.0 / (255 * WHOLE) as f32;
        let rgb = Vector {
            x: (self.red_blue & 0xFFFF).to_floats(),
            y: (self.green_alpha & 0xFFFF).to_floats(),
            z: self.red_blue.shift_down(16).to_floats(),
        };
        Rgba { rgb: rgb * SCALE, alpha: self.green_alpha.shift_down(16).to_floats() * SCALE }
    }
}

/// The first of the four texels around a point, and how far the point lies from it along each axis.
#[derive(Clone, Copy)]
pub(super) struct Address<S: Simd> {
    pub(super) index: Ints<S>,
    pub(super) shares: [Ints<S>; 2],
}

impl<S: Simd> Address<S> {
    /// Leaves the address where [`fetch_all`] will put the colour.
    #[inline(always)]
    pub(super) fn park(self, sampler: &Sampler, at: At<S>, texels: &mut Rows) {
        texels[0].set_ints(at, self.index);
        texels[1].set_ints(at, self.shares[0]);
        texels[2].set_ints(at, self.shares[1]);
        sampler.prefetch(&texels[0], at);
    }
}

/// The two rows of 2x2 texels, each blended along itself.
#[inline(always)]
pub(super) fn rows<S: Simd>([a, b, c, d]: [Ints<S>; 4], share: Ints<S>) -> [Texels<S>; 2] {
    [
        Texels::unpack(a).lerp(Texels::unpack(b), share),
        Texels::unpack(c).lerp(Texels::unpack(d), share),
    ]
}

#[inline(always)]
fn weigh<S: Simd>(quad: [Ints<S>; 4], shares: [Ints<S>; 2]) -> Blended<S> {
    let [lower, upper] = rows(quad, shares[0]);
    lower.blend(upper, shares[1])
}

impl Sampler<'_> {
    /// In 256ths of a texel from the centre of the border texel: at most 2^22 + 2^7.
    #[inline(always)]
    fn position<S: Simd>(&self, level: &Level<S>, spot: &Spot<S>, axis: usize) -> Ints<S> {
        let side = level.size[axis] * WHOLE as f32;
        let position = spot.coordinates[axis] * side + (WHOLE as f32 / 2.0 + 0.5);
        if self.uses_border[axis] { position } else { position.clamp(WHOLE as f32, side) }.to_ints()
    }

    #[inline(always)]
    pub(super) fn address<S: Simd>(&self, level: &Level<S>, spot: &Spot<S>) -> Address<S> {
        let (x, y) = (self.position(level, spot, 0), self.position(level, spot, 1));
        Address {
            index: level.index(spot.layer, x >> 8, y >> 8),
            shares: [x & (WHOLE - 1), y & (WHOLE - 1)],
        }
    }

    #[inline(always)]
    pub(super) fn bilinear<S: Simd>(&self, level: &Level<S>, spot: &Spot<S>) -> Blended<S> {
        let Address { index, shares } = self.address(level, spot);
        weigh(index.gather_quads(self.texels, self.stride), shares)
    }

    /// Asks for the texels at some parked indices.
    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, indices: &Row, at: At<S>) {
        indices.prefetch_two_rows(at, self.texels, self.stride);
    }

    #[inline(always)]
    pub(super) fn parked_quads<S: Simd>(
        &self,
        indices: &mut Row,
        at: At<S>,
        drift: Drift,
    ) -> [Ints<S>; 4] {
        indices.prefetch_next_column(at, self.texels, drift);
        indices.gather_quads(at, self.texels, self.stride)
    }

    #[inline(always)]
    pub(super) fn cell_index<S: Simd>(&self, level: &Level<S>, spot: &Spot<S>) -> Ints<S> {
        let column = cell(spot.coordinates[0], level.size[0]) + 1;
        let row = cell(spot.coordinates[1], level.size[1]) + 1;
        level.index(spot.layer, column, row)
    }

    #[inline(always)]
    pub(super) fn nearest<S: Simd>(&self, level: &Level<S>, spot: &Spot<S>) -> Rgba<S> {
        Rgba::unpack(self.cell_index(level, spot).gather(self.texels))
    }
}

/// Which of `count` equal cells a coordinate within [0, 1] lies in.
#[inline(always)]
pub(super) fn cell<S: Simd>(coordinate: Floats<S>, count: Floats<S>) -> Ints<S> {
    (coordinate * count).min(count - 1.0).to_ints()
}

#[inline(always)]
pub(super) fn nearest<S: Simd>(simd: S, sampler: Sampler, request: Request, texels: &mut Rows) {
    let level = sampler.base(simd);
    for at in vectors(simd, 0..request.count) {
        texels.set_rgba(at, sampler.nearest(&level, &sampler.center(&request, at)));
    }
}

/// Hermite's weights: the slope is zero at each texel's centre, and so has no jump there.
#[inline(always)]
pub(super) fn eased<S: Simd>(mut address: Address<S>) -> Address<S> {
    for share in &mut address.shares {
        *share = ((share.to_floats() / WHOLE as f32).smoothstep() * WHOLE as f32 + 0.5)
            .to_ints()
            .min(WHOLE - 1);
    }
    address
}

/// Finds the addresses in level 0.
#[inline(always)]
pub(super) fn address_all<S: Simd>(
    simd: S,
    sampler: Sampler,
    is_hermite: bool,
    request: Request,
    texels: &mut Rows,
) {
    let level = sampler.base(simd);
    for at in vectors(simd, 0..request.count) {
        let mut address = sampler.address(&level, &sampler.center(&request, at));
        if is_hermite {
            address = eased(address);
        }
        address.park(&sampler, at, texels);
    }
}

/// Turns parked addresses into colours. In a loop of their own, the loads do not wait for arithmetic.
#[inline(always)]
pub(super) fn fetch_all<S: Simd>(simd: S, sampler: Sampler, count: usize, texels: &mut Rows) {
    let drift = texels[0].drift();
    for at in vectors(simd, 0..count) {
        let quad = sampler.parked_quads(&mut texels[0], at, drift);
        texels.set_rgba(at, weigh(quad, [texels[1].ints(at), texels[2].ints(at)]).to_color());
    }
}
