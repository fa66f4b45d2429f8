//! Making the next mip level: each texel is the mean of the 2x2 that surround its centre, or the 2x2x2
//! in a volume. Along an odd side the centre is not midway between them, and they are weighted by
//! distance, as in Mesa.

use std::array;

use super::srgb::ColorSpace;

/// The two texels of a level with this side that surround a texel of the next, and their weights.
#[inline]
fn taps(side: u32, position: u32) -> [(u32, f32); 2] {
    let halved = (side / 2).max(1);
    if side == 2 * halved {
        return [(2 * position, 0.5), (2 * position + 1, 0.5)];
    }
    let center = (2 * position + 1) * side - halved;
    let first = center / (2 * halved);
    let weight = (center % (2 * halved)) as f32 / (2 * halved) as f32;
    [(first, 1.0 - weight), ((first + 1).min(side - 1), weight)]
}

/// The weighted mean of some channels, from a level of this `size`, for a texel of the next.
#[inline]
fn mean<const N: usize>(
    size: [u32; 3],
    position: [u32; 3],
    texel: impl Fn([u32; 3]) -> [f32; N],
) -> [f32; N] {
    let [columns, rows, slices] = array::from_fn(|axis| taps(size[axis], position[axis]));
    let mut mean = [0.0; N];
    for (z, slice_weight) in slices.into_iter().filter(|&(_, weight)| weight > 0.0) {
        for (y, row_weight) in rows {
            for (x, column_weight) in columns {
                for (sum, value) in mean.iter_mut().zip(texel([x, y, z])) {
                    *sum += value * row_weight * column_weight * slice_weight;
                }
            }
        }
    }
    mean
}

/// The filter, for colours in one space. Its methods take the `size` of a level, a `position` in the
/// next, and a function that reads the first.
#[derive(Debug)]
pub struct BoxFilter {
    space: ColorSpace,
    linear_values: [f32; 256],
}

impl BoxFilter {
    /// Under [`ColorSpace::Linear`], colours are averaged as linear light.
    pub fn new(space: ColorSpace) -> Self {
        Self { space, linear_values: space.levels() }
    }

    /// Whether each texel of the next level is the plain mean of 2x2.
    #[inline]
    fn is_mean_of_four(&self, [width, height, depth]: [u32; 3]) -> bool {
        width.is_multiple_of(2)
            && height.is_multiple_of(2)
            && depth == 1
            && self.space == ColorSpace::Stored
    }

    /// The whole row `[y, z]` of the next level. `row` gives a row of the first in the same way.
    pub fn color_row<'a>(
        &self,
        size: [u32; 3],
        [y, z]: [u32; 2],
        row: impl Fn([u32; 2]) -> &'a [u32],
        next: &mut [u32],
    ) {
        if self.is_mean_of_four(size) {
            let [lower, upper] = [2 * y, 2 * y + 1].map(|y| row([y, 0]).as_chunks().0);
            for ((texel, &[a, b]), &[c, d]) in next.iter_mut().zip(lower).zip(upper) {
                *texel = mean_of_four([a, b, c, d]);
            }
            return;
        }
        let [first_y, first_z] = [taps(size[1], y)[0].0, taps(size[2], z)[0].0];
        let rows = taps(size[2], z).map(|(z, _)| taps(size[1], y).map(|(y, _)| row([y, z])));
        for (texel, x) in next.iter_mut().zip(0..) {
            *texel = self.weighted_color(size, [x, y, z], |[x, y, z]| {
                rows[usize::from(z != first_z)][usize::from(y != first_y)][x as usize]
            });
        }
    }

    /// One texel of four bytes.
    #[inline]
    pub fn color(
        &self,
        size: [u32; 3],
        position: [u32; 3],
        texel: impl Fn([u32; 3]) -> u32,
    ) -> u32 {
        if self.is_mean_of_four(size) {
            let [x, y] = [2 * position[0], 2 * position[1]];
            return mean_of_four(
                [[x, y, 0], [x + 1, y, 0], [x, y + 1, 0], [x + 1, y + 1, 0]].map(texel),
            );
        }
        self.weighted_color(size, position, texel)
    }

    pub(super) fn weighted_color(
        &self,
        size: [u32; 3],
        position: [u32; 3],
        texel: impl Fn([u32; 3]) -> u32,
    ) -> u32 {
        let is_linear = |channel: usize| self.space == ColorSpace::Linear && channel < 3;
        let mean: [f32; 4] = mean(size, position, |position| {
            let levels = texel(position).to_le_bytes();
            array::from_fn(|channel| match levels[channel] {
                level if is_linear(channel) => self.linear_values[usize::from(level)],
                level => f32::from(level),
            })
        });
        u32::from_le_bytes(array::from_fn(|channel| match mean[channel] {
            value if is_linear(channel) => self.space.to_level(value),
            value => (value + 0.5) as u8,
        }))
    }

    /// One texel of a depth texture.
    pub fn depth(size: [u32; 3], position: [u32; 3], texel: impl Fn([u32; 3]) -> f32) -> f32 {
        mean(size, position, |position| [texel(position)])[0]
    }
}

/// Two channels at a time, each in half a word.
#[inline]
fn mean_of_four(texels: [u32; 4]) -> u32 {
    const HALVES: u32 = 0x00FF_00FF;
    let mean = |shift: u32| {
        let sum: u32 = texels.iter().map(|texel| texel >> shift & HALVES).sum();
        ((sum + 0x0002_0002) >> 2 & HALVES) << shift
    };
    mean(0) | mean(8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::hash_pair;

    #[test]
    fn the_mean_of_four_equals_the_weighted_one() {
        let filter = BoxFilter::new(ColorSpace::Stored);
        let texel = |[x, y, _]: [u32; 3]| hash_pair(x, y) | if y < 2 { 0xFEFE_FEFE } else { 0 };
        for position in (0..4096).map(|index| [index % 64, index / 64, 0]) {
            let size = [128, 128, 1];
            assert_eq!(
                filter.color(size, position, texel),
                filter.weighted_color(size, position, texel)
            );
        }
    }

    #[test]
    fn a_ramp_stays_one_along_an_odd_side() {
        let halved =
            [0, 1].map(|x| BoxFilter::depth([5, 1, 1], [x, 0, 0], |[x, ..]| x as f32 + 0.5));
        assert_eq!(halved, [1.25, 3.75]);
    }
}
